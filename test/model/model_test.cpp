// The format tables against what each format's name says and against rows of the specification, and command lists.
#include <gtest/gtest.h>

#include <cstdio>
#include <string>

#include "model/descriptors.h"
#include "model/formats.h"

namespace ngpu {
namespace {

using F = TextureFormat;
using enum FeatureName;

struct Spelling {
  uint32_t components = 0;
  uint32_t bits = 0;
};

// "rg11b10ufloat" has two components of 11 bits and one of 10.
Spelling spell(std::string_view name) {
  Spelling spelling;
  for (size_t letters; (letters = name.find_first_not_of("rgbae")) > 0 && std::isdigit(name[letters]);) {
    const size_t end = name.find_first_not_of("0123456789", letters);
    spelling.bits += letters * std::stoi(std::string(name.substr(letters, end - letters)));
    if (name[0] != 'e') spelling.components += letters;
    name.remove_prefix(end);
  }
  return spelling;
}

ComponentKind kindIn(std::string_view name) {
  if (name.find("uint") != name.npos) return ComponentKind::Uint;
  return name.find("sint") != name.npos ? ComponentKind::Sint : ComponentKind::Float;
}

TEST(Formats, PlainOnesAreWhatTheirNamesSay) {
  int checked = 0;
  for (const FormatInfo& format : kFormats) {
    if (format.isCompressed() || format.isDepthOrStencil()) continue;
    const std::string_view name = nameOf(format.id);
    SCOPED_TRACE(name);
    EXPECT_EQ(format.blockBytes * 8u, spell(name).bits);
    EXPECT_EQ(format.color->copyBytes, format.blockBytes);
    EXPECT_EQ(format.components, spell(name).components);
    EXPECT_EQ(format.kind, kindIn(name));
    checked++;
  }
  EXPECT_EQ(checked, 43);
}

TEST(Formats, CompressedOnesHaveTheirBlocksAndFeatures) {
  for (const FormatInfo& format : kFormats) {
    const std::string name(nameOf(format.id));
    SCOPED_TRACE(name);
    unsigned width = 4;
    unsigned height = 4;
    if (std::sscanf(name.c_str(), "astc-%ux%u", &width, &height) == 2) {
      EXPECT_EQ(format.requiredFeature, TextureCompressionAstc);
    } else if (name.starts_with("bc") || name.starts_with("e")) {
      EXPECT_EQ(format.requiredFeature, name[0] == 'b' ? TextureCompressionBc : TextureCompressionEtc2);
    } else {
      width = height = 1;
    }
    EXPECT_EQ(format.blockWidth, width);
    EXPECT_EQ(format.blockHeight, height);
  }
}

TEST(Formats, TwinsDifferOnlyInSrgb) {
  for (const FormatInfo& format : kFormats) {
    const std::string name(nameOf(format.id));
    const std::string other = name.ends_with("-srgb") ? name.substr(0, name.size() - 5) : name + "-srgb";
    EXPECT_EQ(format.srgbTwin, enumNamed<F>(other)) << name;
  }
}

TEST(Formats, FeaturesGrantCapabilities) {
  using C = FormatCaps;
  const struct {
    F format;
    uint16_t cap;
    FeatureName feature;
  } kGrants[] = {
      {F::R8snorm, C::kResolve, TextureFormatsTier1},
      {F::R8uint, C::kMultisample, CoreFeaturesAndLimits},
      {F::R16float, C::kStorageReadWrite, TextureFormatsTier2},
      {F::R32float, C::kFilter, Float32Filterable},
      {F::Rgba32float, C::kBlend, Float32Blendable},
      {F::Rg32uint, C::kStorageRead, CoreFeaturesAndLimits},
      {F::Bgra8unorm, C::kStorageWrite, Bgra8unormStorage},
      {F::Rg11b10ufloat, C::kRender, Rg11b10ufloatRenderable},
      {F::Bc7RgbaUnorm, C::kVolume, TextureCompressionBcSliced3d},
  };
  for (const auto& [format, cap, feature] : kGrants) {
    SCOPED_TRACE(nameOf(format));
    EXPECT_FALSE(infoOf(format).caps({}) & cap);
    EXPECT_TRUE(infoOf(format).caps({feature}) & cap);
    EXPECT_EQ(infoOf(format).featureGranting(cap), feature);
  }
  EXPECT_FALSE(infoOf(F::Bgra8unorm).featureGranting(C::kStorageRead));
  EXPECT_FALSE(infoOf(F::R16unorm).caps({TextureFormatsTier1, TextureFormatsTier2}) & (C::kFilter | C::kResolve));
}

TEST(Formats, AspectsAreSelected) {
  const FormatInfo& combined = infoOf(F::Depth32floatStencil8);
  EXPECT_EQ(combined.singleAspect(TextureAspect::All), nullptr);
  EXPECT_EQ(combined.singleAspect(TextureAspect::DepthOnly)->format, F::Depth32float);
  EXPECT_FALSE(combined.singleAspect(TextureAspect::DepthOnly)->copyDestination);
  EXPECT_EQ(combined.singleAspect(TextureAspect::StencilOnly)->copyBytes, 1);
  EXPECT_EQ(infoOf(F::Stencil8).singleAspect(TextureAspect::All)->format, F::Stencil8);
  EXPECT_EQ(infoOf(F::R8unorm).singleAspect(TextureAspect::DepthOnly), nullptr);
  EXPECT_FALSE(infoOf(F::Depth24plus).depth->copySource);

  using enum TextureSampleType;
  using Types = EnumSet<TextureSampleType>;
  EXPECT_EQ(infoOf(F::Depth16unorm).sampleTypes({}), Types({Depth, UnfilterableFloat}));
  EXPECT_EQ(infoOf(F::Stencil8).sampleTypes({}), Types({Uint}));
  EXPECT_EQ(infoOf(F::R32float).sampleTypes({}), Types({UnfilterableFloat}));
  EXPECT_EQ(infoOf(F::R32float).sampleTypes({Float32Filterable}), Types({Float, UnfilterableFloat}));
}

TEST(Formats, VertexOnesAreWhatTheirNamesSay) {
  for (const VertexFormatInfo& format : kVertexFormats) {
    const std::string name(nameOf(format.id));
    SCOPED_TRACE(name);
    unsigned bits = 0;
    unsigned components = 1;
    ASSERT_GE(std::sscanf(name.c_str(), "%*[a-z]%ux%u", &bits, &components), 1);
    const bool isPacked = bits == 10;
    EXPECT_EQ(format.components, isPacked ? 4 : components);
    EXPECT_EQ(format.bytes, isPacked ? 4 : bits * components / 8);
    EXPECT_EQ(format.kind, kindIn(name));
  }
}

TEST(Descriptors, MipSizeShrinksDepthButNotLayers) {
  TextureDescriptor descriptor{.size = {20, 3, 9}};
  EXPECT_EQ(descriptor.mipSize(2), (Extent3D{5, 1, 9}));
  descriptor.dimension = TextureDimension::D3;
  EXPECT_EQ(descriptor.mipSize(2), (Extent3D{5, 1, 2}));
  EXPECT_EQ(descriptor.arrayLayerCount(), 1u);
}

}  // namespace
}  // namespace ngpu
