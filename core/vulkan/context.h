// All that a device is behind its interface, for the parts of the backend to share.
#pragma once

#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "vulkan/commands/barriers.h"
#include "vulkan/commands/queue.h"
#include "vulkan/commands/usage_scope.h"
#include "vulkan/device_child.h"
#include "vulkan/memory/chunk_ring.h"
#include "vulkan/pipeline/descriptor_buffer.h"
#include "vulkan/pipeline/internal_shaders.h"
#include "vulkan/present/swapchain.h"

namespace ngpu::vulkan {

class Context {
 public:
  Context(std::shared_ptr<Driver> sharedDriver, DeviceOptions deviceOptions);

  // Makes sure that the open submission is recording. Everything that records starts with this.
  Status record() { return queue.isRecording() ? Status() : beginRecording(); }
  // Sends what was recorded, if anything.
  Status submit();
  Status retire();
  // Gives back all memory that is only kept for reuse. True if there was any.
  bool shrink();
  // Loses the device and releases every object.
  void shutDown();

  template <class T>
  Owned<T> findInterned(const std::string& key) {
    const auto found = interned.find(key);
    return found == interned.end() ? nullptr : share(static_cast<T&>(*found->second));
  }

  const std::shared_ptr<Driver> driver;
  const DeviceFunctions& vk;
  const DeviceOptions options;
  const VkMemoryRequirements bufferRequirements;  // The same for every buffer, but for the size.

  MemoryAllocator memory;
  Queue queue;
  Barriers barriers;
  UsageScope scope;
  DeviceChild* children = nullptr;
  std::unordered_map<std::string, Interned*> interned;
  std::unordered_set<Sampler*> samplersWithHandles;
  uint64_t samplerSweeps = 0;  // A set that was written before the last one may name a handle that is gone.

  ChunkRing staging;  // Host memory for uploads.
  ChunkRing scratch;  // Device memory for internal shaders and copies.
  DescriptorBuffer descriptors;
  InternalShaders shaders;
  std::vector<ReportMemory> reports;  // Until Device::takeReports().
  Owned<Buffer> zeros;                // Made when a compressed texture is first cleared.
  std::unordered_map<uint32_t, std::unique_ptr<Swapchain>> swapchains;  // By window.

 private:
  Status beginRecording();
};

}  // namespace ngpu::vulkan
