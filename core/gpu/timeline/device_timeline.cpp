#include "gpu/timeline/device_timeline.h"

#include "gpu/resources/texture.h"
#include "gpu/stream/reader.h"
#include "gpu/timeline/trace_span.h"
#include "loop/parallel_copy.h"

namespace ngpu::gpu {
namespace {

using protocol::Batch;
using protocol::BatchCost;

// How far JS may be ahead of the timeline.
constexpr size_t kMaxBacklogBytes = 32 << 20;
constexpr size_t kBatchOverheadBytes = 256;
// Waiting for the timeline costs less than copying more than this.
constexpr size_t kLargestCopiedAttachment = 4 << 20;

}  // namespace

DeviceTimeline::DeviceTimeline(Adapter adapter, FeatureSet features, const Limits& limits, uint32_t target)
    : adapter_(std::move(adapter)),
      events_(adapter_, target),
      submissions_(*this, host().options().watchdogMs, workSite()),
      lifecycle_(*this),
      device_(*this, Capabilities(features, limits, adapter_.offer.features, adapter_.offer.limits)) {}

loop::WorkSite DeviceTimeline::workSite() const {
  return adapter_.properties().type == AdapterType::Software ? loop::WorkSite::ThisProcess : loop::WorkSite::Gpu;
}

void DeviceTimeline::open(Request request) {
  strand_->post([this, self = shared_from_this(), request] {
    guarded([&] {
      const Status status = lifecycle_.openBackend();
      status.ok() ? events_.answer(request, event::Done{}) : lifecycle_.fail(status);
    });
  });
}

bool DeviceTimeline::execute(Batch batch, BatchCost cost) {
  if (lifecycle_.hasReached(LossState::Draining)) return false;
  // A driver may make its callers wait for the submission that it is running, and that may never end. Without a
  // watchdog, a large upload takes that risk rather than be copied twice, and so does a lone wait, which seldom calls
  // the driver.
  const auto mayRisk = [this] { return host().options().watchdogMs == 0 || submissions_.isGpuIdle(); };
  const bool inPlace = batch.attachment.size() > kLargestCopiedAttachment && mayRisk();
  if (inPlace || (cost == BatchCost::Small && submissions_.isGpuIdle()) || (cost == BatchCost::OnlyMaps && mayRisk())) {
    if (const auto turn = inPlace ? strand_->awaitTurn() : strand_->tryTurn()) {
      events_.takeNotified();
      run(batch);
      const bool isLost = lifecycle_.hasReached(LossState::Draining);
      if (!events_.takeNotified() && !events_.traces() && !isLost) return false;
      // After a loss, the channel is let go by event::Lost.
      batchesAwaited_++;
      if (!isLost) events_.answer({}, event::Idle{batchesAwaited_});
      return true;
    }
  }
  handOff(batch);
  return true;
}

void DeviceTimeline::handOff(Batch batch) {
  strand_->awaitBacklog(kMaxBacklogBytes);
  strand_->post(
      [this, self = shared_from_this(), number = ++batchesAwaited_,
       words = std::vector(batch.words.begin(), batch.words.end()),
       attachment = std::vector(batch.attachment.begin(), batch.attachment.end())] {
        run({words, attachment});
        const bool isNewest = number == batchesAwaited_;
        if (isNewest && !lifecycle_.hasReached(LossState::Stopped)) events_.answer({}, event::Idle{number});
      },
      batch.words.size_bytes() + batch.attachment.size() + kBatchOverheadBytes);
}

void DeviceTimeline::run(Batch batch) {
  guarded([&] {
    const TraceSpan span(events_, "validation", "validate and record");
    Reader reader(device_, scratch_, batch.words, batch.attachment);
    while (!reader.atEnd() && !hasStopped()) {
      dispatch(reader, device_);
      reader.endCommand();
    }
    if (reader.failed()) lifecycle_.fail(fail(ErrorKind::DeviceLost, "The command stream has {}.", reader.failure()));
  });
}

// A command that runs out of memory may be half done, which only a loss makes unobservable.
void DeviceTimeline::guarded(const std::function<void()>& task) {
  if (hasStopped()) return;
  try {
    task();
  } catch (const std::bad_alloc&) {
    lifecycle_.fail(fail(ErrorKind::DeviceLost, "The process ran out of memory."));
  } catch (const std::exception& exception) {
    lifecycle_.fail(fail(ErrorKind::DeviceLost, "An internal error: {}.", exception.what()));
  }
}

void DeviceTimeline::runNow(const std::function<void(Device&)>& task) {
  if (lifecycle_.hasReached(LossState::Draining)) return;
  if (const auto turn = strand_->awaitTurn()) guarded([&] { task(device_); });
}

void DeviceTimeline::runSoon(const loop::Task& task) {
  if (const auto turn = strand_->tryTurn()) return guarded(task);
  strand_->post([self = shared_from_this(), task] { self->guarded(task); });
}

void DeviceTimeline::runInBackground(loop::Task work, loop::Task finish) {
  // Its copies pass through other threads, so it holds `finish` by a pointer, and the timeline empties that.
  auto pending = std::make_shared<loop::Task>(std::move(finish));
  loop::spawnBounded([self = shared_from_this(), work = std::move(work), pending] {
    self->guarded(work);
    self->strand_->post([self, pending] {
      self->guarded(*pending);
      *pending = nullptr;
      self->lifecycle_.endBackgroundJob();
    });
  });
  lifecycle_.beginBackgroundJob();
}

protocol::MemoryUsage DeviceTimeline::memoryUsage() {
  vulkan::MemoryStatistics memory;
  runNow([&](Device& device) {
    if (submissions_.isGpuIdle()) submissions_.retire();
    memory = device.backend().memoryStatistics();
  });
  return {memory.buffers, memory.textures, memory.reserved};
}

void DeviceTimeline::readTexture(uint32_t id, std::span<uint8_t> texels) {
  runNow([&](Device& device) {
    Object* object = device.objectAt(id);
    if (!object || object->kind() != Texture::kKind) return;
    Status status = device.queue().readTexture(static_cast<Texture&>(*object), texels);
    if (!status.ok()) device.report(std::move(status).within("Reading a canvas"));
  });
}

bool DeviceTimeline::readMapping(uint32_t mapping, uint64_t offset, std::span<uint8_t> bytes) {
  const vulkan::Mapping memory = mappings_.find(mapping, offset, bytes.size());
  if (memory && !bytes.empty()) loop::copyInParallel(bytes.data(), memory.read(offset, bytes.size()));
  return static_cast<bool>(memory);
}

protocol::LentBytes DeviceTimeline::lendMapping(uint32_t mapping, uint64_t offset, uint64_t size) {
  const auto memory = std::make_shared<vulkan::Mapping>(mappings_.find(mapping, offset, size));
  return {memory->lend(offset, size), memory};
}

bool DeviceTimeline::writeMapping(uint32_t mapping, uint64_t offset, std::span<const uint8_t> bytes) {
  const vulkan::Mapping memory = mappings_.find(mapping, offset, bytes.size());
  if (memory && !bytes.empty()) memory.write(offset, bytes);
  return static_cast<bool>(memory);
}

}  // namespace ngpu::gpu
