#include "vulkan/adapter/adapter.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace ngpu::vulkan {
namespace {

using enum FeatureName;

constexpr VkPhysicalDevicePortabilitySubsetFeaturesKHR kNoPortabilityFeatures{
    VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PORTABILITY_SUBSET_FEATURES_KHR};

// Calls `need(feature, flag, name)` for each Vulkan feature that a WebGPU feature stands on; no feature means WebGPU
// itself. Offering features and enabling them both go by this list.
template <class Need>
void forEachNeed(VulkanFeatures& f, Need need) {
  VkPhysicalDeviceFeatures& v10 = f.base.features;
#define NGPU_NEED(feature, group, flag) need(std::optional<FeatureName>(feature), (group).flag, #flag)
  NGPU_NEED(std::nullopt, v10, robustBufferAccess);
  NGPU_NEED(std::nullopt, v10, fragmentStoresAndAtomics);
  NGPU_NEED(std::nullopt, v10, fullDrawIndexUint32);
  NGPU_NEED(std::nullopt, f.v12, timelineSemaphore);
  NGPU_NEED(std::nullopt, f.v12, uniformBufferStandardLayout);
  NGPU_NEED(std::nullopt, f.v13, dynamicRendering);
  NGPU_NEED(std::nullopt, f.v13, synchronization2);
  NGPU_NEED(std::nullopt, f.v13, maintenance4);
  NGPU_NEED(std::nullopt, f.v13, shaderDemoteToHelperInvocation);
  NGPU_NEED(std::nullopt, f.v13, shaderIntegerDotProduct);
  NGPU_NEED(std::nullopt, f.v13, shaderZeroInitializeWorkgroupMemory);
  NGPU_NEED(CoreFeaturesAndLimits, v10, depthBiasClamp);
  NGPU_NEED(CoreFeaturesAndLimits, v10, imageCubeArray);
  NGPU_NEED(CoreFeaturesAndLimits, v10, independentBlend);
  NGPU_NEED(CoreFeaturesAndLimits, v10, sampleRateShading);
  NGPU_NEED(CoreFeaturesAndLimits, v10, shaderStorageImageExtendedFormats);
  NGPU_NEED(DepthClipControl, v10, depthClamp);
  NGPU_NEED(TextureCompressionBc, v10, textureCompressionBC);
  NGPU_NEED(TextureCompressionEtc2, v10, textureCompressionETC2);
  NGPU_NEED(TextureCompressionAstc, v10, textureCompressionASTC_LDR);
  NGPU_NEED(IndirectFirstInstance, v10, drawIndirectFirstInstance);
  NGPU_NEED(ShaderF16, f.v12, shaderFloat16);
  NGPU_NEED(ShaderF16, f.v11, storageBuffer16BitAccess);
  NGPU_NEED(ShaderF16, f.v11, uniformAndStorageBuffer16BitAccess);
  NGPU_NEED(ClipDistances, v10, shaderClipDistance);
  NGPU_NEED(DualSourceBlending, v10, dualSrcBlend);
  NGPU_NEED(Subgroups, f.v12, shaderSubgroupExtendedTypes);
  NGPU_NEED(SubgroupSizeControl, f.v13, subgroupSizeControl);
  NGPU_NEED(SubgroupSizeControl, f.v13, computeFullSubgroups);
  NGPU_NEED(TextureFormatsTier1, v10, shaderStorageImageExtendedFormats);
  NGPU_NEED(PrimitiveIndex, v10, geometryShader);  // A fragment shader needs it to read PrimitiveId.
  NGPU_NEED(AtomicVec2uMinMax, v10, shaderInt64);
  NGPU_NEED(AtomicVec2uMinMax, f.v12, shaderBufferInt64Atomics);
  if (!f.portability) return;
  // The rest of what a subset may leave out is never used.
  NGPU_NEED(std::nullopt, *f.portability, imageView2DOn3DImage);
  NGPU_NEED(std::nullopt, *f.portability, mutableComparisonSamplers);
  NGPU_NEED(std::nullopt, *f.portability, vertexAttributeAccessBeyondStride);
  NGPU_NEED(std::nullopt, *f.portability, imageViewFormatSwizzle);  // Depth is sampled as (d, 0, 0, 1) through it.
#undef NGPU_NEED
}

constexpr VkFormatFeatureFlags kEveryFormatNeeds =
    VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT;

bool hasFormatFeatures(const InstanceFunctions& vk, const Adapter& adapter, VkFormat format,
                       VkFormatFeatureFlags flags) {
  VkFormatProperties properties{};
  vk.vkGetPhysicalDeviceFormatProperties(adapter.handle, format, &properties);
  flags |= kEveryFormatNeeds;
  return (properties.optimalTilingFeatures & flags) == flags;
}

DepthFormats chooseDepthFormats(const InstanceFunctions& vk, const Adapter& adapter) {
  DepthFormats formats;
  const auto fallBack = [&](VkFormat& preferred, VkFormat other) {
    if (!hasFormatFeatures(vk, adapter, preferred, VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT)) preferred = other;
  };
  fallBack(formats.depth24plus, VK_FORMAT_X8_D24_UNORM_PACK32);
  fallBack(formats.depth24plusStencil8, VK_FORMAT_D24_UNORM_S8_UINT);
  fallBack(formats.stencil8, formats.depth24plusStencil8);
  return formats;
}

bool formatHasCaps(const InstanceFunctions& vk, const Adapter& adapter, const FormatInfo& info, uint16_t caps) {
  const bool isStorage = caps & (FormatCaps::kStorageRead | FormatCaps::kStorageWrite | FormatCaps::kStorageReadWrite);
  // Shaders store to 'bgra8unorm' through an RGBA view.
  const bool throughRgba = isStorage && info.id == TextureFormat::Bgra8unorm;
  const VkFormat format = vulkanFormat(throughRgba ? TextureFormat::Rgba8unorm : info.id, adapter.depthFormats);

  VkFormatFeatureFlags flags = isStorage ? VK_FORMAT_FEATURE_STORAGE_IMAGE_BIT : 0;
  if (caps & FormatCaps::kFilter) flags |= VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT;
  if (caps & FormatCaps::kBlend) flags |= VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT;
  if (caps & FormatCaps::kRender) {
    flags |= info.color ? VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT : VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT;
  }
  if (!hasFormatFeatures(vk, adapter, format, flags)) return false;

  const auto allows = [&](VkImageType type, VkImageUsageFlags usage, VkSampleCountFlags samples,
                          VkImageCreateFlags createFlags = 0) {
    VkImageFormatProperties properties{};
    return vk.vkGetPhysicalDeviceImageFormatProperties(
               adapter.handle, vulkanFormat(info.id, adapter.depthFormats), type, VK_IMAGE_TILING_OPTIMAL,
               usage | VK_IMAGE_USAGE_SAMPLED_BIT, createFlags, &properties) == VK_SUCCESS &&
           (properties.sampleCounts & samples);
  };
  constexpr VkImageCreateFlags kOtherViews = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
  if (throughRgba && !allows(VK_IMAGE_TYPE_2D, VK_IMAGE_USAGE_STORAGE_BIT, VK_SAMPLE_COUNT_1_BIT, kOtherViews)) {
    return false;
  }
  if ((caps & FormatCaps::kVolume) && !allows(VK_IMAGE_TYPE_3D, 0, VK_SAMPLE_COUNT_1_BIT)) return false;
  return !(caps & FormatCaps::kMultisample) || allows(VK_IMAGE_TYPE_2D, attachmentUsage(info), VK_SAMPLE_COUNT_4_BIT);
}

// The formats that WebGPU has without any feature, and that Vulkan does not promise.
void checkBaseFormats(const InstanceFunctions& vk, Adapter& adapter, AdapterProperties& properties) {
  for (const FormatInfo& info : kFormats) {
    if (info.color || info.requiredFeature || formatHasCaps(vk, adapter, info, FormatCaps::kRender)) continue;
    properties.unusableBecause = fmt::format("it cannot render to, sample and copy the format {}", info.id);
  }
  for (const VertexFormatInfo& info : kVertexFormats) {
    VkFormatProperties format{};
    vk.vkGetPhysicalDeviceFormatProperties(adapter.handle, vulkanFormat(info.id), &format);
    if (!(format.bufferFeatures & VK_FORMAT_FEATURE_VERTEX_BUFFER_BIT)) adapter.missingVertexFormats.add(info.id);
  }
}

void removeFeaturesThatFormatsLack(const InstanceFunctions& vk, const Adapter& adapter, FeatureSet& features) {
  const auto require = [&](FeatureName feature, const FormatInfo& info, uint16_t caps) {
    if (features.has(feature) && !formatHasCaps(vk, adapter, info, caps)) features.remove(feature);
  };
  for (const FormatInfo& info : kFormats) {
    if (info.requiredFeature) require(*info.requiredFeature, info, info.baseCaps);
    for (const FormatInfo::Grant& grant : info.grants) {
      if (grant.caps) require(grant.feature, info, grant.caps);
    }
  }
}

bool hasSubgroups(const Adapter& adapter) {
  constexpr VkShaderStageFlags kStages = VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;
  constexpr VkSubgroupFeatureFlags kOperations =
      VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT | VK_SUBGROUP_FEATURE_ARITHMETIC_BIT |
      VK_SUBGROUP_FEATURE_BALLOT_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
      VK_SUBGROUP_FEATURE_QUAD_BIT;
  return (adapter.v11.subgroupSupportedStages & kStages) == kStages &&
         (adapter.v11.subgroupSupportedOperations & kOperations) == kOperations && adapter.v13.minSubgroupSize >= 4 &&
         adapter.v13.maxSubgroupSize <= 128;
}

void findFeatures(const InstanceFunctions& vk, Adapter& adapter, AdapterProperties& properties) {
  FeatureSet& features = properties.features;
  for (size_t i = 0; i < kEnumCount<FeatureName>; i++) features.add(static_cast<FeatureName>(i));
  forEachNeed(adapter.features, [&](std::optional<FeatureName> feature, VkBool32 present, const char* name) {
    if (present) return;
    if (feature) return features.remove(*feature);
    properties.unusableBecause = fmt::format("it lacks the Vulkan feature {}", name);
  });
  removeFeaturesThatFormatsLack(vk, adapter, features);
  if (adapter.timestampBits == 0) features.remove(TimestampQuery);
  if (!hasSubgroups(adapter)) features.remove(Subgroups);
  if (!(adapter.v13.requiredSubgroupSizeStages & VK_SHADER_STAGE_COMPUTE_BIT)) features.remove(SubgroupSizeControl);

  if (!features.has(TextureCompressionBc) && !features.hasAll({TextureCompressionEtc2, TextureCompressionAstc})) {
    properties.unusableBecause = "it has neither BC, nor both ETC2 and ASTC, texture compression";
  }
  if (features.has(Subgroups)) {
    properties.subgroupMinSize = adapter.v13.minSubgroupSize;
    properties.subgroupMaxSize = adapter.v13.maxSubgroupSize;
  }
}

void findLimits(const Adapter& adapter, AdapterProperties& properties) {
  properties.limits = limitsOf(adapter);
  for (const LimitInfo& limit : kLimits) {
    const uint64_t value = properties.limits.*limit.member;
    if (limit.isBetter(limit.coreDefault, value)) properties.features.remove(CoreFeaturesAndLimits);
    if (limit.isBetter(limit.compatibilityDefault, value)) {
      properties.unusableBecause =
          fmt::format("its {} is {}, and {} is needed", limit.name, value, limit.compatibilityDefault);
    }
  }
}

bool findQueueFamily(const InstanceFunctions& vk, Adapter& adapter) {
  uint32_t count = 0;
  vk.vkGetPhysicalDeviceQueueFamilyProperties(adapter.handle, &count, nullptr);
  std::vector<VkQueueFamilyProperties> families(count);
  vk.vkGetPhysicalDeviceQueueFamilyProperties(adapter.handle, &count, families.data());
  constexpr VkQueueFlags kNeeded = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
  for (uint32_t i = 0; i < count; i++) {
    if ((families[i].queueFlags & kNeeded) != kNeeded) continue;
    adapter.queueFamily = i;
    adapter.timestampBits = families[i].timestampValidBits;
    return true;
  }
  return false;
}

bool listExtensions(const InstanceFunctions& vk, const Adapter& adapter,
                    std::vector<VkExtensionProperties>& extensions) {
  uint32_t count = 0;
  if (vk.vkEnumerateDeviceExtensionProperties(adapter.handle, nullptr, &count, nullptr) < 0) return false;
  extensions.resize(count);
  return vk.vkEnumerateDeviceExtensionProperties(adapter.handle, nullptr, &count, extensions.data()) >= 0;
}

AdapterType adapterType(VkPhysicalDeviceType type) {
  switch (type) {
    case VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU:
      return AdapterType::Discrete;
    case VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU:
      return AdapterType::Integrated;
    case VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU:
      return AdapterType::Virtual;
    case VK_PHYSICAL_DEVICE_TYPE_CPU:
      return AdapterType::Software;
    default:
      return AdapterType::Other;
  }
}

}  // namespace

void VulkanFeatures::link(bool withRobustness2, bool withDescriptorBuffer) {
  base.pNext = &v11;
  if (portability) portability->pNext = std::exchange(base.pNext, &*portability);
  v11.pNext = &v12;
  v12.pNext = &v13;
  robustness2.pNext = withDescriptorBuffer ? &descriptorBuffer : nullptr;
  v13.pNext = withRobustness2 ? &robustness2 : robustness2.pNext;
}

void VulkanFeatures::unlink() {
  base.pNext = v11.pNext = v12.pNext = v13.pNext = robustness2.pNext = nullptr;
  if (portability) portability->pNext = nullptr;
}

bool hasExtension(std::span<const VkExtensionProperties> extensions, std::string_view name) {
  return std::any_of(extensions.begin(), extensions.end(),
                     [name](const auto& one) { return one.extensionName == name; });
}

AdapterProperties describeAdapter(const InstanceFunctions& vk, Adapter& adapter) {
  VkPhysicalDeviceProperties basic{};
  vk.vkGetPhysicalDeviceProperties(adapter.handle, &basic);
  adapter.limits = basic.limits;
  adapter.type = adapterType(basic.deviceType);
  AdapterProperties properties{.name = basic.deviceName,
                               .vendorId = basic.vendorID,
                               .deviceId = basic.deviceID,
                               .driverVersion = basic.driverVersion,
                               .type = adapter.type};
  adapter.isTooOld = basic.apiVersion < VK_API_VERSION_1_3;
  if (adapter.isTooOld) {
    properties.unusableBecause =
        fmt::format("it has Vulkan {}.{}, and 1.3 is needed", VK_API_VERSION_MAJOR(basic.apiVersion),
                    VK_API_VERSION_MINOR(basic.apiVersion));
    return properties;
  }

  // To go on without them would drop the workarounds that need one.
  std::vector<VkExtensionProperties> extensions;
  if (!listExtensions(vk, adapter, extensions)) {
    properties.unusableBecause = "its driver failed to list its extensions";
    return properties;
  }
  const auto has = [&](std::string_view name) { return hasExtension(extensions, name); };
  if (has(VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME)) adapter.features.portability = kNoPortabilityFeatures;
  adapter.hasSwapchains = has(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
  const bool hasDescriptorBuffer = has(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME);
  VkPhysicalDeviceVulkan12Properties v12{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES, &adapter.v13};
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &adapter.v11};
  adapter.v11.pNext = &v12;
  if (hasDescriptorBuffer) adapter.v13.pNext = &adapter.descriptorBuffer;
  vk.vkGetPhysicalDeviceProperties2(adapter.handle, &all);
  adapter.v11.pNext = adapter.v13.pNext = nullptr;
  properties.driverName = v12.driverName;
  properties.driverInfo = v12.driverInfo;
  properties.driverId = v12.driverID;

  adapter.features.link(has(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME), hasDescriptorBuffer);
  vk.vkGetPhysicalDeviceFeatures2(adapter.handle, &adapter.features.base);
  adapter.features.unlink();
  vk.vkGetPhysicalDeviceMemoryProperties(adapter.handle, &adapter.memory);
  adapter.depthFormats = chooseDepthFormats(vk, adapter);
  if (!findQueueFamily(vk, adapter)) properties.unusableBecause = "it has no queue for both graphics and compute";

  checkBaseFormats(vk, adapter, properties);
  findFeatures(vk, adapter, properties);
  findLimits(adapter, properties);
  adapter.isCore = properties.features.has(CoreFeaturesAndLimits);
  return properties;
}

VulkanFeatures featuresToEnable(const Adapter& adapter, FeatureSet features) {
  if (adapter.isCore) features.add(CoreFeaturesAndLimits);
  VulkanFeatures enabled;
  if (adapter.features.portability) enabled.portability = kNoPortabilityFeatures;
  forEachNeed(enabled, [&](std::optional<FeatureName> feature, VkBool32& flag, const char*) {
    if (!feature || features.has(*feature)) flag = VK_TRUE;
  });
  enabled.base.features.samplerAnisotropy = adapter.features.base.features.samplerAnisotropy;
  enabled.robustness2.robustBufferAccess2 = adapter.features.robustness2.robustBufferAccess2;
  enabled.robustness2.robustImageAccess2 = adapter.features.robustness2.robustImageAccess2;
  return enabled;
}

}  // namespace ngpu::vulkan
