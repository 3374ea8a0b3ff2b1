// The end of the process.
#pragma once

namespace ngpu::platform {

// Has exit(), when this thread calls it, first call `mayGoOn`, before any library's own handlers. If that gives false,
// the process ends there with its own status. A process has one such function.
//
// Only glibc tells a handler the status, so other C libraries go on regardless. Windows needs none of this, and does
// not call it: there the other threads are stopped before any library is unloaded.
void guardExitOfThread(bool (*mayGoOn)());

// Has the system kill this process when the thread that started it ends, whatever this process is doing then.
// Windows needs no call: libuv puts children in a job that ends with their parent. macOS has no such means.
void endWithParent();

// Flushes the standard streams, and runs no handler.
[[noreturn]] void exitAtOnce(int status);

}  // namespace ngpu::platform
