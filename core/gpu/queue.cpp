#include "gpu/queue.h"

#include <algorithm>
#include <cstring>

#include "gpu/checks.h"
#include "gpu/encoding/command_encoder.h"
#include "gpu/encoding/texel_copy.h"
#include "gpu/pipeline/shader_reports.h"
#include "gpu/resources/buffer.h"
#include "gpu/timeline/device_timeline.h"

namespace ngpu::gpu {
namespace {

// A large upload goes through the staging ring in pieces of about this size, and waits when the ring is full.
constexpr uint64_t kUploadPiece = 8 << 20;
// A texture is zeroed before the first of its pieces, so one that fits in the ring goes whole.
constexpr uint64_t kLargestWholeTextureUpload = vulkan::kStagingKept;

bool holdsImages(const Capabilities& capabilities, const FormatInfo& format) {
  return format.color && format.kind == ComponentKind::Float &&
         capabilities.formatCan(format.id, FormatCaps::kRender) && !ngpu::nameOf(format.id).ends_with("snorm");
}

}  // namespace

template <class Work>
Status Queue::enqueue(Work work) {
  bool wanted = false;
  NGPU_TRY_ASSIGN(wanted, device_.timeline().submissions().makeRoom());
  if (!wanted) return {};
  NGPU_TRY(work(device_.backend()));
  device_.timeline().submissions().noteSubmissions();
  return {};
}

Status Queue::submit(std::span<CommandBuffer* const> commandBuffers) {
  Status status = validateSubmit(commandBuffers);
  for (CommandBuffer* commandBuffer : commandBuffers) commandBuffer->setValidity(Validity::Spent);
  NGPU_TRY(std::move(status));
  NGPU_TRY(enqueue([this](vulkan::Device& backend) { return backend.submit(lists_); }));
  collectReports(device_.timeline());
  return {};
}

Status Queue::validateSubmit(std::span<CommandBuffer* const> commandBuffers) {
  lists_.clear();
  const uint64_t mark = device_.newMark();
  for (CommandBuffer* commandBuffer : commandBuffers) {
    NGPU_TRY(commandBuffer->usable());
    if (!commandBuffer->mark(mark)) return invalid("{} is listed twice.", *commandBuffer);
    NGPU_TRY(commandBuffer->recording().checkSubmittable().within("In {}", *commandBuffer));
    lists_.push_back(&commandBuffer->recording().commands);
  }
  return {};
}

Status Queue::onSubmittedWorkDone(Request request) {
  NGPU_TRY(device_.backend().flush());
  DeviceTimeline& timeline = device_.timeline();
  timeline.submissions().whenComplete(device_.backend().lastSubmitted(),
                                      [&timeline, request] { timeline.events().answer(request, event::Done{}); });
  return {};
}

Status Queue::writeBuffer(Buffer* buffer, uint64_t offset, Bytes data) {
  NGPU_TRY(buffer->usableAs(BufferUsage::kCopyDst));
  NGPU_TRY(buffer->checkSubmittable());
  return write(*buffer, offset, data);
}

Status Queue::write(Buffer& buffer, uint64_t offset, Bytes data) {
  NGPU_TRY(checkMultiple("bufferOffset", offset, 4));
  NGPU_TRY(checkMultiple("size", data.size(), 4));
  NGPU_TRY(buffer.checkRange(offset, data.size()));
  for (uint64_t done = 0; done < data.size(); done += kUploadPiece) {
    const Bytes piece = data.subspan(done, std::min<uint64_t>(kUploadPiece, data.size() - done));
    NGPU_TRY(
        enqueue([&](vulkan::Device& backend) { return backend.writeBuffer(*buffer.backend(), offset + done, piece); }));
  }
  return {};
}

Status Queue::writeTexture(const GPUTexelCopyTextureInfo& destination, Bytes data,
                           const GPUTexelCopyBufferLayout& layout, const GPUExtent3DDict& size) {
  const Extent3D extent = extentOf(size);
  vulkan::TexelPlace place;
  TexelLayout resolved;
  NGPU_TRY_ASSIGN(place, resolveTexelPlace(destination, extent, TextureUsage::kCopyDst));
  NGPU_TRY(destination.texture->checkSubmittable());
  NGPU_TRY_ASSIGN(resolved,
                  resolveTexelLayout(destination, extent, TextureUsage::kCopyDst, layout, data.size(), false));
  if (size.width == 0 || size.height == 0 || size.depthOrArrayLayers == 0) return {};
  return writeTexels(place, destination.texture->format(), data.data(), resolved, extent);
}

Status Queue::writeTexels(const vulkan::TexelPlace& place, const FormatInfo& format, const uint8_t* data,
                          const TexelLayout& layout, Extent3D size) {
  const uint32_t rows = size.height / format.blockHeight;
  const uint64_t rowBytes = uint64_t{size.width} / format.blockWidth * format.singleAspect(place.aspect)->copyBytes;
  const uint64_t totalBytes = rowBytes * rows * size.depthOrArrayLayers;
  // A piece is some whole images, or some rows of one.
  const uint64_t pieceBytes = totalBytes <= kLargestWholeTextureUpload ? totalBytes : kUploadPiece;
  const auto rowStep = static_cast<uint32_t>(std::clamp<uint64_t>(pieceBytes / rowBytes, 1, rows));
  const auto imageStep = static_cast<uint32_t>(std::max<uint64_t>(pieceBytes / (rowBytes * rows), 1));
  for (uint32_t image = 0; image < size.depthOrArrayLayers; image += imageStep) {
    for (uint32_t row = 0; row < rows; row += rowStep) {
      vulkan::TexelPlace corner = place;
      corner.origin.y += row * format.blockHeight;
      corner.origin.z += image;
      const uint8_t* first = data + (uint64_t{image} * layout.rowsPerImage + row) * layout.bytesPerRow;
      const Extent3D piece{size.width, std::min(rowStep, rows - row) * format.blockHeight,
                           std::min(imageStep, size.depthOrArrayLayers - image)};
      NGPU_TRY(enqueue([&](vulkan::Device& backend) { return backend.writeTexture(corner, first, layout, piece); }));
    }
  }
  return {};
}

Status Queue::writeExternalImage(const GPUTexelCopyTextureInfo& destination, Bytes data, uint32_t bytesPerRow,
                                 const GPUExtent3DDict& size) {
  const Texture& texture = *destination.texture;
  const auto write = [&]() -> Status {
    NGPU_TRY(texture.usableAs(TextureUsage::kCopyDst | TextureUsage::kRenderAttachment));
    if (texture.descriptor().dimension != TextureDimension::D2) return invalid("{} is not '2d'.", texture);
    if (!holdsImages(device_.capabilities(), texture.format())) {
      return invalid("{} has the format {}, which is not a renderable unorm or float one.", texture,
                     texture.format().id);
    }
    GPUTexelCopyBufferLayout layout{.bytesPerRow = bytesPerRow};
    // An empty copy has no pixels to describe.
    if (size.width == 0 || size.height == 0 || size.depthOrArrayLayers == 0) {
      layout.bytesPerRow = std::min<uint64_t>(uint64_t{size.width} * texture.format().blockBytes, UINT32_MAX);
    }
    return writeTexture(destination, data, layout, size);
  };
  if (Status status = write(); !status.ok())
    device_.report(std::move(status).within("GPUQueue.copyExternalImageToTexture"));
  return {};
}

Status Queue::present(Request request, Texture* texture, uint32_t window, const GPUOrigin2DDict& origin,
                      const GPUExtent3DDict& size) {
  const auto isShowable = [&] {
    const TextureFormat format = texture->format().id;
    return texture->descriptor().dimension == TextureDimension::D2 &&
           (format == TextureFormat::Bgra8unorm || format == TextureFormat::Rgba8unorm ||
            format == TextureFormat::Rgba16float);
  };
  const auto show = [&](vulkan::Device& backend) {
    return backend.present(*texture->backend(), window, {origin.x, origin.y, size.width, size.height});
  };
  Status status = texture->isValid() && texture->isReadableByHost() && isShowable()
                      ? enqueue(show)
                      : invalid("{} is not the picture of a canvas.", *texture);
  if (status.ok()) return onSubmittedWorkDone(request);
  if (status.kind() == ErrorKind::DeviceLost) return status;
  device_.timeline().events().refuse(request, status);
  return {};
}

Status Queue::releaseWindow(Request request, uint32_t window) {
  device_.backend().releaseWindow(window);
  device_.timeline().events().answer(request, event::Done{});
  return {};
}

Status Queue::readTexture(Texture& texture, std::span<uint8_t> texels) {
  if (!texture.isValid() || !texture.isReadableByHost()) return {};
  const Extent3D size{texture.descriptor().size.width, texture.descriptor().size.height, 1};
  const uint32_t bytesPerRow = size.width * texture.format().blockBytes;
  if (texels.size() != uint64_t{bytesPerRow} * size.height) return {};

  vulkan::Device& backend = device_.backend();
  vulkan::Owned<vulkan::Buffer> staging;
  NGPU_TRY_ASSIGN(staging,
                  backend.createBuffer(roundUp(texels.size(), 4), BufferUsage::kMapRead | BufferUsage::kCopyDst));
  vulkan::CommandList list;
  list.append(
      cmd::CopyTextureToBuffer{{.texture = texture.backend()}, staging.get(), {0, bytesPerRow, size.height}, size});
  lists_ = {&list};
  NGPU_TRY(backend.submit(lists_));
  device_.timeline().submissions().noteSubmissions();
  vulkan::Mapping memory;
  NGPU_TRY_ASSIGN(memory, backend.map(*staging));
  if (device_.timeline().submissions().await(memory.readyAt())) {
    std::memcpy(texels.data(), memory.read(0, texels.size()).data(), texels.size());
  }
  return {};
}

}  // namespace ngpu::gpu
