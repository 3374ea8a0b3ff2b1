// Devices: opening one, the one crossing that carries its commands, and the few calls that need an answer at once.
#include "environment.h"
#include "model/formats.h"
#include "policy/device_grant.h"

namespace ngpu::binding {
namespace {

// When JS lets go of it, by collection or because its thread ends, so does the device.
class OwnedDevice {
 public:
  OwnedDevice(std::shared_ptr<protocol::DeviceService> service, std::shared_ptr<gpu::EventSink> eventSink)
      : service_(std::move(service)), eventSink_(std::move(eventSink)) {}
  OwnedDevice(OwnedDevice&&) = default;
  ~OwnedDevice() {
    if (!service_) return;
    weighObjects(0);
    service_->abandon();
  }
  protocol::DeviceService& service() const { return *service_; }

  // Even the smallest object costs the core and the driver far more than it costs JS, and the collector should know.
  void weighObjects(int64_t count) {
    constexpr int64_t kObjectBytes = 2048;
    eventSink_->heldBytes += (count - std::exchange(objects_, count)) * kObjectBytes;
  }

 private:
  std::shared_ptr<protocol::DeviceService> service_;
  std::shared_ptr<gpu::EventSink> eventSink_;
  int64_t objects_ = 0;
};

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

// (adapter, target, request, requiredFeatures, requiredLimits, host)
Napi::Value requestDevice(Call call) {
  const Napi::Env env = call.Env();
  HeldAdapter& adapter = Box<HeldAdapter>::unwrap(call[0]);
  protocol::HostService& host = *HostBox::unwrap(call[5]);
  std::vector<policy::RequiredLimit> limits;
  forEachItem(call[4], [&](Napi::Value item) {
    const auto pair = item.As<Napi::Array>();
    limits.push_back({textOf(pair.Get(0u)), u64Of(pair.Get(1u))});
  });
  const policy::Grant grant =
      policy::grantDevice(adapter.capabilities, adapter.defaultLevel, adapter.consumed, featuresOf(call[3]), limits);
  if (grant.refusal != policy::Refusal::None) {
    const char* name = grant.refusal == policy::Refusal::TypeError ? "TypeError" : "OperationError";
    return objectOf(env, {{"refusal", toJs(env, name)}, {"message", toJs(env, grant.message)}});
  }
  adapter.consumed = !host.hasExpired(adapter.id);
  OwnedDevice device(host.openDevice({u32Of(call[1]), u32Of(call[2])}, adapter.id, grant.features, grant.limits),
                     Environment::of(env).eventSink());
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
  const protocol::Batch batch{{reinterpret_cast<const uint32_t*>(stream.data()), count}, bytesOf(call[4])};
  OwnedDevice& device = Box<OwnedDevice>::unwrap(call[0]);
  device.weighObjects(u32Of(call[5]));
  const loop::Interruption interruption = abandonOnTermination(call, device.service());
  const bool busy = device.service().execute(batch, static_cast<protocol::BatchCost>(u32Of(call[3])));
  Environment::of(call.Env()).reportMemory();
  return Napi::Boolean::New(call.Env(), busy);
}

// (device, reason, message)
Napi::Value loseDevice(Call call) {
  deviceOf(call[0]).lose(enumOf<DeviceLostReason>(call[1]), textOf(call[2]));
  return call.Env().Undefined();
}

Napi::Value memoryUsage(Call call) {
  const Napi::Env env = call.Env();
  protocol::DeviceService& device = deviceOf(call[0]);
  const loop::Interruption interruption = abandonOnTermination(call, device);
  const protocol::MemoryUsage memory = device.memoryUsage();
  return objectOf(env, {{"buffers", toJs(env, memory.buffers)},
                        {"textures", toJs(env, memory.textures)},
                        {"reserved", toJs(env, memory.reserved)}});
}

// (device, id, texels)
Napi::Value readTexture(Call call) {
  protocol::DeviceService& device = deviceOf(call[0]);
  const loop::Interruption interruption = abandonOnTermination(call, device);
  device.readTexture(u32Of(call[1]), bytesOf(call[2]));
  return call.Env().Undefined();
}

}  // namespace

protocol::DeviceService& deviceOf(Napi::Value value) { return Box<OwnedDevice>::unwrap(value).service(); }

loop::Interruption abandonOnTermination(Call call, protocol::DeviceService& device) {
  return loop::Interruption([&call, &device] {
    // Like most of Node-API, this fails once JS can no longer run.
    bool same = false;
    if (napi_strict_equals(call.Env(), call[0], call[0], &same) != napi_ok) device.abandon();
  });
}

void defineDeviceFunctions(Napi::Object exports) {
  define(exports, "requestDevice", requestDevice);
  define(exports, "flush", flush);
  define(exports, "loseDevice", loseDevice);
  define(exports, "memoryUsage", memoryUsage);
  define(exports, "readTexture", readTexture);
}

}  // namespace ngpu::binding
