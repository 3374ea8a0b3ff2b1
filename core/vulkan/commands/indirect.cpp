#include "vulkan/commands/indirect.h"

#include <algorithm>

#include "vulkan/commands/copies.h"
#include "vulkan/context.h"
#include "vulkan/resources/buffer.h"

namespace ngpu::vulkan {
namespace {

constexpr uint64_t kDispatchBytes = 12;
constexpr size_t kMaxDrawsInBatch = 1 << 16;
constexpr uint64_t kWidestCopiedGap = 64;  // Between the arguments of two draws, to keep them in one copy.

uint64_t argumentBytes(const IndirectDraw& draw) { return draw.isIndexed ? 20 : 16; }

// The copies that bring a batch's arguments together. Every draw gets bytes of its own, since each has its own verdict.
struct Gathering {
  std::vector<Buffer*> sources;  // One for each region.
  std::vector<VkBufferCopy> regions;
  std::vector<DrawCheck> checks;
  uint64_t size = 0;

  void add(const IndirectDraw& draw) {
    const auto [buffer, offset] = draw.arguments;
    const uint64_t lastEnd = regions.empty() ? 0 : regions.back().srcOffset + regions.back().size;
    if (regions.empty() || sources.back() != buffer || offset < lastEnd || offset > lastEnd + kWidestCopiedGap) {
      sources.push_back(buffer);
      regions.push_back({offset, size, 0});
    }
    VkBufferCopy& region = regions.back();
    region.size = offset + argumentBytes(draw) - region.srcOffset;
    size = region.dstOffset + region.size;
    checks.push_back({static_cast<uint32_t>((size - argumentBytes(draw)) / 4), draw.isIndexed, draw.indices.count,
                      draw.indices.first});
  }
};

Status checkBatch(Context& context, std::span<IndirectDraw* const> draws, bool allowsFirstInstance) {
  Gathering gathering;
  for (const IndirectDraw* draw : draws) gathering.add(*draw);
  auto& [sources, regions, checks, size] = gathering;
  const uint64_t checksSize = checks.size() * sizeof(DrawCheck);
  ChunkRing::Slice scratch;
  ChunkRing::Slice staged;
  NGPU_TRY_ASSIGN(scratch, context.scratch.allocate(size + checksSize));
  NGPU_TRY_ASSIGN(staged, context.staging.allocate(checksSize));
  for (size_t i = 0; i < draws.size(); i++) {
    checks[i].position += scratch.offset / 4;
    draws[i]->arguments = {scratch.buffer, uint64_t{checks[i].position} * 4};
  }
  staged.store(checks.data());

  for (size_t i = 0; i < regions.size(); i++) {
    regions[i].dstOffset += scratch.offset;
    NGPU_TRY(sources[i]->prepare(regions[i].srcOffset + regions[i].size));
  }
  for (Buffer* source : sources) context.barriers.transferRead(*source);
  context.barriers.transferWrite(*scratch.buffer, scratch.offset, scratch.size);
  context.barriers.flush();
  VkCommandBuffer commands = context.queue.commands();
  for (size_t first = 0, end; first < regions.size(); first = end) {
    for (end = first + 1; end < regions.size() && sources[end] == sources[first];) end++;
    context.vk.vkCmdCopyBuffer(commands, sources[first]->handle(), scratch.buffer->handle(), end - first,
                               &regions[first]);
  }
  const VkBufferCopy checksRegion{staged.offset, scratch.offset + size, checksSize};
  context.vk.vkCmdCopyBuffer(commands, staged.buffer->handle(), scratch.buffer->handle(), 1, &checksRegion);

  const uint32_t count = draws.size();
  const uint32_t parameters[] = {static_cast<uint32_t>(checksRegion.dstOffset / 4), count, allowsFirstInstance};
  return context.shaders.run(InternalShader::CheckDraws, scratch, parameters, count);
}

}  // namespace

Status checkDispatch(Context& context, IndirectArguments& arguments, uint32_t maxWorkgroupCount) {
  ChunkRing::Slice scratch;
  NGPU_TRY_ASSIGN(scratch, context.scratch.allocate(kDispatchBytes));
  NGPU_TRY(recordCopy(context, cmd::CopyBufferToBuffer{arguments.buffer, arguments.offset, scratch.buffer,
                                                       scratch.offset, scratch.size}));
  arguments = {scratch.buffer, scratch.offset};
  const uint32_t parameters[] = {static_cast<uint32_t>(scratch.offset / 4),
                                 static_cast<uint32_t>(context.options.limits.maxComputeWorkgroupsPerDimension),
                                 maxWorkgroupCount};
  return context.shaders.run(InternalShader::CheckDispatch, scratch, parameters, 1);
}

Status checkDraws(Context& context, std::span<IndirectDraw> draws) {
  const bool allowsFirstInstance = context.options.features.has(FeatureName::IndirectFirstInstance);
  std::vector<IndirectDraw*> unchecked;
  for (IndirectDraw& draw : draws) {
    if (draw.isIndexed || !allowsFirstInstance) unchecked.push_back(&draw);
  }
  for (size_t first = 0; first < unchecked.size(); first += kMaxDrawsInBatch) {
    const size_t count = std::min(kMaxDrawsInBatch, unchecked.size() - first);
    NGPU_TRY(checkBatch(context, {&unchecked[first], count}, allowsFirstInstance));
  }
  return {};
}

}  // namespace ngpu::vulkan
