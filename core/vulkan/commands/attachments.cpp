#include "vulkan/commands/attachments.h"

#include <algorithm>
#include <cfloat>

#include "vulkan/commands/copies.h"
#include "vulkan/context.h"
#include "vulkan/resources/texture.h"

namespace ngpu::vulkan {
namespace {

constexpr ImageUse kColorAttachment{VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
                                    VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
                                    VK_ACCESS_2_COLOR_ATTACHMENT_READ_BIT | VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT};

// By whether depth, and then whether stencil, is read-only.
constexpr VkImageLayout kDepthStencilLayouts[2][2] = {
    {VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL},
    {VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL, VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL},
};

VkClearValue clearColor(const ColorAttachment& color) {
  VkClearValue clear{};
  const ComponentKind kind = infoOf(color.view->descriptor().format).kind;
  for (size_t i = 0; i < 4; i++) {
    const double value = color.clearValue[i];
    if (kind == ComponentKind::Float)
      clear.color.float32[i] = static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX));
    if (kind == ComponentKind::Sint)
      clear.color.int32[i] = static_cast<int32_t>(std::clamp<double>(value, INT32_MIN, INT32_MAX));
    if (kind == ComponentKind::Uint)
      clear.color.uint32[i] = static_cast<uint32_t>(std::clamp<double>(value, 0, UINT32_MAX));
  }
  return clear;
}

// Whether the attachment is only a part of the subresource whose initialisation is tracked.
bool isOneSliceOfMany(const TextureView& view) {
  const Texture& texture = view.texture();
  return texture.isVolume() && texture.descriptor().mipSize(view.descriptor().baseMipLevel).depthOrArrayLayers > 1;
}

}  // namespace

Attachments::Attachments(Context& context, std::span<const ColorAttachment> colors,
                         const DepthStencilAttachment& depthStencil)
    : context_(context), colors_(colors), depthStencil_(depthStencil) {
  while (!colors_.empty() && !colors_.back().view) colors_ = colors_.first(colors_.size() - 1);
  const TextureView& any = colors_.empty() ? *depthStencil.view : *colors_.back().view;
  const Extent3D size = any.texture().descriptor().mipSize(any.descriptor().baseMipLevel);
  size_ = {size.width, size.height};
}

Status Attachments::prepareAspect(TextureView& view, uint32_t depthSlice, VkImageAspectFlags aspect,
                                  const Operations& operations, VkRenderingAttachmentInfo& info) {
  Texture& texture = view.texture();
  const Subresources range = view.range();
  info = {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
          .imageLayout = aspect == VK_IMAGE_ASPECT_COLOR_BIT ? kColorAttachment.layout : depthStencilLayout_,
          .loadOp = VK_ATTACHMENT_LOAD_OP_LOAD,
          .storeOp = VK_ATTACHMENT_STORE_OP_NONE};
  NGPU_TRY_ASSIGN(info.imageView, view.handle(*context_.driver, ViewRole::Attachment, depthSlice));
  if (operations.readOnly || isOneSliceOfMany(view) || texture.awaitsWholeClear())
    NGPU_TRY(texture.prepare(range, aspect));
  if (operations.readOnly) return {};

  if (operations.load == LoadOp::Clear) info.clearValue = operations.clearValue;
  if (operations.load == LoadOp::Clear || !texture.isInitialized(range.baseMip, range.baseLayer, aspect)) {
    info.loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR;
  }
  const bool stores = operations.store == StoreOp::Store;
  info.storeOp = stores ? VK_ATTACHMENT_STORE_OP_STORE : VK_ATTACHMENT_STORE_OP_DONT_CARE;
  if (!isOneSliceOfMany(view)) texture.setInitialized(range, aspect, stores);
  return {};
}

Result<TextureView*> Attachments::addStandIn(const TextureView& target) {
  const TextureFormat format = target.descriptor().format;
  StandIn standIn{.target = &target};
  NGPU_TRY_ASSIGN(standIn.texture,
                  Texture::create(context_, {.size = {size_.width, size_.height},
                                             .format = format,
                                             .usage = TextureUsage::kRenderAttachment | TextureUsage::kCopySrc}));
  standIn.view.reset(new TextureView(*standIn.texture, {format}));
  return standIns_.emplace_back(std::move(standIn)).view.get();
}

Status Attachments::prepareColor(size_t index) {
  const ColorAttachment& color = colors_[index];
  VkRenderingAttachmentInfo& info = colorInfos_[index];
  info = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO};
  if (!color.view) return {};
  NGPU_TRY(prepareAspect(*color.view, color.depthSlice, VK_IMAGE_ASPECT_COLOR_BIT,
                         {color.loadOp, color.storeOp, false, clearColor(color)}, info));
  if (TextureView* target = color.resolveTarget) {
    if (context_.options.workarounds.has(Workaround::ResolveThroughCopy) && target->range() != Subresources{}) {
      NGPU_TRY_ASSIGN(target, addStandIn(*target));
    }
    resolveTargets_[index] = target;
    NGPU_TRY_ASSIGN(info.resolveImageView, target->handle(*context_.driver, ViewRole::Attachment));
    info.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    info.resolveImageLayout = kColorAttachment.layout;
    NGPU_TRY(target->texture().prepareOverwrite(target->range(), VK_IMAGE_ASPECT_COLOR_BIT));
  }
  return {};
}

Status Attachments::prepareDepthStencil() {
  const DepthStencilAttachment& given = depthStencil_;
  const FormatInfo& format = given.view->texture().format();
  const bool depthReadOnly = format.depth ? given.depthReadOnly : given.stencilReadOnly;
  const bool stencilReadOnly = format.stencil ? given.stencilReadOnly : given.depthReadOnly;
  depthStencilLayout_ = kDepthStencilLayouts[depthReadOnly][stencilReadOnly];
  if (format.depth) {
    const VkClearValue clear{.depthStencil = {.depth = given.depthClearValue}};
    NGPU_TRY(prepareAspect(*given.view, 0, VK_IMAGE_ASPECT_DEPTH_BIT,
                           {given.depthLoadOp, given.depthStoreOp, depthReadOnly, clear}, depthInfo_));
  }
  if (format.stencil) {
    const VkClearValue clear{.depthStencil = {.stencil = given.stencilClearValue & 0xFF}};
    NGPU_TRY(prepareAspect(*given.view, 0, VK_IMAGE_ASPECT_STENCIL_BIT,
                           {given.stencilLoadOp, given.stencilStoreOp, stencilReadOnly, clear}, stencilInfo_));
  }
  return {};
}

Status Attachments::prepare() {
  for (size_t i = 0; i < colors_.size(); i++) NGPU_TRY(prepareColor(i));
  return depthStencil_.view ? prepareDepthStencil() : Status();
}

void Attachments::declareUses(VkPipelineStageFlags2 sampledIn) {
  const auto declare = [this](const TextureView* view, const ImageUse& use) {
    if (view) context_.barriers.use(view->texture(), view->range(), use);
  };
  for (size_t i = 0; i < colors_.size(); i++) {
    declare(colors_[i].view, kColorAttachment);
    declare(resolveTargets_[i], kColorAttachment);
  }
  ImageUse use{depthStencilLayout_,
               VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
               VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_READ_BIT};
  if (use.layout != kDepthStencilLayouts[true][true]) use.access |= VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;
  if (use.layout != kDepthStencilLayouts[false][false] && sampledIn) {
    use.stages |= sampledIn;
    use.access |= VK_ACCESS_2_SHADER_READ_BIT;
  }
  declare(depthStencil_.view, use);
}

void Attachments::beginRendering() {
  const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                             .renderArea = {.extent = size_},
                             .layerCount = 1,
                             .colorAttachmentCount = static_cast<uint32_t>(colors_.size()),
                             .pColorAttachments = colorInfos_.data(),
                             .pDepthAttachment = depthInfo_.imageView ? &depthInfo_ : nullptr,
                             .pStencilAttachment = stencilInfo_.imageView ? &stencilInfo_ : nullptr};
  context_.vk.vkCmdBeginRendering(context_.queue.commands(), &info);
}

Status Attachments::endRendering() {
  context_.vk.vkCmdEndRendering(context_.queue.commands());
  for (const auto& [texture, view, target] : standIns_) {
    const TexelPlace place{&target->texture(), target->range().baseMip, {.z = target->range().baseLayer}};
    NGPU_TRY(recordCopy(context_, cmd::CopyTextureToTexture{{texture.get()}, place, texture->descriptor().size}));
  }
  // A discarded slice cannot be marked uninitialised apart from its neighbours, so a pass of its own zeroes it now.
  for (const ColorAttachment& color : colors_) {
    if (!color.view || color.storeOp == StoreOp::Store || !isOneSliceOfMany(*color.view)) continue;
    const ColorAttachment zeroed{.view = color.view, .depthSlice = color.depthSlice, .loadOp = LoadOp::Clear};
    const DepthStencilAttachment none;
    Attachments pass(context_, {&zeroed, 1}, none);
    NGPU_TRY(pass.prepare());
    pass.declareUses(0);
    context_.barriers.flush();
    pass.beginRendering();
    NGPU_TRY(pass.endRendering());
  }
  return {};
}

}  // namespace ngpu::vulkan
