#include "gpu/encoding/texel_copy.h"

#include "base/math.h"
#include "gpu/checks.h"
#include "gpu/device.h"

namespace ngpu::gpu {
namespace {

constexpr uint32_t kRowAlignment = 256;

Status checkRange(const GPUTexelCopyTextureInfo& place, Extent3D size) {
  const Texture& texture = *place.texture;
  const FormatInfo& format = texture.format();
  const Extent3D level = texture.physicalSize(place.mipLevel);
  const auto [x, y, z] = place.origin;
  if (!fitsWithin(x, size.width, level.width) || !fitsWithin(y, size.height, level.height) ||
      !fitsWithin(z, size.depthOrArrayLayers, level.depthOrArrayLayers)) {
    return invalid(
        "A copy of {} x {} x {} at the origin ({}, {}, {}) does not fit mip level {} of {}, which is {} x {} x {}.",
        size.width, size.height, size.depthOrArrayLayers, x, y, z, place.mipLevel, texture, level.width, level.height,
        level.depthOrArrayLayers);
  }
  if (x % format.blockWidth || size.width % format.blockWidth || y % format.blockHeight ||
      size.height % format.blockHeight) {
    return invalid("A copy of {} x {} at the origin ({}, {}) splits the {} x {} blocks of {}.", size.width, size.height,
                   x, y, format.blockWidth, format.blockHeight, texture);
  }
  if ((format.isDepthOrStencil() || texture.descriptor().sampleCount > 1) &&
      (size.width != level.width || size.height != level.height)) {
    return invalid(
        "{} is multisampled or has depth or stencil, so a copy must span all of its {} x {} texels, not {} x {}.",
        texture, level.width, level.height, size.width, size.height);
  }
  return {};
}

Result<const AspectInfo*> copiedAspect(const GPUTexelCopyTextureInfo& place, uint32_t usage) {
  const Texture& texture = *place.texture;
  if (texture.descriptor().sampleCount != 1)
    return invalid("{} is multisampled, and copies only to another texture.", texture);
  const AspectInfo* aspect = texture.format().singleAspect(place.aspect);
  if (!aspect)
    return invalid("{} has both depth and stencil, so aspect must be 'depth-only' or 'stencil-only'.", texture);
  const bool out = usage == TextureUsage::kCopySrc;
  if (out ? aspect->copySource : aspect->copyDestination) return aspect;
  return invalid("The depth of {}, whose format is {}, cannot be copied {} memory.", texture, texture.format().id,
                 out ? "to" : "from");
}

Status checkStrides(const GPUTexelCopyBufferLayout& layout, uint64_t rowBytes, uint32_t rows, uint32_t images) {
  if (!layout.bytesPerRow && (rows > 1 || images > 1)) return invalid("bytesPerRow is required for more than one row.");
  if (!layout.rowsPerImage && images > 1) return invalid("rowsPerImage is required for more than one image.");
  if (layout.bytesPerRow && *layout.bytesPerRow < rowBytes) {
    return invalid("bytesPerRow ({}) is less than the bytes of one row ({}).", *layout.bytesPerRow, rowBytes);
  }
  if (layout.rowsPerImage && *layout.rowsPerImage < rows) {
    return invalid("rowsPerImage ({}) is less than the rows of one image ({}).", *layout.rowsPerImage, rows);
  }
  return {};
}

Status checkWholeTexels(const GPUTexelCopyTextureInfo& place) {
  const FormatInfo& format = place.texture->format();
  if (!format.depth || !format.stencil || place.aspect == TextureAspect::All) return {};
  return invalid("Between textures, the depth and the stencil of {} are copied together, so aspect must be 'all'.",
                 *place.texture);
}

}  // namespace

Result<vulkan::TexelPlace> resolveTexelPlace(const GPUTexelCopyTextureInfo& place, Extent3D size, uint32_t usage) {
  const Texture& texture = *place.texture;
  NGPU_TRY(texture.usableAs(usage));
  if (place.mipLevel >= texture.descriptor().mipLevelCount) {
    return invalid("mipLevel ({}) is not below the mipLevelCount of {} ({}).", place.mipLevel, texture,
                   texture.descriptor().mipLevelCount);
  }
  if (!texture.format().hasAspect(place.aspect)) {
    return invalid("aspect is {}, which the format {} of {} does not have.", place.aspect, texture.format().id,
                   texture);
  }
  NGPU_TRY(checkRange(place, size));
  return vulkan::TexelPlace{
      texture.backend(), place.mipLevel, {place.origin.x, place.origin.y, place.origin.z}, place.aspect};
}

Result<TexelLayout> resolveTexelLayout(const GPUTexelCopyTextureInfo& place, Extent3D size, uint32_t usage,
                                       const GPUTexelCopyBufferLayout& layout, uint64_t dataSize, bool inBuffer) {
  const FormatInfo& format = place.texture->format();
  const AspectInfo* aspect = nullptr;
  NGPU_TRY_ASSIGN(aspect, copiedAspect(place, usage));
  const TexelLayout resolved{layout.offset, layout.bytesPerRow.value_or(0), layout.rowsPerImage.value_or(0)};
  if (inBuffer) {
    NGPU_TRY(checkMultiple("bytesPerRow", resolved.bytesPerRow, kRowAlignment));
    NGPU_TRY(checkMultiple("offset", resolved.offset, format.isDepthOrStencil() ? 4 : aspect->copyBytes));
  }

  const uint64_t rowBytes = uint64_t{size.width} / format.blockWidth * aspect->copyBytes;
  const uint32_t rows = size.height / format.blockHeight;
  const uint32_t images = size.depthOrArrayLayers;
  NGPU_TRY(checkStrides(layout, rowBytes, rows, images));

  // Three 32-bit factors can overflow 64 bits.
  __uint128_t needed = 0;
  if (images > 0) needed += __uint128_t{resolved.bytesPerRow} * resolved.rowsPerImage * (images - 1);
  if (images > 0 && rows > 0) needed += uint64_t{resolved.bytesPerRow} * (rows - 1) + rowBytes;
  if (needed + resolved.offset <= dataSize) return resolved;
  return invalid("The copy needs {} bytes from offset {}, and the {} has {}.", needed, resolved.offset,
                 inBuffer ? "buffer" : "data", dataSize);
}

Status validateTextureToTexture(const GPUTexelCopyTextureInfo& source, const GPUTexelCopyTextureInfo& destination,
                                Extent3D size) {
  const Texture &from = *source.texture, &to = *destination.texture;
  const uint32_t samples = from.descriptor().sampleCount;
  if (samples != to.descriptor().sampleCount) {
    return invalid("{} has a sampleCount of {}, and {} of {}.", from, samples, to, to.descriptor().sampleCount);
  }
  if (from.format().id != to.format().id && from.format().srgbTwin != to.format().id) {
    return invalid("The formats of {} ({}) and {} ({}) differ in more than being sRGB.", from, from.format().id, to,
                   to.format().id);
  }
  NGPU_TRY(checkWholeTexels(source));
  NGPU_TRY(checkWholeTexels(destination));

  const uint32_t distance =
      std::max(source.origin.z, destination.origin.z) - std::min(source.origin.z, destination.origin.z);
  const bool sharesLayer = from.descriptor().dimension != TextureDimension::D2 || distance < size.depthOrArrayLayers;
  if (&from == &to && source.mipLevel == destination.mipLevel && sharesLayer) {
    return invalid("The source and the destination share a layer of mip level {} of {}.", source.mipLevel, from);
  }
  const Capabilities& capabilities = from.device().capabilities();
  if (from.format().isCompressed()) NGPU_TRY(capabilities.requireCore("Copying from a compressed texture"));
  return samples > 1 ? capabilities.requireCore("Copying a multisampled texture") : Status();
}

}  // namespace ngpu::gpu
