// What a failure of the driver is reported as, and what it leaves behind.
#include <algorithm>
#include <set>

#include "vulkan/adapter/functions.h"
#include "vulkan/harness.h"

namespace ngpu::vulkan {
namespace {

using Table = std::initializer_list<std::pair<const char*, Effect>>;

std::set<std::string> allocating(Table table) {
  std::set<std::string> names;
  for (const auto& [name, effect] : table) {
    if (effect == Effect::Allocates || effect == Effect::Creates) names.insert(name);
  }
  return names;
}

#define NGPU_ROW(name, effect) {#name, Effect::effect},
std::set<std::string> allocatingOfInstance() { return allocating({NGPU_INSTANCE_FUNCTIONS(NGPU_ROW)}); }
std::set<std::string> allocatingOfDevice() {
  return allocating({NGPU_DEVICE_FUNCTIONS_OF_INSTANCE(NGPU_ROW) NGPU_DEVICE_FUNCTIONS(NGPU_ROW)});
}
#undef NGPU_ROW

// Runs `body` with a switch that fails the first call of `function`, then the second, and so on until none is left.
// Gives how many there were.
template <class Body>
int failEachCall(const std::string& function, const std::string& result, Body body) {
  for (int call = 1;; call++) {
    const std::string fail = fmt::format("fail={}@{}:{}", function, call, result);
    SCOPED_TRACE(fail);
    const int64_t liveBefore = interceptCounts().liveObjects;
    body(fail);
    EXPECT_EQ(interceptCounts().liveObjects, liveBefore);
    if (interceptCounts().failuresInjected == 0) return call - 1;
  }
}

// The backend's hidden allocations: staging, scratch, zeros, a stand-in for a resolve, and internal shaders.
void useHiddenResources(const Gpu& gpu) {
  constexpr TextureFormat kFormat = TextureFormat::Rgba8unorm;
  constexpr uint32_t kUsage = TextureUsage::kRenderAttachment;
  const auto samples = must(gpu->createTexture({.sampleCount = 4, .format = kFormat, .usage = kUsage}));
  const auto layers = must(gpu->createTexture({.size = {1, 1, 2}, .format = kFormat, .usage = kUsage}));
  const auto compressed = must(
      gpu->createTexture({.size = {4, 4}, .format = TextureFormat::Bc1RgbaUnorm, .usage = TextureUsage::kCopySrc}));
  const auto samplesView = gpu->createTextureView(*samples, {kFormat});
  const auto secondLayer = gpu->createTextureView(*layers, {.format = kFormat, .baseArrayLayer = 1});
  const auto timestamps = must(gpu->createQuerySet(QueryType::Timestamp, 1));
  const auto buffer = gpu.buffer(4096);
  must(gpu->writeBuffer(*buffer, 0, Bytes(4096, 1)));

  CommandList list;
  const ColorAttachment color{samplesView.get(), secondLayer.get()};
  list.append(cmd::BeginRenderPass{.timestamps = {timestamps.get(), 0}}, {&color, 1});
  list.append(cmd::EndPass{});
  list.append(cmd::ResolveQuerySet{timestamps.get(), 0, 1, buffer.get(), 0});
  list.append(cmd::CopyTextureToBuffer{{compressed.get()}, buffer.get(), {256}, {4, 4}});
  gpu.submit(list);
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

  workarounds.add(Workaround::ResolveThroughCopy);
  const Gpu gpu("unmappable," + switches,
                {.features = {FeatureName::CoreFeaturesAndLimits, FeatureName::TextureCompressionBc},
                 .timestampStepNs = 100,
                 .workarounds = workarounds});
  useHiddenResources(gpu);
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

TEST(Failures, EachOfADeviceIsReportedAndLeaksNothing) {
  instance();
  std::set<std::string> failed;
  for (const std::string result : {"device-memory", "device-lost"}) {
    // Where the driver has descriptor buffers, one of the two rounds uses them.
    const auto workarounds = result == "device-lost" ? Workarounds{Workaround::DescriptorsInBuffers} : Workarounds();
    const auto body = [&](const std::string& fail) {
      try {
        EXPECT_EQ(useEverything(fail, workarounds), (Bytes{4, 3, 2, 1}));
      } catch (const Failure& failure) {
        EXPECT_EQ(interceptCounts().failuresInjected, 1u) << failure.what();
        EXPECT_TRUE(failure.kind == ErrorKind::DeviceLost ||
                    (failure.kind == ErrorKind::OutOfMemory && result != "device-lost"));
      }
    };
    for (const std::string& function : allocatingOfDevice()) {
      if (failEachCall(function, result, body) > 0) failed.insert(function);
    }
  }
  EXPECT_EQ(failed, allocatingOfDevice());
}

TEST(Failures, EachOfAnInstanceIsReportedAndLeaksNothing) {
  heldInstance().reset();
  const auto body = [](const std::string& fail) {
    setSwitches(fail);
    const auto opened = Instance::open();
    if (interceptCounts().failuresInjected == 0) {
      EXPECT_EQ(opened->availability(), Availability::Available);
    } else if (opened->availability() == Availability::Failed) {
      EXPECT_EQ(opened->problem(), "Vulkan did not start (VK_ERROR_OUT_OF_HOST_MEMORY)");
    } else {
      const auto isGivenUp = [](const AdapterProperties& adapter) {
        return adapter.unusableBecause == "its driver failed to list its extensions";
      };
      EXPECT_EQ(std::count_if(opened->adapters().begin(), opened->adapters().end(), isGivenUp), 1);
    }
  };
  for (const std::string& function : allocatingOfInstance())
    EXPECT_GT(failEachCall(function, "host-memory", body), 0) << function;
}

// On lavapipe, a second device opens an instance of its own.
TEST(Failures, ASecondDeviceMakesDoWithTheOpenInstance) {
  const Gpu first;
  for (const std::string& function : allocatingOfInstance()) {
    failEachCall(function, "host-memory", [](const std::string& fail) {
      const Gpu second(fail);
      EXPECT_EQ(second.read(*second.buffer(4), 4), Bytes(4));
    });
  }
}

TEST(Failures, TheLastWaitIsTriedAgain) {
  {
    const Gpu gpu("fail=vkQueueWaitIdle:host-memory");
    gpu.run(cmd::ClearBuffer{gpu.buffer(4).get(), 0, 4});
  }
  EXPECT_EQ(interceptedCalls("vkQueueWaitIdle"), 2u);
}

TEST(Failures, ADeviceWaitsEvenForAFirstSubmitThatLostIt) {
  {
    const Gpu gpu("fail=vkQueueSubmit2:device-lost");
    EXPECT_THROW(gpu.run(cmd::ClearBuffer{gpu.buffer(4).get(), 0, 4}), Failure);
  }
  EXPECT_EQ(interceptedCalls("vkQueueWaitIdle"), 1u);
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
  for (const std::string bad : {"discreet", "fail=vkNothing", "fail=0", "fail=3:tired", "tick=-1", "samplers=0"}) {
    EXPECT_FALSE(setDebugSwitches("validate," + bad).ok()) << bad;
  }
  EXPECT_EQ(setDebugSwitches("fail=vkNothing@2").message(),
            "'vkNothing' is not a Vulkan function that the backend calls.");
}

}  // namespace
}  // namespace ngpu::vulkan
