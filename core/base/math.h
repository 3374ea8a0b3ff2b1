// Integer arithmetic for sizes and offsets.
#pragma once

#include <cstdint>

namespace ngpu {

constexpr uint64_t divideRoundingUp(uint64_t value, uint64_t divisor) {
  return value / divisor + (value % divisor != 0);
}
constexpr uint64_t roundUp(uint64_t value, uint64_t multiple) { return divideRoundingUp(value, multiple) * multiple; }

// Whether [offset, offset + size) lies within [0, limit). Cannot overflow.
constexpr bool fitsWithin(uint64_t offset, uint64_t size, uint64_t limit) {
  return offset <= limit && size <= limit - offset;
}

}  // namespace ngpu
