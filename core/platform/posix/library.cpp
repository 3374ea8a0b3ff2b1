#include "platform/library.h"

#include <dlfcn.h>

namespace ngpu::platform {
namespace {

#ifdef __APPLE__
// Homebrew's folders are not on the search path. MoltenVK also serves with no loader.
constexpr const char* kLoaderNames[] = {"libvulkan.1.dylib", "/opt/homebrew/lib/libvulkan.1.dylib",
                                        "/usr/local/lib/libvulkan.1.dylib", "libMoltenVK.dylib"};
#else
constexpr const char* kLoaderNames[] = {"libvulkan.so.1", "libvulkan.so"};
#endif

}  // namespace

Library::Library(void* handle) : handle_(handle) {
  const char* error = handle ? nullptr : dlerror();
  if (error) error_ = error;
}

Library Library::vulkanLoader() {
  for (const char* name : kLoaderNames) {
    if (Library library = open(name)) return library;
  }
  return open(kLoaderNames[0]);
}

Library Library::open(const std::string& path) { return Library(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)); }

Library Library::host() { return Library(dlopen(nullptr, RTLD_LAZY)); }

Library::AnyFunction Library::address(const char* name) const {
  return handle_ ? reinterpret_cast<AnyFunction>(dlsym(handle_, name)) : nullptr;
}

}  // namespace ngpu::platform
