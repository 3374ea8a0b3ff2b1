#include "vulkan/memory/memory.h"

#include <algorithm>
#include <cstring>
#include <optional>

#include "base/math.h"
#include "platform/memory.h"

namespace ngpu::vulkan {

struct MemoryPool {
  RangeAllocator ranges;
  uint64_t reserved = 0;
  // The one empty block that is kept, so that making and dropping a resource does not reach the driver each time.
  MemoryBlock* spare = nullptr;
  RangeAllocator::Id spareRange = 0;
};

namespace {

constexpr uint64_t kSmallestBlock = 2 << 20;
constexpr uint64_t kLargestBlock = 32 << 20;
constexpr uint64_t kLargestShared = kLargestBlock / 2;

constexpr uint64_t kPretendedAtom = 256;
constexpr int kPoison = 0xA5;
constexpr uint64_t kMaxPoisonBytes = 64 << 20;

constexpr VkMemoryPropertyFlags kLocal = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
constexpr VkMemoryPropertyFlags kVisible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
constexpr VkMemoryPropertyFlags kCoherent = VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
constexpr VkMemoryPropertyFlags kCached = VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
constexpr VkMemoryPropertyFlags kLazy = VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT;

// Higher is better, and below zero is unfit.
int scoreOf(VkMemoryPropertyFlags flags, bool isUnified, MemoryUse use) {
  const auto has = [flags](VkMemoryPropertyFlags flag) { return (flags & flag) != 0; };
  if (has(~(kLocal | kVisible | kCoherent | kCached | kLazy))) return -1;
  if (has(kLazy)) return use == MemoryUse::TransientImage ? 8 : -1;
  // A discrete GPU's window onto its own memory is small, and slow to read.
  const bool suitsHost = has(kLocal) == isUnified;
  switch (use) {
    case MemoryUse::Buffer:
      return 4 * has(kLocal) + 2 * (has(kVisible) == isUnified) + has(kCoherent);
    case MemoryUse::Upload:
      return has(kVisible) ? 4 * suitsHost + 2 * has(kCoherent) + has(kCached) : -1;
    case MemoryUse::Mappable:
      return has(kVisible) ? 4 * has(kCached) + 2 * suitsHost + has(kCoherent) : -1;
    default:
      return 2 * has(kLocal) + !has(kVisible);
  }
}

}  // namespace

std::vector<uint32_t> rankMemoryTypes(const VkPhysicalDeviceMemoryProperties& memory, bool isUnified, MemoryUse use) {
  std::vector<uint32_t> types;
  for (int score = 8; score >= 0; score--) {
    for (uint32_t type = 0; type < memory.memoryTypeCount; type++) {
      if (scoreOf(memory.memoryTypes[type].propertyFlags, isUnified, use) == score) types.push_back(type);
    }
  }
  return types;
}

MemoryBlock::~MemoryBlock() {
  if (handle_) driver_->vk.vkFreeMemory(driver_->device, handle_, nullptr);
}

VkMappedMemoryRange MemoryBlock::atomsOf(uint64_t offset, uint64_t size) const {
  const uint64_t start = offset / atom_ * atom_;
  return {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, handle_, start, roundUp(offset + size, atom_) - start};
}

void MemoryBlock::flush(uint64_t offset, uint64_t size) const {
  if (isCoherent() || size == 0) return;
  const VkMappedMemoryRange range = atomsOf(offset, size);
  if (shadow_) std::memcpy(mapped_ + range.offset, host_ + range.offset, range.size);
  const Status status = NGPU_VK(*driver_, vkFlushMappedMemoryRanges, 1, &range);
  if (!status.ok()) (void)driver_->lose(status.message());
}

void MemoryBlock::invalidate(uint64_t offset, uint64_t size) const {
  if (isCoherent() || size == 0) return;
  const VkMappedMemoryRange range = atomsOf(offset, size);
  const Status status = NGPU_VK(*driver_, vkInvalidateMappedMemoryRanges, 1, &range);
  if (!status.ok()) (void)driver_->lose(status.message());
  if (shadow_) std::memcpy(host_ + range.offset, mapped_ + range.offset, range.size);
}

void MemoryBlock::store(uint64_t offset, const uint8_t* data, uint64_t size) const {
  if (size == 0) return;
  if (!isCoherent()) {
    // Atoms are flushed whole, so the bytes that share one with the range must be current.
    if (offset % atom_ != 0) invalidate(offset, 1);
    if ((offset + size) % atom_ != 0) invalidate(offset + size - 1, 1);
  }
  data ? std::memcpy(host_ + offset, data, size) : std::memset(host_ + offset, 0, size);
  flush(offset, size);
}

MemoryAllocator::MemoryAllocator(std::shared_ptr<Driver> driver, std::function<bool()> reclaim)
    : driver_(std::move(driver)), reclaim_(std::move(reclaim)) {
  const Adapter& adapter = driver_->adapter;
  isUnified_ = adapter.type == AdapterType::Integrated || adapter.type == AdapterType::Software;
  for (size_t use = 0; use < kMemoryUseCount; use++) {
    rankedTypes_[use] = rankMemoryTypes(adapter.memory, isUnified_, static_cast<MemoryUse>(use));
  }
  // A software driver never says no. It overcommits, and the kernel ends the process when the pages are touched.
  if (adapter.type == AdapterType::Software) maxReserved_ = platform::physicalMemoryBytes();
}

MemoryAllocator::~MemoryAllocator() = default;

bool MemoryAllocator::isMapped(uint32_t type, MemoryUse use) const {
  if (use == MemoryUse::Upload || use == MemoryUse::Mappable) return true;
  return use == MemoryUse::Buffer && isUnified_ && !driver_->switches.unmappable &&
         (driver_->adapter.memory.memoryTypes[type].propertyFlags & kVisible);
}

bool MemoryAllocator::hasOrdinaryHostMemory() const {
  const uint32_t best = rankedTypes_[static_cast<size_t>(MemoryUse::Mappable)].front();
  return atomOf(best, MemoryUse::Mappable) == 1 && (driver_->adapter.memory.memoryTypes[best].propertyFlags & kCached);
}

bool MemoryAllocator::mayFallBack(uint32_t from, uint32_t to, WhenFull whenFull) const {
  if (whenFull == WhenFull::TakeAnyMemory) return true;
  const auto isLocal = [this](uint32_t type) {
    return (driver_->adapter.memory.memoryTypes[type].propertyFlags & kLocal) != 0;
  };
  return driver_->progress->inFlight.get() == 0 && (isUnified_ || isLocal(to) || !isLocal(from));
}

uint64_t MemoryAllocator::atomOf(uint32_t type, MemoryUse use) const {
  if (!isMapped(type, use)) return 1;
  if (driver_->switches.nonCoherent) return kPretendedAtom;
  if (driver_->adapter.memory.memoryTypes[type].propertyFlags & kCoherent) return 1;
  return std::max(driver_->adapter.limits.nonCoherentAtomSize, RangeAllocator::kGranule);
}

Status MemoryAllocator::checkSize(uint64_t size) const {
  if (size <= driver_->adapter.v11.maxMemoryAllocationSize) return {};
  return fail(ErrorKind::OutOfMemory, "{} bytes are more than the driver can allocate at once.", size);
}

Result<MemoryBlock*> MemoryAllocator::addBlock(uint32_t type, MemoryUse use, uint64_t size, VkImage dedicatedTo) {
  Driver& driver = *driver_;
  const VkMemoryType& memoryType = driver.adapter.memory.memoryTypes[type];
  if (size > driver.adapter.memory.memoryHeaps[memoryType.heapIndex].size ||
      !fitsWithin(driver.progress->reserved.get(), size, maxReserved_) ||
      blocks_.size() >= driver.adapter.limits.maxMemoryAllocationCount) {
    return fail(ErrorKind::OutOfMemory, "The device has no room for {} more bytes.", size);
  }
  const VkMemoryDedicatedAllocateInfo dedicated{.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
                                                .image = dedicatedTo};
  const void* const dedication = dedicatedTo ? &dedicated : nullptr;
  const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, dedication,
                                        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, driver.hasAddresses ? &flags : dedication,
                                  size, type};
  auto block = std::make_shared<MemoryBlock>(driver_);
  NGPU_TRY(NGPU_VK_CREATE(driver, vkAllocateMemory, info, block->handle_));
  block->size_ = size;
  block->atom_ = atomOf(type, use);

  if (isMapped(type, use) || (driver.switches.dirtyMemory && (memoryType.propertyFlags & kVisible))) {
    void* mapped = nullptr;
    NGPU_TRY(NGPU_VK(driver, vkMapMemory, block->handle_, 0, VK_WHOLE_SIZE, 0, &mapped));
    block->mapped_ = static_cast<uint8_t*>(mapped);
  }
  if (isMapped(type, use)) {
    if (driver.switches.nonCoherent) block->shadow_.reset(new uint8_t[size]);
    block->host_ = block->shadow_ ? block->shadow_.get() : block->mapped_;
  }
  driver.progress->reserved.add(size);
  blocks_.emplace(block.get(), block);
  return block.get();
}

void MemoryAllocator::removeBlock(MemoryBlock* block) {
  if (block->pool_) block->pool_->reserved -= block->size_;
  driver_->progress->reserved.subtract(block->size_);
  blocks_.erase(block);
}

void MemoryAllocator::removeSpareBlock(MemoryPool& pool) {
  if (!pool.spare) return;
  pool.ranges.removeRegion(pool.spareRange);
  removeBlock(std::exchange(pool.spare, nullptr));
}

void MemoryAllocator::removeSpareBlocks() {
  for (auto& poolsOfUse : pools_) {
    for (const std::unique_ptr<MemoryPool>& pool : poolsOfUse) {
      if (pool) removeSpareBlock(*pool);
    }
  }
}

Result<Allocation> MemoryAllocator::allocateOfType(uint32_t type, const VkMemoryRequirements& requirements,
                                                   MemoryUse use, VkImage dedicatedTo) {
  const uint64_t atom = atomOf(type, use);
  const uint64_t size = atom == 1 ? requirements.size : roundUp(requirements.size, atom);
  const uint64_t alignment = std::max(requirements.alignment, atom);
  MemoryBlock* block = nullptr;
  if (dedicatedTo || size > kLargestShared) {
    NGPU_TRY_ASSIGN(block, addBlock(type, use, size, dedicatedTo));
    return Allocation{block, 0, size};
  }

  std::unique_ptr<MemoryPool>& pool = pools_[static_cast<size_t>(use)][type];
  if (!pool) pool = std::make_unique<MemoryPool>();
  std::optional<RangeAllocator::Range> range;
  while (!(range = pool->ranges.allocate(size, alignment))) {
    // Each block doubles the pool, so a small program stays small and a large one needs few blocks.
    const uint64_t needed = roundUp(RangeAllocator::regionSizeFor(size, alignment), kSmallestBlock);
    const uint64_t blockSize = std::max(needed, std::min(pool->reserved, kLargestBlock));
    removeSpareBlock(*pool);
    NGPU_TRY_ASSIGN(block, addBlock(type, use, blockSize, VK_NULL_HANDLE));
    block->pool_ = pool.get();
    pool->reserved += blockSize;
    pool->ranges.addRegion(block, blockSize);
  }
  block = static_cast<MemoryBlock*>(range->region);
  if (pool->spare == block) pool->spare = nullptr;
  return Allocation{block, range->offset, size, range->id};
}

Result<Allocation> MemoryAllocator::allocate(const VkMemoryRequirements& requirements, MemoryUse use, WhenFull whenFull,
                                             VkImage dedicatedTo) {
  NGPU_TRY(checkSize(requirements.size));
  Status failure;
  std::optional<uint32_t> best;
  for (const uint32_t type : rankedTypes_[static_cast<size_t>(use)]) {
    if (!(requirements.memoryTypeBits >> type & 1)) continue;
    if (best && !mayFallBack(*best, type, whenFull)) continue;
    Result<Allocation> allocation = allocateOfType(type, requirements, use, dedicatedTo);
    if (!best && !allocation.ok() && allocation.status().kind() == ErrorKind::OutOfMemory && reclaim_()) {
      allocation = allocateOfType(type, requirements, use, dedicatedTo);
    }
    best = best.value_or(type);
    if (allocation.ok()) {
      if (driver_->switches.dirtyMemory && allocation->block->mapped_) {
        std::memset(allocation->block->mapped_ + allocation->offset, kPoison,
                    std::min(allocation->size, kMaxPoisonBytes));
      }
      return allocation;
    }
    failure = std::move(allocation).status();
    if (failure.kind() != ErrorKind::OutOfMemory) break;
  }
  if (failure.ok()) return fail(ErrorKind::OutOfMemory, "The device has no kind of memory for this resource.");
  return failure;
}

void MemoryAllocator::free(const Allocation& allocation) {
  MemoryPool* pool = allocation.block->pool_;
  if (!pool) return removeBlock(allocation.block);
  const std::optional<RangeAllocator::Id> emptied = pool->ranges.release(allocation.range);
  if (!emptied) return;
  removeSpareBlock(*pool);
  pool->spare = allocation.block;
  pool->spareRange = *emptied;
}

}  // namespace ngpu::vulkan
