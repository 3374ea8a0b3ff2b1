#include "gpu/timeline/device_lifecycle.h"

#include <algorithm>

#include "base/assert.h"
#include "gpu/pipeline/shader_reports.h"
#include "gpu/timeline/device_timeline.h"
#include "platform/memory.h"

namespace ngpu::gpu {
namespace {

// How often a loss that waits its turn looks whether the timeline is stuck.
constexpr std::chrono::milliseconds kStuckCheck(100);

}  // namespace

Status DeviceLifecycle::openBackend() {
  const Adapter& adapter = timeline_.adapter();
  Device& device = timeline_.device_;
  NGPU_ASSERT(!device.hasBackend());
  auto backend = adapter.instance->createDevice(
      adapter.offer.index, {.features = device.capabilities().features(),
                            .limits = device.limits(),
                            .timestampStepNs = adapter.host->options().timestampStepNs,
                            .workarounds = adapter.offer.mitigations.backend,
                            .hasHiddenBuffers = needsHiddenBuffers(adapter),
                            .compileShader = [&adapter](std::string_view source) {
                              return adapter.host->shaders().compileInternal(source, adapter.offer.mitigations.shaders);
                            }});
  if (!backend.ok()) return std::move(backend).status().within("The driver could not make a device");
  device.setBackend(std::move(*backend));
  hasBackend_ = true;
  return {};
}

void DeviceLifecycle::endBackgroundJob() {
  backgroundJobs_--;
  shutDownIfQuiet();
}

void DeviceLifecycle::lose(DeviceLostReason reason, std::string message) {
  begin(LossState::Draining, {reason, std::move(message)}, reason != DeviceLostReason::Destroyed);
}

void DeviceLifecycle::fail(const Status& failure) {
  begin(LossState::Stopped, {DeviceLostReason::Unknown, timeline_.events().messageOf(failure)}, true);
}

void DeviceLifecycle::abandon() { begin(LossState::Stopped, {DeviceLostReason::Destroyed, {}}, false); }

void DeviceLifecycle::expire() { begin(LossState::Stopped, {DeviceLostReason::Unknown, kAdapterExpired}, false); }

void DeviceLifecycle::begin(LossState state, const event::Lost& loss, bool counts) {
  if (progress_.advanceTo(state) != LossState::Alive) return;
  if (counts) timeline_.host().recordLoss();
  timeline_.submissions().stop();
  loop::Strand& strand = *timeline_.strand_;
  strand.releaseWaiters();

  const bool mayBeStuck = !strand.tryTurn();
  const bool isWatched = timeline_.host().killProcess() && timeline_.host().options().watchdogMs > 0;
  strand.post([this, timeline = timeline_.shared_from_this(), loss, isWatched] {
    if (isWatched) beginBackgroundJob();
    announce(loss);
    timeline->device_.dropObjects();
    progress_.advanceTo(LossState::Released);
    shutDownIfQuiet();
  });
  if (mayBeStuck) loop::spawn([this, timeline = timeline_.shared_from_this(), loss] { announceIfStuck(loss); });
  if (!isWatched) return;
  loop::spawn([this, timeline = timeline_.shared_from_this()] {
    watchAfterLoss();
    timeline->strand_->post([this, timeline] { endBackgroundJob(); });
  });
}

// A GPU process can stop what a lost device has left running, so destroy() is no way around its watchdog.
void DeviceLifecycle::watchAfterLoss() {
  using std::chrono::nanoseconds;
  constexpr double kLongestWaitMs = 1e12;
  const nanoseconds limit(static_cast<int64_t>(std::min(timeline_.host().options().watchdogMs, kLongestWaitMs) * 1e6));
  for (bool mayYetSubmit = true; mayYetSubmit;) {
    mayYetSubmit = !timeline_.strand_->awaitIdle(kStuckCheck);
    if (!hasBackend_) continue;
    const vulkan::Device& backend = timeline_.backend();
    for (vulkan::Serial serial = backend.completed() + 1; serial <= backend.lastSubmitted(); serial++) {
      auto finished = backend.wait(serial, limit);
      if (!finished.ok()) return;
      if (!*finished) return timeline_.host().killProcess()();
    }
  }
}

// Earlier batches get to report first, unless they wait inside the driver for a submission that does not end.
void DeviceLifecycle::announceIfStuck(const event::Lost& loss) {
  while (!timeline_.strand_->awaitIdle(kStuckCheck)) {
    if (!hasBackend_) continue;
    const vulkan::Device& backend = timeline_.backend();
    auto finished = backend.wait(backend.lastSubmitted(), {});
    if (!finished.ok() || !*finished) return announce(loss);
  }
}

void DeviceLifecycle::announce(const event::Lost& loss) {
  if (progress_.advanceTo(LossState::Announced) >= LossState::Announced) return;
  timeline_.device_.memory().close();
  timeline_.events().answer({}, loss);
}

void DeviceLifecycle::shutDownIfQuiet() {
  if (!hasReached(LossState::Released) || backgroundJobs_ > 0 || !hasBackend_) return;
  const bool trimsHeap = timeline_.adapter().offer.mitigations.backend.has(Workaround::TrimHeapAfterDevice);
  // Dropping the context waits for the GPU, which a runaway shader never allows.
  const auto context = std::make_shared<vulkan::OwnedContext>(timeline_.backend().shutDown());
  loop::spawn([trimsHeap, context, site = timeline_.workSite()] {
    const auto drain = [&](std::chrono::nanoseconds timeout) { return !*context || vulkan::drain(**context, timeout); };
    if (loop::waitForGpu(site, std::chrono::nanoseconds::max(), drain) == loop::WaitResult::Exiting) {
      return static_cast<void>(context->release());  // The system takes it all back.
    }
    context->reset();
    if (trimsHeap) platform::trimHeap();
  });
}

}  // namespace ngpu::gpu
