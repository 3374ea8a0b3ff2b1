#include "platform/threads.h"

#include <process.h>
#include <windows.h>

namespace ngpu::platform {

bool startThread(void (*entry)(), size_t stackBytes) {
  // Node unloads an addon with the last worker that used it, and our threads outlive that.
  HMODULE self = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     reinterpret_cast<LPCWSTR>(entry), &self);

  const auto run = [](void* function) -> unsigned {
    // Windows 10 has had it since 1607.
    using Describe = HRESULT(WINAPI*)(HANDLE, PCWSTR);
    const auto found = GetProcAddress(GetModuleHandleW(L"kernel32.dll"), "SetThreadDescription");
    const auto describe = reinterpret_cast<Describe>(reinterpret_cast<void (*)()>(found));
    if (describe) describe(GetCurrentThread(), L"navigator-gpu");
    reinterpret_cast<void (*)()>(function)();
    return 0;
  };
  const uintptr_t thread = _beginthreadex(nullptr, static_cast<unsigned>(stackBytes), run,
                                          reinterpret_cast<void*>(entry), STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (thread) CloseHandle(reinterpret_cast<HANDLE>(thread));
  return thread != 0;
}

}  // namespace ngpu::platform
