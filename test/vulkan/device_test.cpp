// What a device asks of the driver, and how long things live.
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
  const int64_t liveBefore = liveObjects();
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
  EXPECT_EQ(liveObjects(), liveBefore);
}

TEST(Device, ObjectsOutliveAShutDownAsEmptyShells) {
  const int64_t liveBefore = liveObjects();
  const Gpu gpu;
  const Counter counter(gpu);
  const Owned<Buffer> buffer = gpu.buffer(4);
  const Owned<BindGroup> group = counter.bind(gpu, *buffer);
  CommandList list;
  counter.record(list, *group, kOnce);
  for (int i = 0; i < 2; i++) gpu.submit(list);

  std::thread([context = gpu->shutDown()] {}).join();
  EXPECT_EQ(liveObjects(), liveBefore);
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

// Reads the left texel of a texture, or the right one, as its sampler's address mode decides.
struct SamplerReader : Kernel {
  static constexpr TextureFormat kFormat = TextureFormat::R8unorm;

  explicit SamplerReader(const Gpu& gpu)
      : Kernel(gpu,
               R"(@group(0) @binding(0) var given: sampler;
                  @group(0) @binding(1) var image: texture_2d<f32>;
                  @group(0) @binding(2) var<storage, read_write> sum: u32;
                  @compute @workgroup_size(1) fn main() {
                    sum += u32(round(255 * textureSampleLevel(image, given, vec2f(1.25, 0.5), 0).x));
                  })",
               {{BindingKind::Sampler, ShaderStage::kCompute},
                {BindingKind::SampledTexture, ShaderStage::kCompute},
                {BindingKind::StorageBuffer, ShaderStage::kCompute}}),
        texture(must(gpu->createTexture({.size = {2}, .format = kFormat, .usage = TextureUsage::kTextureBinding}))),
        view(gpu->createTextureView(*texture, {kFormat})) {
    must(gpu->writeTexture({texture.get()}, Bytes{1, 100}.data(), {}, {2}));
  }

  struct Use {
    Owned<Sampler> sampler;
    Owned<Buffer> sum;
    Owned<BindGroup> group;
  };

  // Each number gives a sampler of its own. An odd one adds 1 to its sum, and an even one 100.
  Use use(const Gpu& gpu, int number) const {
    Use made{gpu->createSampler({.addressModeU = number % 2 ? AddressMode::Repeat : AddressMode::ClampToEdge,
                                 .lodMaxClamp = static_cast<float>(number)}),
             gpu.buffer(4)};
    const BoundResource resources[] = {{.sampler = made.sampler.get()}, {.view = view.get()}, {made.sum.get(), 0, 4}};
    made.group = gpu->createBindGroup(*groupLayout, resources);
    return made;
  }

  Owned<Texture> texture;
  Owned<TextureView> view;
};

TEST(Device, HasMoreSamplersThanTheDriverCanHold) {
  for (const Workarounds workarounds : {Workarounds(), Workarounds{Workaround::DescriptorsInBuffers}}) {
    const Gpu gpu("samplers=4", {.workarounds = workarounds});
    const SamplerReader reader(gpu);
    std::vector<SamplerReader::Use> uses(10);
    for (int i = 0; i < 10; i++) uses[i] = reader.use(gpu, i);
    // Each group is used three times in a row, so it has a set of its own by the time that its sampler is swept.
    for (int step = 0; step < 30; step++) {
      const SamplerReader::Use dropped = reader.use(gpu, 10 + step);
      CommandList list;
      reader.record(list, *dropped.group, kOnce);
      for (int i = 0; i < 3; i++) reader.record(list, *uses[(step + i) % 10].group, kOnce);
      gpu.submit(list);
      ASSERT_LE(interceptedCalls("vkCreateSampler") - interceptedCalls("vkDestroySampler"), 4u);
    }
    for (int i = 0; i < 10; i++) EXPECT_EQ(gpu.read(*uses[i].sum, 4), bytesOf({i % 2 ? 9u : 900u})) << i;

    CommandList tooMany;
    for (int i = 0; i < 5; i++) reader.record(tooMany, *uses[i].group, kOnce);
    const CommandList* const one = &tooMany;
    EXPECT_TRUE(gpu->submit({&one, 1}).message().starts_with("One submit() uses more than 4 different samplers"));
  }
}

}  // namespace
}  // namespace ngpu::vulkan
