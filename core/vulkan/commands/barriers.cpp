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

constexpr VkPipelineStageFlags2 kShaderStages = VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT |
                                                VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT |
                                                VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;

constexpr struct {
  uint32_t usage;
  AccessMasks masks;
} kBufferUses[] = {
    {BufferUsage::kIndex, {VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT}},
    {BufferUsage::kVertex, {VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT}},
    {BufferUsage::kUniform, {kShaderStages, VK_ACCESS_2_UNIFORM_READ_BIT}},
    {BufferUsage::kStorage, {kShaderStages, VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_SHADER_WRITE_BIT}},
    {BufferUsage::kIndirect, {VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT, VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT}},
};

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

AccessMasks possibleUsesOf(uint32_t usage) {
  // The backend zeroes any buffer, and copies from some that lack COPY_SRC.
  AccessMasks masks{VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT,
                    VK_ACCESS_2_TRANSFER_READ_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT};
  for (const auto& row : kBufferUses) {
    if (usage & row.usage) masks.add(row.masks);
  }
  return masks;
}

void Barriers::read(Buffer& buffer, VkPipelineStageFlags2 stages) {
  buffer.lastUse = queue_.pending();
  conflicts_ |= buffer.hazards.writeEpoch == epoch_;
  // A later write has only to wait for a read. No cache is involved.
  scopeMasks_.before.stages |= stages;
  scopeMasks_.after.stages |= VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT |
                              (buffer.possibleUses.access & VK_ACCESS_2_SHADER_WRITE_BIT ? kShaderStages : 0);
  bufferUses_.push_back({&buffer.hazards, 0, 0});
}

void Barriers::write(Buffer& buffer, VkPipelineStageFlags2 stages, VkAccessFlags2 access, uint64_t offset,
                     uint64_t size) {
  buffer.lastUse = queue_.pending();
  const BufferHazards& hazards = buffer.hazards;
  conflicts_ |= hazards.readEpoch == epoch_ ||
                (hazards.writeEpoch == epoch_ && offset < hazards.writtenEnd && hazards.writtenBegin < offset + size);
  scopeMasks_.before.add({stages, access});
  scopeMasks_.after.add(buffer.possibleUses);
  if (buffer.isMapped()) mappedWrites_.add({stages, access});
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

void Barriers::record(const Masks* memory) {
  const auto [before, after] = memory ? *memory : Masks{};
  const VkMemoryBarrier2 barrier{
      VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, before.stages, before.access, after.stages, after.access};
  const VkDependencyInfo info{.sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                              .memoryBarrierCount = memory ? 1u : 0u,
                              .pMemoryBarriers = &barrier,
                              .imageMemoryBarrierCount = static_cast<uint32_t>(imageBarriers_.size()),
                              .pImageMemoryBarriers = imageBarriers_.data()};
  vk_.vkCmdPipelineBarrier2(queue_.commands(), &info);
  imageBarriers_.clear();
}

void Barriers::flush() {
  if (conflicts_) {
    record(&epochMasks_);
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
  epochMasks_.before.add(scopeMasks_.before);
  epochMasks_.after.add(scopeMasks_.after);
  scopeMasks_ = {};
  conflicts_ = false;
  scope_++;
}

void Barriers::releaseToHost() {
  if (mappedWrites_.access == 0) return;
  const Masks masks{std::exchange(mappedWrites_, {}),
                    {VK_PIPELINE_STAGE_2_HOST_BIT, VK_ACCESS_2_HOST_READ_BIT | VK_ACCESS_2_HOST_WRITE_BIT}};
  record(&masks);
}

}  // namespace ngpu::vulkan
