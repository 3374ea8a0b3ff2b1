// Hashing of byte strings, for caches. 128 bits, so that equal digests can stand for equal contents.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace ngpu {

struct Digest {
  uint64_t low = 0;
  uint64_t high = 0;
  bool operator==(const Digest&) const = default;
};

Digest digestOf(std::string_view bytes, uint64_t seed = 0);

}  // namespace ngpu
