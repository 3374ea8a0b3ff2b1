#include "gpu/device_timeline.h"

#include <malloc.h>

#include "gpu/stream/reader.h"
#include "policy/identity.h"

namespace ngpu::gpu {
namespace {

// How far JS may be ahead of the timeline, and the timeline ahead of the GPU.
constexpr size_t kMaxBacklogBytes = 32 << 20;
constexpr size_t kBatchOverheadBytes = 256;
constexpr uint64_t kMaxUnfinishedSubmissions = 128;
constexpr uint64_t kMaxBytesInFlight = 256 << 20;
// Waiting for the timeline costs less than copying more than this.
constexpr size_t kLargestCopiedAttachment = 4 << 20;
// A loop that never yields must not fill memory with its errors. The specification allows dropping them.
constexpr size_t kMaxUndeliveredEvents = 10000;
// How often a loss that waits its turn looks whether the timeline is stuck.
constexpr std::chrono::milliseconds kStuckCheck(100);

void returnFreeHeap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

std::shared_ptr<DeviceTimeline> DeviceTimeline::open(const std::shared_ptr<Adapter>& adapter,
                                                     const policy::Grant& grant, uint32_t target, Request request) {
  auto timeline = std::make_shared<DeviceTimeline>(adapter, grant, target);
  if (adapter->expired()) {
    timeline->lose(DeviceLostReason::Unknown, "The adapter had expired. Call requestAdapter() for a new one.", false);
  } else {
    adapter->consumed = true;
    timeline->strand_->post([timeline, request] { timeline->guarded([&] { timeline->openBackend(request); }); });
  }
  return timeline;
}

DeviceTimeline::DeviceTimeline(std::shared_ptr<const Adapter> adapter, const policy::Grant& grant, uint32_t target)
    : adapter_(std::move(adapter)),
      target_(target),
      watcher_(host().options().watchdogMs),
      device_(*this, Capabilities(grant.features, grant.limits, adapter_->offer.features, adapter_->offer.limits)) {}

void DeviceTimeline::openBackend(Request request) {
  auto backend = adapter_->instance->createDevice(
      adapter_->offer.index,
      {.features = device_.capabilities().features(),
       .limits = device_.limits(),
       .timestampStepNs = host().options().timestampStepNs,
       .workarounds = adapter_->offer.mitigations.backend,
       .compileShader = [this](std::string_view source) { return host().shaders().compileInternal(source); }});
  if (!backend.ok()) return onFailure(std::move(backend).status().within("The driver could not make a device"));
  device_.setBackend(std::move(*backend));
  opened_ = true;
  answer(request, event::Done{});
}

bool DeviceTimeline::execute(Batch batch, BatchCost cost) {
  if (ending_) return false;
  // A driver may make its callers wait for the submission that it is running, and that may never end. Without a
  // watchdog, a large upload takes that risk rather than be copied twice, and so does a map, which seldom calls the
  // driver.
  const bool gpuIdle = watcher_.unfinished() == 0;
  const bool mayRisk = gpuIdle || host().options().watchdogMs == 0;
  const bool inPlace = batch.attachment.size() > kLargestCopiedAttachment && mayRisk;
  if (inPlace || (cost == BatchCost::Small && gpuIdle) || (cost == BatchCost::OnlyMaps && mayRisk)) {
    if (const auto turn = inPlace ? strand_->awaitTurn() : strand_->tryTurn()) {
      postedEvents_ = false;
      run(batch);
      if (!postedEvents_ && !ending_) return false;
      // After a loss, the channel is let go by event::Lost.
      batchesAnnounced_++;
      if (!ending_) answer({}, event::Idle{batchesAnnounced_});
      return true;
    }
  }
  handOff(batch);
  return true;
}

void DeviceTimeline::handOff(Batch batch) {
  strand_->awaitBacklog(kMaxBacklogBytes);
  strand_->post(
      [self = shared_from_this(), number = ++batchesAnnounced_,
       words = std::vector(batch.words.begin(), batch.words.end()),
       attachment = std::vector(batch.attachment.begin(), batch.attachment.end())] {
        self->run({words, attachment});
        const bool isNewest = number == self->batchesAnnounced_;
        if (isNewest && !self->lost_) self->answer({}, event::Idle{number});
      },
      batch.words.size_bytes() + batch.attachment.size() + kBatchOverheadBytes);
}

void DeviceTimeline::run(Batch batch) {
  guarded([&] {
    Reader reader(device_, scratch_, batch.words, batch.attachment);
    while (!reader.atEnd() && !lost_.load(std::memory_order_relaxed)) {
      dispatch(reader, device_);
      reader.endCommand();
    }
    if (reader.failed()) onFailure(fail(ErrorKind::DeviceLost, "The command stream has {}.", reader.failure()));
  });
}

// A command that runs out of memory may be half done, which only a loss makes unobservable.
void DeviceTimeline::guarded(const std::function<void()>& task) {
  if (lost_) return;
  try {
    task();
  } catch (const std::bad_alloc&) {
    onFailure(fail(ErrorKind::DeviceLost, "The process ran out of memory."));
  } catch (const std::exception& exception) {
    onFailure(fail(ErrorKind::DeviceLost, "An internal error: {}.", exception.what()));
  }
}

void DeviceTimeline::runNow(const std::function<void(Device&)>& task) {
  if (ending_) return;
  if (const auto turn = strand_->awaitTurn()) guarded([&] { task(device_); });
}

void DeviceTimeline::answer(Request request, Payload payload) const {
  host().eventSink().mailbox.post({target_, request.number, std::move(payload)});
}

void DeviceTimeline::refuse(Request request, const Status& failure) const {
  answer(request, event::Refused{failure.kind(), messageOf(failure)});
}

void DeviceTimeline::answerAfter(vulkan::Serial serial, Request request, Payload payload) {
  noteSubmissions();
  watcher_.whenComplete(
      serial, [this, request, payload = std::move(payload)]() mutable { answer(request, std::move(payload)); });
}

void DeviceTimeline::tell(Payload payload) {
  postedEvents_ = true;
  if (host().eventSink().mailbox.undelivered() < kMaxUndeliveredEvents) answer({}, std::move(payload));
}

std::string DeviceTimeline::messageOf(const Status& failure) const {
  if (failure.kind() == ErrorKind::Validation) return failure.message();
  return policy::scrub(failure.message(), adapter_->properties(), host().options().identifiers);
}

void DeviceTimeline::noteSubmissions() {
  const vulkan::Serial serial = device_.backend().lastSubmitted();
  if (std::exchange(lastNoted_, serial) == serial) return;
  if (device_.backend().completed() >= serial && watcher_.skipTo(serial)) return retire();
  watcher_.noteSubmitted(serial, shared_from_this());
}

bool DeviceTimeline::isCongested() {
  const vulkan::MemoryStatistics memory = device_.backend().memoryStatistics();
  return watcher_.unfinished() >= kMaxUnfinishedSubmissions || memory.inFlight > kMaxBytesInFlight ||
         memory.staging >= vulkan::kStagingKept;
}

Result<bool> DeviceTimeline::makeRoom() {
  vulkan::Device& backend = device_.backend();
  while (!ending_ && isCongested()) {
    NGPU_TRY(backend.flush());
    noteSubmissions();
    const uint64_t unfinished = watcher_.unfinished();
    if (unfinished > 0) watcher_.await(lastNoted_ - unfinished / 2);
    NGPU_TRY(backend.retire());
    if (unfinished == 0) break;
  }
  return !ending_;
}

void DeviceTimeline::runInBackground(loop::Task work, loop::Task finish) {
  // Its copies pass through other threads, so it holds `finish` by a pointer, and the timeline empties that.
  auto pending = std::make_shared<loop::Task>(std::move(finish));
  loop::spawnBounded([self = shared_from_this(), work = std::move(work), pending] {
    self->guarded(work);
    self->strand_->post([self, pending] {
      self->guarded(*pending);
      *pending = nullptr;
      self->backgroundJobs_--;
      self->shutDownIfQuiet();
    });
  });
  backgroundJobs_++;
}

Result<bool> DeviceTimeline::waitFor(uint64_t serial, std::chrono::nanoseconds timeout) {
  return device_.backend().wait(serial, timeout);
}

void DeviceTimeline::onCaughtUp() {
  if (const auto turn = strand_->tryTurn()) return retire();
  strand_->post([self = shared_from_this()] { self->retire(); });
}

void DeviceTimeline::retire() {
  guarded([this] {
    if (Status status = device_.backend().retire(); !status.ok()) onFailure(std::move(status));
  });
}

void DeviceTimeline::requestLoss(DeviceLostReason reason, std::string message) {
  lose(reason, std::move(message), reason != DeviceLostReason::Destroyed);
}

void DeviceTimeline::abandon() {
  lose(DeviceLostReason::Destroyed, {}, false);
  lost_ = true;
}

void DeviceTimeline::onFailure(Status failure) {
  lost_ = true;
  lose(DeviceLostReason::Unknown, messageOf(failure), true);
}

void DeviceTimeline::lose(DeviceLostReason reason, std::string message, bool counts) {
  if (ending_.exchange(true)) return;
  if (counts) host().recordLoss();
  watcher_.stop();
  strand_->releaseWaiters();

  const event::Lost loss{reason, std::move(message)};
  const bool mayBeStuck = !strand_->tryTurn();
  strand_->post([self = shared_from_this(), loss] {
    self->announce(loss);
    self->device_.dropObjects();
    self->objectsDropped_ = true;
    self->shutDownIfQuiet();
  });
  if (mayBeStuck) loop::spawn([self = shared_from_this(), loss] { self->announceIfStuck(loss); });
}

// Earlier batches get to report first, unless they wait inside the driver for a submission that does not end.
void DeviceTimeline::announceIfStuck(const event::Lost& loss) {
  while (!strand_->awaitIdle(kStuckCheck)) {
    if (!opened_) continue;
    auto finished = waitFor(device_.backend().lastSubmitted(), {});
    if (!finished.ok() || !*finished) return announce(loss);
  }
}

void DeviceTimeline::announce(const event::Lost& loss) {
  lost_ = true;
  if (announced_.exchange(true)) return;
  device_.memory().close();
  answer({}, loss);
}

void DeviceTimeline::shutDownIfQuiet() {
  if (!objectsDropped_ || backgroundJobs_ > 0 || !device_.hasBackend()) return;
  // Dropping the context waits for the GPU, which a runaway shader never allows.
  const bool trimsHeap = adapter_->offer.mitigations.backend.has(Workaround::TrimHeapAfterDevice);
  loop::spawn([trimsHeap, context = std::make_shared<vulkan::OwnedContext>(device_.backend().shutDown())] {
    context->reset();
    if (trimsHeap) returnFreeHeap();
  });
}

}  // namespace ngpu::gpu
