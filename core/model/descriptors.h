// Descriptors as the backend takes them: valid, with every default resolved. Spans are read only during the call.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "model/enums.h"
#include "model/limits.h"

namespace ngpu {

struct Extent3D {
  uint32_t width = 1;
  uint32_t height = 1;
  uint32_t depthOrArrayLayers = 1;
  bool operator==(const Extent3D&) const = default;
};

struct Origin3D {
  uint32_t x = 0;
  uint32_t y = 0;
  uint32_t z = 0;
};

struct TextureDescriptor {
  Extent3D size;
  uint32_t mipLevelCount = 1;
  uint32_t sampleCount = 1;
  TextureDimension dimension = TextureDimension::D2;
  TextureFormat format{};
  uint32_t usage = 0;
  bool viewableAsSrgbTwin = false;  // The only other view format that there can be.

  constexpr uint32_t arrayLayerCount() const { return dimension == TextureDimension::D2 ? size.depthOrArrayLayers : 1; }

  // The logical size of a mip level: not rounded up to whole blocks.
  constexpr Extent3D mipSize(uint32_t level) const {
    const auto shrunk = [level](uint32_t length) { return std::max(length >> level, 1u); };
    return {shrunk(size.width), shrunk(size.height),
            dimension == TextureDimension::D3 ? shrunk(size.depthOrArrayLayers) : size.depthOrArrayLayers};
  }
};

enum class Swizzle : uint8_t { R, G, B, A, Zero, One };

struct TextureViewDescriptor {
  TextureFormat format{};
  TextureViewDimension dimension = TextureViewDimension::D2;
  uint32_t usage = 0;
  TextureAspect aspect = TextureAspect::All;
  uint32_t baseMipLevel = 0;
  uint32_t mipLevelCount = 1;
  uint32_t baseArrayLayer = 0;
  uint32_t arrayLayerCount = 1;
  std::array<Swizzle, 4> swizzle = {Swizzle::R, Swizzle::G, Swizzle::B, Swizzle::A};
};

struct SamplerDescriptor {
  AddressMode addressModeU = AddressMode::ClampToEdge;
  AddressMode addressModeV = AddressMode::ClampToEdge;
  AddressMode addressModeW = AddressMode::ClampToEdge;
  FilterMode magFilter = FilterMode::Nearest;
  FilterMode minFilter = FilterMode::Nearest;
  MipmapFilterMode mipmapFilter = MipmapFilterMode::Nearest;
  float lodMinClamp = 0;
  float lodMaxClamp = 32;
  std::optional<CompareFunction> compare;
  uint16_t maxAnisotropy = 1;
};

// As much of a binding's type as the backend needs. An external texture is a SampledTexture.
enum class BindingKind : uint8_t {
  UniformBuffer,
  StorageBuffer,
  ReadOnlyStorageBuffer,
  Sampler,
  SampledTexture,
  StorageTexture,  // 'write-only' or 'read-write'.
  ReadOnlyStorageTexture,
};

// An entry of a bind group layout. Slots are listed in order of binding number, and a slot's index in that list is its
// binding number in SPIR-V.
struct BindingSlot {
  BindingKind kind = BindingKind::UniformBuffer;
  uint8_t visibility = 0;  // ShaderStage flags.
  bool hasDynamicOffset = false;
};

struct VertexBufferLayout {
  uint32_t slot = 0;
  uint32_t arrayStride = 0;
  VertexStepMode stepMode = VertexStepMode::Vertex;
};

struct VertexAttribute {
  uint32_t slot = 0;
  uint32_t shaderLocation = 0;
  uint32_t offset = 0;
  VertexFormat format{};
};

struct PrimitiveState {
  PrimitiveTopology topology = PrimitiveTopology::TriangleList;
  FrontFace frontFace = FrontFace::Ccw;
  CullMode cullMode = CullMode::None;
  bool unclippedDepth = false;
};

struct StencilFaceState {
  CompareFunction compare = CompareFunction::Always;
  StencilOperation failOp = StencilOperation::Keep;
  StencilOperation depthFailOp = StencilOperation::Keep;
  StencilOperation passOp = StencilOperation::Keep;
  bool operator==(const StencilFaceState&) const = default;
};

struct DepthStencilState {
  TextureFormat format{};
  bool depthWriteEnabled = false;
  CompareFunction depthCompare = CompareFunction::Always;
  StencilFaceState stencilFront;
  StencilFaceState stencilBack;
  uint32_t stencilReadMask = 0xFFFFFFFF;
  uint32_t stencilWriteMask = 0xFFFFFFFF;
  int32_t depthBias = 0;
  float depthBiasSlopeScale = 0;
  float depthBiasClamp = 0;
};

struct MultisampleState {
  uint32_t count = 1;
  uint32_t mask = 0xFFFFFFFF;
  bool alphaToCoverageEnabled = false;
};

struct BlendComponent {
  BlendOperation operation = BlendOperation::Add;
  BlendFactor srcFactor = BlendFactor::One;
  BlendFactor dstFactor = BlendFactor::Zero;
  bool operator==(const BlendComponent&) const = default;
};

struct BlendState {
  BlendComponent color;
  BlendComponent alpha;
  bool operator==(const BlendState&) const = default;
};

struct ColorTargetState {
  TextureFormat format{};
  std::optional<BlendState> blend;
  uint32_t writeMask = ColorWrite::kAll;  // 0 for a target that the shader does not write.
};

// Where texels lie in a buffer. A stride that the caller left out is 0.
struct TexelLayout {
  uint64_t offset = 0;
  uint32_t bytesPerRow = 0;
  uint32_t rowsPerImage = 0;
};

}  // namespace ngpu
