// The attachments of one render pass: their load and store operations given what is initialised, and their barriers.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "vulkan/commands/barriers.h"

namespace ngpu::vulkan {

class Attachments {
 public:
  Attachments(Context& context, std::span<const ColorAttachment> colors, const DepthStencilAttachment& depthStencil);

  // Zeroes what a load operation cannot, and makes the views.
  Status prepare();
  VkExtent2D size() const { return size_; }
  // Comes first in the pass's scope. `sampledIn` is where the pass may sample a read-only aspect.
  void declareUses(VkPipelineStageFlags2 sampledIn);
  void beginRendering();
  Status endRendering();

 private:
  struct Operations {
    LoadOp load;
    StoreOp store;
    bool readOnly;
    VkClearValue clearValue;
  };

  // Takes a resolve in place of its target.
  struct StandIn {
    Owned<Texture> texture;
    Owned<TextureView> view;
    const TextureView* target;
  };

  Result<TextureView*> addStandIn(const TextureView& target);
  Status prepareAspect(TextureView& view, uint32_t depthSlice, VkImageAspectFlags aspect, const Operations& operations,
                       VkRenderingAttachmentInfo& info);
  Status prepareColor(size_t index);
  Status prepareDepthStencil();

  Context& context_;
  std::span<const ColorAttachment> colors_;
  const DepthStencilAttachment& depthStencil_;
  VkExtent2D size_{};
  VkImageLayout depthStencilLayout_ = VK_IMAGE_LAYOUT_UNDEFINED;
  std::array<VkRenderingAttachmentInfo, kMaxColorAttachments> colorInfos_;
  std::array<TextureView*, kMaxColorAttachments> resolveTargets_{};
  std::vector<StandIn> standIns_;
  VkRenderingAttachmentInfo depthInfo_{};
  VkRenderingAttachmentInfo stencilInfo_{};
};

}  // namespace ngpu::vulkan
