// The little of Unicode that WGSL's text needs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace ngpu::wgsl {

struct CodePoint {
  uint32_t value = 0;
  uint32_t length = 0;  // In bytes; 0 when they are not UTF-8.
};

CodePoint decodeUtf8(std::string_view text, size_t position);

// In bytes; 0 when no line break starts there.
size_t lineBreakLength(std::string_view text, size_t position);

// For code points past ASCII.
bool isBlankspace(uint32_t codePoint);
bool isXidStart(uint32_t codePoint);
bool isXidContinue(uint32_t codePoint);

}  // namespace ngpu::wgsl
