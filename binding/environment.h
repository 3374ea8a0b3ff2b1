// The addon's state for one JS thread: the way back into it.
//
// Workers share only the background threads and the open drivers, so they come and go without touching each other.
#pragma once

#include <unordered_map>

#include "gpu/event_sink.h"
#include "loop/interruption.h"
#include "protocol/services.h"
#include "values.h"

namespace ngpu::binding {

struct RangeShare;
// The mapped ranges that JS can still reach, by address. Shared, as their finalizers may outlive the Environment.
using LiveRanges = std::unordered_map<const void*, RangeShare*>;

class Environment {
 public:
  static void install(Napi::Env env, Napi::Object exports);
  static Environment& of(Napi::Env env) { return *env.GetInstanceData<Environment>(); }

  const std::shared_ptr<gpu::EventSink>& eventSink() const { return eventSink_; }
  const std::shared_ptr<LiveRanges>& liveRanges() const { return liveRanges_; }
  // Tells the garbage collector what has been allocated and freed since the last time.
  void reportMemory();

 private:
  explicit Environment(Napi::Env env);

  void deliver(protocol::Event& event);
  static void close(napi_async_cleanup_hook_handle handle, void* self);

  Napi::Env env_;
  const std::shared_ptr<gpu::EventSink> eventSink_ = std::make_shared<gpu::EventSink>();
  const std::shared_ptr<LiveRanges> liveRanges_ = std::make_shared<LiveRanges>();
  Napi::FunctionReference listener_;
  int64_t reportedBytes_ = 0;
};

using HostBox = Box<std::shared_ptr<protocol::HostService>>;

// An adapter as JS holds it.
struct HeldAdapter {
  protocol::AdapterId id;
  policy::Capabilities capabilities;
  FeatureLevel defaultLevel;
  bool consumed = false;
};

protocol::DeviceService& deviceOf(Napi::Value value);
// For a call on a device that may block: lets go of the device if this thread is told to terminate meanwhile.
loop::Interruption abandonOnTermination(Call call, protocol::DeviceService& device);

// Each defines its part of the addon, and turns its kind of event into a JS value.
void defineAdapterFunctions(Napi::Object exports);
Napi::Value toJs(Napi::Env env, protocol::event::Adapters& found);

void defineDeviceFunctions(Napi::Object exports);

void defineMappingFunctions(Napi::Object exports);

void defineWindowFunctions(Napi::Object exports);

void defineCompilerFunctions(Napi::Object exports);
Napi::Value toJs(Napi::Env env, const protocol::event::Messages& messages);

}  // namespace ngpu::binding
