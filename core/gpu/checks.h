// Small checks that many calls share. Each names the argument as JS spells it.
#pragma once

#include <span>
#include <string>

#include "base/status.h"

namespace ngpu::gpu {

inline Status checkMultiple(std::string_view what, uint64_t value, uint64_t multiple) {
  return value % multiple == 0 ? Status() : invalid("{} ({}) is not a multiple of {}.", what, value, multiple);
}

// "COPY_SRC | UNIFORM".
std::string flagNames(uint32_t flags, std::span<const char* const> names);

// Flags is one of the generated namespaces, such as BufferUsage.
template <class Flags>
Status checkKnownFlags(std::string_view what, uint32_t flags) {
  if ((flags & ~Flags::kAll) == 0) return {};
  return invalid("{} ({:#x}) has bits that are none of {}.", what, flags, flagNames(Flags::kAll, Flags::kNames));
}

inline Status checkSampleCount(std::string_view what, uint32_t count) {
  return count == 1 || count == 4 ? Status() : invalid("{} ({}) is neither 1 nor 4.", what, count);
}

}  // namespace ngpu::gpu
