// The VkDevice and what threads share of it. Background compiles, waits and mappings hold it, so it may outlive the
// rest of a device. Any thread may call it.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <unordered_set>

#include "vulkan/adapter/loader.h"
#include "vulkan/debug/debug.h"
#include "vulkan/device.h"

namespace ngpu::vulkan {

static_assert(sizeof(void*) == 8, "Handles are kept as pointers.");

std::string resultName(VkResult result);

// The loader has one list of the process's devices. Many versions change it without a lock when a device or an instance
// is destroyed, while others walk it: to find a function, to name an object or to label commands. So destruction holds
// this alone, and the walkers share it.
std::shared_mutex& loaderMutex();

// A figure that the device's thread changes and any thread reads.
class Gauge {
 public:
  uint64_t get() const { return value_.load(std::memory_order_relaxed); }
  void set(uint64_t value) { value_.store(value, std::memory_order_relaxed); }
  void add(uint64_t amount) { set(get() + amount); }
  void subtract(uint64_t amount) { set(get() - amount); }

 private:
  std::atomic<uint64_t> value_ = 0;
};

struct Device::Progress {
  std::atomic<Serial> submitted = 0;
  std::atomic<Serial> completed = 0;
  Gauge buffers, textures, reserved, inFlight, staging;
};

class Driver {
 public:
  Driver(std::shared_ptr<const Loader> loader, const Adapter& adapter);
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  ~Driver();

  Status start(const DeviceOptions& options);
  const Loader& loader() const { return *loader_; }

  // `call` names the function that gave the result. VK_ERROR_DEVICE_LOST loses the device.
  Status check(VkResult result, const char* call) { return result == VK_SUCCESS ? Status() : failure(result, call); }
  // Leaves `handle` alone on failure, when what a driver writes there is undefined.
  template <class Function, class Info, class Handle>
  Status create(Function function, const char* call, const Info& info, Handle& handle) {
    Handle created = VK_NULL_HANDLE;
    NGPU_TRY(check(function(device, &info, nullptr, &created), call));
    handle = created;
    return {};
  }
  // The first cause is the one that stays.
  Status lose(std::string_view cause);
  bool isLost() const { return lost_.load(std::memory_order_acquire); }
  Status checkNotLost() { return isLost() ? lose({}) : Status(); }

  // True only when the work was really done, and not cut short by a reset of the GPU.
  Result<bool> wait(Serial serial, std::chrono::nanoseconds timeout);
  // The bare call, which also serves a lost device.
  VkResult waitForTimeline(Serial serial, std::chrono::nanoseconds timeout) const;
  // Afterwards the GPU uses nothing, even of a lost device. No other thread may be submitting.
  void waitUntilIdle() const;
  // Asks how far the GPU has come.
  Status updateCompleted();

  void destroy(VkObjectType type, void* handle);
  void setName(VkObjectType type, void* handle, std::string_view name) const;

  // Pipelines come and go on any thread, so they are listed here. Those still listed at the end die with the VkDevice.
  void addPipeline(VkPipeline pipeline);
  void removePipeline(VkPipeline pipeline);

  const Adapter& adapter;
  const DebugSwitches switches = debugSwitches();
  const std::shared_ptr<Device::Progress> progress = std::make_shared<Device::Progress>();
  DeviceFunctions vk;
  VkDevice device = nullptr;
  VkQueue queue = nullptr;
  VkSemaphore timeline = VK_NULL_HANDLE;  // Counts completed submissions.
  std::atomic<Serial> lastSignalled = 0;  // Set before each submit, which may complete before the call returns.
  bool hasSwapchains = false;
  bool robustBuffers = false;
  bool robustImages = false;
  bool usesDescriptorBuffer = false;
  bool hasAddresses = false;  // Whether buffers have device addresses.
  bool storesInVertexStage = false;
  bool pushesBufferAddresses = false;
  std::atomic<uint32_t> samplerCount = 0;  // Includes those that wait to be destroyed.
  // Shared by pipeline compiles, and held alone to destroy the layouts that they may be reading.
  std::shared_mutex compileGate;

 private:
  [[gnu::cold]] Status failure(VkResult result, const char* call);
  Result<Serial> readTimeline();

  std::shared_ptr<const Loader> loader_;
  std::atomic<Serial> lastWaitedFor_ = 0;
  std::atomic<bool> lost_ = false;
  std::mutex mutex_;
  std::string lossCause_;
  std::unordered_set<VkPipeline> pipelines_;
};

}  // namespace ngpu::vulkan

// Calls a function of the device, whose first argument is implied, and gives its result as a Status.
#define NGPU_VK(driver, function, ...) (driver).check((driver).vk.function((driver).device, __VA_ARGS__), #function)
// Likewise for a function that creates one object.
#define NGPU_VK_CREATE(driver, function, info, handle) (driver).create((driver).vk.function, #function, info, handle)
