// Device memory: blocks taken from the driver, and the ranges of them that resources live in.
//
// Each use has pools of its own, so buffers and images never share a block and bufferImageGranularity cannot matter.
// In memory that is not coherent, no two allocations share an atom.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "vulkan/driver.h"
#include "vulkan/memory/range_allocator.h"

namespace ngpu::vulkan {

enum class MemoryUse : uint8_t {
  Buffer,    // Mapped only where the GPU's own memory is the host's too.
  Upload,    // The host only writes it.
  Mappable,  // The host reads it too, even for MAP_WRITE: a mapped range starts out with the buffer's contents.
  Image,
  TransientImage,
};
inline constexpr size_t kMemoryUseCount = 5;

// What a request does when the best memory is full, even after all that is kept for reuse has been given back.
enum class WhenFull : uint8_t {
  // For a program's resources. It fails while waiting for the GPU may free some. A discrete GPU never settles for host
  // memory, in which the resource would stay, and be slow, for life.
  Fail,
  // For the backend's own, without which the device would be lost.
  TakeAnyMemory,
};

struct MemoryPool;

// One VkDeviceMemory. Any thread may reach its bytes.
class MemoryBlock : public std::enable_shared_from_this<MemoryBlock> {
 public:
  explicit MemoryBlock(std::shared_ptr<Driver> driver) : driver_(std::move(driver)) {}
  MemoryBlock(const MemoryBlock&) = delete;
  MemoryBlock& operator=(const MemoryBlock&) = delete;
  ~MemoryBlock();

  VkDeviceMemory handle() const { return handle_; }
  // Null unless it is mapped.
  uint8_t* host() const { return host_; }
  // The unit of flushing and invalidating.
  uint64_t atom() const { return atom_; }
  bool isCoherent() const { return atom_ == 1; }

  // Makes the host's writes to a range available to the GPU.
  void flush(uint64_t offset, uint64_t size) const;
  // Makes the GPU's writes to a range visible to the host.
  void invalidate(uint64_t offset, uint64_t size) const;
  // Copies `data`, or zeros when it is null, and flushes. The GPU must not be using the atoms at either end.
  void store(uint64_t offset, const uint8_t* data, uint64_t size) const;

 private:
  friend class MemoryAllocator;

  VkMappedMemoryRange atomsOf(uint64_t offset, uint64_t size) const;

  std::shared_ptr<Driver> driver_;
  VkDeviceMemory handle_ = VK_NULL_HANDLE;
  uint64_t size_ = 0;
  uint64_t atom_ = 1;
  uint8_t* mapped_ = nullptr;
  uint8_t* host_ = nullptr;
  // Under the non-coherent switch the host sees only this copy, so that a missing flush or invalidate shows.
  std::unique_ptr<uint8_t[]> shadow_;
  MemoryPool* pool_ = nullptr;  // Null when the block is one allocation's own.
};

struct Allocation {
  MemoryBlock* block = nullptr;
  uint64_t offset = 0;
  uint64_t size = 0;
  RangeAllocator::Id range = 0;
};

// What a Mapping holds. An allocation is not reused while it has pins.
struct MappedRange {
  std::shared_ptr<const MemoryBlock> block;
  uint64_t offset = 0;
  std::atomic<uint32_t> pins = 0;
};

// The memory types that may serve a use, best first.
std::vector<uint32_t> rankMemoryTypes(const VkPhysicalDeviceMemoryProperties& memory, bool isUnified, MemoryUse use);

class MemoryAllocator {
 public:
  // `reclaim` frees what it can without waiting, and says whether there was any.
  MemoryAllocator(std::shared_ptr<Driver> driver, std::function<bool()> reclaim);
  ~MemoryAllocator();

  // An image that is given gets a block of its own.
  Result<Allocation> allocate(const VkMemoryRequirements& requirements, MemoryUse use, WhenFull whenFull,
                              VkImage dedicatedTo = VK_NULL_HANDLE);
  void free(const Allocation& allocation);
  void removeSpareBlocks();
  // Drivers allow as few as 4096 blocks. Half are kept for resources that cannot do without a new one.
  bool hasBlocksToSpare() const { return blocks_.size() < driver_->adapter.limits.maxMemoryAllocationCount / 2; }
  // Whether mappable memory is cached and coherent, like the process's own.
  bool hasOrdinaryHostMemory() const;
  // Fails for a size that no allocation can have, before a driver has the chance to overflow on it.
  Status checkSize(uint64_t size) const;

 private:
  bool isMapped(uint32_t type, MemoryUse use) const;
  bool mayFallBack(uint32_t from, uint32_t to, WhenFull whenFull) const;
  uint64_t atomOf(uint32_t type, MemoryUse use) const;
  Result<Allocation> allocateOfType(uint32_t type, const VkMemoryRequirements& requirements, MemoryUse use,
                                    VkImage dedicatedTo);
  Result<MemoryBlock*> addBlock(uint32_t type, MemoryUse use, uint64_t size, VkImage dedicatedTo);
  void removeBlock(MemoryBlock* block);
  void removeSpareBlock(MemoryPool& pool);

  std::shared_ptr<Driver> driver_;
  std::function<bool()> reclaim_;
  bool isUnified_;
  uint64_t maxReserved_ = UINT64_MAX;
  std::array<std::vector<uint32_t>, kMemoryUseCount> rankedTypes_;
  std::array<std::array<std::unique_ptr<MemoryPool>, VK_MAX_MEMORY_TYPES>, kMemoryUseCount> pools_;
  std::unordered_map<MemoryBlock*, std::shared_ptr<MemoryBlock>> blocks_;
};

}  // namespace ngpu::vulkan
