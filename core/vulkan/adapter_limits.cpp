// Vulkan's limits as WebGPU's, within the specification's adapter capability guarantees.
#include <algorithm>

#include "vulkan/adapter.h"

namespace ngpu::vulkan {
namespace {

// Drivers report up to millions of bindings for a stage. With the colour attachments these add up to no more than 128,
// which is the lowest maxPerStageResources of a driver that has so many.
constexpr uint64_t kMostSampledTextures = 48;
constexpr uint64_t kMostStorageBuffers = 32;
constexpr uint64_t kMostStorageTextures = 8;  // As the largest tier has.
constexpr uint64_t kMostUniformBuffers = 16;
constexpr uint64_t kMostSamplers = 32;

// NVIDIA's OpArrayLength gives 0 from 2 GiB up.
constexpr uint64_t kLargestStorageBinding = (uint64_t{1} << 31) - 4;
// Vulkan counts the builtins among the components that pass between stages.
constexpr uint64_t kVariablesForBuiltins = 4;

template <class... Values>
uint64_t least(Values... values) {
  return std::min({static_cast<uint64_t>(values)...});
}

// One pipeline layout may use the whole limit in each of its three stages.
uint64_t perStage(uint64_t stageLimit, uint64_t layoutLimit, uint64_t most) {
  return least(stageLimit, layoutLimit / 3, most);
}

void setBindingCounts(const VkPhysicalDeviceLimits& vk, Limits& limits) {
  const Limits defaults = defaultLimits(FeatureLevel::Core);
  limits.maxBindGroups = least(vk.maxBoundDescriptorSets, kMaxBindGroups);
  limits.maxSampledTexturesPerShaderStage =
      perStage(vk.maxPerStageDescriptorSampledImages, vk.maxDescriptorSetSampledImages, kMostSampledTextures);
  limits.maxSamplersPerShaderStage =
      perStage(vk.maxPerStageDescriptorSamplers, vk.maxDescriptorSetSamplers, kMostSamplers);
  limits.maxUniformBuffersPerShaderStage =
      perStage(vk.maxPerStageDescriptorUniformBuffers, vk.maxDescriptorSetUniformBuffers, kMostUniformBuffers);
  uint64_t buffers =
      perStage(vk.maxPerStageDescriptorStorageBuffers, vk.maxDescriptorSetStorageBuffers, kMostStorageBuffers);
  uint64_t textures =
      perStage(vk.maxPerStageDescriptorStorageImages, vk.maxDescriptorSetStorageImages, kMostStorageTextures);

  // A fragment shader's outputs share one budget. Desktop drivers understate it, so it never cuts below the defaults.
  const auto overBudget = [&] {
    return buffers + textures + limits.maxColorAttachments > vk.maxFragmentCombinedOutputResources;
  };
  if (vk.maxFragmentCombinedOutputResources > vk.maxFragmentOutputAttachments * 2) {
    while (overBudget() && textures > defaults.maxStorageTexturesPerShaderStage) textures--;
    while (overBudget() && buffers > defaults.maxStorageBuffersPerShaderStage) buffers--;
  }
  limits.maxStorageBuffersPerShaderStage = buffers;
  limits.maxStorageBuffersInVertexStage = limits.maxStorageBuffersInFragmentStage = buffers;
  limits.maxStorageTexturesPerShaderStage = textures;
  limits.maxStorageTexturesInVertexStage = limits.maxStorageTexturesInFragmentStage = textures;

  limits.maxDynamicUniformBuffersPerPipelineLayout =
      least(vk.maxDescriptorSetUniformBuffersDynamic, limits.maxUniformBuffersPerShaderStage);
  limits.maxDynamicStorageBuffersPerPipelineLayout = least(vk.maxDescriptorSetStorageBuffersDynamic, buffers);
}

}  // namespace

Limits limitsOf(const Adapter& adapter) {
  const VkPhysicalDeviceLimits& vk = adapter.limits;
  Limits limits = defaultLimits(FeatureLevel::Core);

  limits.maxTextureDimension1D = vk.maxImageDimension1D;
  limits.maxTextureDimension2D =
      least(vk.maxImageDimension2D, vk.maxImageDimensionCube, vk.maxFramebufferWidth, vk.maxFramebufferHeight,
            vk.maxViewportDimensions[0], vk.maxViewportDimensions[1]);
  limits.maxTextureDimension3D = least(vk.maxImageDimension3D, limits.maxTextureDimension2D);
  limits.maxTextureArrayLayers = least(vk.maxImageArrayLayers, UINT16_MAX);

  limits.maxBufferSize = least(adapter.v11.maxMemoryAllocationSize, adapter.v13.maxBufferSize) & ~uint64_t{255};
  limits.maxUniformBufferBindingSize =
      least(vk.maxUniformBufferRange, limits.maxBufferSize, kLargestStorageBinding) & ~uint64_t{15};
  limits.maxStorageBufferBindingSize =
      least(vk.maxStorageBufferRange, limits.maxBufferSize, kLargestStorageBinding) & ~uint64_t{3};
  limits.minUniformBufferOffsetAlignment = std::max<uint64_t>(vk.minUniformBufferOffsetAlignment, 32);
  limits.minStorageBufferOffsetAlignment = std::max<uint64_t>(vk.minStorageBufferOffsetAlignment, 32);

  limits.maxVertexBuffers = least(vk.maxVertexInputBindings, kMaxVertexBuffers);
  limits.maxVertexAttributes = least(vk.maxVertexInputAttributes, kMaxVertexAttributes);
  limits.maxVertexBufferArrayStride =
      least(vk.maxVertexInputBindingStride, uint64_t{vk.maxVertexInputAttributeOffset} + 1, 4096) & ~uint64_t{3};
  const uint64_t variables =
      least(vk.maxVertexOutputComponents / 4, vk.maxFragmentInputComponents / 4, kMaxInterStageVariables);
  limits.maxInterStageShaderVariables =
      std::max(limits.maxInterStageShaderVariables, variables - kVariablesForBuiltins);
  limits.maxColorAttachments = least(vk.maxColorAttachments, vk.maxFragmentOutputAttachments, kMaxColorAttachments);
  limits.maxColorAttachmentBytesPerSample = limits.maxColorAttachments * 16;  // Vulkan has no such limit.
  setBindingCounts(vk, limits);

  const uint64_t invocations = vk.maxComputeWorkGroupInvocations;
  limits.maxComputeWorkgroupStorageSize = vk.maxComputeSharedMemorySize;
  limits.maxComputeInvocationsPerWorkgroup = invocations;
  limits.maxComputeWorkgroupSizeX = least(vk.maxComputeWorkGroupSize[0], invocations);
  limits.maxComputeWorkgroupSizeY = least(vk.maxComputeWorkGroupSize[1], invocations);
  limits.maxComputeWorkgroupSizeZ = least(vk.maxComputeWorkGroupSize[2], invocations);
  limits.maxComputeWorkgroupsPerDimension =
      least(vk.maxComputeWorkGroupCount[0], vk.maxComputeWorkGroupCount[1], vk.maxComputeWorkGroupCount[2]);
  return limits;
}

}  // namespace ngpu::vulkan
