// What a device has submitted: waits for it, retires it, and holds back a program that outruns the GPU.
//
// For tasks of the timeline, except where a member says otherwise.
#pragma once

#include "loop/completion_watcher.h"
#include "vulkan/device.h"

namespace ngpu::gpu {

class DeviceTimeline;

class SubmissionTracker final : public loop::CompletionWatcher::Source {
 public:
  SubmissionTracker(DeviceTimeline& timeline, double watchdogMs, loop::WorkSite site)
      : timeline_(timeline), watcher_(*this, watchdogMs, site) {}

  // Call after anything that may have made the backend submit.
  void noteSubmissions();
  // Calls back, on any thread, once the GPU has finished the submission. Never, if the device is lost first.
  void whenComplete(vulkan::Serial serial, loop::Task callback);
  // False when the device is lost first.
  bool await(vulkan::Serial serial) { return watcher_.await(serial); }
  // Blocks while too much waits for the GPU. False when new work is pointless, as the device is about to be lost.
  Result<bool> makeRoom();
  // When `create` runs out of memory, waits for the GPU to let go of staging and destroyed resources, and tries again.
  template <class Create>
  auto retryWithRoom(Create create) -> decltype(create()) {
    auto made = create();
    if (made.ok() || made.status().kind() != ErrorKind::OutOfMemory) return made;
    bool freed = false;
    NGPU_TRY_ASSIGN(freed, freeMemoryInFlight());
    return freed ? create() : std::move(made);
  }
  // Frees what finished submissions held. A failure loses the device.
  void retire();

  // Any thread.
  bool isGpuIdle() { return watcher_.isIdle(); }
  void stop() { watcher_.stop(); }

 private:
  Result<bool> waitFor(uint64_t serial, std::chrono::nanoseconds timeout) override;
  void onCaughtUp() override;
  void onFailure(Status failure) override;
  void onOverrun() override;

  bool isCongested();
  Result<bool> freeMemoryInFlight();

  DeviceTimeline& timeline_;
  loop::CompletionWatcher watcher_;
  vulkan::Serial lastNoted_ = 0;
};

}  // namespace ngpu::gpu
