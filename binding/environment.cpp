#include "environment.h"

#include "platform/exit.h"
#include "remote/server.h"

namespace ngpu::binding {
namespace {

namespace event = protocol::event;

// By ErrorKind, as GPUErrorFilter spells them.
constexpr const char* kErrorKinds[] = {"validation", "out-of-memory", "internal", "internal"};

Napi::Value failureToJs(Napi::Env env, ErrorKind kind, std::string_view message) {
  return objectOf(env, {{"kind", toJs(env, kErrorKinds[static_cast<size_t>(kind)])}, {"message", toJs(env, message)}});
}

Napi::Value findingToJs(Napi::Env env, const protocol::Finding& finding) {
  return objectOf(env, {{"kind", toJs(env, finding.kind)},
                        {"place", toJs(env, finding.place)},
                        {"message", toJs(env, finding.message)},
                        {"label", toJs(env, finding.label)},
                        {"line", toJs(env, finding.line)},
                        {"column", toJs(env, finding.column)},
                        {"count", toJs(env, finding.count)}});
}

struct PayloadToJs {
  Napi::Env env;

  Napi::Value operator()(event::Done&) const { return env.Undefined(); }
  Napi::Value operator()(event::Mapped&) const { return env.Undefined(); }
  Napi::Value operator()(event::Refused& refusal) const { return failureToJs(env, refusal.kind, refusal.message); }
  Napi::Value operator()(event::Error& error) const { return failureToJs(env, error.kind, error.message); }
  Napi::Value operator()(event::Warning& warning) const { return toJs(env, warning.message); }
  Napi::Value operator()(event::Idle& idle) const { return toJs(env, idle.batches); }
  Napi::Value operator()(event::Lost& loss) const {
    return objectOf(env, {{"reason", toJs(env, nameOf(loss.reason))}, {"message", toJs(env, loss.message)}});
  }
  Napi::Value operator()(event::Messages& messages) const { return toJs(env, messages); }
  Napi::Value operator()(event::Findings& found) const {
    return arrayOf(env, found.findings, [this](const protocol::Finding& finding) { return findingToJs(env, finding); });
  }
  Napi::Value operator()(event::Span& span) const {
    return objectOf(env, {{"category", toJs(env, span.category)},
                          {"name", toJs(env, span.name)},
                          {"start", toJs(env, span.start)},
                          {"duration", toJs(env, span.duration)}});
  }
  Napi::Value operator()(event::Adapters& found) const { return toJs(env, found); }
};

}  // namespace

Environment::Environment(Napi::Env env) : env_(env) {}

void Environment::install(Napi::Env env, Napi::Object exports) {
  auto* self = new Environment(env);
  env.SetInstanceData(self);
  uv_loop_s* loop = nullptr;
  if (napi_get_uv_event_loop(env, &loop) != napi_ok ||
      !self->eventSink_->mailbox.open(loop, [self](protocol::Event& event) { self->deliver(event); })) {
    throw Napi::Error::New(env, "navigator-gpu needs the libuv event loop, and cannot attach to it.");
  }
  if (napi_add_async_cleanup_hook(env, close, self, nullptr) != napi_ok) throw Napi::Error::New(env);

  define(exports, "listen", [](Call call) {
    of(call.Env()).listener_ = Napi::Persistent(call[0].As<Napi::Function>());
    return call.Env().Undefined();
  });
  define(exports, "endWithParent", [](Call call) {
    platform::endWithParent();
    return call.Env().Undefined();
  });
  define(exports, "holdLoop", [](Call call) {
    of(call.Env()).eventSink_->mailbox.holdLoop(booleanOf(call[0]));
    return call.Env().Undefined();
  });
}

void Environment::close(napi_async_cleanup_hook_handle handle, void* self) {
  const auto eventSink = static_cast<Environment*>(self)->eventSink_;
  eventSink->mailbox.close([eventSink, handle] { napi_remove_async_cleanup_hook(handle); });
}

void Environment::reportMemory() {
  const int64_t held = eventSink_->heldBytes.load(std::memory_order_relaxed);
  const int64_t change = held - std::exchange(reportedBytes_, held);
  int64_t total = 0;
  if (change != 0) napi_adjust_external_memory(env_, change, &total);
}

// Nothing here may throw, as libuv is the caller. The plain calls of Node-API fail quietly in a worker that is ending.
void Environment::deliver(protocol::Event& event) {
  if (listener_.IsEmpty()) return;
  const Napi::HandleScope scope(env_);
  try {
    reportMemory();
    const napi_value arguments[] = {toJs(env_, event.address.target), toJs(env_, event.address.request),
                                    toJs(env_, protocol::kEventNames[event.payload.index()]),
                                    std::visit(PayloadToJs{env_}, event.payload)};
    napi_value ignored = nullptr;  // Deno writes the result even to a null pointer.
    napi_make_callback(env_, nullptr, env_.Global(), listener_.Value(), std::size(arguments), arguments, &ignored);
  } catch (const Napi::Error& error) {
    napi_fatal_exception(env_, error.Value());
  } catch (const std::bad_alloc&) {
    napi_throw_range_error(env_, nullptr, "navigator-gpu ran out of memory.");
  }
  bool threw = false;
  napi_value exception = nullptr;
  if (napi_is_exception_pending(env_, &threw) == napi_ok && threw &&
      napi_get_and_clear_last_exception(env_, &exception) == napi_ok) {
    napi_fatal_exception(env_, exception);
  }
}

}  // namespace ngpu::binding

static Napi::Object initialize(Napi::Env env, Napi::Object exports) {
  using namespace ngpu::binding;
  Environment::install(env, exports);
  defineAdapterFunctions(exports);
  defineDeviceFunctions(exports);
  defineMappingFunctions(exports);
  defineCompilerFunctions(exports);
  defineWindowFunctions(exports);
  return exports;
}

NAPI_MODULE_INIT() {
  if (!env) ngpu::remote::serveParent();  // The caller is core/platform/launcher.c.
  return Napi::RegisterModule(env, exports, initialize);
}
