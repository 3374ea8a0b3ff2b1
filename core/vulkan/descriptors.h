// The descriptors that name objects of the backend. Like those of model/descriptors.h they are valid and complete.
#pragma once

#include <memory>

#include "model/descriptors.h"

namespace ngpu::vulkan {

// Opaque outside core/vulkan.
class BindGroup;
class BindGroupLayout;
class Buffer;
class ComputePipeline;
class PipelineLayout;
class QuerySet;
class RenderPipeline;
class Sampler;
class Texture;
class TextureView;

// What a bind group puts in one slot: the members that suit the slot's kind.
struct BoundResource {
  Buffer* buffer = nullptr;
  uint64_t offset = 0;
  uint64_t size = 0;
  Sampler* sampler = nullptr;
  TextureView* view = nullptr;
};

struct SlotOfGroup {
  uint32_t group = 0;
  uint32_t slot = 0;
};

// The buffers that one stage of a pipeline has beside the program's, as wgsl/instrument/reports.h describes them. They
// need DeviceOptions::hasHiddenBuffers.
struct HiddenBuffers {
  uint32_t addressOffset = 0;  // In the push constants.
  uint64_t reportBytes = 0;
  std::span<const uint32_t> tables;
  uint32_t shadowSlots = 0;  // One is zeroed for each workgroup of a dispatch, up to this many.
  uint64_t shadowSlotBytes = 0;
  std::shared_ptr<void> owner;  // Keeps `tables` alive, and comes back with the reports.
};

struct ComputePipelineDescriptor {
  const PipelineLayout* layout = nullptr;
  std::span<const uint32_t> spirv;
  uint32_t subgroupSize = 0;  // 0 leaves it to the driver.
  uint32_t workgroupInvocations = 1;
  // An indirect dispatch of more workgroups than this, in all, does nothing; 0 for no such bound. It keeps the
  // workgroup_index and global_invocation_index builtins in range.
  uint32_t maxWorkgroupCount = 0;
  // The storage buffers whose addresses the shader expects in its push constants, from kBufferAddressOffset on.
  std::span<const SlotOfGroup> addressedBuffers;
  std::span<const HiddenBuffers> hidden;
};

struct RenderPipelineDescriptor {
  const PipelineLayout* layout = nullptr;
  std::span<const uint32_t> vertexSpirv;
  std::span<const uint32_t> fragmentSpirv;  // Empty when there is no fragment stage.
  std::span<const VertexBufferLayout> vertexBuffers;
  std::span<const VertexAttribute> vertexAttributes;
  PrimitiveState primitive;
  std::optional<DepthStencilState> depthStencil;
  MultisampleState multisample;
  std::array<std::optional<ColorTargetState>, kMaxColorAttachments> targets;
  std::span<const HiddenBuffers> hidden;
};

// One corner of a copy in a texture.
struct TexelPlace {
  Texture* texture = nullptr;
  uint32_t mipLevel = 0;
  Origin3D origin;
  TextureAspect aspect = TextureAspect::All;
};

}  // namespace ngpu::vulkan
