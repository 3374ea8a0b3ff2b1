// The validation of copies to and from textures, which the encoder and the queue share.
#pragma once

#include "gpu/resources/texture.h"

namespace ngpu::gpu {

// One end of a copy of `size` in a texture that needs the TextureUsage flags `usage`.
Result<vulkan::TexelPlace> resolveTexelPlace(const GPUTexelCopyTextureInfo& place, Extent3D size, uint32_t usage);

// The other end, in `dataSize` bytes of memory, once that has been resolved. `usage` is COPY_SRC or COPY_DST.
// `inBuffer`: the data is in a GPUBuffer, and must be aligned.
Result<TexelLayout> resolveTexelLayout(const GPUTexelCopyTextureInfo& place, Extent3D size, uint32_t usage,
                                       const GPUTexelCopyBufferLayout& layout, uint64_t dataSize, bool inBuffer);

// Once both ends have been resolved.
Status validateTextureToTexture(const GPUTexelCopyTextureInfo& source, const GPUTexelCopyTextureInfo& destination,
                                Extent3D size);

}  // namespace ngpu::gpu
