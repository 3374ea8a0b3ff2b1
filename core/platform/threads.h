// Threads with a stack of our choosing, which std::thread cannot give.
#pragma once

#include <cstddef>

namespace ngpu::platform {

// The thread is detached, and debuggers show it as "navigator-gpu". False when the system has none to give.
bool startThread(void (*entry)(), size_t stackBytes);

}  // namespace ngpu::platform
