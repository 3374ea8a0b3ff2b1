// What the backend can do about a driver's faults. Which driver needs which is in policy/driver_faults.cpp.
#pragma once

#include <cstdint>

#include "base/enum_set.h"

namespace ngpu {

enum class Workaround : uint8_t {
  // A resolve to any but a texture's first mip level and layer goes to a stand-in, which is then copied.
  ResolveThroughCopy,
  // Groups are bound through VK_EXT_descriptor_buffer, if the driver has it, and not as descriptor sets.
  DescriptorsInBuffers,
  // With DescriptorsInBuffers, compute shaders are also given the device addresses of their storage buffers.
  AddressStorageBuffers,
  // From the first large render pass on, glibc keeps up to 62 MiB of freed heap, and does not give it back at once.
  KeepFreedHeap,
  // Each device after the first gets a Vulkan instance of its own.
  InstancePerDevice,
  // The C library is told to give its free heap back to the system when a device has shut down.
  TrimHeapAfterDevice,
  // A large fill starts at a multiple of 16 bytes, and a small one does the rest.
  AlignLargeFills,
  // A 2D texture that can be copied or drawn to gets memory of its own, which no other image has used.
  DedicateImageMemory,
  // The destination of query results is zeroed before they are copied to it.
  ClearBeforeQueryCopies,
  // A mipmapped texture with one byte for each texel is zeroed whole at its first use, whatever that is.
  ClearWholeMipChains,
  // The timestamp at the beginning of a pass does not wait for earlier work.
  EarlyBeginTimestamps,
};

using Workarounds = EnumSet<Workaround>;

}  // namespace ngpu
