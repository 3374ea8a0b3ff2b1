// Runs one device: its batches of commands, its waits for the GPU, its background work, and its loss.
//
// Everything that touches the Device runs on one strand. A small batch runs on the JS thread, where it costs less than
// waking another; any other runs in the background. JS blocks only when it is far ahead of the GPU.
//
// Once the device is lost, batches are skipped and requests get no answer but event::Lost, which is sent exactly once.
#pragma once

#include <atomic>
#include <memory>

#include "base/arena.h"
#include "gpu/device.h"
#include "gpu/host.h"
#include "loop/completion_watcher.h"
#include "loop/strand.h"
#include "policy/device_grant.h"

namespace ngpu::gpu {

struct Batch {
  std::span<const uint32_t> words;
  Bytes attachment;  // The large argument of the last command, if it has one.
};

// How much a batch may cost, as JS judges it. Numbered as in js/api/stream.js.
enum class BatchCost : uint8_t {
  Large,
  Small,
  OnlyMaps,  // One mapAsync(), with nothing else since the last submit.
};

class DeviceTimeline final : public loop::CompletionWatcher::Source,
                             public std::enable_shared_from_this<DeviceTimeline> {
 public:
  // Consumes the adapter, and answers `request` when the device is ready or lost. `target` addresses its events.
  static std::shared_ptr<DeviceTimeline> open(const std::shared_ptr<Adapter>& adapter, const policy::Grant& grant,
                                              uint32_t target, Request request);
  DeviceTimeline(std::shared_ptr<const Adapter> adapter, const policy::Grant& grant, uint32_t target);

  // For the JS thread.

  // The batch is read only during the call. True when news may still come of it: event::Idle then follows.
  bool execute(Batch batch, BatchCost cost);
  // Loses the device after the batches so far have been validated.
  void requestLoss(DeviceLostReason reason, std::string message);
  // JS has let go.
  void abandon();
  // Blocks until the batches so far have run, and calls back as a task of the timeline, unless the device is lost.
  void runNow(const std::function<void(Device&)>& task);

  // For tasks of the timeline.

  const Adapter& adapter() const { return *adapter_; }
  Host& host() const { return *adapter_->host; }
  void answer(Request request, Payload payload) const;
  void refuse(Request request, const Status& failure) const;
  // Answers once the GPU has finished the submission.
  void answerAfter(vulkan::Serial serial, Request request, Payload payload);
  // News: an uncaptured error or a warning.
  void tell(Payload payload);
  // With the identifiers that the host masks left out.
  std::string messageOf(const Status& failure) const;
  // Call after anything that may have made the backend submit.
  void noteSubmissions();
  // False when the device is lost first.
  bool awaitSubmission(vulkan::Serial serial) { return watcher_.await(serial); }
  // Blocks while too much waits for the GPU. False when new work is pointless, as the device is about to be lost.
  Result<bool> makeRoom();
  // Runs `work` on another thread, unless the device is lost by then, and then `finish` on the timeline. The backend
  // stays whole meanwhile. Only `finish` may own objects.
  void runInBackground(loop::Task work, loop::Task finish);

  // Loses the device at once. Any thread.
  void onFailure(Status failure) override;

 private:
  Result<bool> waitFor(uint64_t serial, std::chrono::nanoseconds timeout) override;
  void onCaughtUp() override;

  void openBackend(Request request);
  void handOff(Batch batch);
  void run(Batch batch);
  void guarded(const std::function<void()>& task);
  bool isCongested();
  void retire();
  void lose(DeviceLostReason reason, std::string message, bool counts);
  void announceIfStuck(const event::Lost& loss);
  void announce(const event::Lost& loss);
  void shutDownIfQuiet();

  const std::shared_ptr<const Adapter> adapter_;
  const uint32_t target_;
  const std::shared_ptr<loop::Strand> strand_ = std::make_shared<loop::Strand>();
  loop::CompletionWatcher watcher_;
  std::atomic<bool> ending_ = false;  // The loss is decided.
  std::atomic<bool> lost_ = false;    // Commands no longer run.
  std::atomic<bool> announced_ = false;
  std::atomic<bool> opened_ = false;
  std::atomic<uint64_t> batchesAnnounced_ = 0;

  // The strand's.
  Device device_;
  Arena scratch_;
  vulkan::Serial lastNoted_ = 0;
  size_t backgroundJobs_ = 0;
  bool postedEvents_ = false;
  bool objectsDropped_ = false;
};

}  // namespace ngpu::gpu
