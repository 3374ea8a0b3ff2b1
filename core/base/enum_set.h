// A set of the values of an enum with at most 64 of them, numbered from zero.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace ngpu {

template <class Enum>
class EnumSet {
 public:
  constexpr EnumSet() = default;
  constexpr EnumSet(std::initializer_list<Enum> values) {
    for (Enum value : values) add(value);
  }

  constexpr bool has(Enum value) const { return bits_ & bit(value); }
  constexpr bool hasAll(EnumSet other) const { return (bits_ & other.bits_) == other.bits_; }
  constexpr bool empty() const { return bits_ == 0; }
  constexpr uint64_t bits() const { return bits_; }
  constexpr void add(Enum value) { bits_ |= bit(value); }
  constexpr void addAll(EnumSet other) { bits_ |= other.bits_; }
  constexpr void remove(Enum value) { bits_ &= ~bit(value); }
  constexpr bool operator==(const EnumSet&) const = default;

 private:
  static constexpr uint64_t bit(Enum value) { return uint64_t{1} << static_cast<unsigned>(value); }

  uint64_t bits_ = 0;
};

}  // namespace ngpu
