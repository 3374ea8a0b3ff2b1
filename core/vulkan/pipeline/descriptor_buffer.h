// Binding through VK_EXT_descriptor_buffer, in place of descriptor sets (Workaround::DescriptorsInBuffers).
//
// A group's descriptors are written, with its dynamic offsets applied, into a window of staging memory when it is
// bound. A group without dynamic offsets is written once for each window. Binding a new window unbinds every group.
#pragma once

#include <span>

#include "vulkan/memory/chunk_ring.h"

namespace ngpu::vulkan {

class DescriptorBuffer {
 public:
  explicit DescriptorBuffer(Context& context) : context_(context) {}

  // Makes room for this many bytes of groups. True when that took a new window.
  Result<bool> reserve(uint64_t size);
  Status bind(VkPipelineBindPoint point, const PipelineLayout& layout, uint32_t index, BindGroup& group,
              std::span<const uint32_t> dynamicOffsets);
  // Comes before each submit.
  void close();

  // Who bound last. Lavapipe lets compute and graphics overwrite each other's groups.
  const void* lastUser = nullptr;

 private:
  Status write(uint8_t* descriptor, const BindingSlot& slot, const BoundResource& resource, uint32_t dynamicOffset);

  Context& context_;
  ChunkRing::Slice window_;
  uint64_t windowId_ = 0;
  uint64_t used_ = 0;
};

}  // namespace ngpu::vulkan
