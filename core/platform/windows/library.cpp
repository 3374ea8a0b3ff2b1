#include "platform/library.h"

#include <fmt/core.h>
#include <windows.h>

namespace ngpu::platform {

Library::Library(void* handle) : handle_(handle) {
  if (!handle) error_ = fmt::format("Windows error {}", GetLastError());
}

// The working directory and PATH are left out of the search: a file that was put there would run as our code.
Library Library::vulkanLoader() {
  return Library(LoadLibraryExW(L"vulkan-1.dll", nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS));
}

Library Library::open(const std::string& path) {
  std::wstring wide(path.size(), L'\0');
  const int size = static_cast<int>(path.size());
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, path.data(), size, wide.data(), size));
  return Library(
      LoadLibraryExW(wide.c_str(), nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS | LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR));
}

// A program that embeds Node may have it as a library.
Library Library::host() {
  const HMODULE embedded = GetModuleHandleW(L"libnode.dll");
  return Library(embedded ? embedded : GetModuleHandleW(nullptr));
}

Library::AnyFunction Library::address(const char* name) const {
  return handle_ ? reinterpret_cast<AnyFunction>(GetProcAddress(static_cast<HMODULE>(handle_), name)) : nullptr;
}

}  // namespace ngpu::platform
