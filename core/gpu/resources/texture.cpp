#include "gpu/resources/texture.h"

#include <bit>

#include "base/math.h"
#include "gpu/checks.h"
#include "gpu/timeline/device_timeline.h"

namespace ngpu::gpu {
namespace {

constexpr uint32_t kTransientUsage = TextureUsage::kTransientAttachment | TextureUsage::kRenderAttachment;

Status validateSize(const Capabilities& capabilities, const GPUTextureDescriptor& descriptor) {
  const auto [width, height, depth] = descriptor.size;
  if (width == 0 || height == 0 || depth == 0) return invalid("size ({} x {} x {}) is empty.", width, height, depth);

  uint32_t mipBasis = 1;
  if (descriptor.dimension == TextureDimension::D1) {
    NGPU_TRY(capabilities.checkAtMost("size.width", width, &Limits::maxTextureDimension1D));
    if (height != 1 || depth != 1) {
      return invalid("size is {} x {} x {}, but a '1d' texture has a height and depth of 1.", width, height, depth);
    }
  } else {
    const bool volume = descriptor.dimension == TextureDimension::D3;
    const auto side = volume ? &Limits::maxTextureDimension3D : &Limits::maxTextureDimension2D;
    NGPU_TRY(capabilities.checkAtMost("size.width", width, side));
    NGPU_TRY(capabilities.checkAtMost("size.height", height, side));
    NGPU_TRY(
        capabilities.checkAtMost("size.depthOrArrayLayers", depth, volume ? side : &Limits::maxTextureArrayLayers));
    mipBasis = std::max({width, height, volume ? depth : 1});
  }

  const uint32_t mostLevels = std::bit_width(mipBasis);
  if (descriptor.mipLevelCount == 0 || descriptor.mipLevelCount > mostLevels) {
    return invalid("mipLevelCount ({}) is not from 1 to {}, as a {} texture of {} x {} x {} needs.",
                   descriptor.mipLevelCount, mostLevels, descriptor.dimension, width, height, depth);
  }
  const FormatInfo& format = infoOf(descriptor.format);
  if (width % format.blockWidth == 0 && height % format.blockHeight == 0) return {};
  return capabilities.requireFeature(FeatureName::TextureCompressionUnaligned,
                                     fmt::format("A size ({} x {}) that splits the {} x {} blocks of {}", width, height,
                                                 format.blockWidth, format.blockHeight, format.id));
}

Status validateDimension(const Capabilities& capabilities, const GPUTextureDescriptor& descriptor) {
  const FormatInfo& format = infoOf(descriptor.format);
  if (descriptor.dimension == TextureDimension::D3) {
    return capabilities.requireFormatCap(format.id, FormatCaps::kVolume, "have the dimension '3d'");
  }
  if (descriptor.dimension != TextureDimension::D1) return {};
  if (format.isCompressed() || format.isDepthOrStencil()) {
    return invalid("The format {} cannot have the dimension '1d'.", format.id);
  }
  if (descriptor.usage & TextureUsage::kRenderAttachment)
    return invalid("A '1d' texture cannot be a RENDER_ATTACHMENT.");
  return {};
}

// What multisampled and transient textures have in common.
Status checkSingleImage(const GPUTextureDescriptor& descriptor, std::string_view what) {
  if (descriptor.dimension == TextureDimension::D2 && descriptor.mipLevelCount == 1 &&
      descriptor.size.depthOrArrayLayers == 1) {
    return {};
  }
  return invalid("A {} texture must be '2d' with one mip level and one layer, and this is {} with {} and {}.", what,
                 descriptor.dimension, descriptor.mipLevelCount, descriptor.size.depthOrArrayLayers);
}

Status validateMultisampling(const Capabilities& capabilities, const GPUTextureDescriptor& descriptor) {
  NGPU_TRY(checkSampleCount("sampleCount", descriptor.sampleCount));
  if (descriptor.sampleCount == 1) return {};
  NGPU_TRY(checkSingleImage(descriptor, "multisampled"));
  if ((descriptor.usage & TextureUsage::kStorageBinding) || !(descriptor.usage & TextureUsage::kRenderAttachment)) {
    return invalid(
        "A multisampled texture must have the usage RENDER_ATTACHMENT and not STORAGE_BINDING, and this has {}.",
        flagNames(descriptor.usage, TextureUsage::kNames));
  }
  return capabilities.requireFormatCap(descriptor.format, FormatCaps::kMultisample, "be multisampled");
}

Status validateUsage(const Capabilities& capabilities, const GPUTextureDescriptor& descriptor) {
  const uint32_t usage = descriptor.usage;
  if (usage == 0) return invalid("usage is 0, and must have at least one GPUTextureUsage flag.");
  NGPU_TRY(checkKnownFlags<TextureUsage>("usage", usage));
  NGPU_TRY(checkFormatSuitsUsage(capabilities, descriptor.format, usage));
  if (!(usage & TextureUsage::kTransientAttachment)) return {};
  if (usage != kTransientUsage) {
    return invalid("usage is {}, but TRANSIENT_ATTACHMENT goes with RENDER_ATTACHMENT and nothing else.",
                   flagNames(usage, TextureUsage::kNames));
  }
  if (!descriptor.viewFormats.empty()) return invalid("A transient texture cannot have viewFormats.");
  return checkSingleImage(descriptor, "transient");
}

Status validateViewFormats(const Capabilities& capabilities, const GPUTextureDescriptor& descriptor) {
  for (const TextureFormat viewFormat : descriptor.viewFormats) {
    if (viewFormat == descriptor.format) continue;
    if (viewFormat != infoOf(descriptor.format).srgbTwin) {
      return invalid("viewFormats has {}, which differs from the format {} in more than being sRGB.", viewFormat,
                     descriptor.format);
    }
    NGPU_TRY(capabilities.requireCore("A view format other than the texture's own"));
  }
  return {};
}

Status validateBindingDimension(const Capabilities& capabilities, const GPUTextureDescriptor& descriptor) {
  if (capabilities.isCore() || !descriptor.textureBindingViewDimension) return {};
  const TextureViewDimension bound = *descriptor.textureBindingViewDimension;
  if (bound == TextureViewDimension::CubeArray) return capabilities.requireCore("The dimension 'cube-array'");
  return checkViewDimension(bound, descriptor.dimension, extentOf(descriptor.size),
                            descriptor.dimension == TextureDimension::D2 ? descriptor.size.depthOrArrayLayers : 1)
      .within("textureBindingViewDimension");
}

uint64_t bytesOfTexels(const TextureDescriptor& descriptor) {
  const FormatInfo& format = infoOf(descriptor.format);
  uint64_t blocks = 0;
  for (uint32_t level = 0; level < descriptor.mipLevelCount; level++) {
    const Extent3D size = descriptor.mipSize(level);
    blocks += divideRoundingUp(size.width, format.blockWidth) * divideRoundingUp(size.height, format.blockHeight) *
              size.depthOrArrayLayers;
  }
  return blocks * format.blockBytes * descriptor.sampleCount;
}

}  // namespace

Status validateTextureDescriptor(const Capabilities& capabilities, const GPUTextureDescriptor& descriptor) {
  NGPU_TRY(validateUsage(capabilities, descriptor));
  NGPU_TRY(validateDimension(capabilities, descriptor));
  NGPU_TRY(validateSize(capabilities, descriptor));
  NGPU_TRY(validateMultisampling(capabilities, descriptor));
  NGPU_TRY(validateViewFormats(capabilities, descriptor));
  return validateBindingDimension(capabilities, descriptor);
}

Status checkTextureUsage(const Object& object, uint32_t has, uint32_t needs) {
  if ((has & needs) == needs) return {};
  return invalid("{} lacks the usage {}. It has {}.", object, flagNames(needs & ~has, TextureUsage::kNames),
                 flagNames(has, TextureUsage::kNames));
}

Status checkFormatSuitsUsage(const Capabilities& capabilities, TextureFormat format, uint32_t usage) {
  if (usage & TextureUsage::kRenderAttachment) {
    NGPU_TRY(capabilities.requireFormatCap(format, FormatCaps::kRender, "have the usage RENDER_ATTACHMENT"));
  }
  if (!(usage & TextureUsage::kStorageBinding)) return {};
  return capabilities.requireFormatCap(format, FormatCaps::kStorageWrite, "have the usage STORAGE_BINDING");
}

Status checkViewDimension(TextureViewDimension view, TextureDimension texture, Extent3D size, uint32_t layers) {
  using enum TextureViewDimension;
  const TextureDimension needed = view == D1   ? TextureDimension::D1
                                  : view == D3 ? TextureDimension::D3
                                               : TextureDimension::D2;
  if (texture != needed) return invalid("A {} texture cannot have a {} view.", texture, view);
  if (view == D2Array) return {};
  if (view == CubeArray) {
    NGPU_TRY(checkMultiple("The number of layers of a 'cube-array' view", layers, 6));
  } else if (const uint32_t wanted = view == Cube ? 6 : 1; layers != wanted) {
    return invalid("A {} view has {} layer{}, and this would have {}.", view, wanted, wanted == 1 ? "" : "s", layers);
  }
  if ((view == Cube || view == CubeArray) && size.width != size.height) {
    return invalid("A {} view needs a square texture, and this one is {} x {}.", view, size.width, size.height);
  }
  return {};
}

Status Texture::init(const GPUTextureDescriptor& descriptor, bool readableByHost) {
  NGPU_TRY(validateTextureDescriptor(device().capabilities(), descriptor));
  const auto isOtherFormat = [&](TextureFormat format) { return format != descriptor.format; };
  descriptor_ = {
      .size = extentOf(descriptor.size),
      .mipLevelCount = descriptor.mipLevelCount,
      .sampleCount = descriptor.sampleCount,
      .dimension = descriptor.dimension,
      .format = descriptor.format,
      .usage = descriptor.usage,
      .viewableAsSrgbTwin = std::any_of(descriptor.viewFormats.begin(), descriptor.viewFormats.end(), isOtherFormat)};
  if (!device().capabilities().isCore())
    bindingDimension_ = descriptor.textureBindingViewDimension.value_or(wholeDimension());
  readableByHost_ = readableByHost && descriptor.sampleCount == 1 && format().color && !format().isCompressed() &&
                    descriptor.usage != kTransientUsage;

  TextureDescriptor allocated = descriptor_;
  if (readableByHost_) allocated.usage |= TextureUsage::kCopySrc;
  const auto allocate = [&] {
    return device().timeline().submissions().retryWithRoom([&] { return device().backend().createTexture(allocated); });
  };
  NGPU_TRY_ASSIGN(backend_, charge_.cover(device().memory(), bytesOfTexels(allocated), allocate));
  return {};
}

TextureViewDimension Texture::wholeDimension() const {
  if (descriptor_.dimension == TextureDimension::D1) return TextureViewDimension::D1;
  if (descriptor_.dimension == TextureDimension::D3) return TextureViewDimension::D3;
  return descriptor_.arrayLayerCount() == 1 ? TextureViewDimension::D2 : TextureViewDimension::D2Array;
}

Extent3D Texture::physicalSize(uint32_t level) const {
  Extent3D size = descriptor_.mipSize(level);
  size.width = roundUp(size.width, format().blockWidth);
  size.height = roundUp(size.height, format().blockHeight);
  return size;
}

Status Texture::usableAs(uint32_t usage) const {
  NGPU_TRY(usable());
  return checkTextureUsage(*this, descriptor_.usage, usage);
}

Status Texture::checkSubmittable() const {
  if (state_ == State::Available) return {};
  if (!readableByHost_) return invalid("{} is destroyed.", *this);
  return invalid("{} is destroyed, or its canvas has moved on. Call getCurrentTexture() in every frame.", *this);
}

void Texture::publishLabel() { device().backend().setLabel(*backend_, label()); }

Status Texture::destroy() {
  if (isValid() && state_ != State::Destroyed) device().backend().destroy(*backend_);
  state_ = State::Destroyed;
  charge_.release();
  return {};
}

Status Texture::expire() {
  if (state_ == State::Available) state_ = State::Expired;
  return {};
}

}  // namespace ngpu::gpu
