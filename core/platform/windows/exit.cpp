#include "platform/exit.h"

#include <windows.h>

#include <cstdio>

namespace ngpu::platform {

void guardExitOfThread(bool (*)()) {}

void endWithParent() {}

void exitAtOnce(int status) {
  std::fflush(nullptr);
  TerminateProcess(GetCurrentProcess(), status);
  __builtin_unreachable();
}

}  // namespace ngpu::platform
