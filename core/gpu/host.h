// One GPU object: the host program's options, and what its adapters and devices share. Any thread.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "gpu/event_sink.h"
#include "gpu/shader_cache.h"
#include "policy/loss_history.h"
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
  Host(policy::Options options, std::shared_ptr<EventSink> eventSink);
  ~Host() override;

  // Opens the drivers on a background thread.
  void findAdapters(protocol::Address address, const policy::AdapterRequest& wanted) override;
  void expireAdapters() override { generation_++; }
  bool hasExpired(protocol::AdapterId adapter) const override { return adapter.generation != generation_; }
  std::shared_ptr<protocol::DeviceService> openDevice(protocol::Address address, protocol::AdapterId adapter,
                                                      FeatureSet features, const Limits& limits) override;
  protocol::CompileCounts compileCounts() override;

  // For a loss that destroy() did not cause.
  void recordLoss();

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
  std::atomic<uint64_t> generation_ = 0;
  std::mutex mutex_;
  policy::LossHistory losses_;
  // By AdapterId::index, without their host. Holding their instances also makes later requests quick.
  std::vector<Adapter> offered_;
};

}  // namespace ngpu::gpu
