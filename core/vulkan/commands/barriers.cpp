#include "vulkan/commands/barriers.h"

#include <algorithm>

#include "vulkan/commands/queue.h"
#include "vulkan/resources/buffer.h"
#include "vulkan/resources/texture.h"

namespace ngpu::vulkan {
namespace {

constexpr VkAccessFlags2 kWrites = VK_ACCESS_2_TRANSFER_WRITE_BIT | VK_ACCESS_2_SHADER_WRITE_BIT |
                                   VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT |
                                   VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT;

// Whether `next` is the same barrier for the same layers of the following mip level.
bool continues(const VkImageMemoryBarrier2& last, const VkImageMemoryBarrier2& next) {
  const VkImageSubresourceRange& a = last.subresourceRange;
  const VkImageSubresourceRange& b = next.subresourceRange;
  return last.image == next.image && a.baseMipLevel + a.levelCount == b.baseMipLevel &&
         a.baseArrayLayer == b.baseArrayLayer && a.layerCount == b.layerCount && last.oldLayout == next.oldLayout &&
         last.newLayout == next.newLayout && last.srcStageMask == next.srcStageMask &&
         last.srcAccessMask == next.srcAccessMask && last.dstStageMask == next.dstStageMask &&
         last.dstAccessMask == next.dstAccessMask;
}

}  // namespace

void Barriers::read(Buffer& buffer, VkPipelineStageFlags2 stages) {
  buffer.lastUse = queue_.pending();
  conflicts_ |= buffer.hazards.writeEpoch == epoch_;
  scopeMasks_.stages |= stages;
  bufferUses_.push_back({&buffer.hazards, 0, 0});
}

void Barriers::write(Buffer& buffer, VkPipelineStageFlags2 stages, VkAccessFlags2 access, uint64_t offset,
                     uint64_t size) {
  buffer.lastUse = queue_.pending();
  const BufferHazards& hazards = buffer.hazards;
  conflicts_ |= hazards.readEpoch == epoch_ ||
                (hazards.writeEpoch == epoch_ && offset < hazards.writtenEnd && hazards.writtenBegin < offset + size);
  scopeMasks_.stages |= stages;
  scopeMasks_.writes |= access;
  wroteMappedMemory_ |= buffer.isMapped();
  bufferUses_.push_back({&buffer.hazards, offset, offset + size});
}

ImageState Barriers::transition(const Texture& texture, const Subresources& range, const ImageState& state,
                                const ImageUse& use) {
  if (state.scope == scope_) return state;
  ImageState next{use.layout, use.stages, use.access, scope_};
  if (state.layout == use.layout && !((state.access | use.access) & kWrites)) {
    next.stages |= state.stages;
    next.access |= state.access;
    if (next.stages == state.stages && next.access == state.access) return next;
  }
  // A read in a new stage has to wait for the last write too, which it does by way of the earlier readers.
  const VkImageMemoryBarrier2 barrier{
      .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
      .srcStageMask = state.stages,
      .srcAccessMask = state.access & kWrites,
      .dstStageMask = next.stages,
      .dstAccessMask = next.access,
      .oldLayout = state.layout,
      .newLayout = use.layout,
      .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .image = texture.handle(),
      .subresourceRange = {texture.barrierAspects(), range.baseMip, range.mipCount, range.baseLayer, range.layerCount}};
  if (!imageBarriers_.empty() && continues(imageBarriers_.back(), barrier)) {
    imageBarriers_.back().subresourceRange.levelCount += range.mipCount;
  } else {
    imageBarriers_.push_back(barrier);
  }
  return next;
}

void Barriers::use(Texture& texture, const Subresources& range, const ImageUse& use) {
  texture.lastUse = queue_.pending();
  std::vector<ImageState>& states = texture.states;
  const Subresources all = texture.all();
  if (states.size() == 1 && range == all) {
    states[0] = transition(texture, range, states[0], use);
    return;
  }

  if (states.size() == 1) states.resize(all.mipCount * all.layerCount, ImageState(states[0]));
  const uint32_t layerEnd = range.baseLayer + range.layerCount;
  for (uint32_t mip = range.baseMip; mip < range.baseMip + range.mipCount; mip++) {
    ImageState* layers = &states[mip * all.layerCount];
    for (uint32_t first = range.baseLayer, end; first < layerEnd; first = end) {
      const ImageState& state = layers[first];
      const auto isAlike = [&](const ImageState& other) {
        return other.layout == state.layout && other.stages == state.stages && other.access == state.access &&
               (other.scope == scope_) == (state.scope == scope_);
      };
      end = std::find_if_not(layers + first + 1, layers + layerEnd, isAlike) - layers;
      std::fill(layers + first, layers + end, transition(texture, {mip, 1, first, end - first}, state, use));
    }
  }
  if (range == all && std::equal(states.begin() + 1, states.end(), states.begin())) states.resize(1);
}

void Barriers::beginEpoch() {
  epoch_++;
  epochMasks_ = {};
}

void Barriers::record(const VkMemoryBarrier2* memory) {
  const VkDependencyInfo info{.sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                              .memoryBarrierCount = memory ? 1u : 0u,
                              .pMemoryBarriers = memory,
                              .imageMemoryBarrierCount = static_cast<uint32_t>(imageBarriers_.size()),
                              .pImageMemoryBarriers = imageBarriers_.data()};
  vk_.vkCmdPipelineBarrier2(queue_.commands(), &info);
  imageBarriers_.clear();
}

void Barriers::flush() {
  if (conflicts_) {
    const VkMemoryBarrier2 barrier{VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                   nullptr,
                                   epochMasks_.stages,
                                   epochMasks_.writes,
                                   VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                   VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT};
    record(&barrier);
    beginEpoch();
  } else if (!imageBarriers_.empty()) {
    record(nullptr);
  }

  for (const BufferUse& use : bufferUses_) {
    BufferHazards& hazards = *use.hazards;
    if (use.writtenBegin == use.writtenEnd) {
      hazards.readEpoch = epoch_;
    } else if (std::exchange(hazards.writeEpoch, epoch_) != epoch_) {
      hazards.writtenBegin = use.writtenBegin;
      hazards.writtenEnd = use.writtenEnd;
    } else {
      hazards.writtenBegin = std::min(hazards.writtenBegin, use.writtenBegin);
      hazards.writtenEnd = std::max(hazards.writtenEnd, use.writtenEnd);
    }
  }
  bufferUses_.clear();
  epochMasks_.stages |= scopeMasks_.stages;
  epochMasks_.writes |= scopeMasks_.writes;
  scopeMasks_ = {};
  conflicts_ = false;
  scope_++;
}

void Barriers::releaseToHost() {
  if (!std::exchange(wroteMappedMemory_, false)) return;
  const VkMemoryBarrier2 barrier{
      VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,   nullptr,
      VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_MEMORY_WRITE_BIT,
      VK_PIPELINE_STAGE_2_HOST_BIT,         VK_ACCESS_2_HOST_READ_BIT | VK_ACCESS_2_HOST_WRITE_BIT};
  record(&barrier);
}

}  // namespace ngpu::vulkan
