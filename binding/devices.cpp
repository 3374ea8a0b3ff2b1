// Devices: opening one, the one crossing that carries its commands, and the few calls that need an answer at once.
#include "environment.h"
#include "gpu/device_timeline.h"
#include "gpu/resources/texture.h"
#include "loop/interruption.h"
#include "vulkan/debug/debug.h"

namespace ngpu::binding {
namespace {

// When JS lets go of it, by collection or because its thread ends, so does the device.
class OwnedDevice {
 public:
  explicit OwnedDevice(std::shared_ptr<gpu::DeviceTimeline> timeline) : timeline_(std::move(timeline)) {}
  OwnedDevice(OwnedDevice&&) = default;
  ~OwnedDevice() {
    if (!timeline_) return;
    weighObjects(0);
    timeline_->abandon();
  }
  gpu::DeviceTimeline& timeline() const { return *timeline_; }

  // Even the smallest object costs the core and the driver far more than it costs JS, and the collector should know.
  void weighObjects(int64_t count) {
    constexpr int64_t kObjectBytes = 2048;
    timeline_->host().eventSink().heldBytes += (count - std::exchange(objects_, count)) * kObjectBytes;
  }

 private:
  std::shared_ptr<gpu::DeviceTimeline> timeline_;
  int64_t objects_ = 0;
};

gpu::DeviceTimeline& timelineOf(Napi::Value value) { return Box<OwnedDevice>::unwrap(value).timeline(); }

// For a call on a device that may block: lets go of the device if this thread is told to terminate meanwhile.
loop::Interruption abandonOnTermination(Call call, gpu::DeviceTimeline& timeline) {
  return loop::Interruption([&call, &timeline] {
    // Like most of Node-API, this fails once JS can no longer run.
    bool same = false;
    if (napi_strict_equals(call.Env(), call[0], call[0], &same) != napi_ok) timeline.abandon();
  });
}

// Each format that the features do not allow, with the feature that would.
Napi::Value lockedFormats(Napi::Env env, FeatureSet features) {
  std::vector<std::array<std::string_view, 2>> pairs;
  for (const FormatInfo& format : kFormats) {
    if (format.requiredFeature && !features.has(*format.requiredFeature)) {
      pairs.push_back({nameOf(format.id), nameOf(*format.requiredFeature)});
    }
  }
  return arrayOf(env, pairs, [&](const auto& pair) {
    return arrayOf(env, pair, [&](std::string_view name) { return toJs(env, name); });
  });
}

// (adapter, target, request, requiredFeatures, requiredLimits)
Napi::Value requestDevice(Call call) {
  const Napi::Env env = call.Env();
  const auto& adapter = Box<std::shared_ptr<gpu::Adapter>>::unwrap(call[0]);
  std::vector<policy::RequiredLimit> limits;
  forEachItem(call[4], [&](Napi::Value item) {
    const auto pair = item.As<Napi::Array>();
    limits.push_back({textOf(pair.Get(0u)), u64Of(pair.Get(1u))});
  });
  const policy::Grant grant = policy::grantDevice(adapter->offer, adapter->consumed, featuresOf(call[3]), limits);
  if (grant.refusal != policy::Refusal::None) {
    const char* name = grant.refusal == policy::Refusal::TypeError ? "TypeError" : "OperationError";
    return objectOf(env, {{"refusal", toJs(env, name)}, {"message", toJs(env, grant.message)}});
  }
  OwnedDevice device(gpu::DeviceTimeline::open(adapter, grant, u32Of(call[1]), {u32Of(call[2])}));
  return objectOf(env, {{"native", Box<OwnedDevice>::wrap(env, std::move(device))},
                        {"features", toJs(env, grant.features)},
                        {"limits", toJs(env, grant.limits)},
                        {"lockedFormats", lockedFormats(env, grant.features)}});
}

// (device, words, count, cost, attachment, liveObjects)
Napi::Value flush(Call call) {
  const std::span<uint8_t> stream = bytesOf(call[1]);
  const size_t count = u32Of(call[2]);
  if (count > stream.size() / sizeof(uint32_t) || reinterpret_cast<uintptr_t>(stream.data()) % alignof(uint32_t) != 0) {
    throw Napi::RangeError::New(call.Env(), "The batch is not within the stream.");
  }
  const gpu::Batch batch{{reinterpret_cast<const uint32_t*>(stream.data()), count}, bytesOf(call[4])};
  OwnedDevice& device = Box<OwnedDevice>::unwrap(call[0]);
  device.weighObjects(u32Of(call[5]));
  gpu::DeviceTimeline& timeline = device.timeline();
  const loop::Interruption interruption = abandonOnTermination(call, timeline);
  const bool busy = timeline.execute(batch, static_cast<gpu::BatchCost>(u32Of(call[3])));
  Environment::of(call.Env()).reportMemory();
  return Napi::Boolean::New(call.Env(), busy);
}

// (device, reason, message)
Napi::Value loseDevice(Call call) {
  timelineOf(call[0]).requestLoss(enumOf<DeviceLostReason>(call[1]), textOf(call[2]));
  return call.Env().Undefined();
}

Napi::Value memoryUsage(Call call) {
  const Napi::Env env = call.Env();
  vulkan::MemoryStatistics memory;
  gpu::DeviceTimeline& timeline = timelineOf(call[0]);
  const loop::Interruption interruption = abandonOnTermination(call, timeline);
  timeline.runNow([&](gpu::Device& device) { memory = device.backend().memoryStatistics(); });
  return objectOf(env, {{"buffers", toJs(env, memory.buffers)},
                        {"textures", toJs(env, memory.textures)},
                        {"reserved", toJs(env, memory.reserved)}});
}

// (device, id, texels)
Napi::Value readTexture(Call call) {
  const uint32_t id = u32Of(call[1]);
  const std::span<uint8_t> texels = bytesOf(call[2]);
  gpu::DeviceTimeline& timeline = timelineOf(call[0]);
  const loop::Interruption interruption = abandonOnTermination(call, timeline);
  timeline.runNow([&](gpu::Device& device) {
    gpu::Object* object = device.objectAt(id);
    if (!object || object->kind() != gpu::Texture::kKind) return;
    Status status = device.queue().readTexture(static_cast<gpu::Texture&>(*object), texels);
    if (!status.ok()) device.report(std::move(status).within("Reading a canvas"));
  });
  return call.Env().Undefined();
}

Napi::Value setDebugSwitches(Call call) {
  const Status status = vulkan::setDebugSwitches(textOf(call[0]));
  if (!status.ok()) throw Napi::TypeError::New(call.Env(), status.message());
  return call.Env().Undefined();
}

Napi::Value interceptCounts(Call call) {
  const Napi::Env env = call.Env();
  const vulkan::InterceptCounts counts = vulkan::interceptCounts();
  return objectOf(
      env, {{"liveObjects", toJs(env, counts.liveObjects)}, {"failuresInjected", toJs(env, counts.failuresInjected)}});
}

}  // namespace

void defineDeviceFunctions(Napi::Object exports) {
  define(exports, "requestDevice", requestDevice);
  define(exports, "flush", flush);
  define(exports, "loseDevice", loseDevice);
  define(exports, "memoryUsage", memoryUsage);
  define(exports, "readTexture", readTexture);
  define(exports, "setDebugSwitches", setDebugSwitches);
  define(exports, "interceptCounts", interceptCounts);
}

}  // namespace ngpu::binding
