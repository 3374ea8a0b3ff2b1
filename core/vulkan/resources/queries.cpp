#include "vulkan/resources/queries.h"

#include <cmath>

#include "vulkan/commands/copies.h"
#include "vulkan/context.h"
#include "vulkan/resources/buffer.h"
#include "vulkan/resources/enum_map.h"

namespace ngpu::vulkan {
namespace {

constexpr uint64_t kResultBytes = 8;

}  // namespace

Result<Owned<QuerySet>> QuerySet::create(Context& context, QueryType type, uint32_t count) {
  Owned<QuerySet> set(new QuerySet(context, type, count));
  const VkQueryPoolCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = toVulkan(type), .queryCount = count};
  if (count > 0) NGPU_TRY(NGPU_VK_CREATE(*context.driver, vkCreateQueryPool, info, set->handle_));
  return set;
}

void QuerySet::releaseHandles() {
  context_->queue.discard(lastUse_, VK_OBJECT_TYPE_QUERY_POOL, std::exchange(handle_, VK_NULL_HANDLE));
}

void QuerySet::setLabel(std::string_view label) {
  if (!isReleased()) context_->driver->setName(VK_OBJECT_TYPE_QUERY_POOL, handle_, label);
}

Status QuerySet::prepareWrite(uint32_t first, uint32_t count) {
  NGPU_TRY(checkNotReleased());
  context_->vk.vkCmdResetQueryPool(context_->queue.commands(), handle_, first, count);
  std::fill_n(written_.begin() + first, count, true);
  lastUse_ = context_->queue.pending();
  return {};
}

Status QuerySet::writeTimestamp(uint32_t index, PassEdge edge) {
  NGPU_TRY(prepareWrite(index, 1));
  const bool isEarly =
      edge == PassEdge::Beginning && context_->options.workarounds.has(Workaround::EarlyBeginTimestamps);
  const VkPipelineStageFlags2 stage =
      isEarly ? VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT : VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
  context_->vk.vkCmdWriteTimestamp2(context_->queue.commands(), stage, handle_, index);
  return {};
}

void QuerySet::copyResults(uint32_t first, uint32_t count, Buffer& destination, uint64_t offset) {
  Context& context = *context_;
  if (context.options.workarounds.has(Workaround::ClearBeforeQueryCopies))
    destination.recordFill(offset, count * kResultBytes);
  context.barriers.transferWrite(destination, offset, count * kResultBytes);
  context.barriers.flush();
  for (uint32_t start = 0, end; start < count; start = end) {
    const bool isWritten = written_[first + start];
    for (end = start + 1; end < count && written_[first + end] == isWritten;) end++;
    const uint64_t at = offset + start * kResultBytes;
    if (isWritten) {
      context.vk.vkCmdCopyQueryPoolResults(context.queue.commands(), handle_, first + start, end - start,
                                           destination.handle(), at, kResultBytes,
                                           VK_QUERY_RESULT_64_BIT | VK_QUERY_RESULT_WAIT_BIT);
    } else {
      destination.fillUnsynchronized(at, (end - start) * kResultBytes);
    }
  }
  lastUse_ = context.queue.pending();
}

Status QuerySet::resolve(uint32_t first, uint32_t count, Buffer& destination, uint64_t offset) {
  if (count == 0) return {};
  NGPU_TRY(checkNotReleased());
  Context& context = *context_;
  const Driver& driver = *context.driver;
  const uint64_t size = count * kResultBytes;
  NGPU_TRY(destination.prepareOverwrite(offset, size));
  const double period = driver.switches.tickNs > 0 ? driver.switches.tickNs : driver.adapter.limits.timestampPeriod;
  const uint64_t step = std::min<uint64_t>(context.options.timestampStepNs, INT64_MAX);
  if (type_ != QueryType::Timestamp || (period == 1 && step <= 1)) {
    copyResults(first, count, destination, offset);
    return {};
  }

  ChunkRing::Slice scratch;
  NGPU_TRY_ASSIGN(scratch, context.scratch.allocate(size));
  copyResults(first, count, *scratch.buffer, scratch.offset);
  // The period in fixed point, with as many bits of fraction as fit.
  uint32_t shift = 31;
  while (shift > 1 && std::ldexp(period, shift) > UINT32_MAX) shift--;
  const uint32_t parameters[] = {static_cast<uint32_t>(scratch.offset / 4),
                                 count,
                                 static_cast<uint32_t>(std::ldexp(period, shift)),
                                 shift,
                                 static_cast<uint32_t>(step),
                                 static_cast<uint32_t>(step >> 32)};
  NGPU_TRY(context.shaders.run(InternalShader::ConvertTimestamps, scratch, parameters, count));
  return recordCopy(context, cmd::CopyBufferToBuffer{scratch.buffer, scratch.offset, &destination, offset, size});
}

}  // namespace ngpu::vulkan
