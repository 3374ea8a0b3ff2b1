// What a physical device can do. core/policy brings that within the guarantees of the WebGPU specification.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string_view>

#include "model/adapter_properties.h"
#include "vulkan/adapter/functions.h"
#include "vulkan/resources/format_map.h"

namespace ngpu::vulkan {

// Vulkan's feature structures. Their links are null except during a call.
struct VulkanFeatures {
  VkPhysicalDeviceFeatures2 base{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  VkPhysicalDeviceVulkan11Features v11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES};
  VkPhysicalDeviceVulkan12Features v12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
  VkPhysicalDeviceVulkan13Features v13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
  VkPhysicalDeviceRobustness2FeaturesEXT robustness2{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT};
  VkPhysicalDeviceDescriptorBufferFeaturesEXT descriptorBuffer{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT};
  // Only for a driver that implements a subset of Vulkan, such as MoltenVK.
  std::optional<VkPhysicalDevicePortabilitySubsetFeaturesKHR> portability;

  void link(bool withRobustness2, bool withDescriptorBuffer);
  void unlink();
};

struct Adapter {
  VkPhysicalDevice handle = nullptr;
  VkPhysicalDeviceLimits limits{};
  VkPhysicalDeviceVulkan11Properties v11{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES};
  VkPhysicalDeviceVulkan13Properties v13{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES};
  VkPhysicalDeviceDescriptorBufferPropertiesEXT descriptorBuffer{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  VkPhysicalDeviceMemoryProperties memory{};
  VulkanFeatures features;
  DepthFormats depthFormats;
  EnumSet<VertexFormat> missingVertexFormats;
  AdapterType type = AdapterType::Other;
  bool isTooOld = false;
  bool hasSwapchains = false;
  bool isCore = false;  // Has what CoreFeaturesAndLimits needs.
  uint32_t queueFamily = 0;
  uint32_t timestampBits = 0;

  uint64_t largestBuffer() const { return std::min(v11.maxMemoryAllocationSize, v13.maxBufferSize); }
};

bool hasExtension(std::span<const VkExtensionProperties> extensions, std::string_view name);
// Fills in `adapter`, whose handle is set, and says what it is in WebGPU's terms.
AdapterProperties describeAdapter(const InstanceFunctions& vk, Adapter& adapter);
Limits limitsOf(const Adapter& adapter);
// What to enable for a device with these WebGPU features.
VulkanFeatures featuresToEnable(const Adapter& adapter, FeatureSet features);

}  // namespace ngpu::vulkan
