// Long sources from short patterns.
#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace ngpu::wgsl {

// In the pattern, {0} counts from zero, and {1} is one ahead of it.
inline std::string repeat(std::string_view pattern, int count) {
  std::string text;
  for (int i = 0; i < count; i++) text += fmt::format(fmt::runtime(pattern), i, i + 1);
  return text;
}

}  // namespace ngpu::wgsl
