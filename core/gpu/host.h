// One GPU object: the host program's options, and what its adapters and devices share. Any thread.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "gpu/events.h"
#include "gpu/shader_cache.h"
#include "policy/adapter_choice.h"
#include "policy/loss_history.h"
#include "policy/memory_budget.h"
#include "vulkan/adapter/instance.h"

namespace ngpu::gpu {

class Host : public std::enable_shared_from_this<Host> {
 public:
  Host(policy::Options options, std::shared_ptr<EventSink> eventSink);
  ~Host();

  // Opens the drivers on a background thread, and answers with event::Adapters.
  void findAdapters(uint32_t target, uint32_t request, const policy::AdapterRequest& wanted);
  // Adapters of an earlier generation have expired.
  uint64_t generation() const { return generation_; }
  void expireAdapters() { generation_++; }
  // For a loss that destroy() did not cause.
  void recordLoss();

  const policy::Options& options() const { return options_; }
  EventSink& eventSink() const { return *eventSink_; }
  policy::MemoryBudget& budget() { return budget_; }
  ShaderCache& shaders() { return shaders_; }

 private:
  event::Adapters chooseAdapters(const policy::AdapterRequest& wanted);
  std::shared_ptr<const vulkan::Instance> openInstance();

  const policy::Options options_;
  const std::shared_ptr<EventSink> eventSink_;
  policy::MemoryBudget budget_;
  ShaderCache shaders_;
  std::atomic<uint64_t> generation_ = 0;
  std::mutex mutex_;
  policy::LossHistory losses_;
  std::shared_ptr<const vulkan::Instance> instance_;
};

struct Adapter {
  std::shared_ptr<Host> host;
  std::shared_ptr<const vulkan::Instance> instance;
  policy::Offer offer;
  uint64_t generation = 0;
  bool consumed = false;  // Only the JS thread touches this.

  const AdapterProperties& properties() const { return instance->adapters()[offer.index]; }
  bool expired() const { return generation != host->generation(); }
};

}  // namespace ngpu::gpu
