// The specification's tables of texture and vertex formats. A format is one row, and every question about it is
// answered from that row.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "base/enum_set.h"
#include "model/adapter_properties.h"
#include "model/enums.h"

namespace ngpu {

// What a shader sees: normalised formats are Float.
enum class ComponentKind : uint8_t { Float, Sint, Uint };

struct FormatCaps {
  static constexpr uint16_t kRender = 1 << 0;
  static constexpr uint16_t kBlend = 1 << 1;
  static constexpr uint16_t kMultisample = 1 << 2;
  static constexpr uint16_t kResolve = 1 << 3;
  static constexpr uint16_t kStorageWrite = 1 << 4;
  static constexpr uint16_t kStorageRead = 1 << 5;
  static constexpr uint16_t kStorageReadWrite = 1 << 6;
  static constexpr uint16_t kFilter = 1 << 7;
  static constexpr uint16_t kVolume = 1 << 8;  // May have dimension '3d'.
};

// The colour, depth or stencil of a format.
struct AspectInfo {
  TextureFormat format{};  // The aspect-specific format.
  uint8_t copyBytes = 0;   // The texel block copy footprint; 0 when there is none.
  bool copySource = false;
  bool copyDestination = false;
};

struct FormatInfo {
  // Capabilities that a feature adds.
  struct Grant {
    FeatureName feature{};
    uint16_t caps = 0;
  };

  TextureFormat id{};
  uint8_t blockWidth = 1;
  uint8_t blockHeight = 1;
  uint8_t blockBytes = 0;  // The texel block memory cost; the highest, where the specification gives a range.
  uint8_t components = 0;
  ComponentKind kind = ComponentKind::Float;
  uint8_t renderBytes = 0;  // The render target pixel byte cost.
  uint8_t renderAlignment = 0;
  uint16_t baseCaps = 0;
  std::array<Grant, 3> grants{};
  std::optional<FeatureName> requiredFeature;
  std::optional<TextureFormat> srgbTwin;  // The format that differs only in being, or not being, sRGB.
  std::optional<AspectInfo> color;
  std::optional<AspectInfo> depth;
  std::optional<AspectInfo> stencil;

  constexpr bool isCompressed() const { return blockWidth > 1; }
  constexpr bool isDepthOrStencil() const { return !color; }
  constexpr bool hasAlpha() const { return components == 4; }

  // The FormatCaps of a device. `features` includes those that others imply.
  uint16_t caps(FeatureSet features) const;
  // For messages: the feature that would add this capability.
  std::optional<FeatureName> featureGranting(uint16_t cap) const;
  // Whether `aspect` selects anything.
  bool hasAspect(TextureAspect aspect) const;
  // The one aspect that `aspect` selects; null when it selects none, or both depth and stencil.
  const AspectInfo* singleAspect(TextureAspect aspect) const;
  // What a view of it may be bound as. Empty for a combined depth-stencil format: ask its aspect-specific format.
  EnumSet<TextureSampleType> sampleTypes(FeatureSet features) const;
};

extern const std::array<FormatInfo, kEnumCount<TextureFormat>> kFormats;
inline const FormatInfo& infoOf(TextureFormat format) { return kFormats[static_cast<size_t>(format)]; }

struct VertexFormatInfo {
  VertexFormat id{};
  uint8_t bytes = 0;
  uint8_t components = 0;
  ComponentKind kind = ComponentKind::Float;
};

extern const std::array<VertexFormatInfo, kEnumCount<VertexFormat>> kVertexFormats;
inline const VertexFormatInfo& infoOf(VertexFormat format) { return kVertexFormats[static_cast<size_t>(format)]; }

constexpr uint32_t bytesOf(IndexFormat format) { return format == IndexFormat::Uint16 ? 2 : 4; }

}  // namespace ngpu
