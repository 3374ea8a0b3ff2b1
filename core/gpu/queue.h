// GPUQueue: the only way by which work reaches the backend's queue.
#pragma once

#include <vector>

#include "gpu/object.h"
#include "model/formats.h"
#include "vulkan/commands/command_list.h"

namespace ngpu::gpu {

class Queue {
 public:
  explicit Queue(Device& device) : device_(device) {}

  // writeBuffer(), whatever the buffer's usage and state.
  Status write(Buffer& buffer, uint64_t offset, Bytes data);
  // Copies the first image of a canvas texture, tightly packed, and blocks until that is done. Leaves `texels` as it
  // is when there is nothing to read or it has the wrong size.
  Status readTexture(Texture& texture, std::span<uint8_t> texels);

  // Commands.
  Status submit(std::span<CommandBuffer* const> commandBuffers);
  Status onSubmittedWorkDone(Request request);
  Status writeBuffer(Buffer* buffer, uint64_t offset, Bytes data);
  Status writeTexture(const GPUTexelCopyTextureInfo& destination, Bytes data, const GPUTexelCopyBufferLayout& layout,
                      const GPUExtent3DDict& size);
  // copyExternalImageToTexture(), once JS has converted the pixels to the texture's format.
  Status writeExternalImage(const GPUTexelCopyTextureInfo& destination, Bytes data, uint32_t bytesPerRow,
                            const GPUExtent3DDict& size);
  // Shows a canvas texture in a window, and answers when that is done. Refuses, with no error, when there is no
  // swapchain.
  Status present(Request request, Texture* texture, uint32_t window, const GPUOrigin2DDict& origin,
                 const GPUExtent3DDict& size);
  Status releaseWindow(Request request, uint32_t window);

 private:
  Status validateSubmit(std::span<CommandBuffer* const> commandBuffers);
  Status writeTexels(const vulkan::TexelPlace& place, const FormatInfo& format, const uint8_t* data,
                     const TexelLayout& layout, Extent3D size);
  // Waits for room, and has the backend do the work unless the device is about to be lost.
  template <class Work>
  Status enqueue(Work work);

  Device& device_;
  std::vector<const vulkan::CommandList*> lists_;
};

}  // namespace ngpu::gpu
