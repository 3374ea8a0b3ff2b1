// The end of the process.
#pragma once

namespace ngpu::platform {

// Has exit(), when this thread calls it, first call `mayGoOn`, before any library's own handlers. If that gives false,
// the process ends there with its own status. A process has one such function.
//
// Only glibc tells a handler the status, so other C libraries go on regardless. Windows needs none of this, and does
// not call it: there the other threads are stopped before any library is unloaded.
void guardExitOfThread(bool (*mayGoOn)());

// Flushes the standard streams, and runs no handler.
[[noreturn]] void exitAtOnce(int status);

}  // namespace ngpu::platform
