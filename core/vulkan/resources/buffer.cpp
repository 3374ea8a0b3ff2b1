#include "vulkan/resources/buffer.h"

#include "base/math.h"
#include "vulkan/context.h"

namespace ngpu::vulkan {
namespace {

// With one usage for all, a single query at start-up gives every buffer's memory requirements.
constexpr VkBufferUsageFlags kUsage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                                      VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                      VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT |
                                      VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;

constexpr uint64_t kLargestInlineWrite = 1024;  // Travels in the command buffer, with no staging.
constexpr uint64_t kBytesPerCommand = 256;      // About what a driver keeps for one.
constexpr uint64_t kLargestHostZeroing = 256 << 10;

VkBufferCreateInfo createInfo(const Driver& driver, uint64_t size, bool isStaging) {
  VkBufferUsageFlags usage = kUsage;
  if (driver.hasAddresses) usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  if (driver.usesDescriptorBuffer && isStaging) usage |= Buffer::kDescriptorUsage;
  return {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
}

// The largest whose padding still fits both a VkBuffer and an allocation.
uint64_t largestSize(const Context& context) {
  return context.driver->adapter.largestBuffer() & ~(context.bufferRequirements.alignment - 1);
}

// A robust access may stray anywhere in the memory that a buffer requires, so the buffer is made to span all of that.
Result<Owned<Buffer>> reserve(Context& context, uint64_t size, uint32_t usage, MemoryUse use, WhenFull whenFull) {
  if (size > largestSize(context)) {
    return fail(ErrorKind::OutOfMemory, "{} bytes are more than the driver can hold in one buffer.", size);
  }
  VkMemoryRequirements requirements = context.bufferRequirements;
  const uint64_t mask = requirements.alignment - 1;
  requirements.size = (std::max<uint64_t>(size, 1) + mask) & ~mask;
  Allocation allocation;
  NGPU_TRY_ASSIGN(allocation, context.memory.allocate(requirements, use, whenFull));
  return Owned<Buffer>(new Buffer(context, allocation, requirements.size, usage));
}

}  // namespace

VkMemoryRequirements Buffer::commonRequirements(Driver& driver) {
  const VkBufferCreateInfo info = createInfo(driver, RangeAllocator::kGranule, true);
  const VkDeviceBufferMemoryRequirements query{VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS, nullptr, &info};
  VkMemoryRequirements2 answer{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  driver.vk.vkGetDeviceBufferMemoryRequirements(driver.device, &query, &answer);
  VkMemoryRequirements requirements = answer.memoryRequirements;
  requirements.alignment = std::max(requirements.alignment, RangeAllocator::kGranule);
  return requirements;
}

Buffer::Buffer(Context& context, const Allocation& allocation, uint64_t capacity, uint32_t usage)
    : DeviceChild(&context), possibleUses(possibleUsesOf(usage)), capacity_(capacity), allocation_(allocation) {}

Result<Owned<Buffer>> Buffer::createWindowed(Context& context, uint64_t size, uint32_t usage) {
  Owned<Buffer> buffer;
  NGPU_TRY_ASSIGN(buffer, reserve(context, size, usage, MemoryUse::Buffer, WhenFull::Fail));
  buffer->window_ = std::make_unique<ReadbackWindow>(context, *buffer);
  NGPU_TRY(buffer->window_->allocate());
  return buffer;
}

Result<Owned<Buffer>> Buffer::create(Context& context, uint64_t size, uint32_t usage, Lending lending) {
  const MemoryUse use =
      usage & (BufferUsage::kMapRead | BufferUsage::kMapWrite) ? MemoryUse::Mappable : MemoryUse::Buffer;
  // Without robustness2, a driver may take the last vertex to be out of bounds unless its whole stride fits.
  uint64_t slack = 0;
  if ((usage & BufferUsage::kVertex) && !context.driver->robustBuffers) {
    slack = std::min(size, context.options.limits.maxVertexBufferArrayStride);
    if (!fitsWithin(size, slack, largestSize(context))) slack = 0;
  }
  const auto createPlain = [&] { return reserve(context, size + slack, usage, use, WhenFull::Fail); };
  const bool isWindowed =
      lending == Lending::Wanted && (usage & BufferUsage::kMapRead) && ReadbackWindow::suits(context, size);
  Result<Owned<Buffer>> buffer = isWindowed ? createWindowed(context, size, usage) : createPlain();
  if (isWindowed && !buffer.ok() && buffer.status().kind() == ErrorKind::OutOfMemory) buffer = createPlain();
  if (buffer.ok()) {
    (*buffer)->countedSize_ = size;
    context.driver->progress->buffers.add(size);
  }
  return buffer;
}

Result<Owned<Buffer>> Buffer::createInternal(Context& context, uint64_t size, MemoryUse use) {
  Owned<Buffer> buffer;
  const uint32_t usage = use == MemoryUse::Buffer ? BufferUsage::kStorage | BufferUsage::kIndirect : 0;
  NGPU_TRY_ASSIGN(buffer, reserve(context, size, usage, use, WhenFull::TakeAnyMemory));
  NGPU_TRY(buffer->createHandle(use == MemoryUse::Upload));
  buffer->initialized_ = buffer->capacity_;
  return buffer;
}

void Buffer::releaseHandles() {
  window_.reset();
  context_->queue.discard(lastUse, VK_OBJECT_TYPE_BUFFER, std::exchange(handle_, VK_NULL_HANDLE));
  context_->queue.discard(lastUse, std::exchange(allocation_, {}), std::move(mapped_));
  context_->driver->progress->buffers.subtract(countedSize_);
}

void Buffer::setLabel(std::string_view label) {
  if (isReleased()) return;
  if (!handle_) label_ = label;
  context_->driver->setName(VK_OBJECT_TYPE_BUFFER, handle_, label);
}

Status Buffer::createHandle(bool isStaging) {
  NGPU_TRY(checkNotReleased());
  Driver& driver = *context_->driver;
  VkBuffer handle = VK_NULL_HANDLE;
  NGPU_TRY(NGPU_VK_CREATE(driver, vkCreateBuffer, createInfo(driver, capacity_, isStaging), handle));
  if (Status bound = NGPU_VK(driver, vkBindBufferMemory, handle, allocation_.block->handle(), allocation_.offset);
      !bound.ok()) {
    driver.destroy(VK_OBJECT_TYPE_BUFFER, handle);
    return bound;
  }
  handle_ = handle;
  if (driver.hasAddresses) {
    const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, handle};
    address_ = driver.vk.vkGetBufferDeviceAddress(driver.device, &info);
  }
  driver.setName(VK_OBJECT_TYPE_BUFFER, handle_, std::exchange(label_, {}));
  return {};
}

bool Buffer::hostMayWriteFrom(uint64_t offset) const {
  if (!isMapped()) return false;
  return context_->queue.isDone(lastUse) || (offset >= initialized_ && allocation_.block->isCoherent());
}

void Buffer::zeroOnHost(uint64_t end) {
  if (end <= initialized_) return;
  allocation_.block->store(allocation_.offset + initialized_, nullptr, end - initialized_);
  initialized_ = end;
}

void Buffer::recordFill(uint64_t offset, uint64_t size) {
  context_->barriers.transferWrite(*this, offset, size);
  context_->barriers.flush();
  fillUnsynchronized(offset, size);
}

void Buffer::fillUnsynchronized(uint64_t offset, uint64_t size) {
  Context& context = *context_;
  const bool aligns = size >= 4096 && context.options.workarounds.has(Workaround::AlignLargeFills);
  const uint64_t head = aligns ? roundUp(offset, 16) - offset : 0;
  if (head > 0) context.vk.vkCmdFillBuffer(context.queue.commands(), handle_, offset, head, 0);
  context.vk.vkCmdFillBuffer(context.queue.commands(), handle_, offset + head, size - head, 0);
}

Status Buffer::prepareSlowly(uint64_t end) {
  NGPU_TRY(ensureHandle());
  end = roundUp(std::min(end, capacity_), 4);
  if (end <= initialized_) return {};
  if (end - initialized_ <= kLargestHostZeroing && hostMayWriteFrom(initialized_)) {
    zeroOnHost(end);
  } else {
    recordFill(initialized_, end - initialized_);
    initialized_ = end;
  }
  return {};
}

Status Buffer::prepareOverwrite(uint64_t offset, uint64_t size) {
  if (window_) window_->invalidate(offset, size);
  if ((offset | size) % 4 != 0) return prepare(offset + size);
  NGPU_TRY(prepare(offset));
  initialized_ = std::max(initialized_, offset + size);
  return {};
}

Status Buffer::write(uint64_t offset, std::span<const uint8_t> data) {
  if (data.empty()) return {};
  NGPU_TRY(checkNotReleased());
  Context& context = *context_;
  const uint64_t size = data.size();
  const bool isInline = size <= kLargestInlineWrite;
  if (!isInline && isMapped() && lastUse < context.queue.pending()) NGPU_TRY(context.driver->updateCompleted());
  if (hostMayWriteFrom(offset)) {
    if (window_) window_->invalidate(offset, size);
    zeroOnHost(offset);
    allocation_.block->store(allocation_.offset + offset, data.data(), size);
    initialized_ = std::max(initialized_, offset + size);
    return {};
  }

  NGPU_TRY(context.record());
  ChunkRing::Slice staged;
  if (!isInline) {
    NGPU_TRY_ASSIGN(staged, context.staging.allocate(size));
    staged.store(data.data());
  }
  NGPU_TRY(prepareOverwrite(offset, size));
  context.barriers.transferWrite(*this, offset, size);
  context.barriers.flush();
  if (isInline) {
    context.vk.vkCmdUpdateBuffer(context.queue.commands(), handle_, offset, size, data.data());
    context.queue.hold(size + kBytesPerCommand);
  } else {
    const VkBufferCopy region{staged.offset, offset, size};
    context.vk.vkCmdCopyBuffer(context.queue.commands(), staged.buffer->handle(), handle_, 1, &region);
  }
  return {};
}

Result<Mapping> Buffer::map(uint64_t offset, uint64_t size) {
  NGPU_TRY(checkNotReleased());
  if (window_) return window_->map(offset, std::min(size, capacity_ - offset));
  Context& context = *context_;
  if (hostMayWriteFrom(initialized_)) {
    zeroOnHost(capacity_);
  } else if (initialized_ < capacity_) {
    NGPU_TRY(context.record());
    NGPU_TRY(prepare());
  }
  if (lastUse == context.queue.pending()) {
    if (Status status = context.submit(); !status.ok()) return context.driver->lose(status.message());
  }

  if (!mapped_) {
    mapped_ = std::make_shared<MappedRange>();
    mapped_->block = allocation_.block->shared_from_this();
    mapped_->offset = allocation_.offset;
  }
  mapped_->pins++;
  const auto unpin = [range = mapped_](const MappedRange*) { range->pins.fetch_sub(1, std::memory_order_release); };
  return Mapping({mapped_.get(), unpin}, lastUse);
}

std::span<const uint8_t> Mapping::read(uint64_t offset, uint64_t size) const {
  range_->block->invalidate(range_->offset + offset, size);
  return {range_->block->host() + range_->offset + offset, size};
}

std::span<uint8_t> Mapping::lend(uint64_t offset, uint64_t size) const {
  return isLendable_ ? std::span(range_->block->host() + range_->offset + offset, size) : std::span<uint8_t>();
}

void Mapping::write(uint64_t offset, std::span<const uint8_t> bytes) const {
  range_->block->store(range_->offset + offset, bytes.data(), bytes.size());
}

}  // namespace ngpu::vulkan
