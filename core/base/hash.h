// Hashing of byte strings, for caches. 128 bits, so that equal digests can stand for equal contents.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>

namespace ngpu {

struct Digest {
  uint64_t low = 0;
  uint64_t high = 0;
  bool operator==(const Digest&) const = default;
};

Digest digestOf(std::string_view bytes, uint64_t seed = 0);

struct DigestHash {
  size_t operator()(const Digest& digest) const { return digest.low; }
};

// Gathers the values that make up a cache key.
class Hasher {
 public:
  template <class... Values>
  Hasher& add(const Values&... values) {
    static_assert(((std::has_unique_object_representations_v<Values> || std::is_floating_point_v<Values>)&&...),
                  "padding would make equal keys differ");
    (bytes_.append(reinterpret_cast<const char*>(&values), sizeof(values)), ...);
    return *this;
  }
  Hasher& addText(std::string_view text) { return add(digestOf(text)); }
  Digest digest() const { return digestOf(bytes_); }

 private:
  std::string bytes_;
};

}  // namespace ngpu
