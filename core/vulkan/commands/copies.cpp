#include "vulkan/commands/copies.h"

#include <cstring>

#include "vulkan/context.h"
#include "vulkan/resources/buffer.h"
#include "vulkan/resources/texture.h"

namespace ngpu::vulkan {
namespace {

// Vulkan takes rows that are less than 2 GiB apart. From a much lower pitch on, a buffer holds so few rows that a copy
// for each costs little.
constexpr uint32_t kLargestRowPitch = 16 << 20;

bool isEmpty(Extent3D size) { return size.width == 0 || size.height == 0 || size.depthOrArrayLayers == 0; }

// The texture's side of a copy, in Vulkan's terms.
struct Box {
  Box(const TexelPlace& place, Extent3D size) : texture(*place.texture), size(size) {
    const Extent3D mip = texture.descriptor().mipSize(place.mipLevel);
    const bool isVolume = texture.isVolume();
    layers = {aspectsOf(texture.format(), place.aspect), place.mipLevel, isVolume ? 0 : place.origin.z,
              isVolume ? 1 : size.depthOrArrayLayers};
    offset = {static_cast<int32_t>(place.origin.x), static_cast<int32_t>(place.origin.y),
              static_cast<int32_t>(isVolume ? place.origin.z : 0)};
    // WebGPU measures a compressed mip level in whole blocks, and Vulkan by its true size.
    extent = {std::min(size.width, mip.width - place.origin.x), std::min(size.height, mip.height - place.origin.y),
              isVolume ? size.depthOrArrayLayers : 1};
    isWhole = extent.width == mip.width && extent.height == mip.height &&
              (!isVolume || extent.depth == mip.depthOrArrayLayers);
    if (const AspectInfo* aspect = texture.format().singleAspect(place.aspect)) blockBytes = aspect->copyBytes;
  }

  Subresources range() const { return {layers.mipLevel, 1, layers.baseArrayLayer, layers.layerCount}; }
  uint32_t rowBytes() const { return size.width / texture.format().blockWidth * blockBytes; }
  uint32_t rows() const { return size.height / texture.format().blockHeight; }
  uint64_t packedBytes() const { return uint64_t{rowBytes()} * rows() * size.depthOrArrayLayers; }
  TexelLayout packedAt(uint64_t at) const { return {at, rowBytes(), rows()}; }

  // From the first byte to the last.
  uint64_t bytesSpanned(const TexelLayout& layout) const {
    return (uint64_t{layout.rowsPerImage} * (size.depthOrArrayLayers - 1) + rows() - 1) * layout.bytesPerRow +
           rowBytes();
  }

  bool hasDistantRows(const TexelLayout& layout) const {
    return layout.bytesPerRow > kLargestRowPitch && (rows() > 1 || size.depthOrArrayLayers > 1);
  }

  // A stride that is never stepped over may be anything in WebGPU, and is left out.
  VkBufferImageCopy region(const TexelLayout& layout) const {
    const FormatInfo& format = texture.format();
    const bool hasImages = size.depthOrArrayLayers > 1;
    const uint32_t rowLength = hasImages || rows() > 1 ? layout.bytesPerRow / blockBytes * format.blockWidth : 0;
    return {layout.offset, rowLength, hasImages ? layout.rowsPerImage * format.blockHeight : 0, layers, offset, extent};
  }

  Status prepareRead() const { return texture.prepare(range(), layers.aspectMask); }
  Status prepareWrite() const { return isWhole ? texture.prepareOverwrite(range(), layers.aspectMask) : prepareRead(); }

  Texture& texture;
  Extent3D size;
  VkImageSubresourceLayers layers;
  VkOffset3D offset;
  VkExtent3D extent;
  uint32_t blockBytes = 0;
  bool isWhole;
};

// The source is prepared, and its read declared if it needs to be.
void copyToImage(Context& context, const Buffer& source, const TexelLayout& layout, const Box& box) {
  context.barriers.use(box.texture, box.range(), kTransferDestination);
  context.barriers.flush();
  const VkBufferImageCopy region = box.region(layout);
  context.vk.vkCmdCopyBufferToImage(context.queue.commands(), source.handle(), box.texture.handle(),
                                    kTransferDestination.layout, 1, &region);
}

template <class Copy>
Status copyRowByRow(Context& context, const Copy& copy, TexelPlace Copy::*place, const Box& box) {
  const uint32_t blockHeight = box.texture.format().blockHeight;
  for (uint32_t image = 0; image < copy.size.depthOrArrayLayers; image++) {
    for (uint32_t row = 0; row < box.rows(); row++) {
      Copy one = copy;
      one.layout.offset += (uint64_t{image} * copy.layout.rowsPerImage + row) * copy.layout.bytesPerRow;
      (one.*place).origin.y += row * blockHeight;
      (one.*place).origin.z += image;
      one.size = {copy.size.width, blockHeight, 1};
      NGPU_TRY(recordCopy(context, one));
    }
  }
  return {};
}

Status copyThroughBuffer(Context& context, const cmd::CopyTextureToTexture& copy, const Box& source) {
  ChunkRing::Slice scratch;
  NGPU_TRY_ASSIGN(scratch, context.scratch.allocate(source.packedBytes()));
  const TexelLayout layout = source.packedAt(scratch.offset);
  NGPU_TRY(recordCopy(context, cmd::CopyTextureToBuffer{copy.source, scratch.buffer, layout, copy.size}));
  return recordCopy(context, cmd::CopyBufferToTexture{scratch.buffer, layout, copy.destination, copy.size});
}

}  // namespace

Status recordCopy(Context& context, const cmd::CopyBufferToBuffer& copy) {
  if (copy.size == 0) return {};
  NGPU_TRY(copy.source->prepare(copy.sourceOffset + copy.size));
  NGPU_TRY(copy.destination->prepareOverwrite(copy.destinationOffset, copy.size));
  context.barriers.transferRead(*copy.source);
  context.barriers.transferWrite(*copy.destination, copy.destinationOffset, copy.size);
  context.barriers.flush();
  const VkBufferCopy region{copy.sourceOffset, copy.destinationOffset, copy.size};
  context.vk.vkCmdCopyBuffer(context.queue.commands(), copy.source->handle(), copy.destination->handle(), 1, &region);
  return copy.destination->noteCopied(copy.destinationOffset, copy.size);
}

Status recordCopy(Context& context, const cmd::CopyBufferToTexture& copy) {
  if (isEmpty(copy.size)) return {};
  const Box box(copy.destination, copy.size);
  if (box.hasDistantRows(copy.layout)) return copyRowByRow(context, copy, &cmd::CopyBufferToTexture::destination, box);
  NGPU_TRY(copy.source->prepare(copy.layout.offset + box.bytesSpanned(copy.layout)));
  NGPU_TRY(box.prepareWrite());
  context.barriers.transferRead(*copy.source);
  copyToImage(context, *copy.source, copy.layout, box);
  return {};
}

Status recordCopy(Context& context, const cmd::CopyTextureToBuffer& copy) {
  if (isEmpty(copy.size)) return {};
  const Box box(copy.source, copy.size);
  if (box.hasDistantRows(copy.layout)) return copyRowByRow(context, copy, &cmd::CopyTextureToBuffer::source, box);
  Buffer& buffer = *copy.destination;
  const uint64_t span = box.bytesSpanned(copy.layout);
  NGPU_TRY(box.prepareRead());
  NGPU_TRY(span == box.packedBytes() ? buffer.prepareOverwrite(copy.layout.offset, span)
                                     : buffer.prepare(copy.layout.offset + span));
  context.barriers.use(box.texture, box.range(), kTransferSource);
  context.barriers.transferWrite(buffer, copy.layout.offset, span);
  context.barriers.flush();
  const VkBufferImageCopy region = box.region(copy.layout);
  context.vk.vkCmdCopyImageToBuffer(context.queue.commands(), box.texture.handle(), kTransferSource.layout,
                                    buffer.handle(), 1, &region);
  return buffer.noteCopied(copy.layout.offset, span);
}

Status recordCopy(Context& context, const cmd::CopyTextureToTexture& copy) {
  if (isEmpty(copy.size)) return {};
  const Box source(copy.source, copy.size);
  const Box destination(copy.destination, copy.size);
  // Vulkan takes one extent for both sides, and copies a 1D image only to another.
  const auto is1D = [](const Box& box) { return box.texture.descriptor().dimension == TextureDimension::D1; };
  if (source.extent.width != destination.extent.width || source.extent.height != destination.extent.height ||
      is1D(source) != is1D(destination)) {
    return copyThroughBuffer(context, copy, source);
  }

  NGPU_TRY(source.prepareRead());
  NGPU_TRY(destination.prepareWrite());
  context.barriers.use(source.texture, source.range(), kTransferSource);
  context.barriers.use(destination.texture, destination.range(), kTransferDestination);
  context.barriers.flush();
  VkImageCopy region{source.layers, source.offset, destination.layers, destination.offset, source.extent};
  region.extent.depth = std::max(source.extent.depth, destination.extent.depth);
  context.vk.vkCmdCopyImage(context.queue.commands(), source.texture.handle(), kTransferSource.layout,
                            destination.texture.handle(), kTransferDestination.layout, 1, &region);
  return {};
}

Status recordClear(const cmd::ClearBuffer& clear) {
  if (clear.size == 0) return {};
  NGPU_TRY(clear.buffer->prepareOverwrite(clear.offset, clear.size));
  clear.buffer->recordFill(clear.offset, clear.size);
  return {};
}

Status recordUpload(Context& context, const TexelPlace& destination, const uint8_t* data, const TexelLayout& layout,
                    Extent3D size) {
  if (isEmpty(size)) return {};
  const Box box(destination, size);
  ChunkRing::Slice staged;
  NGPU_TRY_ASSIGN(staged, context.staging.allocate(box.packedBytes()));
  data += layout.offset;
  if (box.bytesSpanned(layout) == box.packedBytes()) {
    staged.store(data);
  } else {
    uint8_t* packed = staged.host();
    const uint32_t rowBytes = box.rowBytes();
    for (uint64_t image = 0; image < size.depthOrArrayLayers; image++) {
      for (uint64_t row = 0; row < box.rows(); row++, packed += rowBytes) {
        std::memcpy(packed, data + (image * layout.rowsPerImage + row) * layout.bytesPerRow, rowBytes);
      }
    }
    staged.flush();
  }
  NGPU_TRY(box.prepareWrite());
  copyToImage(context, *staged.buffer, box.packedAt(staged.offset), box);
  return {};
}

}  // namespace ngpu::vulkan
