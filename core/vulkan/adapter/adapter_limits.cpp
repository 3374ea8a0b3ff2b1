// Vulkan's limits as WebGPU's, as far as the backend can honour them. The rules between limits are core/policy's.
#include <algorithm>

#include "vulkan/adapter/adapter.h"

namespace ngpu::vulkan {
namespace {

// Drivers report up to millions of bindings for a stage. With the colour attachments these add up to no more than 128,
// which is the lowest maxPerStageResources of a driver that has so many.
constexpr uint64_t kMaxSampledTextures = 48;
constexpr uint64_t kMaxStorageBuffers = 32;
constexpr uint64_t kMaxStorageTextures = 8;  // As the largest tier has.
constexpr uint64_t kMaxUniformBuffers = 16;
constexpr uint64_t kMaxSamplers = 32;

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
      perStage(vk.maxPerStageDescriptorSampledImages, vk.maxDescriptorSetSampledImages, kMaxSampledTextures);
  limits.maxSamplersPerShaderStage =
      perStage(vk.maxPerStageDescriptorSamplers, vk.maxDescriptorSetSamplers, kMaxSamplers);
  limits.maxUniformBuffersPerShaderStage =
      perStage(vk.maxPerStageDescriptorUniformBuffers, vk.maxDescriptorSetUniformBuffers, kMaxUniformBuffers);
  uint64_t buffers =
      perStage(vk.maxPerStageDescriptorStorageBuffers, vk.maxDescriptorSetStorageBuffers, kMaxStorageBuffers);
  uint64_t textures =
      perStage(vk.maxPerStageDescriptorStorageImages, vk.maxDescriptorSetStorageImages, kMaxStorageTextures);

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

  limits.maxBufferSize = adapter.largestBuffer() & ~uint64_t{255};
  limits.maxUniformBufferBindingSize = vk.maxUniformBufferRange & ~uint64_t{15};
  limits.maxStorageBufferBindingSize = vk.maxStorageBufferRange;
  limits.minUniformBufferOffsetAlignment = vk.minUniformBufferOffsetAlignment;
  limits.minStorageBufferOffsetAlignment = vk.minStorageBufferOffsetAlignment;

  limits.maxVertexBuffers = least(vk.maxVertexInputBindings, kMaxVertexBuffers);
  limits.maxVertexAttributes = least(vk.maxVertexInputAttributes, kMaxVertexAttributes);
  limits.maxVertexBufferArrayStride =
      least(vk.maxVertexInputBindingStride, uint64_t{vk.maxVertexInputAttributeOffset} + 1, 4096);
  const uint64_t variables =
      least(vk.maxVertexOutputComponents / 4, vk.maxFragmentInputComponents / 4, kMaxInterStageVariables);
  // At the least, the position takes one.
  limits.maxInterStageShaderVariables =
      least(std::max(limits.maxInterStageShaderVariables, variables - kVariablesForBuiltins), variables - 1);
  limits.maxColorAttachments = least(vk.maxColorAttachments, vk.maxFragmentOutputAttachments, kMaxColorAttachments);
  limits.maxColorAttachmentBytesPerSample = limits.maxColorAttachments * 16;  // Vulkan has no such limit.
  setBindingCounts(vk, limits);

  limits.maxComputeWorkgroupStorageSize = vk.maxComputeSharedMemorySize;
  limits.maxComputeInvocationsPerWorkgroup = vk.maxComputeWorkGroupInvocations;
  limits.maxComputeWorkgroupSizeX = vk.maxComputeWorkGroupSize[0];
  limits.maxComputeWorkgroupSizeY = vk.maxComputeWorkGroupSize[1];
  limits.maxComputeWorkgroupSizeZ = vk.maxComputeWorkGroupSize[2];
  limits.maxComputeWorkgroupsPerDimension =
      least(vk.maxComputeWorkGroupCount[0], vk.maxComputeWorkGroupCount[1], vk.maxComputeWorkGroupCount[2]);
  return limits;
}

}  // namespace ngpu::vulkan
