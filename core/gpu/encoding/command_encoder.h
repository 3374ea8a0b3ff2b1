// GPUCommandEncoder, and the GPUCommandBuffer that it ends in. Its passes add to its recording directly.
#pragma once

#include "gpu/encoding/encoder.h"

namespace ngpu::gpu {

class CommandEncoder final : public ObjectOf<ObjectKind::CommandEncoder, Encoder> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPUCommandEncoderDescriptor& descriptor);

  // For a pass that begins. Gives null when the encoder was not open, and the pass can record nothing.
  Recording* lock(const char* call);
  bool isLocked() const { return state() == State::Locked; }
  // For a pass that ends, with its error if it had one.
  void unlock(Status passError);
  Status finish(Recording& finished);

  // Commands.
  Status copyBufferToBuffer(Buffer* source, uint64_t sourceOffset, Buffer* destination, uint64_t destinationOffset,
                            std::optional<uint64_t> size);
  Status copyBufferToTexture(const GPUTexelCopyBufferInfo& source, const GPUTexelCopyTextureInfo& destination,
                             const GPUExtent3DDict& size);
  Status copyTextureToBuffer(const GPUTexelCopyTextureInfo& source, const GPUTexelCopyBufferInfo& destination,
                             const GPUExtent3DDict& size);
  Status copyTextureToTexture(const GPUTexelCopyTextureInfo& source, const GPUTexelCopyTextureInfo& destination,
                              const GPUExtent3DDict& size);
  Status clearBuffer(Buffer* buffer, uint64_t offset, std::optional<uint64_t> size);
  Status resolveQuerySet(QuerySet* querySet, uint32_t firstQuery, uint32_t queryCount, Buffer* destination,
                         uint64_t destinationOffset);

 private:
  Recording own_;
};

class CommandBuffer final : public ObjectOf<ObjectKind::CommandBuffer> {
 public:
  using ObjectOf::ObjectOf;
  Status init(CommandEncoder& encoder, const GPUCommandBufferDescriptor&) { return encoder.finish(recording_); }

  const Recording& recording() const { return recording_; }

 private:
  Recording recording_;
};

}  // namespace ngpu::gpu
