#include "platform/exit.h"

#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>

namespace ngpu::platform {
namespace {

std::atomic<bool (*)()> exitCheck = nullptr;

// exit() runs its handlers newest first, and drivers add theirs as late as their first compile. It runs the calling
// thread's thread_local destructors before any of them, so a handler that is added there comes first.
struct ExitGuard {
  ~ExitGuard() {
#ifdef __GLIBC__
    on_exit([](int status, void*) { exitCheck.load()() ? void() : exitAtOnce(status); }, nullptr);
#else
    std::atexit([] { exitCheck.load()(); });
#endif
  }
};

}  // namespace

void guardExitOfThread(bool (*mayGoOn)()) {
  exitCheck = mayGoOn;
  thread_local const ExitGuard guard;
}

void exitAtOnce(int status) {
  std::fflush(nullptr);
  _exit(status);
}

}  // namespace ngpu::platform
