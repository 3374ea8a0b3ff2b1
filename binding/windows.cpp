// Windows of the desktop. They belong to this process even when the GPU has one of its own.
#include <algorithm>
#include <string>
#include <vector>

#include "environment.h"
#include "platform/desktop/desktop.h"

namespace ngpu::binding {
namespace {

platform::Desktop& desktopFor(Call call) {
  platform::Desktop* desktop = platform::Desktop::ofThisThread();
  if (!desktop) throw Napi::Error::New(call.Env(), "Another thread has the windows.");
  return *desktop;
}

// Throws an Error whose `code` is the step that failed.
void requireStep(Call call, const char* step, const Status& status) {
  if (status.ok()) return;
  const Napi::Error error = Napi::Error::New(call.Env(), std::string(status.message()));
  error.Set("code", step);
  throw Napi::Error(error);
}

int coordinateOf(Napi::Value value) { return static_cast<int>(std::min<uint32_t>(u32Of(value), INT16_MAX)); }

// (libraryFiles, title, width, height)
Napi::Value openWindow(Call call) {
  std::vector<std::string> files;
  forEachItem(call[0], [&](Napi::Value file) { files.push_back(textOf(file)); });
  platform::Desktop& desktop = desktopFor(call);
  requireStep(call, "library", desktop.loadLibrary(files));
  requireStep(call, "display", desktop.connect());
  Result<uint32_t> id = desktop.open(textOf(call[1]), coordinateOf(call[2]), coordinateOf(call[3]));
  if (!id.ok()) requireStep(call, "window", id.status());
  return toJs(call.Env(), *id);
}

// (window)
Napi::Value takeWindowEvents(Call call) {
  const Napi::Env env = call.Env();
  return arrayOf(env, desktopFor(call).takeEvents(u32Of(call[0])), [&](const platform::WindowEvent& event) {
    return objectOf(env, {{"type", toJs(env, event.type)},
                          {"x", toJs(env, event.x)},
                          {"y", toJs(env, event.y)},
                          {"code", toJs(env, event.code)},
                          {"keycode", toJs(env, event.keycode)},
                          {"modifiers", toJs(env, event.modifiers)},
                          {"repeat", Napi::Boolean::New(env, event.repeat)},
                          {"text", toJs(env, event.text)}});
  });
}

// (window, bytes, width, height, isBgra, x, y, placeWidth, placeHeight)
Napi::Value showInWindow(Call call) {
  const platform::Picture picture{bytesOf(call[1]), u32Of(call[2]), u32Of(call[3]), booleanOf(call[4])};
  const platform::sdl::Rect place{coordinateOf(call[5]), coordinateOf(call[6]), coordinateOf(call[7]),
                                  coordinateOf(call[8])};
  requireStep(call, "show", desktopFor(call).show(u32Of(call[0]), picture, place));
  return call.Env().Undefined();
}

}  // namespace

void defineWindowFunctions(Napi::Object exports) {
  define(exports, "openWindow", openWindow);
  define(exports, "takeWindowEvents", takeWindowEvents);
  define(exports, "showInWindow", showInWindow);
  define(exports, "refreshRate",
         [](Call call) { return toJs(call.Env(), desktopFor(call).refreshRate(u32Of(call[0]))); });
  define(exports, "setWindowTitle", [](Call call) {
    desktopFor(call).setTitle(u32Of(call[0]), textOf(call[1]));
    return call.Env().Undefined();
  });
  define(exports, "closeWindow", [](Call call) {
    desktopFor(call).close(u32Of(call[0]));
    return call.Env().Undefined();
  });
}

}  // namespace ngpu::binding
