// A buffer: memory reserved at creation, a VkBuffer made on first use, and zeroing put off for as long as can be.
//
// Invariant: the bytes below `initialized_` hold what they were given, or zeros. The GPU has never touched the rest.
#pragma once

#include <memory>
#include <string>

#include "vulkan/commands/barriers.h"
#include "vulkan/device_child.h"
#include "vulkan/memory/memory.h"
#include "vulkan/resources/readback_window.h"

namespace ngpu::vulkan {

class Buffer final : public DeviceChild {
 public:
  // What staging also has, where descriptors are kept in buffers.
  static constexpr VkBufferUsageFlags kDescriptorUsage =
      VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;

  static VkMemoryRequirements commonRequirements(Driver& driver);
  static Result<Owned<Buffer>> create(Context& context, uint64_t size, uint32_t usage, Lending lending);
  // One of the backend's own: it has its handle, is never zeroed, and is not counted among the user's.
  static Result<Owned<Buffer>> createInternal(Context& context, uint64_t size, MemoryUse use);
  Buffer(Context& context, const Allocation& allocation, uint64_t capacity, uint32_t usage);
  ~Buffer() override { release(); }

  // Null until it has been prepared.
  VkBuffer handle() const { return handle_; }
  // Likewise, and only where Driver::hasAddresses.
  VkDeviceAddress address() const { return address_; }
  // Its size with the padding.
  uint64_t capacity() const { return capacity_; }
  const Allocation& allocation() const { return allocation_; }
  bool isMapped() const { return allocation_.block->host() != nullptr; }
  // Whether a Mapping of it is alive.
  bool isPinned() const { return mapped_ && mapped_->pins.load(std::memory_order_acquire) > 0; }
  void setLabel(std::string_view label);

  // These need a recording, and may add to it, so they come before the barriers of the use that they prepare.
  // For a use that may read anything below `end`.
  Status prepare(uint64_t end = UINT64_MAX) {
    return handle_ && initialized_ >= std::min(end, capacity_) ? Status() : prepareSlowly(end);
  }
  // For a use that writes every byte of a range, and reads none.
  Status prepareOverwrite(uint64_t offset, uint64_t size);
  Status ensureHandle() { return handle_ ? Status() : createHandle(false); }
  // Follows a recorded copy to a range.
  Status noteCopied(uint64_t offset, uint64_t size) { return window_ ? window_->mirror(offset, size) : Status(); }
  // Records a zeroing of a range that is prepared.
  void recordFill(uint64_t offset, uint64_t size);
  // Likewise, for a caller that has seen to the barrier.
  void fillUnsynchronized(uint64_t offset, uint64_t size);

  Status write(uint64_t offset, std::span<const uint8_t> data);
  Result<Mapping> map(uint64_t offset, uint64_t size);

  Serial lastUse = 0;
  const AccessMasks possibleUses;
  BufferHazards hazards;
  uint64_t lastScope = 0;  // For UsageScope to see an input only once.

 private:
  void releaseHandles() override;
  static Result<Owned<Buffer>> createWindowed(Context& context, uint64_t size, uint32_t usage);
  Status createHandle(bool isStaging);
  Status prepareSlowly(uint64_t end);
  bool hostMayWriteFrom(uint64_t offset) const;
  void zeroOnHost(uint64_t end);

  VkBuffer handle_ = VK_NULL_HANDLE;
  VkDeviceAddress address_ = 0;
  uint64_t capacity_;
  uint64_t initialized_ = 0;
  uint64_t countedSize_ = 0;
  Allocation allocation_;
  std::shared_ptr<MappedRange> mapped_;
  std::unique_ptr<ReadbackWindow> window_;
  std::string label_;
};

}  // namespace ngpu::vulkan
