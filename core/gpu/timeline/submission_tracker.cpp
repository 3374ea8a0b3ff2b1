#include "gpu/timeline/submission_tracker.h"

#include "gpu/timeline/device_timeline.h"

namespace ngpu::gpu {
namespace {

// How far the timeline may be ahead of the GPU.
constexpr uint64_t kMaxUnfinishedSubmissions = 128;
constexpr uint64_t kMaxBytesInFlight = 256 << 20;

}  // namespace

void SubmissionTracker::noteSubmissions() {
  const vulkan::Serial serial = timeline_.backend().lastSubmitted();
  if (std::exchange(lastNoted_, serial) == serial) return;
  watcher_.noteSubmitted(serial, timeline_.shared_from_this());
}

void SubmissionTracker::whenComplete(vulkan::Serial serial, loop::Task callback) {
  noteSubmissions();
  watcher_.whenComplete(serial, std::move(callback));
}

bool SubmissionTracker::isCongested() {
  const vulkan::MemoryStatistics memory = timeline_.backend().memoryStatistics();
  return watcher_.unfinished() >= kMaxUnfinishedSubmissions || memory.inFlight > kMaxBytesInFlight ||
         memory.staging >= vulkan::kStagingKept;
}

Result<bool> SubmissionTracker::makeRoom() {
  vulkan::Device& backend = timeline_.backend();
  const auto isAlive = [this] { return !timeline_.lifecycle().hasReached(LossState::Draining); };
  while (isAlive() && isCongested()) {
    NGPU_TRY(backend.flush());
    noteSubmissions();
    const uint64_t unfinished = watcher_.unfinished();
    if (unfinished > 0) watcher_.await(lastNoted_ - unfinished / 2);
    NGPU_TRY(backend.retire());
    if (unfinished == 0) break;
  }
  return isAlive();
}

Result<bool> SubmissionTracker::freeMemoryInFlight() {
  vulkan::Device& backend = timeline_.backend();
  if (backend.memoryStatistics().inFlight == 0) return false;
  NGPU_TRY(backend.flush());
  noteSubmissions();
  if (!watcher_.await(lastNoted_)) return false;
  NGPU_TRY(backend.retire());
  return true;
}

Result<bool> SubmissionTracker::waitFor(uint64_t serial, std::chrono::nanoseconds timeout) {
  return timeline_.backend().wait(serial, timeout);
}

void SubmissionTracker::onCaughtUp() {
  timeline_.runSoon([this] { retire(); });
}

void SubmissionTracker::onFailure(Status failure) { timeline_.lifecycle().fail(failure); }

void SubmissionTracker::onOverrun() {
  if (const loop::Task& killProcess = timeline_.host().killProcess()) killProcess();
}

void SubmissionTracker::retire() {
  if (Status status = timeline_.backend().retire(); !status.ok()) onFailure(std::move(status));
}

}  // namespace ngpu::gpu
