#include "platform/exit.h"

#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <atomic>
#include <csignal>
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

void endWithParent() {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
}

void exitAtOnce(int status) {
  std::fflush(nullptr);
  _exit(status);
}

}  // namespace ngpu::platform
