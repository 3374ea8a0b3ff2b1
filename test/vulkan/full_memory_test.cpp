// What the allocator does when the best memory is full, on a pretended GPU with a heap of its own.
#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "vulkan/memory/memory.h"

namespace ngpu::vulkan {
namespace {

constexpr uint32_t kVideo = 0;
constexpr uint32_t kHost = 1;

class FullMemory : public testing::Test {
 protected:
  void SetUp() override {
    isVideoFull = true;
    adapter.type = AdapterType::Discrete;
    adapter.memory = {2,
                      {{VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, 0}, {VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT, 1}},
                      2,
                      {{1 << 30}, {1 << 30}}};
    adapter.limits.maxMemoryAllocationCount = 100;
    adapter.v11.maxMemoryAllocationSize = 1 << 30;
    driver->vk.vkAllocateMemory = [](VkDevice, const VkMemoryAllocateInfo* info, const VkAllocationCallbacks*,
                                     VkDeviceMemory*) {
      asked.push_back(info->memoryTypeIndex);
      return info->memoryTypeIndex == kVideo && isVideoFull ? VK_ERROR_OUT_OF_DEVICE_MEMORY : VK_SUCCESS;
    };
  }

  bool allocate(
      WhenFull whenFull, const std::function<bool()>& reclaim = [] { return false; }) {
    asked.clear();
    const Result<Allocation> allocation =
        MemoryAllocator(driver, reclaim).allocate({256, 256, 0b11}, MemoryUse::Image, whenFull);
    EXPECT_TRUE(allocation.ok() || allocation.status().kind() == ErrorKind::OutOfMemory);
    return allocation.ok();
  }

  static inline bool isVideoFull;
  static inline std::vector<uint32_t> asked;
  Adapter adapter{};
  const std::shared_ptr<Driver> driver = std::make_shared<Driver>(nullptr, adapter);
};

TEST_F(FullMemory, IsReclaimedBeforeAnyOtherIsTried) {
  for (const WhenFull whenFull : {WhenFull::Fail, WhenFull::TakeAnyMemory}) {
    isVideoFull = true;
    EXPECT_TRUE(allocate(whenFull, [] { return std::exchange(isVideoFull, false); }));
    EXPECT_EQ(asked, (std::vector{kVideo, kVideo}));
  }
}

TEST_F(FullMemory, OnADiscreteGpuOnlyTheBackendsOwnGoesToTheHost) {
  EXPECT_FALSE(allocate(WhenFull::Fail));
  EXPECT_EQ(asked, std::vector{kVideo});
  EXPECT_TRUE(allocate(WhenFull::TakeAnyMemory));
  EXPECT_EQ(asked, (std::vector{kVideo, kHost}));
}

TEST_F(FullMemory, AnIntegratedGpuTakesHostMemoryOnceNothingIsInFlight) {
  adapter.type = AdapterType::Integrated;
  driver->progress->inFlight.set(1);
  EXPECT_FALSE(allocate(WhenFull::Fail));
  driver->progress->inFlight.set(0);
  EXPECT_TRUE(allocate(WhenFull::Fail));
  EXPECT_EQ(asked, (std::vector{kVideo, kHost}));
}

}  // namespace
}  // namespace ngpu::vulkan
