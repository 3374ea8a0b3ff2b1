// A device's opening, loss and shutdown.
//
// Once the device is lost, requests get no answer but event::Lost, which is sent exactly once. Nothing here waits for
// the GPU, since a runaway shader may never end.
#pragma once

#include <atomic>
#include <string>

#include "gpu/event_sink.h"
#include "gpu/timeline/loss_state.h"

namespace ngpu::gpu {

class DeviceTimeline;

class DeviceLifecycle {
 public:
  explicit DeviceLifecycle(DeviceTimeline& timeline) : timeline_(timeline) {}

  // For tasks of the timeline.

  Status openBackend();
  // The backend stays whole between these two.
  void beginBackgroundJob() { backgroundJobs_++; }
  void endBackgroundJob();

  // Any thread.

  bool hasReached(LossState state) const { return progress_.hasReached(state); }
  // After the batches so far have been validated.
  void lose(DeviceLostReason reason, std::string message);
  // These three lose the device at once.
  void fail(const Status& failure);
  void abandon();
  void expire();

 private:
  // Only the first loss is carried out. Those that count go towards the host's lossLimit, and expire its adapters.
  void begin(LossState state, const event::Lost& loss, bool counts);
  void announceIfStuck(const event::Lost& loss);
  void watchAfterLoss();
  void announce(const event::Lost& loss);
  void shutDownIfQuiet();

  DeviceTimeline& timeline_;
  LossProgress progress_;
  std::atomic<bool> hasBackend_ = false;
  size_t backgroundJobs_ = 0;
};

}  // namespace ngpu::gpu
