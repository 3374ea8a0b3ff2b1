// Keeps the validation layer loaded after the last instance is gone. LeakSanitizer knows the layer's own leaks by the
// name of its library (scripts/lib/leaks.supp), and cannot name one that has been unloaded.
#pragma once

#include <dlfcn.h>

namespace ngpu::vulkan {

inline void* const kKeptLayer = dlopen("libVkLayer_khronos_validation.so", RTLD_LAZY);

}  // namespace ngpu::vulkan
