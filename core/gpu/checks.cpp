#include "gpu/checks.h"

namespace ngpu::gpu {

std::string flagNames(uint32_t flags, std::span<const char* const> names) {
  std::string text;
  for (size_t bit = 0; bit < names.size(); bit++) {
    if (flags >> bit & 1) text.append(text.empty() ? "" : " | ").append(names[bit]);
  }
  return text.empty() ? "0" : text;
}

}  // namespace ngpu::gpu
