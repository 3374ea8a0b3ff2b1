#include "platform/desktop/sdl.h"

#include <string_view>
#include <utility>

#include "platform/library.h"

namespace ngpu::platform::sdl {
namespace {

// SDL's defaults suit a game that owns its process and the screen.
constexpr std::pair<const char*, const char*> kHints[] = {
    {"SDL_NO_SIGNAL_HANDLERS", "1"},
    {"SDL_VIDEO_ALLOW_SCREENSAVER", "1"},
    {"SDL_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR", "0"},
    {"SDL_MOUSE_FOCUS_CLICKTHROUGH", "1"},
};

Result<Functions> functionsOf(const Library& library, const std::string& file) {
  Functions sdl;
#define NGPU_SDL_FIND(name, ...)                                         \
  sdl.SDL_##name = library.find<decltype(sdl.SDL_##name)>("SDL_" #name); \
  if (!sdl.SDL_##name) return fail(ErrorKind::Internal, "{} has no SDL_" #name, file);
  NGPU_SDL_FUNCTIONS(NGPU_SDL_FIND)
#undef NGPU_SDL_FIND
  return sdl;
}

}  // namespace

Result<Functions> load(std::span<const std::string> files) {
  std::string firstError;
  for (const std::string& file : files) {
    const Library library = Library::open(file);
    if (library) return functionsOf(library, file);
    if (firstError.empty()) firstError = library.error();
  }
  return fail(ErrorKind::Internal, "{}", firstError);
}

Status startVideo(const Functions& sdl) {
  for (const auto& [name, value] : kHints) sdl.SDL_SetHintWithPriority(name, value, kHintDefault);
  if (sdl.SDL_InitSubSystem(kInitVideo) != 0) return fail(ErrorKind::Internal, "{}", sdl.SDL_GetError());
  const std::string_view driver = sdl.SDL_GetCurrentVideoDriver();
  // With no display, SDL falls back on drivers whose windows nobody sees.
  if (driver == "offscreen" || driver == "dummy" || driver == "evdev") {
    sdl.SDL_QuitSubSystem(kInitVideo);
    return fail(ErrorKind::Internal, "SDL found none");
  }
  // To copy through OpenGL, SDL would load a second driver, and replace the window under its swapchain.
  if (driver == "x11") {
    sdl.SDL_SetHintWithPriority("SDL_FRAMEBUFFER_ACCELERATION", "0", kHintOverride);
    sdl.SDL_EventState(kSystemEvent, 1);
  }
  return {};
}

}  // namespace ngpu::platform::sdl
