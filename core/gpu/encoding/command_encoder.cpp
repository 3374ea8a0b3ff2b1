#include "gpu/encoding/command_encoder.h"

#include "gpu/checks.h"
#include "gpu/device.h"
#include "gpu/encoding/texel_copy.h"
#include "gpu/resources/buffer.h"
#include "gpu/resources/query_set.h"

namespace ngpu::gpu {
namespace {

constexpr uint64_t kCopyAlignment = 4;
constexpr uint64_t kResolveAlignment = 256;

Status checkCopyRange(const Buffer& buffer, uint32_t usage, uint64_t offset, uint64_t size) {
  NGPU_TRY(buffer.usableAs(usage));
  NGPU_TRY(checkMultiple("offset", offset, kCopyAlignment));
  NGPU_TRY(checkMultiple("size", size, kCopyAlignment));
  return buffer.checkRange(offset, size);
}

}  // namespace

Status CommandEncoder::init(const GPUCommandEncoderDescriptor&) {
  open(own_);
  return {};
}

Recording* CommandEncoder::lock(const char* call) {
  const bool wasOpen = state() == State::Open;
  accepts(call);
  if (!wasOpen) return nullptr;
  setState(State::Locked);
  return &own_;
}

void CommandEncoder::unlock(Status passError) {
  setState(State::Open);
  invalidate(std::move(passError));
}

Status CommandEncoder::finish(Recording& finished) {
  NGPU_TRY(close());
  std::swap(finished, own_);
  return {};
}

Status CommandEncoder::copyBufferToBuffer(Buffer* source, uint64_t sourceOffset, Buffer* destination,
                                          uint64_t destinationOffset, std::optional<uint64_t> size) {
  const uint64_t bytes = size.value_or(source->sizeFrom(sourceOffset));
  NGPU_TRY(checkCopyRange(*source, BufferUsage::kCopySrc, sourceOffset, bytes).within("source"));
  NGPU_TRY(checkCopyRange(*destination, BufferUsage::kCopyDst, destinationOffset, bytes).within("destination"));
  if (source == destination) return invalid("{} is both the source and the destination.", *source);
  use(*source);
  use(*destination);
  commands().append(
      cmd::CopyBufferToBuffer{source->backend(), sourceOffset, destination->backend(), destinationOffset, bytes});
  return {};
}

Status CommandEncoder::copyBufferToTexture(const GPUTexelCopyBufferInfo& source,
                                           const GPUTexelCopyTextureInfo& destination, const GPUExtent3DDict& size) {
  Buffer& buffer = *source.buffer;
  NGPU_TRY(buffer.usableAs(BufferUsage::kCopySrc));
  cmd::CopyBufferToTexture copy{.source = buffer.backend(), .size = extentOf(size)};
  NGPU_TRY_ASSIGN(copy.destination, resolveTexelPlace(destination, copy.size, TextureUsage::kCopyDst));
  NGPU_TRY_ASSIGN(copy.layout,
                  resolveTexelLayout(destination, copy.size, TextureUsage::kCopyDst, source, buffer.size(), true));
  use(buffer);
  use(*destination.texture);
  commands().append(copy);
  return {};
}

Status CommandEncoder::copyTextureToBuffer(const GPUTexelCopyTextureInfo& source,
                                           const GPUTexelCopyBufferInfo& destination, const GPUExtent3DDict& size) {
  Buffer& buffer = *destination.buffer;
  NGPU_TRY(buffer.usableAs(BufferUsage::kCopyDst));
  cmd::CopyTextureToBuffer copy{.destination = buffer.backend(), .size = extentOf(size)};
  NGPU_TRY_ASSIGN(copy.source, resolveTexelPlace(source, copy.size, TextureUsage::kCopySrc));
  NGPU_TRY_ASSIGN(copy.layout,
                  resolveTexelLayout(source, copy.size, TextureUsage::kCopySrc, destination, buffer.size(), true));
  if (source.texture->format().isCompressed())
    NGPU_TRY(device().capabilities().requireCore("Copying from a compressed texture"));
  use(buffer);
  use(*source.texture);
  commands().append(copy);
  return {};
}

Status CommandEncoder::copyTextureToTexture(const GPUTexelCopyTextureInfo& source,
                                            const GPUTexelCopyTextureInfo& destination, const GPUExtent3DDict& size) {
  cmd::CopyTextureToTexture copy{.size = extentOf(size)};
  NGPU_TRY_ASSIGN(copy.source, resolveTexelPlace(source, copy.size, TextureUsage::kCopySrc));
  NGPU_TRY_ASSIGN(copy.destination, resolveTexelPlace(destination, copy.size, TextureUsage::kCopyDst));
  NGPU_TRY(validateTextureToTexture(source, destination, copy.size));
  use(*source.texture);
  use(*destination.texture);
  commands().append(copy);
  return {};
}

Status CommandEncoder::clearBuffer(Buffer* buffer, uint64_t offset, std::optional<uint64_t> size) {
  const uint64_t bytes = size.value_or(buffer->sizeFrom(offset));
  NGPU_TRY(checkCopyRange(*buffer, BufferUsage::kCopyDst, offset, bytes));
  use(*buffer);
  commands().append(cmd::ClearBuffer{buffer->backend(), offset, bytes});
  return {};
}

Status CommandEncoder::resolveQuerySet(QuerySet* querySet, uint32_t firstQuery, uint32_t queryCount,
                                       Buffer* destination, uint64_t destinationOffset) {
  NGPU_TRY(querySet->usable());
  NGPU_TRY(destination->usableAs(BufferUsage::kQueryResolve));
  NGPU_TRY(querySet->checkIndex("firstQuery", firstQuery));
  if (!fitsWithin(firstQuery, queryCount, querySet->count())) {
    return invalid("firstQuery ({}) plus queryCount ({}) is over the count of {} ({}).", firstQuery, queryCount,
                   *querySet, querySet->count());
  }
  NGPU_TRY(checkMultiple("destinationOffset", destinationOffset, kResolveAlignment));
  NGPU_TRY(destination->checkRange(destinationOffset, sizeof(uint64_t) * queryCount));
  use(*querySet);
  use(*destination);
  commands().append(
      cmd::ResolveQuerySet{querySet->backend(), firstQuery, queryCount, destination->backend(), destinationOffset});
  return {};
}

}  // namespace ngpu::gpu
