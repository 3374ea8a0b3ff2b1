// Windows and their input, through SDL 2, which is loaded when the first window is wanted and is never shut down.
//
// SDL belongs to one thread, so only the thread that first asks for the desktop gets it. A window goes by its id, and a
// call with the id of none does nothing.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "platform/desktop/sdl.h"

namespace ngpu::platform {

// js/web/window/desktop-window.js gives the types, and what each has.
struct WindowEvent {
  std::string_view type;
  int32_t x = 0;
  int32_t y = 0;
  int32_t code = 0;
  int32_t keycode = 0;
  uint16_t modifiers = 0;
  bool repeat = false;
  std::string text;
};

// Four bytes a pixel, of which the last is ignored.
struct Picture {
  std::span<const uint8_t> bytes;
  uint32_t width = 0;
  uint32_t height = 0;
  bool isBgra = false;
};

class Desktop {
 public:
  // Null on any thread but the first that asked.
  static Desktop* ofThisThread();

  // These two may be tried again when they fail, and do nothing once they have succeeded.
  Status loadLibrary(std::span<const std::string> files);
  Status connect();

  Result<uint32_t> open(const std::string& title, int width, int height);
  void close(uint32_t id);
  void setTitle(uint32_t id, const std::string& title);
  // In hertz. 0 when it is not known.
  int refreshRate(uint32_t id);
  // Those since the last call. Also destroys the closed windows that swapchains have since given back.
  std::vector<WindowEvent> takeEvents(uint32_t id);
  // Scales the picture to `place`, and makes the rest black.
  Status show(uint32_t id, const Picture& picture, sdl::Rect place);

 private:
  struct Window {
    sdl::Window* handle = nullptr;
    uintptr_t x11Window = 0;
    bool isClosed = false;
    std::vector<WindowEvent> events;
  };

  Window* find(uint32_t id);
  void route(const sdl::Event& event);
  void destroyClosedWindows();
  Status lastError() const;

  sdl::Functions sdl_;
  bool isConnected_ = false;
  std::map<uint32_t, Window> windows_;
};

}  // namespace ngpu::platform
