// What is recorded, where no driver at hand would show a mistake in its results.
#include <chrono>
#include <future>
#include <thread>

#include "vulkan/resources/buffer.h"
#include "vulkan/spy.h"

namespace ngpu::vulkan {
namespace {

using namespace std::chrono_literals;
using Vk = DeviceFunctions;

TEST(Barriers, NameOnlyWhatTheUsagesAllow) {
  const Gpu gpu("unmappable");
  std::vector<VkMemoryBarrier2> seen;
  const Spy<&Vk::vkCmdPipelineBarrier2> spy(
      gpu, [&](auto real, VkCommandBuffer commands, const VkDependencyInfo* info) {
        seen.insert(seen.end(), info->pMemoryBarriers, info->pMemoryBarriers + info->memoryBarrierCount);
        real(commands, info);
      });
  constexpr VkPipelineStageFlags2 kTransfer = VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT;
  constexpr VkAccessFlags2 kCopies = VK_ACCESS_2_TRANSFER_READ_BIT | VK_ACCESS_2_TRANSFER_WRITE_BIT;
  constexpr VkPipelineStageFlags2 kShaders = VK_PIPELINE_STAGE_2_VERTEX_SHADER_BIT |
                                             VK_PIPELINE_STAGE_2_FRAGMENT_SHADER_BIT |
                                             VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT;
  const std::pair<uint32_t, AccessMasks> kCases[] = {
      {BufferUsage::kCopySrc, {}},
      {BufferUsage::kIndex, {VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT, VK_ACCESS_2_INDEX_READ_BIT}},
      {BufferUsage::kUniform, {kShaders, VK_ACCESS_2_UNIFORM_READ_BIT}},
      {BufferUsage::kStorage | BufferUsage::kIndirect,
       {kShaders | VK_PIPELINE_STAGE_2_DRAW_INDIRECT_BIT,
        VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_SHADER_WRITE_BIT | VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT}},
  };
  for (const auto& [usage, expected] : kCases) {
    seen.clear();
    const Owned<Buffer> buffer = gpu.buffer(256, usage);
    must(gpu->writeBuffer(*buffer, 0, Bytes(256, 1)));
    ASSERT_EQ(gpu.read(*buffer, 256), Bytes(256, 1));
    ASSERT_EQ(seen.size(), 2u);
    EXPECT_EQ(seen[0].dstStageMask, kTransfer | expected.stages);
    EXPECT_EQ(seen[0].dstAccessMask, kCopies | expected.access);
    EXPECT_EQ(seen[1].dstStageMask, VK_PIPELINE_STAGE_2_HOST_BIT);
    for (const VkMemoryBarrier2& barrier : seen) {
      EXPECT_EQ(barrier.srcStageMask, kTransfer);
      EXPECT_EQ(barrier.srcAccessMask, VK_ACCESS_2_TRANSFER_WRITE_BIT);
    }
  }
}

TEST(Memory, BothKindsOfMappableBufferLiveWhereTheHostReadsQuickly) {
  const Gpu gpu;
  const auto read = gpu.buffer(4, BufferUsage::kMapRead);
  const auto written = gpu.buffer(4, BufferUsage::kMapWrite);
  EXPECT_EQ(written->allocation().block, read->allocation().block);
}

TEST(Workarounds, DedicateImageMemoryGivesWritableImagesABlockEach) {
  const std::pair<uint32_t, uint64_t> kCases[] = {
      {TextureUsage::kCopyDst, 3}, {TextureUsage::kRenderAttachment, 3}, {TextureUsage::kStorageBinding, 1}};
  for (const bool isOn : {false, true}) {
    for (const auto& [usage, blocks] : kCases) {
      const Gpu gpu("", {.workarounds = isOn ? Workarounds{Workaround::DedicateImageMemory} : Workarounds()});
      for (int i = 0; i < 3; i++) must(gpu->createTexture({.format = TextureFormat::Rgba8unorm, .usage = usage}));
      EXPECT_EQ(interceptedCalls("vkAllocateMemory"), isOn ? blocks : 1) << usage;
    }
  }
}

TEST(Workarounds, ClearBeforeQueryCopiesFillsEachResolvedRangeFirst) {
  for (const bool isOn : {false, true}) {
    const Gpu gpu("tick=1", {.workarounds = isOn ? Workarounds{Workaround::ClearBeforeQueryCopies} : Workarounds()});
    std::vector<std::array<uint64_t, 3>> fills;  // The offset, the size, and the copies that came before.
    const Spy<&Vk::vkCmdFillBuffer> spy(
        gpu, [&](auto real, auto commands, auto buffer, auto offset, auto size, auto data) {
          fills.push_back({offset, size, interceptedCalls("vkCmdCopyQueryPoolResults")});
          real(commands, buffer, offset, size, data);
        });
    const auto queries = must(gpu->createQuerySet(QueryType::Timestamp, 2));
    const auto buffer = gpu.buffer(512);
    const cmd::ResolveQuerySet resolve{queries.get(), 0, 2, buffer.get(), 256};
    must(gpu->writeBuffer(*buffer, 0, Bytes(512)));
    gpu.run(cmd::BeginComputePass{{queries.get(), 0, 1}}, cmd::EndPass{}, resolve, resolve);
    EXPECT_EQ(fills, (isOn ? decltype(fills){{256, 16, 0}, {256, 16, 1}} : decltype(fills)()));
    EXPECT_NE(gpu.read(*buffer, 8, 264), Bytes(8));
  }
}

TEST(Workarounds, ClearWholeMipChainsPrecedesAnyFirstUse) {
  const Gpu gpu("dirty-memory", {.workarounds = {Workaround::ClearWholeMipChains}});
  std::vector<std::pair<uint32_t, uint32_t>> cleared;  // Levels and layers.
  const Spy<&Vk::vkCmdClearColorImage> spy(
      gpu, [&](auto real, auto commands, auto image, auto layout, auto color, auto count, auto ranges) {
        cleared.emplace_back(ranges->levelCount, ranges->layerCount);
        real(commands, image, layout, color, count, ranges);
      });
  const auto create = [&](TextureFormat format) {
    cleared.clear();
    return must(gpu->createTexture({.size = {4, 4, 2},
                                    .mipLevelCount = 3,
                                    .format = format,
                                    .usage = TextureUsage::kCopySrc | TextureUsage::kRenderAttachment}));
  };
  const auto lastTexel = [&](Texture& texture) {
    const auto buffer = gpu.buffer(4, BufferUsage::kMapRead);
    gpu.run(cmd::CopyTextureToBuffer{{&texture, 2}, buffer.get()});
    return gpu.readMapped(*buffer, 1)[0];
  };
  const decltype(cleared) kWhole = {{3, 2}};

  EXPECT_EQ(lastTexel(*create(TextureFormat::R8unorm)), 0);
  EXPECT_EQ(cleared, kWhole);

  for (const TextureFormat format : {TextureFormat::R8unorm, TextureFormat::Rg8unorm}) {
    const auto written = create(format);
    must(gpu->writeTexture({written.get(), 2}, Bytes{7, 7}.data(), {}, {}));
    EXPECT_EQ(lastTexel(*written), 7);
    EXPECT_EQ(cleared, format == TextureFormat::R8unorm ? kWhole : decltype(cleared)());
  }

  const auto drawn = create(TextureFormat::R8unorm);
  const auto view = gpu->createTextureView(*drawn, {.format = TextureFormat::R8unorm, .baseMipLevel = 2});
  const ColorAttachment color{.view = view.get(), .loadOp = LoadOp::Clear, .clearValue = {1}};
  CommandList list;
  list.append(cmd::BeginRenderPass{}, {&color, 1});
  list.append(cmd::EndPass{});
  gpu.submit(list);
  EXPECT_EQ(lastTexel(*drawn), 255);
  EXPECT_EQ(cleared, kWhole);
}

TEST(Workarounds, EarlyBeginTimestampsLeavesTheEndAsItIs) {
  for (const bool isOn : {false, true}) {
    const Gpu gpu("", {.workarounds = isOn ? Workarounds{Workaround::EarlyBeginTimestamps} : Workarounds()});
    std::vector<VkPipelineStageFlags2> stages;
    const Spy<&Vk::vkCmdWriteTimestamp2> spy(gpu, [&](auto real, auto commands, auto stage, auto pool, auto index) {
      stages.push_back(stage);
      real(commands, stage, pool, index);
    });
    const auto queries = must(gpu->createQuerySet(QueryType::Timestamp, 2));
    gpu.run(cmd::BeginComputePass{{queries.get(), 0, 1}}, cmd::EndPass{});
    constexpr VkPipelineStageFlags2 kAll = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;
    EXPECT_EQ(stages, (std::vector{isOn ? VK_PIPELINE_STAGE_2_TOP_OF_PIPE_BIT : kAll, kAll}));
  }
}

TEST(Loader, NothingWalksItsDevicesWhileOneIsDestroyed) {
  Gpu dying;
  const Gpu other;
  const auto texture = must(other->createTexture({.format = TextureFormat::R8unorm, .usage = TextureUsage::kCopyDst}));
  const auto label = [&] {
    CommandList list;
    list.append(cmd::InsertDebugMarker{}, std::string_view("marker"));
    other.submit(list);
  };
  const uint64_t devicesBefore = interceptedCalls("vkCreateDevice");
  std::vector<std::future<void>> walkers;
  const Spy<&Vk::vkDestroyDevice> spy(dying, [&](auto real, VkDevice device, auto allocator) {
    walkers.push_back(std::async(std::launch::async, [&] { other->setLabel(*texture, "name"); }));
    walkers.push_back(std::async(std::launch::async, label));
    walkers.push_back(std::async(std::launch::async, [] { must(instance().createDevice(0, {})); }));
    std::this_thread::sleep_for(100ms);
    EXPECT_EQ(interceptedCalls("vkSetDebugUtilsObjectNameEXT"), 0u);
    EXPECT_EQ(interceptedCalls("vkCmdInsertDebugUtilsLabelEXT"), 0u);
    EXPECT_EQ(interceptedCalls("vkCreateDevice"), devicesBefore);
    real(device, allocator);
  });
  dying.device.reset();
  for (std::future<void>& walker : walkers) walker.get();
  EXPECT_EQ(interceptedCalls("vkSetDebugUtilsObjectNameEXT"), 1u);
  EXPECT_EQ(interceptedCalls("vkCmdInsertDebugUtilsLabelEXT"), 1u);
}

TEST(Reset, ATimelineValuePastTheLastSubmissionIsALoss) {
  for (const bool waits : {false, true}) {
    const Gpu gpu;
    gpu.run(cmd::ClearBuffer{gpu.buffer(4).get(), 0, 4});
    const Spy<&Vk::vkGetSemaphoreCounterValue> spy(gpu, [](auto, auto, auto, uint64_t* value) {
      *value = UINT64_MAX;
      return VK_SUCCESS;
    });
    const Status status = waits ? gpu->wait(1).status() : gpu->retire();
    ASSERT_FALSE(status.ok());
    EXPECT_EQ(status.kind(), ErrorKind::DeviceLost);
    EXPECT_TRUE(status.message().starts_with("The GPU was reset"));
    EXPECT_EQ(gpu->completed(), 0u);
  }
}

TEST(Reset, WorkThatWasSeenToEndIsStillWaitedFor) {
  const Gpu gpu("fail=vkWaitSemaphores:device-lost");
  gpu.run(cmd::ClearBuffer{gpu.buffer(4).get(), 0, 4});
  while (gpu->completed() == 0) must(gpu->retire());
  EXPECT_FALSE(gpu->wait(1).ok());
}

}  // namespace
}  // namespace ngpu::vulkan
