// The Vulkan format of each WebGPU format.
#pragma once

#include "model/formats.h"
#include "vulkan/adapter/functions.h"

namespace ngpu::vulkan {

// The formats that depend on the adapter: Vulkan guarantees only one of each group of candidates.
struct DepthFormats {
  VkFormat stencil8 = VK_FORMAT_S8_UINT;
  VkFormat depth24plus = VK_FORMAT_D32_SFLOAT;
  VkFormat depth24plusStencil8 = VK_FORMAT_D32_SFLOAT_S8_UINT;
};

VkFormat vulkanFormat(TextureFormat format, const DepthFormats& depthFormats);
VkFormat vulkanFormat(VertexFormat format);

// The aspects that WebGPU sees. The Vulkan format that stands in for 'stencil8' may have depth as well.
VkImageAspectFlags aspectsOf(const FormatInfo& format, TextureAspect selection = TextureAspect::All);

inline VkImageUsageFlags attachmentUsage(const FormatInfo& format) {
  return format.color ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
}

}  // namespace ngpu::vulkan
