// Numeric literals.
#pragma once

#include <cstdint>

#include "wgsl/syntax/token.h"

namespace ngpu::wgsl {

// Reads the literal that starts at `position` of a null-terminated source. Rejects one that its type cannot hold.
Token scanNumber(const char* source, uint32_t position);

}  // namespace ngpu::wgsl
