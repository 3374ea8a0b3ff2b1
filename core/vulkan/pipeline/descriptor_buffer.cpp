#include "vulkan/pipeline/descriptor_buffer.h"

#include <algorithm>
#include <cstring>

#include "vulkan/context.h"
#include "vulkan/pipeline/bindings.h"
#include "vulkan/resources/buffer.h"

namespace ngpu::vulkan {
namespace {

// The windows of one submission double in size, so a small one stays within a few pages.
constexpr uint64_t kSmallestWindow = 8 << 10;
constexpr uint64_t kLargestWindow = 256 << 10;

}  // namespace

Result<bool> DescriptorBuffer::reserve(uint64_t size) {
  if (used_ + size <= window_.size) return false;
  const uint64_t nextSize = std::max(size, std::clamp(2 * window_.size, kSmallestWindow, kLargestWindow));
  close();
  NGPU_TRY_ASSIGN(window_, context_.staging.allocate(nextSize));
  windowId_++;
  const VkDescriptorBufferBindingInfoEXT info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
                                              .address = window_.buffer->address() + window_.offset,
                                              .usage = Buffer::kDescriptorUsage};
  context_.vk.vkCmdBindDescriptorBuffersEXT(context_.queue.commands(), 1, &info);
  return true;
}

void DescriptorBuffer::close() {
  if (window_.buffer) window_.flush();
  window_ = {};
  used_ = 0;
}

Status DescriptorBuffer::write(uint8_t* descriptor, const BindingSlot& slot, const BoundResource& resource,
                               uint32_t dynamicOffset) {
  Driver& driver = *context_.driver;
  DescriptorInfo described;
  NGPU_TRY(describe(driver, slot.kind, resource, described));
  const VkPhysicalDeviceDescriptorBufferPropertiesEXT& sizes = driver.adapter.descriptorBuffer;
  VkDescriptorGetInfoEXT info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                              .type = descriptorType(slot.kind, false)};
  VkDescriptorAddressInfoEXT range{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT};
  size_t size = 0;
  if (isBuffer(slot.kind)) {
    range.address = resource.buffer->address() + described.buffer.offset + dynamicOffset;
    range.range = described.buffer.range;
    info.data.pUniformBuffer = &range;
    size = slot.kind == BindingKind::UniformBuffer ? sizes.robustUniformBufferDescriptorSize
                                                   : sizes.robustStorageBufferDescriptorSize;
  } else if (slot.kind == BindingKind::Sampler) {
    info.data.pSampler = &described.image.sampler;
    size = sizes.samplerDescriptorSize;
  } else {
    info.data.pSampledImage = &described.image;
    size =
        slot.kind == BindingKind::SampledTexture ? sizes.sampledImageDescriptorSize : sizes.storageImageDescriptorSize;
  }
  // Lavapipe leaves some bytes of a descriptor as they were, and expects zeros there.
  std::memset(descriptor, 0, size);
  driver.vk.vkGetDescriptorEXT(driver.device, &info, size, descriptor);
  return {};
}

Status DescriptorBuffer::bind(VkPipelineBindPoint point, const PipelineLayout& layout, uint32_t index, BindGroup& group,
                              std::span<const uint32_t> dynamicOffsets) {
  const BindGroupLayout& groupLayout = group.layout();
  const bool isInWindow = std::exchange(group.window, windowId_) == windowId_;
  if (!isInWindow || !dynamicOffsets.empty()) {
    uint8_t* const written = window_.host() + used_;
    const std::span<const BindingSlot> slots = groupLayout.slots();
    const bool isCopy = isInWindow && dynamicOffsets.size() < slots.size();
    if (isCopy) std::memcpy(written, window_.host() + group.offsetInWindow, groupLayout.bytesInBuffer());
    const uint32_t* nextOffset = dynamicOffsets.data();
    for (size_t i = 0; i < slots.size(); i++) {
      const BindingSlot& slot = slots[i];
      if (isCopy ? !slot.hasDynamicOffset : !BindGroupLayout::hasDescriptor(slot)) continue;
      NGPU_TRY(write(written + groupLayout.offsetInBuffer(i), slot, group.resources()[i],
                     slot.hasDynamicOffset ? *nextOffset++ : 0));
    }
    group.offsetInWindow = std::exchange(used_, used_ + groupLayout.bytesInBuffer());
  }
  const uint32_t buffer = 0;
  context_.vk.vkCmdSetDescriptorBufferOffsetsEXT(context_.queue.commands(), point, layout.handle(), index, 1, &buffer,
                                                 &group.offsetInWindow);
  return {};
}

}  // namespace ngpu::vulkan
