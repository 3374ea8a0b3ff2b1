// The addon's state for one JS thread: the way back into it.
//
// There is no other state, so workers come and go without touching each other.
#pragma once

#include <unordered_map>

#include "gpu/events.h"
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

  void deliver(gpu::Event& event);
  static void close(napi_async_cleanup_hook_handle handle, void* self);

  Napi::Env env_;
  const std::shared_ptr<gpu::EventSink> eventSink_ = std::make_shared<gpu::EventSink>();
  const std::shared_ptr<LiveRanges> liveRanges_ = std::make_shared<LiveRanges>();
  Napi::FunctionReference listener_;
  int64_t reportedBytes_ = 0;
};

// Each defines its part of the addon, and turns its kind of event into a JS value.
void defineAdapterFunctions(Napi::Object exports);
Napi::Value toJs(Napi::Env env, gpu::event::Adapters& found);

void defineDeviceFunctions(Napi::Object exports);

void defineMappingFunctions(Napi::Object exports);
Napi::Value toJs(Napi::Env env, gpu::event::Mapped& mapped);

void defineCompilerFunctions(Napi::Object exports);
Napi::Value toJs(Napi::Env env, gpu::event::Messages& messages);

}  // namespace ngpu::binding
