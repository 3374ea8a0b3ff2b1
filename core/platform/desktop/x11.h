// What a swapchain needs of a window, and the one thing that SDL leaves to its caller under X11.
#pragma once

#include <cstdint>
#include <memory>

namespace ngpu::platform {

struct X11Window {
  void* display = nullptr;
  uintptr_t window = 0;
};

// Whether the environment names an X server, so that a window may come.
bool hasX11Display();

// Any thread. A window is lent to one borrower at a time, and is not destroyed before it is given back. Null when it is
// lent already, or is not a window of this process.
std::shared_ptr<const X11Window> borrowWindow(uint32_t id);

// For the desktop's thread.
void offerWindow(uint32_t id, X11Window window);
// False while it is lent. It is not lent again either way.
bool withdrawWindow(uint32_t id);

// Another program may destroy a window at any time, and Xlib's answer to a call that then fails is exit().
void ignoreErrorsOfDestroyedWindows(void* display);

}  // namespace ngpu::platform
