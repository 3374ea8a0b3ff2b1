// One GPU object: the host program's options, and what its adapters and devices share. Any thread.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "gpu/event_sink.h"
#include "gpu/loss_policy.h"
#include "gpu/shader_cache.h"
#include "loop/threads.h"
#include "policy/memory_budget.h"
#include "protocol/services.h"
#include "vulkan/adapter/instance.h"

namespace ngpu::gpu {

class Host;

struct Adapter {
  std::shared_ptr<Host> host;
  std::shared_ptr<const vulkan::Instance> instance;
  policy::Offer offer;

  const AdapterProperties& properties() const { return instance->adapters()[offer.index]; }
};

class Host final : public protocol::HostService, public std::enable_shared_from_this<Host> {
 public:
  // A GPU process gives `killProcess`, for the watchdog. What follows from a loss is then its parent's business.
  Host(policy::Options options, std::shared_ptr<EventSink> eventSink, loop::Task killProcess = nullptr);
  ~Host() override;

  // Opens the drivers on a background thread.
  void findAdapters(protocol::Address address, const policy::AdapterRequest& wanted) override;
  void expireAdapters() override { losses_.expireAdapters(); }
  bool hasExpired(protocol::AdapterId adapter) const override { return losses_.hasExpired(adapter); }
  std::shared_ptr<protocol::DeviceService> openDevice(protocol::Address address, protocol::AdapterId adapter,
                                                      FeatureSet features, const Limits& limits) override;
  protocol::CompileCounts compileCounts() override;

  // For a loss that destroy() did not cause.
  void recordLoss();
  // Empty outside a GPU process.
  const loop::Task& killProcess() const { return killProcess_; }
  bool hasCompileOverrun();

  const policy::Options& options() const { return options_; }
  EventSink& eventSink() const { return *eventSink_; }
  policy::MemoryBudget& budget() { return budget_; }
  ShaderCache& shaders() { return shaders_; }

 private:
  event::Adapters chooseAdapters(const policy::AdapterRequest& wanted);
  protocol::AdapterId remember(Adapter adapter);

  const policy::Options options_;
  const std::shared_ptr<EventSink> eventSink_;
  policy::MemoryBudget budget_;
  ShaderCache shaders_;
  const loop::Task killProcess_;
  LossPolicy losses_;
  std::mutex mutex_;
  // By AdapterId::index, without their host. Holding their instances also makes later requests quick.
  std::vector<Adapter> offered_;
};

}  // namespace ngpu::gpu
