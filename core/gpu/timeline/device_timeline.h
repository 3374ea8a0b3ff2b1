// Schedules the work of one device: which thread runs each batch of commands, and each background job.
//
// Everything that touches the Device runs on one strand. A small batch runs on the JS thread, where it costs less than
// waking another; any other runs in the background. JS blocks only when it is far ahead of the GPU.
#pragma once

#include <atomic>
#include <memory>

#include "base/arena.h"
#include "gpu/device.h"
#include "gpu/timeline/device_lifecycle.h"
#include "gpu/timeline/event_channel.h"
#include "gpu/timeline/mapping_table.h"
#include "gpu/timeline/submission_tracker.h"
#include "loop/strand.h"
#include "protocol/services.h"

namespace ngpu::gpu {

class DeviceTimeline final : public protocol::DeviceService, public std::enable_shared_from_this<DeviceTimeline> {
 public:
  DeviceTimeline(Adapter adapter, FeatureSet features, const Limits& limits, uint32_t target);

  // For the JS thread.

  // Answers when the device is ready or lost.
  void open(Request request);
  bool execute(protocol::Batch batch, protocol::BatchCost cost) override;
  void lose(DeviceLostReason reason, std::string message) override { lifecycle_.lose(reason, std::move(message)); }
  void abandon() override { lifecycle_.abandon(); }
  protocol::MemoryUsage memoryUsage() override;
  void readTexture(uint32_t id, std::span<uint8_t> texels) override;
  bool readMapping(uint32_t mapping, uint64_t offset, std::span<uint8_t> bytes) override;
  bool writeMapping(uint32_t mapping, uint64_t offset, std::span<const uint8_t> bytes) override;
  protocol::LentBytes lendMapping(uint32_t mapping, uint64_t offset, uint64_t size) override;
  void releaseMapping(uint32_t mapping) override { mappings_.remove(mapping); }
  // Blocks until the batches so far have run, and calls back as a task of the timeline, unless the device is lost.
  void runNow(const std::function<void(Device&)>& task);

  // Any thread: runs a task of the timeline, here if it is free.
  void runSoon(const loop::Task& task);
  // For tasks of the timeline. Runs `work` on another thread, unless the device is lost by then, and then `finish` on
  // the timeline. The backend stays whole meanwhile. Only `finish` may own objects.
  void runInBackground(loop::Task work, loop::Task finish);

  const Adapter& adapter() const { return adapter_; }
  Host& host() const { return *adapter_.host; }
  loop::WorkSite workSite() const;
  vulkan::Device& backend() { return device_.backend(); }
  EventChannel& events() { return events_; }
  SubmissionTracker& submissions() { return submissions_; }
  DeviceLifecycle& lifecycle() { return lifecycle_; }
  MappingTable& mappings() { return mappings_; }

 private:
  friend class DeviceLifecycle;

  void handOff(protocol::Batch batch);
  void run(protocol::Batch batch);
  void guarded(const std::function<void()>& task);
  bool hasStopped() const { return lifecycle_.hasReached(LossState::Stopped) || loop::isExiting(); }

  const Adapter adapter_;
  const std::shared_ptr<loop::Strand> strand_ = std::make_shared<loop::Strand>();
  EventChannel events_;
  MappingTable mappings_;
  SubmissionTracker submissions_;
  DeviceLifecycle lifecycle_;
  std::atomic<uint64_t> batchesAwaited_ = 0;  // Those for which JS expects event::Idle.

  // The strand's.
  Device device_;
  Arena scratch_;
};

}  // namespace ngpu::gpu
