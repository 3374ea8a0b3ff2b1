// The range allocator under random use, and the choice among memory types on tables of real hardware.
#include "vulkan/memory/memory.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace ngpu::vulkan {
namespace {

TEST(RangeAllocator, NeverOverlapsAndAlwaysMergesBack) {
  constexpr uint64_t kRegionSize = 1 << 20;
  for (uint32_t seed = 1; seed <= 4; seed++) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    RangeAllocator allocator;
    std::map<uint64_t, uint64_t> regions[3];  // From the start of each live range to its end.
    for (auto& region : regions) allocator.addRegion(&region, kRegionSize);
    std::vector<RangeAllocator::Range> live;
    const auto releaseOne = [&] {
      std::swap(live[random() % live.size()], live.back());
      auto& region = *static_cast<std::map<uint64_t, uint64_t>*>(live.back().region);
      region.erase(live.back().offset);
      EXPECT_EQ(allocator.release(live.back().id).has_value(), region.empty());
      live.pop_back();
    };

    int refusals = 0;
    for (int step = 0; step < 10000; step++) {
      if (!live.empty() && random() % 5 < 2) {
        releaseOne();
        continue;
      }
      const uint64_t size = 1 + random() % (1 << random() % 17);
      const uint64_t alignment = 1 << random() % 13;
      const auto range = allocator.allocate(size, alignment);
      refusals += !range;
      if (!range) continue;
      auto& region = *static_cast<std::map<uint64_t, uint64_t>*>(range->region);
      const auto after = region.lower_bound(range->offset);
      ASSERT_EQ(range->offset % alignment, 0u);
      ASSERT_LE(range->offset + size, after == region.end() ? kRegionSize : after->first);
      ASSERT_GE(range->offset, after == region.begin() ? 0 : std::prev(after)->second);
      region[range->offset] = range->offset + size;
      live.push_back(*range);
    }
    EXPECT_GT(refusals, 0);
    while (!live.empty()) releaseOne();
    for (int i = 0; i < 3; i++) EXPECT_TRUE(allocator.allocate(kRegionSize, 16));
    EXPECT_FALSE(allocator.allocate(1, 1));
  }
}

TEST(RangeAllocator, ARegionOfTheAdvisedSizeSuffices) {
  std::mt19937 random(1);
  for (int i = 0; i < 500; i++) {
    const uint64_t size = 1 + random() % (1 << random() % 28);
    const uint64_t alignment = 1 << random() % 18;
    RangeAllocator allocator;
    allocator.addRegion(nullptr, RangeAllocator::regionSizeFor(size, alignment));
    EXPECT_TRUE(allocator.allocate(size, alignment)) << size << " aligned to " << alignment;
  }
}

TEST(RangeAllocator, FillsAHoleWithARangeOfTheSameSize) {
  RangeAllocator allocator;
  allocator.addRegion(nullptr, 1 << 20);
  const auto first = allocator.allocate(4160, 64);
  allocator.allocate(4160, 64);
  allocator.release(first->id);
  EXPECT_EQ(allocator.allocate(4160, 64)->offset, first->offset);
}

TEST(MemoryTypes, SuitEachUse) {
  constexpr VkMemoryPropertyFlags kLocal = VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
  constexpr VkMemoryPropertyFlags kVisible = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
  constexpr VkMemoryPropertyFlags kHost = kVisible | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  constexpr VkMemoryPropertyFlags kCached = VK_MEMORY_PROPERTY_HOST_CACHED_BIT;
  const struct {
    const char* kind;
    bool isUnified;
    std::vector<VkMemoryPropertyFlags> types;
    std::array<uint32_t, kMemoryUseCount> best;  // Buffer, upload, mappable, image, transient image.
  } kLayouts[] = {
      {"discrete, with a window", false, {0, kLocal | kHost, kLocal, kHost, kHost | kCached}, {2, 4, 4, 2, 2}},
      {"discrete, with protected memory",
       false,
       {kLocal | VK_MEMORY_PROPERTY_PROTECTED_BIT, kLocal, kHost},
       {1, 2, 2, 1, 1}},
      {"integrated", true, {kLocal, kLocal | kHost, kLocal | kHost | kCached}, {1, 2, 2, 0, 0}},
      {"integrated, whose own memory is uncached",
       true,
       {kLocal, kHost, kLocal | kHost, kHost | kCached},
       {2, 2, 3, 0, 0}},
      {"tiler",
       true,
       {kLocal | kHost, kLocal | kVisible | kCached, kLocal | VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT},
       {0, 0, 1, 0, 2}},
  };
  for (const auto& layout : kLayouts) {
    VkPhysicalDeviceMemoryProperties memory{};
    for (const VkMemoryPropertyFlags flags : layout.types) memory.memoryTypes[memory.memoryTypeCount++] = {flags, 0};
    for (size_t use = 0; use < kMemoryUseCount; use++) {
      EXPECT_EQ(rankMemoryTypes(memory, layout.isUnified, static_cast<MemoryUse>(use)).at(0), layout.best[use])
          << layout.kind << ", use " << use;
    }
  }
}

}  // namespace
}  // namespace ngpu::vulkan
