// The limits of GPUSupportedLimits, with the specification's defaults.
#pragma once

#include <cstdint>
#include <string_view>

namespace ngpu {

struct Limits {
  uint64_t maxTextureDimension1D = 0;
  uint64_t maxTextureDimension2D = 0;
  uint64_t maxTextureDimension3D = 0;
  uint64_t maxTextureArrayLayers = 0;
  uint64_t maxBindGroups = 0;
  uint64_t maxBindGroupsPlusVertexBuffers = 0;
  uint64_t maxImmediateSize = 0;
  uint64_t maxBindingsPerBindGroup = 0;
  uint64_t maxDynamicUniformBuffersPerPipelineLayout = 0;
  uint64_t maxDynamicStorageBuffersPerPipelineLayout = 0;
  uint64_t maxSampledTexturesPerShaderStage = 0;
  uint64_t maxSamplersPerShaderStage = 0;
  uint64_t maxStorageBuffersPerShaderStage = 0;
  uint64_t maxStorageBuffersInVertexStage = 0;
  uint64_t maxStorageBuffersInFragmentStage = 0;
  uint64_t maxStorageTexturesPerShaderStage = 0;
  uint64_t maxStorageTexturesInVertexStage = 0;
  uint64_t maxStorageTexturesInFragmentStage = 0;
  uint64_t maxUniformBuffersPerShaderStage = 0;
  uint64_t maxUniformBufferBindingSize = 0;
  uint64_t maxStorageBufferBindingSize = 0;
  uint64_t minUniformBufferOffsetAlignment = 0;
  uint64_t minStorageBufferOffsetAlignment = 0;
  uint64_t maxVertexBuffers = 0;
  uint64_t maxBufferSize = 0;
  uint64_t maxVertexAttributes = 0;
  uint64_t maxVertexBufferArrayStride = 0;
  uint64_t maxInterStageShaderVariables = 0;
  uint64_t maxColorAttachments = 0;
  uint64_t maxColorAttachmentBytesPerSample = 0;
  uint64_t maxComputeWorkgroupStorageSize = 0;
  uint64_t maxComputeInvocationsPerWorkgroup = 0;
  uint64_t maxComputeWorkgroupSizeX = 0;
  uint64_t maxComputeWorkgroupSizeY = 0;
  uint64_t maxComputeWorkgroupSizeZ = 0;
  uint64_t maxComputeWorkgroupsPerDimension = 0;

  bool operator==(const Limits&) const = default;
};

enum class FeatureLevel : uint8_t { Core, Compatibility };

// Higher is better for a maximum, lower for an alignment.
enum class LimitClass : uint8_t { Maximum, Alignment };

struct LimitInfo {
  std::string_view name;
  uint64_t Limits::*member;
  LimitClass kind;
  uint64_t coreDefault;
  uint64_t compatibilityDefault;

  constexpr bool isBetter(uint64_t value, uint64_t other) const {
    return kind == LimitClass::Maximum ? value > other : value < other;
  }
};

#define NGPU_LIMIT(name, kind, core, compatibility) \
  LimitInfo { #name, &Limits::name, LimitClass::kind, core, compatibility }
inline constexpr LimitInfo kLimits[] = {
    NGPU_LIMIT(maxTextureDimension1D, Maximum, 8192, 4096),
    NGPU_LIMIT(maxTextureDimension2D, Maximum, 8192, 4096),
    NGPU_LIMIT(maxTextureDimension3D, Maximum, 2048, 2048),
    NGPU_LIMIT(maxTextureArrayLayers, Maximum, 256, 256),
    NGPU_LIMIT(maxBindGroups, Maximum, 4, 4),
    NGPU_LIMIT(maxBindGroupsPlusVertexBuffers, Maximum, 24, 24),
    NGPU_LIMIT(maxImmediateSize, Maximum, 64, 64),
    NGPU_LIMIT(maxBindingsPerBindGroup, Maximum, 1000, 1000),
    NGPU_LIMIT(maxDynamicUniformBuffersPerPipelineLayout, Maximum, 8, 8),
    NGPU_LIMIT(maxDynamicStorageBuffersPerPipelineLayout, Maximum, 4, 4),
    NGPU_LIMIT(maxSampledTexturesPerShaderStage, Maximum, 16, 16),
    NGPU_LIMIT(maxSamplersPerShaderStage, Maximum, 16, 16),
    NGPU_LIMIT(maxStorageBuffersPerShaderStage, Maximum, 8, 8),
    NGPU_LIMIT(maxStorageBuffersInVertexStage, Maximum, 8, 0),
    NGPU_LIMIT(maxStorageBuffersInFragmentStage, Maximum, 8, 4),
    NGPU_LIMIT(maxStorageTexturesPerShaderStage, Maximum, 4, 4),
    NGPU_LIMIT(maxStorageTexturesInVertexStage, Maximum, 4, 0),
    NGPU_LIMIT(maxStorageTexturesInFragmentStage, Maximum, 4, 4),
    NGPU_LIMIT(maxUniformBuffersPerShaderStage, Maximum, 12, 12),
    NGPU_LIMIT(maxUniformBufferBindingSize, Maximum, 65536, 16384),
    NGPU_LIMIT(maxStorageBufferBindingSize, Maximum, 134217728, 134217728),
    NGPU_LIMIT(minUniformBufferOffsetAlignment, Alignment, 256, 256),
    NGPU_LIMIT(minStorageBufferOffsetAlignment, Alignment, 256, 256),
    NGPU_LIMIT(maxVertexBuffers, Maximum, 8, 8),
    NGPU_LIMIT(maxBufferSize, Maximum, 268435456, 268435456),
    NGPU_LIMIT(maxVertexAttributes, Maximum, 16, 16),
    NGPU_LIMIT(maxVertexBufferArrayStride, Maximum, 2048, 2048),
    NGPU_LIMIT(maxInterStageShaderVariables, Maximum, 16, 15),
    NGPU_LIMIT(maxColorAttachments, Maximum, 8, 4),
    NGPU_LIMIT(maxColorAttachmentBytesPerSample, Maximum, 32, 32),
    NGPU_LIMIT(maxComputeWorkgroupStorageSize, Maximum, 16384, 16384),
    NGPU_LIMIT(maxComputeInvocationsPerWorkgroup, Maximum, 256, 128),
    NGPU_LIMIT(maxComputeWorkgroupSizeX, Maximum, 256, 128),
    NGPU_LIMIT(maxComputeWorkgroupSizeY, Maximum, 256, 128),
    NGPU_LIMIT(maxComputeWorkgroupSizeZ, Maximum, 64, 64),
    NGPU_LIMIT(maxComputeWorkgroupsPerDimension, Maximum, 65535, 65535),
};
#undef NGPU_LIMIT

constexpr Limits defaultLimits(FeatureLevel level) {
  Limits limits;
  for (const LimitInfo& limit : kLimits) {
    limits.*limit.member = level == FeatureLevel::Core ? limit.coreDefault : limit.compatibilityDefault;
  }
  return limits;
}

// Bounds on what any adapter reports, so that per-draw state fits fixed arrays and bit masks.
inline constexpr uint32_t kMaxBindGroups = 8;
inline constexpr uint32_t kMaxVertexBuffers = 16;
inline constexpr uint32_t kMaxVertexAttributes = 32;
inline constexpr uint32_t kMaxColorAttachments = 8;
inline constexpr uint32_t kMaxInterStageVariables = 32;
inline constexpr uint32_t kMaxImmediateSize = 64;

// The push constants that follow the immediates: the viewport's minDepth and maxDepth, as two f32.
inline constexpr uint32_t kDepthRangeOffset = kMaxImmediateSize;
// After those, on a device whose shaders may have hidden buffers: two addresses for each stage of a pipeline. Both this
// offset and the next are multiples of 16, since SPIR-V pads the block before them so.
inline constexpr uint32_t kHiddenAddressOffset = kDepthRangeOffset + 16;
inline constexpr uint32_t kHiddenAddressCount = 4;
// After those, under Workaround::AddressStorageBuffers: the addresses of a compute shader's first storage buffers.
inline constexpr uint32_t kBufferAddressOffset = kHiddenAddressOffset + kHiddenAddressCount * sizeof(uint64_t);
inline constexpr uint32_t kMaxBufferAddresses = 16;

}  // namespace ngpu
