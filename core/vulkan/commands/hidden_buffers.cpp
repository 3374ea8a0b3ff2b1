#include "vulkan/commands/hidden_buffers.h"

#include <algorithm>
#include <array>
#include <bit>

#include "base/math.h"
#include "vulkan/context.h"
#include "vulkan/pipeline/bindings.h"
#include "vulkan/resources/buffer.h"

namespace ngpu::vulkan {
namespace {

constexpr uint64_t kSmallestReportChunk = 1024;
constexpr uint64_t kReportAlignment = 16;

}  // namespace

Status HiddenBufferBinder::allocateReports(Pipeline::HiddenStage& stage) {
  const uint64_t size = roundUp(stage.wanted.reportBytes, kReportAlignment);
  if (chunks_.empty() || usedOfLastChunk_ + size > chunks_.back()->capacity()) {
    Owned<Buffer> chunk;
    NGPU_TRY_ASSIGN(chunk, Buffer::createInternal(context_, std::max(size, kSmallestReportChunk), MemoryUse::Mappable));
    chunk->allocation().block->store(chunk->allocation().offset, nullptr, chunk->capacity());
    NGPU_TRY_ASSIGN(lastChunk_, chunk->map(0, chunk->capacity()));
    chunks_.push_back(std::move(chunk));
    usedOfLastChunk_ = 0;
  }
  const uint64_t offset = std::exchange(usedOfLastChunk_, usedOfLastChunk_ + size);
  context_.reports.push_back({stage.wanted.owner, lastChunk_, offset});
  stage.reports = chunks_.back()->address() + offset;
  return {};
}

Status HiddenBufferBinder::prepareTables(Pipeline::HiddenStage& stage) {
  if (!stage.tables) {
    const std::span<const uint32_t> words = stage.wanted.tables;
    NGPU_TRY_ASSIGN(stage.tables, Buffer::createInternal(context_, words.size_bytes(), MemoryUse::Upload));
    const Allocation& memory = stage.tables->allocation();
    memory.block->store(memory.offset, reinterpret_cast<const uint8_t*>(words.data()), words.size_bytes());
  }
  stage.tables->lastUse = context_.queue.pending();
  return {};
}

Status HiddenBufferBinder::bind(Pipeline& pipeline) {
  // The reports and the tables of each stage. A compute shader has its shadow where a second stage would begin.
  std::array<VkDeviceAddress, kHiddenAddressCount> addresses = {0, 0, shadow_ ? shadow_->address() : 0};
  for (Pipeline::HiddenStage& stage : pipeline.hidden) {
    if (std::exchange(stage.lastUse, context_.queue.pending()) != context_.queue.pending()) {
      if (stage.wanted.reportBytes > 0) NGPU_TRY(allocateReports(stage));
      if (!stage.wanted.tables.empty()) NGPU_TRY(prepareTables(stage));
    }
    const size_t first = (stage.wanted.addressOffset - kHiddenAddressOffset) / sizeof(VkDeviceAddress);
    addresses[first] = stage.reports;
    addresses[first + 1] = stage.tables ? stage.tables->address() : 0;
  }
  context_.vk.vkCmdPushConstants(context_.queue.commands(), pipeline.layout().handle(), kPushConstants.stageFlags,
                                 kHiddenAddressOffset, sizeof(addresses), addresses.data());
  return {};
}

Status HiddenBufferBinder::bindWithShadow(Pipeline& pipeline, uint64_t workgroups) {
  const HiddenBuffers& wanted = pipeline.hidden[0].wanted;
  if (const uint64_t size = std::min<uint64_t>(workgroups, wanted.shadowSlots) * wanted.shadowSlotBytes; size > 0) {
    if (!shadow_ || shadow_->capacity() < size)
      NGPU_TRY_ASSIGN(shadow_, Buffer::createInternal(context_, std::bit_ceil(size), MemoryUse::Buffer));
    shadow_->recordFill(0, size);
    context_.barriers.write(*shadow_, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_WRITE_BIT, 0, size);
  }
  return bind(pipeline);
}

// Shaders write reports only after an atomic has given them the place, so they need no barriers between them. Declaring
// the writes keeps the memory until the submission is done, and makes it visible to the host.
void HiddenBufferBinder::finish() {
  if (chunks_.empty()) return;
  for (const Owned<Buffer>& chunk : chunks_) {
    context_.barriers.write(*chunk, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_SHADER_WRITE_BIT, 0,
                            chunk->capacity());
  }
  context_.barriers.flush();
}

}  // namespace ngpu::vulkan
