#include "gpu/resources/texture_view.h"

#include "base/math.h"
#include "gpu/device.h"

namespace ngpu::gpu {
namespace {

// In the order of the Swizzle enum.
constexpr std::string_view kSwizzleLetters = "rgba01";
constexpr std::string_view kNoSwizzle = "rgba";

Status checkSpan(std::string_view unit, uint32_t base, uint32_t count, const Texture& texture, uint32_t available) {
  if (count > 0 && fitsWithin(base, count, available)) return {};
  return invalid("The view would have {} {} from number {}, and {} has {}.", count, unit, base, texture, available);
}

bool intersect(uint32_t base, uint32_t count, uint32_t otherBase, uint32_t otherCount) {
  return base < otherBase + otherCount && otherBase < base + count;
}

}  // namespace

Status TextureView::init(Texture& texture, const GPUTextureViewDescriptor& descriptor) {
  NGPU_TRY(texture.usableAs(descriptor.usage));
  texture_ = &texture;
  NGPU_TRY(resolve(descriptor));
  NGPU_TRY(validateFormat());
  NGPU_TRY(validateRange());
  const uint32_t textureUsage = texture.descriptor().usage;
  if ((textureUsage & TextureUsage::kTransientAttachment) && descriptor_.usage != textureUsage) {
    return invalid("{} is transient, so a view of it cannot narrow its usage.", texture);
  }
  NGPU_TRY(checkFormatSuitsUsage(device().capabilities(), descriptor_.format, descriptor_.usage));
  backend_ = device().backend().createTextureView(*texture.backend(), descriptor_);
  return {};
}

Status TextureView::resolve(const GPUTextureViewDescriptor& descriptor) {
  const TextureDescriptor& whole = texture_->descriptor();
  const AspectInfo* aspect =
      descriptor.aspect == TextureAspect::All ? nullptr : texture_->format().singleAspect(descriptor.aspect);
  const auto rest = [](uint32_t count, uint32_t base) { return count - std::min(base, count); };
  const TextureViewDimension dimension = descriptor.dimension.value_or(texture_->wholeDimension());
  const bool arrayed = dimension == TextureViewDimension::D2Array || dimension == TextureViewDimension::CubeArray;
  const uint32_t fixedLayers = dimension == TextureViewDimension::Cube ? 6 : 1;
  descriptor_ = {
      .format = descriptor.format.value_or(aspect ? aspect->format : whole.format),
      .dimension = dimension,
      .usage = descriptor.usage ? descriptor.usage : whole.usage,
      .aspect = descriptor.aspect,
      .baseMipLevel = descriptor.baseMipLevel,
      .mipLevelCount = descriptor.mipLevelCount.value_or(rest(whole.mipLevelCount, descriptor.baseMipLevel)),
      .baseArrayLayer = descriptor.baseArrayLayer,
      .arrayLayerCount = descriptor.arrayLayerCount.value_or(
          arrayed ? rest(whole.arrayLayerCount(), descriptor.baseArrayLayer) : fixedLayers),
  };

  if (descriptor.swizzle == kNoSwizzle) return {};
  NGPU_TRY(device().capabilities().requireFeature(FeatureName::TextureComponentSwizzle, "A swizzle"));
  if (descriptor.swizzle.size() != 4 ||
      descriptor.swizzle.find_first_not_of(kSwizzleLetters) != std::string_view::npos) {
    return invalid("swizzle is not four of the characters '{}'.", kSwizzleLetters);
  }
  for (size_t i = 0; i < 4; i++)
    descriptor_.swizzle[i] = static_cast<Swizzle>(kSwizzleLetters.find(descriptor.swizzle[i]));
  return {};
}

Status TextureView::validateFormat() const {
  const FormatInfo& own = texture_->format();
  const TextureFormat format = descriptor_.format;
  if (!own.hasAspect(descriptor_.aspect)) {
    return invalid("aspect is {}, which the format {} of {} does not have.", descriptor_.aspect, own.id, *texture_);
  }
  if (descriptor_.aspect != TextureAspect::All) {
    const TextureFormat wanted = own.singleAspect(descriptor_.aspect)->format;
    if (format == wanted) return {};
    return invalid("format is {}, but the aspect {} of {} has the format {}.", format, descriptor_.aspect, *texture_,
                   wanted);
  }
  if (format == own.id || (texture_->descriptor().viewableAsSrgbTwin && format == own.srgbTwin)) return {};
  return invalid("format ({}) is neither that of {} ({}) nor one of its viewFormats.", format, *texture_, own.id);
}

Status TextureView::validateRange() const {
  const TextureDescriptor& whole = texture_->descriptor();
  const TextureViewDescriptor& view = descriptor_;
  NGPU_TRY(checkSpan("mip levels", view.baseMipLevel, view.mipLevelCount, *texture_, whole.mipLevelCount));
  NGPU_TRY(checkSpan("array layers", view.baseArrayLayer, view.arrayLayerCount, *texture_, whole.arrayLayerCount()));
  if (whole.sampleCount > 1 && view.dimension != TextureViewDimension::D2) {
    return invalid("{} is multisampled, so its views are '2d', not {}.", *texture_, view.dimension);
  }
  if (view.dimension == TextureViewDimension::CubeArray)
    NGPU_TRY(device().capabilities().requireCore("A 'cube-array' view"));
  return checkViewDimension(view.dimension, whole.dimension, whole.size, view.arrayLayerCount);
}

Result<Ref<TextureView>> TextureView::from(TextureView* view) {
  NGPU_TRY(view->usable());
  return Ref(view);
}

Result<Ref<TextureView>> TextureView::from(Texture* texture) {
  Ref view(new TextureView(texture->device()));
  view->setLabel(texture->label());
  NGPU_TRY(view->init(*texture, {.swizzle = kNoSwizzle}));
  view->setValidity(Validity::Valid);
  return view;
}

bool TextureView::overlaps(const TextureView& other) const {
  const TextureViewDescriptor &a = descriptor_, &b = other.descriptor_;
  const bool sharesAspect = a.aspect == b.aspect || a.aspect == TextureAspect::All || b.aspect == TextureAspect::All;
  return texture_.get() == other.texture_.get() && sharesAspect &&
         intersect(a.baseMipLevel, a.mipLevelCount, b.baseMipLevel, b.mipLevelCount) &&
         intersect(a.baseArrayLayer, a.arrayLayerCount, b.baseArrayLayer, b.arrayLayerCount);
}

Status TextureView::checkWritableShape() const {
  if (descriptor_.mipLevelCount != 1) {
    return invalid("{} has {} mip levels, and must have one.", *this, descriptor_.mipLevelCount);
  }
  if (descriptor_.swizzle != TextureViewDescriptor{}.swizzle) return invalid("{} has a swizzle, and must not.", *this);
  return {};
}

void TextureView::publishLabel() { device().backend().setLabel(*backend_, label()); }

Status ExternalTexture::init(const ExternalTextureContents& descriptor) {
  if (!descriptor.bytes) return invalid("The source has no picture to import.");
  const GPUExtent3DDict size{descriptor.width, descriptor.height, 1};
  const Ref texture(new Texture(device()));
  texture->setLabel(label());
  NGPU_TRY(texture->init({.size = size,
                          .mipLevelCount = 1,
                          .sampleCount = 1,
                          .dimension = TextureDimension::D2,
                          .format = descriptor.format,
                          .usage = TextureUsage::kTextureBinding | TextureUsage::kCopyDst}));
  texture->setValidity(Validity::Valid);
  const GPUTexelCopyBufferLayout layout{.bytesPerRow = size.width * texture->format().blockBytes};
  NGPU_TRY(device().queue().writeTexture({.texture = texture.get()}, *descriptor.bytes, layout, size));
  NGPU_TRY_ASSIGN(view_, TextureView::from(texture.get()));
  return {};
}

Status ExternalTexture::checkSubmittable() const {
  return expired_ ? invalid("{} has expired. Import its source again.", *this) : Status();
}

Status ExternalTexture::expire() {
  expired_ = true;
  return isValid() ? view_->texture().destroy() : Status();
}

}  // namespace ngpu::gpu
