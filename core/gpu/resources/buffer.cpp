#include "gpu/resources/buffer.h"

#include "gpu/checks.h"
#include "gpu/timeline/device_timeline.h"

namespace ngpu::gpu {
namespace {

std::string usageNames(uint32_t usage) { return flagNames(usage, BufferUsage::kNames); }

Status checkMappableUsage(uint32_t usage, uint32_t mapFlag, uint32_t companion) {
  if (!(usage & mapFlag) || !(usage & ~(mapFlag | companion))) return {};
  return invalid("usage is {}, but {} goes only with {}. Copy to or from a second buffer.", usageNames(usage),
                 usageNames(mapFlag), usageNames(companion));
}

}  // namespace

Status Buffer::init(const GPUBufferDescriptor& descriptor) {
  const uint32_t usage = descriptor.usage;
  if (usage == 0) return invalid("usage is 0, and must have at least one GPUBufferUsage flag.");
  NGPU_TRY(checkKnownFlags<BufferUsage>("usage", usage));
  NGPU_TRY(checkMappableUsage(usage, BufferUsage::kMapRead, BufferUsage::kCopyDst));
  NGPU_TRY(checkMappableUsage(usage, BufferUsage::kMapWrite, BufferUsage::kCopySrc));
  NGPU_TRY(device().capabilities().checkAtMost("size", descriptor.size, &Limits::maxBufferSize));

  // A GPU process cannot lend its memory to JS.
  const auto lending = device().timeline().host().killProcess() ? vulkan::Lending::Unwanted : vulkan::Lending::Wanted;
  const auto allocate = [&] {
    return device().timeline().submissions().retryWithRoom(
        [&] { return device().backend().createBuffer(descriptor.size, usage, lending); });
  };
  NGPU_TRY_ASSIGN(backend_, charge_.cover(device().memory(), descriptor.size, allocate));
  size_ = descriptor.size;
  usage_ = usage;
  state_ = descriptor.mappedAtCreation ? State::MappedAtCreation : State::Available;
  return {};
}

Status Buffer::checkSubmittable() const {
  if (state_ == State::Available) return {};
  if (state_ == State::Destroyed) return invalid("{} is destroyed.", *this);
  return invalid("{} is mapped, or waiting to be. Call unmap() first.", *this);
}

void Buffer::publishLabel() { device().backend().setLabel(*backend_, label()); }

Status Buffer::mapAsync(Request request, uint32_t mode, uint64_t offset, std::optional<uint64_t> size) {
  const uint64_t length = size.value_or(sizeFrom(offset));
  Status status = validateMap(mode, offset, length);
  if (status.ok()) status = startMap(request, offset, length);
  if (!status.ok() && status.kind() != ErrorKind::DeviceLost) {
    device().timeline().events().refuse(request, status.copy().within("GPUBuffer.mapAsync"));
  }
  return status;
}

Status Buffer::validateMap(uint32_t mode, uint64_t offset, uint64_t size) const {
  if (mode != MapMode::kRead && mode != MapMode::kWrite) {
    return invalid("mode ({}) is neither GPUMapMode.READ nor GPUMapMode.WRITE.", mode);
  }
  NGPU_TRY(usableAs(mode == MapMode::kRead ? BufferUsage::kMapRead : BufferUsage::kMapWrite));
  NGPU_TRY(checkSubmittable());
  NGPU_TRY(checkMultiple("offset", offset, 8));
  NGPU_TRY(checkMultiple("size", size, 4));
  return checkRange(offset, size);
}

Status Buffer::startMap(Request request, uint64_t offset, uint64_t size) {
  vulkan::Mapping memory;
  NGPU_TRY_ASSIGN(memory, device().backend().map(*backend_, offset, size));
  state_ = State::Mapped;
  DeviceTimeline& timeline = device().timeline();
  const vulkan::Serial readyAt = memory.readyAt();
  timeline.submissions().whenComplete(readyAt,
                                      [&timeline, request, memory = std::move(memory), offset, size]() mutable {
                                        timeline.mappings().add(request.number, std::move(memory), offset, size);
                                        timeline.events().answer(request, event::Mapped{});
                                      });
  return {};
}

Status Buffer::initialize(uint64_t offset, Bytes data) {
  if (!isValid() || state_ != State::MappedAtCreation) return {};
  return device().queue().write(*this, offset, data);
}

Status Buffer::unmap() {
  if (state_ != State::Destroyed) state_ = State::Available;
  return {};
}

Status Buffer::destroy() {
  if (isValid() && state_ != State::Destroyed) device().backend().destroy(*backend_);
  state_ = State::Destroyed;
  charge_.release();
  return {};
}

Status Buffer::whyUnusableAs(uint32_t usage) const {
  NGPU_TRY(usable());
  return invalid("{} lacks the usage {}. It was made with {}.", *this, usageNames(usage), usageNames(usage_));
}

Status Buffer::whyOutOfRange(uint64_t offset, uint64_t size) const {
  return invalid("offset ({}) plus size ({}) runs past the end of {}, which holds {} bytes.", offset, size, *this,
                 size_);
}

}  // namespace ngpu::gpu
