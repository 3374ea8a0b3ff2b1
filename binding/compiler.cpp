// The WGSL checker, as far as it needs no device.
#include "environment.h"
#include "gpu/pipeline/shader_module.h"

namespace ngpu::binding {
namespace {

Napi::Value checkWgsl(Call call) {
  FeatureSet all;
  for (size_t i = 0; i < kEnumCount<FeatureName>; i++) all.add(static_cast<FeatureName>(i));
  return toJs(call.Env(), gpu::messagesOf(*wgsl::Module::check(textOf(call[0]), gpu::extensionsOf(all))));
}

Napi::Value languageFeatures(Call call) {
  return arrayOf(call.Env(), wgsl::languageFeatures(), [&](std::string_view name) { return toJs(call.Env(), name); });
}

}  // namespace

Napi::Value toJs(Napi::Env env, const protocol::event::Messages& messages) {
  return arrayOf(env, messages.messages, [&](const protocol::CompilationMessage& message) {
    return objectOf(env, {{"type", toJs(env, nameOf(message.type))},
                          {"message", toJs(env, message.message)},
                          {"lineNum", toJs(env, message.lineNum)},
                          {"linePos", toJs(env, message.linePos)},
                          {"offset", toJs(env, message.offset)},
                          {"length", toJs(env, message.length)}});
  });
}

void defineCompilerFunctions(Napi::Object exports) {
  define(exports, "checkWgsl", checkWgsl);
  define(exports, "languageFeatures", languageFeatures);
}

}  // namespace ngpu::binding
