// The WGSL checker, as far as it needs no device.
#include "environment.h"
#include "gpu/pipeline/shader_module.h"

namespace ngpu::binding {
namespace {

// By wgsl::Severity.
constexpr const char* kMessageTypes[] = {"error", "warning", "info"};

Napi::Value messagesOf(Napi::Env env, const wgsl::Module& module) {
  return arrayOf(env, module.diagnostics(), [&](const wgsl::Diagnostic& diagnostic) {
    return objectOf(env, {{"type", toJs(env, kMessageTypes[static_cast<size_t>(diagnostic.severity)])},
                          {"message", toJs(env, diagnostic.message)},
                          {"lineNum", toJs(env, diagnostic.line)},
                          {"linePos", toJs(env, diagnostic.column)},
                          {"offset", toJs(env, diagnostic.offset)},
                          {"length", toJs(env, diagnostic.length)}});
  });
}

Napi::Value checkWgsl(Call call) {
  FeatureSet all;
  for (size_t i = 0; i < kEnumCount<FeatureName>; i++) all.add(static_cast<FeatureName>(i));
  return messagesOf(call.Env(), *wgsl::Module::check(textOf(call[0]), gpu::extensionsOf(all)));
}

Napi::Value languageFeatures(Call call) {
  return arrayOf(call.Env(), wgsl::languageFeatures(), [&](std::string_view name) { return toJs(call.Env(), name); });
}

}  // namespace

Napi::Value toJs(Napi::Env env, gpu::event::Messages& messages) { return messagesOf(env, *messages.module); }

void defineCompilerFunctions(Napi::Object exports) {
  define(exports, "checkWgsl", checkWgsl);
  define(exports, "languageFeatures", languageFeatures);
}

}  // namespace ngpu::binding
