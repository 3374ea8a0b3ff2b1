// A device on the first adapter, under the validation layer and with its calls counted.
#pragma once

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>
#include <vector>

#include "vulkan/adapter/instance.h"
#include "vulkan/debug/debug.h"
#include "vulkan/device.h"
#include "wgsl/compile.h"

namespace ngpu::vulkan {

using Bytes = std::vector<uint8_t>;

// How a test stops at a failure of the backend, which some tests expect.
struct Failure : std::runtime_error {
  explicit Failure(const Status& status) : std::runtime_error(status.message()), kind(status.kind()) {}
  ErrorKind kind;
};

inline void must(const Status& status) {
  if (!status.ok()) throw Failure(status);
}
template <class T>
T must(Result<T> result) {
  must(result.status());
  return std::move(*result);
}

// The validation layer is added to the list.
inline void setSwitches(const std::string& list) { must(setDebugSwitches("validate,intercept," + list)); }

// Keeps the drivers loaded from test to test. One that needs to open them itself resets this.
inline std::shared_ptr<const Instance>& heldInstance() {
  static auto& held = *new std::shared_ptr<const Instance>;
  return held;
}

inline const Instance& instance() {
  std::shared_ptr<const Instance>& held = heldInstance();
  if (!held) held = (setSwitches(""), Instance::open());
  if (held->availability() != Availability::Available) throw std::runtime_error(held->problem());
  return *held;
}

// Always counts the held instance.
inline int64_t liveObjects() { return instance(), interceptCounts().liveObjects; }

inline Result<std::vector<uint32_t>> compileEntryPoint(std::string_view source, size_t index) {
  const auto module = wgsl::Module::check(std::string(source), {});
  if (!module->ok()) return invalid("{}", module->formatDiagnostics());
  const wgsl::EntryPoint& entryPoint = module->entryPoints()[index];
  wgsl::SpirvOptions options{.depthRangeOffset = kDepthRangeOffset};
  for (const wgsl::Resource& resource : entryPoint.resources) options.bindings.push_back(resource.binding);
  return wgsl::compileToSpirv(must(wgsl::specialize(module, entryPoint, {})), options);
}

class Gpu {
 public:
  explicit Gpu(const std::string& switches = "", DeviceOptions options = {}) {
    const FeatureSet offered = instance().adapters()[0].features;
    if (options.features.empty()) options.features = offered;
    options.compileShader = [](std::string_view source) { return compileEntryPoint(source, 0); };
    setSwitches(switches);
    device = must(instance().createDevice(0, std::move(options)));
  }

  Device* operator->() const { return device.get(); }

  Owned<Buffer> buffer(uint64_t size, uint32_t usage = BufferUsage::kStorage) const {
    return must(device->createBuffer(size, usage));
  }

  void submit(const CommandList& list) const {
    const CommandList* const one = &list;
    must(device->submit({&one, 1}));
  }
  template <class... Commands>
  void run(const Commands&... commands) const {
    CommandList list;
    (list.append(commands), ...);
    submit(list);
  }
  void finish() const {
    must(device->flush());
    must(device->wait(device->lastSubmitted()));
    must(device->retire());
  }

  Bytes readMapped(Buffer& mappable, uint64_t size) const {
    const Mapping mapping = must(device->map(mappable));
    must(device->wait(mapping.readyAt()));
    const auto bytes = mapping.read(0, size);
    return {bytes.begin(), bytes.end()};
  }
  Bytes read(Buffer& source, uint64_t size, uint64_t offset = 0) const {
    const Owned<Buffer> copy = buffer(size, BufferUsage::kMapRead);
    run(cmd::CopyBufferToBuffer{&source, offset, copy.get(), 0, size});
    return readMapped(*copy, size);
  }

  std::unique_ptr<Device> device;
};

// A compute pipeline with one group.
struct Kernel {
  Kernel(const Gpu& gpu, std::string_view source, const std::vector<BindingSlot>& slots, uint32_t maxWorkgroupCount = 0)
      : groupLayout(must(gpu->createBindGroupLayout(slots))) {
    BindGroupLayout* const group = groupLayout.get();
    layout = must(gpu->createPipelineLayout({&group, 1}));
    const std::vector<uint32_t> spirv = must(compileEntryPoint(source, 0));
    pipeline = must(
        gpu->createComputePipeline({.layout = layout.get(), .spirv = spirv, .maxWorkgroupCount = maxWorkgroupCount}));
  }

  // `work` is a Dispatch or a DispatchIndirect.
  template <class Work>
  void record(CommandList& list, BindGroup& group, const Work& work) const {
    list.append(cmd::BeginComputePass{});
    list.append(cmd::SetComputePipeline{pipeline.get()});
    list.append(cmd::SetBindGroup{&group, 0});
    list.append(work);
    list.append(cmd::EndPass{});
  }

  Owned<BindGroupLayout> groupLayout;
  Owned<PipelineLayout> layout;
  Owned<ComputePipeline> pipeline;
};

// Adds one to the first word of its buffer for each workgroup.
struct Counter : Kernel {
  explicit Counter(const Gpu& gpu, uint32_t maxWorkgroupCount = 0)
      : Kernel(gpu,
               "@group(0) @binding(0) var<storage, read_write> n: atomic<u32>;"
               "@compute @workgroup_size(1) fn main() { atomicAdd(&n, 1); }",
               {{BindingKind::StorageBuffer, ShaderStage::kCompute}}, maxWorkgroupCount) {}

  Owned<BindGroup> bind(const Gpu& gpu, Buffer& buffer) const {
    const BoundResource resource{&buffer, 0, 4};
    return gpu->createBindGroup(*groupLayout, {&resource, 1});
  }
};

template <class Word = uint32_t>
Bytes bytesOf(std::initializer_list<Word> words) {
  const auto* first = reinterpret_cast<const uint8_t*>(words.begin());
  return {first, first + words.size() * sizeof(Word)};
}

}  // namespace ngpu::vulkan
