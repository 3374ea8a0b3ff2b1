// The part of SDL 2's binary interface that windows use. It is declared here so that building needs no SDL; that
// interface has not changed since 2.0.0, but by additions.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "base/status.h"

namespace ngpu::platform::sdl {

struct Window;
struct Surface;

struct Rect {
  int x, y, width, height;
};

struct DisplayMode {
  uint32_t format;
  int width, height, refreshRate;
  void* driverData;
};

// SDL_SysWMinfo, as X11 fills it in.
struct SystemInfo {
  uint8_t version[3];
  int subsystem;
  void* display;
  uintptr_t window;
  uint8_t padding[48];
};

// SDL_SysWMmsg, when it holds an XDestroyWindowEvent.
struct SystemMessage {
  uint8_t version[3];
  int subsystem;
  int type;
  uintptr_t serial;
  int isSynthetic;
  void* display;
  uintptr_t listener, window;
};

struct Event {
  uint32_t type, timestamp;
  struct OfWindow {
    uint32_t window;
    uint8_t change;
    int32_t width, height;
  };
  struct Key {
    uint32_t window;
    uint8_t state, repeat;
    int32_t scancode, keycode;
    uint16_t modifiers;
  };
  struct Text {
    uint32_t window;
    char text[32];
  };
  struct Motion {
    uint32_t window, mouse, buttons;
    int32_t x, y;
  };
  struct Button {
    uint32_t window, mouse;
    uint8_t button;
    int32_t x, y;
  };
  struct Wheel {
    uint32_t window, mouse;
    int32_t x, y;
  };
  union {
    OfWindow ofWindow;
    Key key;
    Text text;
    Motion motion;
    Button button;
    Wheel wheel;
    const SystemMessage* message;
    uint8_t padding[48];
  };
};
static_assert(sizeof(Event) == 56);

enum EventType : uint32_t {
  kWindowEvent = 0x200,
  kSystemEvent = 0x201,
  kKeyDown = 0x300,
  kKeyUp = 0x301,
  kTextInput = 0x303,
  kMouseMotion = 0x400,
  kMouseButtonDown = 0x401,
  kMouseButtonUp = 0x402,
  kMouseWheel = 0x403,
};

enum WindowChange : uint8_t {
  kShown = 1,
  kHidden = 2,
  kExposed = 3,
  kSizeChanged = 6,
  kMinimized = 7,
  kMaximized = 8,
  kRestored = 9,
  kPointerLeft = 11,
  kCloseRequested = 14,
};

inline constexpr uint32_t kInitVideo = 0x20;
inline constexpr int kPositionUndefined = 0x1FFF0000;
inline constexpr uint32_t kWindowResizable = 0x20;
inline constexpr int kSubsystemX11 = 2;
inline constexpr int kHintDefault = 0;
inline constexpr int kHintOverride = 2;
// Named from the high bits of a word to the low ones, so these are BGRA and RGBA in memory.
inline constexpr uint32_t kFormatXrgb = 0x16161804;
inline constexpr uint32_t kFormatXbgr = 0x16561804;

// clang-format off
#define NGPU_SDL_FUNCTIONS(X)                                                          \
  X(CreateRGBSurfaceWithFormatFrom, Surface*, const void*, int, int, int, int, uint32_t) \
  X(CreateWindow, Window*, const char*, int, int, int, int, uint32_t)                  \
  X(DestroyWindow, void, Window*)                                                      \
  X(EventState, uint8_t, uint32_t, int)                                                \
  X(FillRect, int, Surface*, const Rect*, uint32_t)                                    \
  X(FreeSurface, void, Surface*)                                                       \
  X(GetCurrentDisplayMode, int, int, DisplayMode*)                                     \
  X(GetCurrentVideoDriver, const char*, void)                                          \
  X(GetError, const char*, void)                                                       \
  X(GetWindowDisplayIndex, int, Window*)                                               \
  X(GetWindowID, uint32_t, Window*)                                                    \
  X(GetWindowSurface, Surface*, Window*)                                               \
  X(GetWindowWMInfo, int, Window*, SystemInfo*)                                        \
  X(HideWindow, void, Window*)                                                         \
  X(InitSubSystem, int, uint32_t)                                                      \
  X(PollEvent, int, Event*)                                                            \
  X(QuitSubSystem, void, uint32_t)                                                     \
  X(SetHintWithPriority, int, const char*, const char*, int)                           \
  X(SetWindowTitle, void, Window*, const char*)                                        \
  X(UpdateWindowSurface, int, Window*)                                                 \
  X(UpperBlitScaled, int, Surface*, const Rect*, Surface*, Rect*)
// clang-format on

struct Functions {
#define NGPU_SDL_MEMBER(name, Return, ...) Return (*SDL_##name)(__VA_ARGS__) = nullptr;
  NGPU_SDL_FUNCTIONS(NGPU_SDL_MEMBER)
#undef NGPU_SDL_MEMBER
};

// From the first of the files that opens.
Result<Functions> load(std::span<const std::string> files);
// Connects to the display.
Status startVideo(const Functions& sdl);

}  // namespace ngpu::platform::sdl
