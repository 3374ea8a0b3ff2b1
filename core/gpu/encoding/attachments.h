// The attachments of a render pass, validated and resolved.
#pragma once

#include "gpu/encoding/render_encoder.h"

namespace ngpu::gpu {

class Attachments {
 public:
  Status resolve(const Capabilities& capabilities, const GPURenderPassDescriptor& descriptor);

  const DrawTargets& targets() const { return targets_; }
  uint32_t width() const { return width_; }
  uint32_t height() const { return height_; }
  std::span<const vulkan::ColorAttachment> colors() const { return {colors_.data(), colorCount_}; }
  const vulkan::DepthStencilAttachment& depthStencil() const { return depthStencil_; }

  template <class Visit>
  void forEachView(Visit visit) const {
    for (const Written& written : written_) visit(*written.view);
    if (depthStencilView_) visit(*depthStencilView_);
  }
  void addTo(UsageScope& scope) const;

 private:
  using ViewOrTexture = std::variant<Texture*, TextureView*>;

  struct Written {
    Ref<TextureView> view;
    uint32_t depthSlice;
  };

  Status addColor(const Capabilities& capabilities, uint32_t index, const GPURenderPassColorAttachment& given);
  Status addResolveTarget(const Capabilities& capabilities, const ViewOrTexture& given, const TextureView& source,
                          vulkan::ColorAttachment& attachment);
  Status addDepthStencil(const GPURenderPassDepthStencilAttachment& given);
  Status addWritten(Ref<TextureView> view, uint32_t depthSlice);
  Status matchOthers(const TextureView& view);
  Status checkSize(const TextureView& view) const;

  DrawTargets targets_;
  uint32_t width_ = 0;
  uint32_t height_ = 0;
  std::array<vulkan::ColorAttachment, kMaxColorAttachments> colors_;
  size_t colorCount_ = 0;
  vulkan::DepthStencilAttachment depthStencil_;
  std::vector<Written> written_;  // Colour attachments and resolve targets.
  Ref<TextureView> depthStencilView_;
};

}  // namespace ngpu::gpu
