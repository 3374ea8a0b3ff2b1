// Copies, clears and texture uploads, each with the zeroing and the barrier that it needs. All need a recording.
#pragma once

#include "vulkan/device.h"

namespace ngpu::vulkan {

Status recordCopy(Context& context, const cmd::CopyBufferToBuffer& copy);
Status recordCopy(Context& context, const cmd::CopyBufferToTexture& copy);
Status recordCopy(Context& context, const cmd::CopyTextureToBuffer& copy);
Status recordCopy(Context& context, const cmd::CopyTextureToTexture& copy);
Status recordClear(const cmd::ClearBuffer& clear);
Status recordUpload(Context& context, const TexelPlace& destination, const uint8_t* data, const TexelLayout& layout,
                    Extent3D size);

}  // namespace ngpu::vulkan
