#include "model/formats.h"

#include "model/enum_table.h"

namespace ngpu {
namespace {

using F = TextureFormat;

constexpr auto kFloat = ComponentKind::Float;
constexpr auto kSint = ComponentKind::Sint;
constexpr auto kUint = ComponentKind::Uint;

constexpr uint16_t kFilter = FormatCaps::kFilter;
constexpr uint16_t kRender = FormatCaps::kRender;
constexpr uint16_t kBlend = FormatCaps::kBlend;
constexpr uint16_t kMultisample = FormatCaps::kMultisample;
constexpr uint16_t kResolve = FormatCaps::kResolve;
constexpr uint16_t kTarget = kRender | kBlend | kMultisample | kResolve;
constexpr uint16_t kStorage = FormatCaps::kStorageWrite | FormatCaps::kStorageRead;
constexpr uint16_t kReadWrite = FormatCaps::kStorageReadWrite;

constexpr auto kCore = FeatureName::CoreFeaturesAndLimits;
constexpr auto kTier1 = FeatureName::TextureFormatsTier1;
constexpr auto kTier2 = FeatureName::TextureFormatsTier2;
constexpr auto kFloat32Filterable = FeatureName::Float32Filterable;
constexpr auto kFloat32Blendable = FeatureName::Float32Blendable;

constexpr AspectInfo kStencil{.format = F::Stencil8, .copyBytes = 1, .copySource = true, .copyDestination = true};
constexpr AspectInfo kDepth16{.format = F::Depth16unorm, .copyBytes = 2, .copySource = true, .copyDestination = true};
constexpr AspectInfo kDepth24{.format = F::Depth24plus};
constexpr AspectInfo kDepth32{.format = F::Depth32float, .copyBytes = 4, .copySource = true};

// A row under construction.
struct Row : FormatInfo {
  constexpr Row target(uint8_t byteCost, uint8_t alignment) {
    renderBytes = byteCost;
    renderAlignment = alignment;
    return *this;
  }
  constexpr Row with(FeatureName feature, uint16_t added) {
    size_t free = 0;
    while (grants[free].caps) free++;
    grants[free] = {feature, added};
    return *this;
  }
  constexpr Row needs(FeatureName feature) {
    requiredFeature = std::optional(feature);
    return *this;
  }
  constexpr Row twin(F other) {
    srgbTwin = std::optional(other);
    return *this;
  }
};

constexpr Row plain(F id, uint8_t bytes, uint8_t components, ComponentKind kind, uint16_t caps) {
  return {{.id = id,
           .blockBytes = bytes,
           .components = components,
           .kind = kind,
           .baseCaps = static_cast<uint16_t>(caps | FormatCaps::kVolume),
           .color = AspectInfo{id, bytes, true, true}}};
}

constexpr Row depthStencil(F id, uint8_t bytes, std::optional<AspectInfo> depth, std::optional<AspectInfo> stencil) {
  return {{.id = id,
           .blockBytes = bytes,
           .components = 1,
           .kind = depth ? kFloat : kUint,
           .baseCaps = kRender | kMultisample,
           .depth = depth,
           .stencil = stencil}};
}

constexpr Row compressed(F id, uint8_t width, uint8_t height, uint8_t bytes, uint8_t components) {
  return {{.id = id,
           .blockWidth = width,
           .blockHeight = height,
           .blockBytes = bytes,
           .components = components,
           .baseCaps = kFilter,
           .color = AspectInfo{id, bytes, true, true}}};
}

constexpr Row bc(F id, uint8_t bytes, uint8_t components) {
  return compressed(id, 4, 4, bytes, components)
      .needs(FeatureName::TextureCompressionBc)
      .with(FeatureName::TextureCompressionBcSliced3d, FormatCaps::kVolume);
}

constexpr Row etc2(F id, uint8_t bytes, uint8_t components) {
  return compressed(id, 4, 4, bytes, components).needs(FeatureName::TextureCompressionEtc2);
}

constexpr Row astc(F id, uint8_t width, uint8_t height) {
  return compressed(id, width, height, 16, 4)
      .needs(FeatureName::TextureCompressionAstc)
      .with(FeatureName::TextureCompressionAstcSliced3d, FormatCaps::kVolume);
}

}  // namespace

constexpr std::array<FormatInfo, kEnumCount<TextureFormat>> kFormats = {
    plain(F::R8unorm, 1, 1, kFloat, kFilter | kTarget).target(1, 1).with(kTier1, kStorage).with(kTier2, kReadWrite),
    plain(F::R8snorm, 1, 1, kFloat, kFilter).target(1, 1).with(kTier1, kTarget | kStorage),
    plain(F::R8uint, 1, 1, kUint, kRender)
        .target(1, 1)
        .with(kCore, kMultisample)
        .with(kTier1, kStorage)
        .with(kTier2, kReadWrite),
    plain(F::R8sint, 1, 1, kSint, kRender)
        .target(1, 1)
        .with(kCore, kMultisample)
        .with(kTier1, kStorage)
        .with(kTier2, kReadWrite),
    plain(F::R16unorm, 2, 1, kFloat, kRender | kBlend | kMultisample | kStorage).target(2, 2).needs(kTier1),
    plain(F::R16snorm, 2, 1, kFloat, kRender | kBlend | kMultisample | kStorage).target(2, 2).needs(kTier1),
    plain(F::R16uint, 2, 1, kUint, kRender)
        .target(2, 2)
        .with(kCore, kMultisample)
        .with(kTier1, kStorage)
        .with(kTier2, kReadWrite),
    plain(F::R16sint, 2, 1, kSint, kRender)
        .target(2, 2)
        .with(kCore, kMultisample)
        .with(kTier1, kStorage)
        .with(kTier2, kReadWrite),
    plain(F::R16float, 2, 1, kFloat, kFilter | kTarget).target(2, 2).with(kTier1, kStorage).with(kTier2, kReadWrite),
    plain(F::Rg8unorm, 2, 2, kFloat, kFilter | kTarget).target(2, 1).with(kTier1, kStorage),
    plain(F::Rg8snorm, 2, 2, kFloat, kFilter).target(2, 1).with(kTier1, kTarget | kStorage),
    plain(F::Rg8uint, 2, 2, kUint, kRender).target(2, 1).with(kCore, kMultisample).with(kTier1, kStorage),
    plain(F::Rg8sint, 2, 2, kSint, kRender).target(2, 1).with(kCore, kMultisample).with(kTier1, kStorage),
    plain(F::R32uint, 4, 1, kUint, kRender | kStorage | kReadWrite).target(4, 4),
    plain(F::R32sint, 4, 1, kSint, kRender | kStorage | kReadWrite).target(4, 4),
    plain(F::R32float, 4, 1, kFloat, kRender | kStorage | kReadWrite)
        .target(4, 4)
        .with(kFloat32Filterable, kFilter)
        .with(kFloat32Blendable, kBlend)
        .with(kCore, kMultisample),
    plain(F::Rg16unorm, 4, 2, kFloat, kRender | kBlend | kMultisample | kStorage).target(4, 2).needs(kTier1),
    plain(F::Rg16snorm, 4, 2, kFloat, kRender | kBlend | kMultisample | kStorage).target(4, 2).needs(kTier1),
    plain(F::Rg16uint, 4, 2, kUint, kRender).target(4, 2).with(kCore, kMultisample).with(kTier1, kStorage),
    plain(F::Rg16sint, 4, 2, kSint, kRender).target(4, 2).with(kCore, kMultisample).with(kTier1, kStorage),
    plain(F::Rg16float, 4, 2, kFloat, kFilter | kTarget).target(4, 2).with(kTier1, kStorage),
    plain(F::Rgba8unorm, 4, 4, kFloat, kFilter | kTarget | kStorage)
        .target(8, 1)
        .with(kTier2, kReadWrite)
        .twin(F::Rgba8unormSrgb),
    plain(F::Rgba8unormSrgb, 4, 4, kFloat, kFilter | kTarget).target(8, 1).twin(F::Rgba8unorm),
    plain(F::Rgba8snorm, 4, 4, kFloat, kFilter | kStorage).target(8, 1).with(kTier1, kTarget),
    plain(F::Rgba8uint, 4, 4, kUint, kRender | kStorage)
        .target(4, 1)
        .with(kCore, kMultisample)
        .with(kTier2, kReadWrite),
    plain(F::Rgba8sint, 4, 4, kSint, kRender | kStorage)
        .target(4, 1)
        .with(kCore, kMultisample)
        .with(kTier2, kReadWrite),
    plain(F::Bgra8unorm, 4, 4, kFloat, kFilter | kTarget)
        .target(8, 1)
        .with(FeatureName::Bgra8unormStorage, FormatCaps::kStorageWrite)
        .twin(F::Bgra8unormSrgb),
    plain(F::Bgra8unormSrgb, 4, 4, kFloat, kFilter | kTarget).target(8, 1).needs(kCore).twin(F::Bgra8unorm),
    plain(F::Rgb9e5ufloat, 4, 3, kFloat, kFilter),
    plain(F::Rgb10a2uint, 4, 4, kUint, kRender).target(8, 4).with(kCore, kMultisample).with(kTier1, kStorage),
    plain(F::Rgb10a2unorm, 4, 4, kFloat, kFilter | kTarget).target(8, 4).with(kTier1, kStorage),
    plain(F::Rg11b10ufloat, 4, 3, kFloat, kFilter)
        .target(8, 4)
        .with(FeatureName::Rg11b10ufloatRenderable, kTarget)
        .with(kTier1, kStorage),
    plain(F::Rg32uint, 8, 2, kUint, kRender).target(8, 4).with(kCore, kStorage),
    plain(F::Rg32sint, 8, 2, kSint, kRender).target(8, 4).with(kCore, kStorage),
    plain(F::Rg32float, 8, 2, kFloat, kRender)
        .target(8, 4)
        .with(kFloat32Filterable, kFilter)
        .with(kFloat32Blendable, kBlend)
        .with(kCore, kStorage),
    plain(F::Rgba16unorm, 8, 4, kFloat, kRender | kBlend | kMultisample | kStorage).target(8, 2).needs(kTier1),
    plain(F::Rgba16snorm, 8, 4, kFloat, kRender | kBlend | kMultisample | kStorage).target(8, 2).needs(kTier1),
    plain(F::Rgba16uint, 8, 4, kUint, kRender | kStorage)
        .target(8, 2)
        .with(kCore, kMultisample)
        .with(kTier2, kReadWrite),
    plain(F::Rgba16sint, 8, 4, kSint, kRender | kStorage)
        .target(8, 2)
        .with(kCore, kMultisample)
        .with(kTier2, kReadWrite),
    plain(F::Rgba16float, 8, 4, kFloat, kFilter | kRender | kBlend | kStorage)
        .target(8, 2)
        .with(kCore, kMultisample | kResolve)
        .with(kTier2, kReadWrite),
    plain(F::Rgba32uint, 16, 4, kUint, kRender | kStorage).target(16, 4).with(kTier2, kReadWrite),
    plain(F::Rgba32sint, 16, 4, kSint, kRender | kStorage).target(16, 4).with(kTier2, kReadWrite),
    plain(F::Rgba32float, 16, 4, kFloat, kRender | kStorage)
        .target(16, 4)
        .with(kFloat32Filterable, kFilter)
        .with(kFloat32Blendable, kBlend)
        .with(kTier2, kReadWrite),
    depthStencil(F::Stencil8, 4, {}, kStencil),
    depthStencil(F::Depth16unorm, 2, kDepth16, {}),
    depthStencil(F::Depth24plus, 4, kDepth24, {}),
    depthStencil(F::Depth24plusStencil8, 8, kDepth24, kStencil),
    depthStencil(F::Depth32float, 4, kDepth32, {}),
    depthStencil(F::Depth32floatStencil8, 8, kDepth32, kStencil).needs(FeatureName::Depth32floatStencil8),
    bc(F::Bc1RgbaUnorm, 8, 4).twin(F::Bc1RgbaUnormSrgb),
    bc(F::Bc1RgbaUnormSrgb, 8, 4).twin(F::Bc1RgbaUnorm),
    bc(F::Bc2RgbaUnorm, 16, 4).twin(F::Bc2RgbaUnormSrgb),
    bc(F::Bc2RgbaUnormSrgb, 16, 4).twin(F::Bc2RgbaUnorm),
    bc(F::Bc3RgbaUnorm, 16, 4).twin(F::Bc3RgbaUnormSrgb),
    bc(F::Bc3RgbaUnormSrgb, 16, 4).twin(F::Bc3RgbaUnorm),
    bc(F::Bc4RUnorm, 8, 1),
    bc(F::Bc4RSnorm, 8, 1),
    bc(F::Bc5RgUnorm, 16, 2),
    bc(F::Bc5RgSnorm, 16, 2),
    bc(F::Bc6hRgbUfloat, 16, 3),
    bc(F::Bc6hRgbFloat, 16, 3),
    bc(F::Bc7RgbaUnorm, 16, 4).twin(F::Bc7RgbaUnormSrgb),
    bc(F::Bc7RgbaUnormSrgb, 16, 4).twin(F::Bc7RgbaUnorm),
    etc2(F::Etc2Rgb8unorm, 8, 3).twin(F::Etc2Rgb8unormSrgb),
    etc2(F::Etc2Rgb8unormSrgb, 8, 3).twin(F::Etc2Rgb8unorm),
    etc2(F::Etc2Rgb8a1unorm, 8, 4).twin(F::Etc2Rgb8a1unormSrgb),
    etc2(F::Etc2Rgb8a1unormSrgb, 8, 4).twin(F::Etc2Rgb8a1unorm),
    etc2(F::Etc2Rgba8unorm, 16, 4).twin(F::Etc2Rgba8unormSrgb),
    etc2(F::Etc2Rgba8unormSrgb, 16, 4).twin(F::Etc2Rgba8unorm),
    etc2(F::EacR11unorm, 8, 1),
    etc2(F::EacR11snorm, 8, 1),
    etc2(F::EacRg11unorm, 16, 2),
    etc2(F::EacRg11snorm, 16, 2),
    astc(F::Astc4x4Unorm, 4, 4).twin(F::Astc4x4UnormSrgb),
    astc(F::Astc4x4UnormSrgb, 4, 4).twin(F::Astc4x4Unorm),
    astc(F::Astc5x4Unorm, 5, 4).twin(F::Astc5x4UnormSrgb),
    astc(F::Astc5x4UnormSrgb, 5, 4).twin(F::Astc5x4Unorm),
    astc(F::Astc5x5Unorm, 5, 5).twin(F::Astc5x5UnormSrgb),
    astc(F::Astc5x5UnormSrgb, 5, 5).twin(F::Astc5x5Unorm),
    astc(F::Astc6x5Unorm, 6, 5).twin(F::Astc6x5UnormSrgb),
    astc(F::Astc6x5UnormSrgb, 6, 5).twin(F::Astc6x5Unorm),
    astc(F::Astc6x6Unorm, 6, 6).twin(F::Astc6x6UnormSrgb),
    astc(F::Astc6x6UnormSrgb, 6, 6).twin(F::Astc6x6Unorm),
    astc(F::Astc8x5Unorm, 8, 5).twin(F::Astc8x5UnormSrgb),
    astc(F::Astc8x5UnormSrgb, 8, 5).twin(F::Astc8x5Unorm),
    astc(F::Astc8x6Unorm, 8, 6).twin(F::Astc8x6UnormSrgb),
    astc(F::Astc8x6UnormSrgb, 8, 6).twin(F::Astc8x6Unorm),
    astc(F::Astc8x8Unorm, 8, 8).twin(F::Astc8x8UnormSrgb),
    astc(F::Astc8x8UnormSrgb, 8, 8).twin(F::Astc8x8Unorm),
    astc(F::Astc10x5Unorm, 10, 5).twin(F::Astc10x5UnormSrgb),
    astc(F::Astc10x5UnormSrgb, 10, 5).twin(F::Astc10x5Unorm),
    astc(F::Astc10x6Unorm, 10, 6).twin(F::Astc10x6UnormSrgb),
    astc(F::Astc10x6UnormSrgb, 10, 6).twin(F::Astc10x6Unorm),
    astc(F::Astc10x8Unorm, 10, 8).twin(F::Astc10x8UnormSrgb),
    astc(F::Astc10x8UnormSrgb, 10, 8).twin(F::Astc10x8Unorm),
    astc(F::Astc10x10Unorm, 10, 10).twin(F::Astc10x10UnormSrgb),
    astc(F::Astc10x10UnormSrgb, 10, 10).twin(F::Astc10x10Unorm),
    astc(F::Astc12x10Unorm, 12, 10).twin(F::Astc12x10UnormSrgb),
    astc(F::Astc12x10UnormSrgb, 12, 10).twin(F::Astc12x10Unorm),
    astc(F::Astc12x12Unorm, 12, 12).twin(F::Astc12x12UnormSrgb),
    astc(F::Astc12x12UnormSrgb, 12, 12).twin(F::Astc12x12Unorm),
};
static_assert(rowsFollowEnumOrder(kFormats));

constexpr std::array<VertexFormatInfo, kEnumCount<VertexFormat>> kVertexFormats = {{
    {VertexFormat::Uint8, 1, 1, kUint},         {VertexFormat::Uint8x2, 2, 2, kUint},
    {VertexFormat::Uint8x4, 4, 4, kUint},       {VertexFormat::Sint8, 1, 1, kSint},
    {VertexFormat::Sint8x2, 2, 2, kSint},       {VertexFormat::Sint8x4, 4, 4, kSint},
    {VertexFormat::Unorm8, 1, 1, kFloat},       {VertexFormat::Unorm8x2, 2, 2, kFloat},
    {VertexFormat::Unorm8x4, 4, 4, kFloat},     {VertexFormat::Snorm8, 1, 1, kFloat},
    {VertexFormat::Snorm8x2, 2, 2, kFloat},     {VertexFormat::Snorm8x4, 4, 4, kFloat},
    {VertexFormat::Uint16, 2, 1, kUint},        {VertexFormat::Uint16x2, 4, 2, kUint},
    {VertexFormat::Uint16x4, 8, 4, kUint},      {VertexFormat::Sint16, 2, 1, kSint},
    {VertexFormat::Sint16x2, 4, 2, kSint},      {VertexFormat::Sint16x4, 8, 4, kSint},
    {VertexFormat::Unorm16, 2, 1, kFloat},      {VertexFormat::Unorm16x2, 4, 2, kFloat},
    {VertexFormat::Unorm16x4, 8, 4, kFloat},    {VertexFormat::Snorm16, 2, 1, kFloat},
    {VertexFormat::Snorm16x2, 4, 2, kFloat},    {VertexFormat::Snorm16x4, 8, 4, kFloat},
    {VertexFormat::Float16, 2, 1, kFloat},      {VertexFormat::Float16x2, 4, 2, kFloat},
    {VertexFormat::Float16x4, 8, 4, kFloat},    {VertexFormat::Float32, 4, 1, kFloat},
    {VertexFormat::Float32x2, 8, 2, kFloat},    {VertexFormat::Float32x3, 12, 3, kFloat},
    {VertexFormat::Float32x4, 16, 4, kFloat},   {VertexFormat::Uint32, 4, 1, kUint},
    {VertexFormat::Uint32x2, 8, 2, kUint},      {VertexFormat::Uint32x3, 12, 3, kUint},
    {VertexFormat::Uint32x4, 16, 4, kUint},     {VertexFormat::Sint32, 4, 1, kSint},
    {VertexFormat::Sint32x2, 8, 2, kSint},      {VertexFormat::Sint32x3, 12, 3, kSint},
    {VertexFormat::Sint32x4, 16, 4, kSint},     {VertexFormat::Unorm10_10_10_2, 4, 4, kFloat},
    {VertexFormat::Unorm8x4Bgra, 4, 4, kFloat}, {VertexFormat::Snorm10_10_10_2, 4, 4, kFloat},
}};
static_assert(rowsFollowEnumOrder(kVertexFormats));

uint16_t FormatInfo::caps(FeatureSet features) const {
  uint16_t all = baseCaps;
  for (const Grant& grant : grants) {
    if (features.has(grant.feature)) all |= grant.caps;
  }
  return all;
}

std::optional<FeatureName> FormatInfo::featureGranting(uint16_t cap) const {
  for (const Grant& grant : grants) {
    if (grant.caps & cap) return grant.feature;
  }
  return std::nullopt;
}

bool FormatInfo::hasAspect(TextureAspect aspect) const {
  return aspect == TextureAspect::All || (aspect == TextureAspect::DepthOnly ? depth : stencil).has_value();
}

const AspectInfo* FormatInfo::singleAspect(TextureAspect aspect) const {
  if (!hasAspect(aspect) || (aspect == TextureAspect::All && depth && stencil)) return nullptr;
  if (color) return &*color;
  return depth && aspect != TextureAspect::StencilOnly ? &*depth : &*stencil;
}

EnumSet<TextureSampleType> FormatInfo::sampleTypes(FeatureSet features) const {
  using enum TextureSampleType;
  if (depth && stencil) return {};
  if (depth) return {Depth, UnfilterableFloat};
  if (kind != kFloat) return {kind == kSint ? Sint : Uint};
  if (caps(features) & kFilter) return {Float, UnfilterableFloat};
  return {UnfilterableFloat};
}

}  // namespace ngpu
