#include "vulkan/commands/bound_state.h"

#include <algorithm>
#include <bit>

#include "vulkan/resources/buffer.h"
#include "vulkan/resources/enum_map.h"

namespace ngpu::vulkan {

void BindPoint::setGroup(uint32_t index, BindGroup* group, std::span<const uint32_t> offsets) {
  Group& current = groups_[index];
  if (current.group == group && std::equal(offsets.begin(), offsets.end(), current.offsets.begin())) return;
  current = {group, offsets};
  staleGroups_ |= 1 << index;
}

VkDeviceAddress BindPoint::addressOf(SlotOfGroup binding) const {
  const auto& [group, offsets] = groups_[binding.group];
  const BoundResource& resource = group->resources()[binding.slot];
  const VkDeviceAddress start = resource.buffer->address() + resource.offset;
  const std::span<const BindingSlot> slots = group->layout().slots();
  if (!slots[binding.slot].hasDynamicOffset) return start;
  const auto isDynamic = [](const BindingSlot& slot) { return slot.hasDynamicOffset; };
  return start + offsets[std::count_if(slots.begin(), slots.begin() + binding.slot, isDynamic)];
}

void BindPoint::forget() {
  boundPipeline_ = nullptr;
  boundLayout_ = nullptr;
}

void BindPoint::bindPipeline(Context& context) {
  context.vk.vkCmdBindPipeline(context.queue.commands(), point_, pipeline_->handle());
  pipeline_->markUsed(context.queue);
  boundPipeline_ = pipeline_;

  // Sets stay bound only up to the first group in which two layouts differ.
  const PipelineLayout* before = std::exchange(boundLayout_, &pipeline_->layout());
  if (before == boundLayout_) return;
  const auto groups = boundLayout_->groups();
  const auto earlier = before ? before->groups() : groups.first(0);
  const auto same = std::mismatch(groups.begin(), groups.end(), earlier.begin(), earlier.end()).first - groups.begin();
  staleGroups_ |= ~0u << same;
}

Status BindPoint::bindGroups(Context& context) {
  const bool inBuffer = context.driver->usesDescriptorBuffer;
  if (inBuffer) {
    bool isNewWindow = false;
    NGPU_TRY_ASSIGN(isNewWindow, context.descriptors.reserve(boundLayout_->bytesInBuffer()));
    if (isNewWindow) staleGroups_ = ~0u;
    context.descriptors.lastUser = this;
  }
  for (uint32_t left = staleGroups_ & boundLayout_->neededGroups(); left != 0; left &= left - 1) {
    const uint32_t index = std::countr_zero(left);
    const auto& [group, offsets] = groups_[index];
    if (inBuffer) {
      NGPU_TRY(context.descriptors.bind(point_, *boundLayout_, index, *group, offsets));
      continue;
    }
    VkDescriptorSet set = group->set();
    context.vk.vkCmdBindDescriptorSets(context.queue.commands(), point_, boundLayout_->handle(), index, 1, &set,
                                       offsets.size(), offsets.data());
  }
  staleGroups_ &= ~boundLayout_->neededGroups();
  return {};
}

void BoundState::setImmediates(uint32_t offset, std::span<const uint8_t> bytes) {
  if (bytes.empty()) return;
  if (!std::exchange(hasConstants_, true)) stale_ |= kConstants;
  change(&constants_[offset], bytes.data(), bytes.size(), kConstants);
}

void BoundState::resetDynamicState(VkExtent2D size) {
  set(cmd::SetViewport{0, 0, static_cast<float>(size.width), static_cast<float>(size.height), 0, 1});
  set(cmd::SetScissorRect{0, 0, size.width, size.height});
  set(cmd::SetBlendConstant{});
  set(cmd::SetStencilReference{});
}

void BoundState::set(const cmd::SetViewport& viewport) {
  change(viewport_, viewport, kViewport);
  const float depthRange[] = {viewport.minDepth, viewport.maxDepth};
  setImmediates(kDepthRangeOffset, {reinterpret_cast<const uint8_t*>(depthRange), sizeof(depthRange)});
}

// An empty range may start at the very end of a buffer, where Vulkan does not let a binding start.
void BoundState::set(const cmd::SetVertexBuffer& binding) {
  if (!binding.buffer) return;
  const BufferBinding wanted{binding.buffer->handle(), binding.size ? binding.offset : 0};
  if (std::exchange(vertexBuffers_[binding.slot], wanted) == wanted) return;
  context_.vk.vkCmdBindVertexBuffers(context_.queue.commands(), binding.slot, 1, &wanted.buffer, &wanted.offset);
}

void BoundState::set(const cmd::SetIndexBuffer& binding) {
  const BufferBinding wanted{binding.buffer->handle(), boundOffsetOf(binding)};
  if (indexBuffer_ == wanted && indexFormat_ == binding.format) return;
  indexBuffer_ = wanted;
  indexFormat_ = binding.format;
  context_.vk.vkCmdBindIndexBuffer(context_.queue.commands(), wanted.buffer, wanted.offset, toVulkan(binding.format));
}

void BoundState::catchUp() {
  if (std::exchange(internalRuns_, context_.shaders.runs()) == context_.shaders.runs()) return;
  compute.forget();
  if (hasConstants_) stale_ |= kConstants;
}

void BoundState::pushConstants(const BindPoint& point) {
  context_.vk.vkCmdPushConstants(context_.queue.commands(), point.pipeline().layout().handle(),
                                 kPushConstants.stageFlags, 0, constants_.size(), constants_.data());
  stale_ &= ~kConstants;
}

void BoundState::pushBufferAddresses(const ComputePipeline& pipeline) {
  size_t changedEnd = 0;
  for (size_t i = 0; i < pipeline.addressedBuffers.size(); i++) {
    const VkDeviceAddress address = compute.addressOf(pipeline.addressedBuffers[i]);
    if (std::exchange(addresses_[i], address) != address) changedEnd = i + 1;
  }
  if (changedEnd == 0) return;
  context_.vk.vkCmdPushConstants(context_.queue.commands(), pipeline.layout().handle(), kPushConstants.stageFlags,
                                 kBufferAddressOffset, changedEnd * sizeof(VkDeviceAddress), addresses_.data());
}

Status BoundState::applyForDispatch() {
  catchUp();
  NGPU_TRY(compute.apply(context_));
  if (stale_ & kConstants) pushConstants(compute);
  pushBufferAddresses(static_cast<const ComputePipeline&>(compute.pipeline()));
  return {};
}

void BoundState::applyStale() {
  const DeviceFunctions& vk = context_.vk;
  VkCommandBuffer commands = context_.queue.commands();
  if (stale_ & kViewport) {
    // A negative height turns y up, as WebGPU has it. Vulkan allows an empty viewport only by its height.
    const auto& [x, y, width, height, minDepth, maxDepth] = viewport_;
    const VkViewport viewport = width > 0 ? VkViewport{x, y + height, width, -height, minDepth, maxDepth}
                                          : VkViewport{0, 0, 1, 0, minDepth, maxDepth};
    vk.vkCmdSetViewport(commands, 0, 1, &viewport);
  }
  if (stale_ & kScissor) {
    const VkRect2D scissor{{static_cast<int32_t>(scissor_.x), static_cast<int32_t>(scissor_.y)},
                           {scissor_.width, scissor_.height}};
    vk.vkCmdSetScissor(commands, 0, 1, &scissor);
  }
  if (stale_ & kBlendConstant) vk.vkCmdSetBlendConstants(commands, blendConstant_.color.data());
  if (stale_ & kStencilReference) {
    vk.vkCmdSetStencilReference(commands, VK_STENCIL_FACE_FRONT_AND_BACK, stencilReference_.reference & 0xFF);
  }
  if (stale_ & kConstants) pushConstants(graphics);
  stale_ = 0;
}

}  // namespace ngpu::vulkan
