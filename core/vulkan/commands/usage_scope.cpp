#include "vulkan/commands/usage_scope.h"

#include "vulkan/context.h"
#include "vulkan/pipeline/bindings.h"
#include "vulkan/resources/buffer.h"
#include "vulkan/resources/texture.h"

namespace ngpu::vulkan {
namespace {

VkPipelineStageFlags2 pipelineStages(uint32_t visibility) {
  return (visibility & ShaderStage::kVertex ? VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT : 0) |
         (visibility & ShaderStage::kFragment ? VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT : 0) |
         (visibility & ShaderStage::kCompute ? VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT : 0);
}

}  // namespace

void UsageScope::begin(uint32_t stages) {
  id_++;
  stages_ = stages;
  textureStages_ = inputStages_ = 0;
  buffers_.clear();
  inputs_.clear();
  views_.clear();
}

Status UsageScope::add(BindGroup& group) {
  if (std::exchange(group.lastScope, id_) == id_) return {};
  const Serial pending = context_.queue.pending();
  NGPU_TRY(group.prepareSet(pending));
  const std::span<const BindingSlot> slots = group.layout().slots();
  for (size_t i = 0; i < slots.size(); i++) {
    const BindingKind kind = slots[i].kind;
    if (kind == BindingKind::Sampler || !BindGroupLayout::hasDescriptor(slots[i])) continue;
    const BoundResource& resource = group.resources()[i];
    const VkPipelineStageFlags2 stages = pipelineStages(slots[i].visibility & stages_);
    if (stages == 0) {
      // No shader of this pass can reach it, but the bound set still names it.
      (isBuffer(kind) ? resource.buffer->lastUse : resource.view->texture().lastUse) = pending;
    } else if (isBuffer(kind)) {
      NGPU_TRY(resource.buffer->prepare());
      buffers_.push_back({resource.buffer, stages, kind == BindingKind::StorageBuffer});
    } else {
      NGPU_TRY(resource.view->texture().prepare(resource.view->range(), resource.view->aspects()));
      views_.push_back({resource.view, kind});
      textureStages_ |= stages;
    }
  }
  return {};
}

Status UsageScope::addInput(Buffer& buffer, VkPipelineStageFlags2 stage) {
  inputStages_ |= stage;
  if (std::exchange(buffer.lastScope, id_) == id_) return {};
  inputs_.push_back(&buffer);
  return buffer.prepare();
}

void UsageScope::synchronize() {
  Barriers& barriers = context_.barriers;
  for (Buffer* buffer : inputs_) barriers.read(*buffer, inputStages_);
  for (const auto& [buffer, stages, writes] : buffers_) {
    writes ? barriers.write(*buffer, stages, VK_ACCESS_2_SHADER_WRITE_BIT, 0, buffer->capacity())
           : barriers.read(*buffer, stages);
  }
  // All textures take the same stages, so that the first use of one that is bound twice stands for both.
  for (const auto& [view, kind] : views_) {
    Texture& texture = view->texture();
    const ImageUse use{
        kind == BindingKind::SampledTexture ? texture.sampledLayout() : VK_IMAGE_LAYOUT_GENERAL, textureStages_,
        VK_ACCESS_2_SHADER_READ_BIT | (kind == BindingKind::StorageTexture ? VK_ACCESS_2_SHADER_WRITE_BIT : 0)};
    barriers.use(texture, view->range(), use);
  }
  barriers.flush();
}

}  // namespace ngpu::vulkan
