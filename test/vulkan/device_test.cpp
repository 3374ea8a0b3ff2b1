// What a device asks of the driver, how long things live, and what failures leave behind.
#include <thread>

#include "vulkan/harness.h"

namespace ngpu::vulkan {
namespace {

constexpr cmd::Dispatch kOnce{1, 1, 1};

TEST(Device, ObjectsThatAreNeverUsedNeverReachTheDriver) {
  const Gpu gpu;
  const Counter counter(gpu);
  for (int i = 0; i < 1000; i++) {
    const Owned<Buffer> buffer = gpu.buffer(4096);
    counter.bind(gpu, *buffer);
    gpu->createSampler({});
  }
  EXPECT_EQ(interceptedCalls("vkAllocateMemory"), 1u);
  for (const char* call : {"vkCreateBuffer", "vkAllocateDescriptorSets", "vkCreateSampler", "vkCreateCommandPool"}) {
    EXPECT_EQ(interceptedCalls(call), 0u) << call;
  }
}

TEST(Device, BarriersSeparateOnlyDependentWork) {
  const Gpu gpu("unmappable");
  const Counter counter(gpu);
  std::vector<Owned<Buffer>> buffers;
  std::vector<Owned<BindGroup>> groups;
  for (uint32_t i = 0; i < 10; i++) {
    buffers.push_back(gpu.buffer(256));
    groups.push_back(counter.bind(gpu, *buffers[i]));
    for (uint32_t offset = 0; offset < 256; offset += 4) must(gpu->writeBuffer(*buffers[i], offset, bytesOf({i})));
  }
  EXPECT_EQ(interceptedCalls("vkCmdPipelineBarrier2"), 0u);

  CommandList list;
  for (int round = 0; round < 3; round++) {
    for (const auto& group : groups) counter.record(list, *group, kOnce);
  }
  gpu.submit(list);
  EXPECT_EQ(interceptedCalls("vkCmdPipelineBarrier2"), 3u);
  EXPECT_EQ(interceptedCalls("vkCmdBindPipeline"), 1u);
  EXPECT_EQ(interceptedCalls("vkCmdFillBuffer"), 0u);
  EXPECT_EQ(gpu.read(*buffers[7], 8), bytesOf({10u, 7u}));
}

TEST(Device, SetsAndCommandPoolsAreUsedAgain) {
  const Gpu gpu;
  const Counter counter(gpu);
  const Owned<Buffer> buffer = gpu.buffer(4);
  const Owned<BindGroup> lasting = counter.bind(gpu, *buffer);
  std::vector<Owned<BindGroup>> uncollected;
  for (int i = 0; i < 50; i++) {
    CommandList list;
    counter.record(list, *uncollected.emplace_back(counter.bind(gpu, *buffer)), kOnce);
    counter.record(list, *lasting, kOnce);
    counter.record(list, *lasting, kOnce);
    gpu.submit(list);
    gpu.finish();
  }
  EXPECT_EQ(interceptedCalls("vkAllocateDescriptorSets"), 2u);
  EXPECT_EQ(interceptedCalls("vkUpdateDescriptorSets"), 52u);
  EXPECT_EQ(interceptedCalls("vkCmdBindDescriptorSets"), 100u);
  EXPECT_EQ(interceptedCalls("vkCreateCommandPool"), 1u);
  EXPECT_EQ(gpu.read(*buffer, 4), bytesOf({150u}));
}

TEST(Device, AWriteToAnIdleMappedBufferNeedsNoSubmission) {
  const Gpu gpu;
  if (instance().adapters()[0].type != AdapterType::Software) GTEST_SKIP() << "Its memory may not be mappable.";
  const Owned<Buffer> buffer = gpu.buffer(1 << 20);
  must(gpu->writeBuffer(*buffer, 0, Bytes(1 << 20, 9)));
  must(gpu->flush());
  EXPECT_EQ(gpu->lastSubmitted(), 0u);
  EXPECT_EQ(gpu.read(*buffer, 4, 4096), Bytes(4, 9));
}

TEST(Device, WritesThatAreNeverSubmittedDoNotPileUp) {
  const Gpu gpu("unmappable");
  const Owned<Buffer> buffer = gpu.buffer(3 << 20);
  const Bytes data(3 << 20, 1);
  for (int i = 0; i < 40; i++) {
    must(gpu->writeBuffer(*buffer, 0, data));
    must(gpu->wait(gpu->lastSubmitted()));
    ASSERT_LT(gpu->memoryStatistics().reserved, 80u << 20);
  }
  gpu.finish();
  EXPECT_EQ(gpu->memoryStatistics().inFlight, 0u);
}

TEST(Device, MemoryGoesBackWhenItsLastUseHasFinished) {
  const Gpu gpu;
  constexpr uint64_t kSize = 40 << 20;
  const Owned<Buffer> buffer = gpu.buffer(kSize);
  gpu.run(cmd::ClearBuffer{buffer.get(), 0, 4});
  EXPECT_EQ(gpu->memoryStatistics().buffers, kSize);
  gpu->destroy(*buffer);
  EXPECT_EQ(gpu->memoryStatistics().buffers, 0u);
  EXPECT_EQ(gpu->memoryStatistics().inFlight, kSize);
  gpu.finish();
  EXPECT_EQ(gpu->memoryStatistics().reserved, 0u);
}

TEST(Device, AbsurdSizesAreOutOfMemory) {
  const Gpu gpu;
  EXPECT_EQ(gpu->createBuffer(UINT64_MAX - 3, BufferUsage::kVertex).status().kind(), ErrorKind::OutOfMemory);
  const TextureDescriptor huge{
      .size = {8192, 8192, 256}, .format = TextureFormat::Rgba32float, .usage = TextureUsage::kCopyDst};
  EXPECT_EQ(gpu->createTexture(huge).status().kind(), ErrorKind::OutOfMemory);
}

TEST(Device, AMappingOutlivesItsBufferAndItsDevice) {
  const int64_t liveBefore = interceptCounts().liveObjects;
  Mapping mapping;
  {
    const Gpu gpu("discrete");
    const Owned<Buffer> buffer = gpu.buffer(4, BufferUsage::kMapRead);
    must(gpu->writeBuffer(*buffer, 0, bytesOf({42u})));
    mapping = must(gpu->map(*buffer));
    gpu->destroy(*buffer);
    gpu.finish();
    EXPECT_EQ(gpu.readMapped(*gpu.buffer(4, BufferUsage::kMapRead), 4), Bytes(4));
  }
  const auto bytes = mapping.read(0, 4);
  EXPECT_EQ(Bytes(bytes.begin(), bytes.end()), bytesOf({42u}));
  mapping = {};
  EXPECT_EQ(interceptCounts().liveObjects, liveBefore);
}

TEST(Device, ObjectsOutliveAShutDownAsEmptyShells) {
  const int64_t liveBefore = interceptCounts().liveObjects;
  const Gpu gpu;
  const Counter counter(gpu);
  const Owned<Buffer> buffer = gpu.buffer(4);
  const Owned<BindGroup> group = counter.bind(gpu, *buffer);
  CommandList list;
  counter.record(list, *group, kOnce);
  for (int i = 0; i < 2; i++) gpu.submit(list);

  std::thread([remains = gpu->shutDown()] {}).join();
  EXPECT_EQ(interceptCounts().liveObjects, liveBefore);
  EXPECT_EQ(gpu->memoryStatistics().reserved + gpu->memoryStatistics().buffers, 0u);
  EXPECT_EQ(gpu->flush().kind(), ErrorKind::DeviceLost);
  EXPECT_EQ(gpu->wait(1).status().kind(), ErrorKind::DeviceLost);
  EXPECT_EQ(gpu->createComputePipeline({}).status().kind(), ErrorKind::DeviceLost);
  EXPECT_TRUE(gpu->createSampler({}) && counter.bind(gpu, *buffer));
  gpu->destroy(*buffer);
}

TEST(Device, PipelinesAreMadeAndDroppedOnOtherThreads) {
  const Gpu gpu;
  const Counter counter(gpu);
  const auto spirv = must(compileEntryPoint("@compute @workgroup_size(1) fn main() {}", 0));
  std::thread compiler([&] {
    while (gpu->createComputePipeline({.layout = counter.layout.get(), .spirv = spirv}).ok()) {
    }
  });
  const Owned<Buffer> buffer = gpu.buffer(4);
  CommandList list;
  const Owned<BindGroup> group = counter.bind(gpu, *buffer);
  counter.record(list, *group, kOnce);
  for (int i = 0; i < 20; i++) gpu.submit(list);
  EXPECT_EQ(gpu.read(*buffer, 4), bytesOf({20u}));
  gpu->shutDown();
  compiler.join();
}

TEST(Device, IndirectDispatchesOutOfBoundsDoNothing) {
  DeviceOptions options;
  options.limits.maxComputeWorkgroupsPerDimension = 10;
  const Gpu gpu("discrete", options);
  const Counter counter(gpu, 60);
  const std::pair<Bytes, uint32_t> kCases[] = {{bytesOf({10u, 3u, 2u}), 60},
                                               {bytesOf({1u, 1u, 11u}), 0},
                                               {bytesOf({7u, 3u, 3u}), 0},
                                               {bytesOf({5u, 0u, 1u}), 0}};
  for (const auto& [counts, expected] : kCases) {
    const Owned<Buffer> arguments = gpu.buffer(16, BufferUsage::kIndirect);
    const Owned<Buffer> buffer = gpu.buffer(4);
    const Owned<BindGroup> group = counter.bind(gpu, *buffer);
    must(gpu->writeBuffer(*arguments, 4, counts));
    CommandList list;
    counter.record(list, *group, kOnce);
    counter.record(list, *group, cmd::DispatchIndirect{arguments.get(), 4});
    gpu.submit(list);
    EXPECT_EQ(gpu.read(*buffer, 4), bytesOf({1 + expected}));
    EXPECT_EQ(gpu.read(*arguments, 12, 4), counts);
  }
}

// One timestamp, resolved as ticks by a device that converts nothing, cannot be had from a device that does. So the
// converted one is checked to lie between two raw ones, of the same clock, taken before and after it.
TEST(Device, TimestampsAreScaledAndRoundedDown) {
  const auto timestamp = [](const std::string& switches, uint64_t step) {
    const Gpu gpu(switches, {.timestampStepNs = step});
    const Owned<QuerySet> queries = must(gpu->createQuerySet(QueryType::Timestamp, 2));
    const Owned<Buffer> buffer = gpu.buffer(16);
    gpu.run(cmd::BeginComputePass{{queries.get(), 1}}, cmd::EndPass{},
            cmd::ResolveQuerySet{queries.get(), 0, 2, buffer.get(), 0});
    uint64_t values[2];
    std::memcpy(values, gpu.read(*buffer, 16).data(), 16);
    EXPECT_EQ(values[0], 0u);
    return values[1];
  };
  const std::pair<double, uint64_t> kCases[] = {{52.25, 1}, {0.5, 100'000}, {1, 5'000'000'011}};
  for (const auto& [period, step] : kCases) {
    const auto before = static_cast<uint64_t>(timestamp("tick=1", 0) * period);
    const uint64_t converted = timestamp("dirty-memory,tick=" + std::to_string(period), step);
    const auto after = static_cast<uint64_t>(timestamp("tick=1", 0) * period);
    EXPECT_EQ(converted % step, 0u);
    EXPECT_GE(converted, before / step * step);
    EXPECT_LE(converted, after);
  }
}

// Reaches every function that creates or allocates. Gives the one pixel that it draws.
Bytes useEverything(const std::string& switches, Workarounds workarounds) {
  constexpr std::string_view kSource = R"(
    @group(0) @binding(0) var nearest: sampler;
    @group(0) @binding(1) var image: texture_2d<f32>;
    @vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
      return vec4f(f32(i % 2) * 4 - 1, f32(i / 2) * 4 - 1, 0, 1);
    }
    @fragment fn fs() -> @location(0) vec4f { return textureSample(image, nearest, vec2f(0)).wzyx; })";
  static const auto vertex = must(compileEntryPoint(kSource, 0));
  static const auto fragment = must(compileEntryPoint(kSource, 1));
  constexpr TextureFormat kFormat = TextureFormat::Rgba8unorm;

  const Gpu gpu(switches, {.features = {FeatureName::CoreFeaturesAndLimits}, .workarounds = workarounds});
  const auto source = must(gpu->createTexture({.format = kFormat, .usage = TextureUsage::kTextureBinding}));
  const auto target =
      must(gpu->createTexture({.format = kFormat, .usage = TextureUsage::kRenderAttachment | TextureUsage::kCopySrc}));
  const auto sourceView = gpu->createTextureView(*source, {kFormat});
  const auto targetView = gpu->createTextureView(*target, {kFormat});
  const auto sampler = gpu->createSampler({});
  const auto queries = must(gpu->createQuerySet(QueryType::Occlusion, 1));
  const auto arguments = gpu.buffer(16, BufferUsage::kIndirect);
  const auto pixel = gpu.buffer(4, BufferUsage::kMapRead);
  const BindingSlot slots[] = {{BindingKind::Sampler, ShaderStage::kFragment},
                               {BindingKind::SampledTexture, ShaderStage::kFragment}};
  const auto groupLayout = must(gpu->createBindGroupLayout(slots));
  BindGroupLayout* const groups[] = {groupLayout.get(), nullptr};
  const auto layout = must(gpu->createPipelineLayout(groups));
  const BoundResource resources[] = {{.sampler = sampler.get()}, {.view = sourceView.get()}};
  const auto group = gpu->createBindGroup(*groupLayout, resources);
  const auto pipeline = must(gpu->createRenderPipeline({.layout = layout.get(),
                                                        .vertexSpirv = vertex,
                                                        .fragmentSpirv = fragment,
                                                        .targets = {ColorTargetState{kFormat}}}));
  must(gpu->writeTexture({source.get()}, Bytes{1, 2, 3, 4}.data(), {}, {}));
  must(gpu->writeBuffer(*arguments, 0, bytesOf({3u, 1u, 0u, 0u})));
  gpu.finish();

  CommandList list;
  const ColorAttachment color{targetView.get()};
  list.append(cmd::BeginRenderPass{}, {&color, 1});
  list.append(cmd::SetRenderPipeline{pipeline.get()});
  list.append(cmd::SetBindGroup{group.get(), 0});
  list.append(cmd::DrawIndirect{arguments.get(), 0, false});
  list.append(cmd::EndPass{});
  list.append(cmd::CopyTextureToBuffer{{target.get()}, pixel.get()});
  gpu.submit(list);
  return gpu.readMapped(*pixel, 4);
}

TEST(Failures, EachCreationFailedInTurnIsReportedAndLeaksNothing) {
  const int64_t liveBefore = interceptCounts().liveObjects;
  for (const std::string result : {"device-memory", "device-lost"}) {
    // Where the driver has descriptor buffers, one of the two rounds uses them.
    const auto workarounds = result == "device-lost" ? Workarounds{Workaround::DescriptorsInBuffers} : Workarounds();
    int call = 0;
    do {
      SCOPED_TRACE(result + " at call " + std::to_string(++call));
      try {
        EXPECT_EQ(useEverything("unmappable,fail=" + std::to_string(call) + ":" + result, workarounds),
                  (Bytes{4, 3, 2, 1}));
      } catch (const Failure& failure) {
        EXPECT_EQ(interceptCounts().failuresInjected, 1u) << failure.what();
        EXPECT_TRUE(failure.kind == ErrorKind::DeviceLost ||
                    (failure.kind == ErrorKind::OutOfMemory && result != "device-lost"));
      }
      ASSERT_EQ(interceptCounts().liveObjects, liveBefore);
    } while (interceptCounts().failuresInjected > 0);
    EXPECT_GT(call, 35);
  }
}

TEST(Failures, ALossFromAnyCallNamesItAndStays) {
  for (const std::string call :
       {"vkQueueSubmit2", "vkWaitSemaphores", "vkGetSemaphoreCounterValue", "vkFlushMappedMemoryRanges"}) {
    const Gpu gpu("discrete,fail=" + call + ":device-lost");
    const Owned<Buffer> buffer = gpu.buffer(4096);
    Status status = gpu->writeBuffer(*buffer, 0, Bytes(4096));
    if (status.ok()) status = gpu->flush();
    if (status.ok()) status = call == "vkWaitSemaphores" ? gpu->wait(1).status() : gpu->retire();
    ASSERT_FALSE(status.ok()) << call;
    EXPECT_EQ(status.message(), "The driver failed " + call + " with VK_ERROR_DEVICE_LOST.");
    EXPECT_EQ(gpu->createBuffer(4, BufferUsage::kStorage).status().message(), status.message());
  }
}

TEST(Failures, ADeviceGoesOnAfterRunningOutOfMemory) {
  const Gpu gpu("unmappable");
  const Owned<Buffer> buffer = gpu.buffer(4096);
  setSwitches("fail=vkCreateBuffer@2");
  EXPECT_EQ(gpu->writeBuffer(*buffer, 0, Bytes(4096, 1)).kind(), ErrorKind::OutOfMemory);
  must(gpu->writeBuffer(*buffer, 4, Bytes(4092, 2)));
  EXPECT_EQ(gpu.read(*buffer, 8), (Bytes{0, 0, 0, 0, 2, 2, 2, 2}));
}

TEST(Failures, MemoryKeptForReuseIsGivenBackBeforeRunningOut) {
  const Gpu gpu;
  constexpr uint64_t kSize = 40 << 20;
  gpu.buffer(4);
  setSwitches("fail=vkAllocateMemory");
  EXPECT_TRUE(gpu->createBuffer(kSize, BufferUsage::kStorage).ok());
  EXPECT_EQ(interceptCounts().failuresInjected, 1u);
  EXPECT_EQ(gpu->memoryStatistics().reserved, 0u);
}

TEST(Switches, BadOnesAreNamed) {
  for (const std::string bad : {"discreet", "fail=vkNothing", "fail=0", "fail=3:tired", "tick=-1"}) {
    EXPECT_FALSE(setDebugSwitches("validate," + bad).ok()) << bad;
  }
  EXPECT_EQ(setDebugSwitches("fail=vkNothing@2").message(),
            "'vkNothing' is not a Vulkan function that a device calls.");
}

}  // namespace
}  // namespace ngpu::vulkan
