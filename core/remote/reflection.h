// The members of a struct and the values of an enum, as the compiler knows them. So a type's declaration is all that
// wire.h needs to carry and check it.
#pragma once

#include <cstddef>
#include <string_view>
#include <tuple>
#include <type_traits>

namespace ngpu::remote {

struct AnyMember {
  template <class T>
  operator T() const;
};

// Of an aggregate with no base class.
template <class T, class... Members>
constexpr size_t countMembers() {
  if constexpr (requires { T{Members{}..., AnyMember{}}; }) {
    return countMembers<T, Members..., AnyMember>();
  } else {
    return sizeof...(Members);
  }
}

// A tuple of references.
template <class T>
auto membersOf([[maybe_unused]] T& value) {
  constexpr size_t kCount = countMembers<std::remove_const_t<T>>();
  static_assert(kCount <= 20, "Add a line below.");
  if constexpr (kCount == 0) return std::tie();
#define NGPU_MEMBERS(count, ...)     \
  if constexpr (kCount == (count)) { \
    auto& [__VA_ARGS__] = value;     \
    return std::tie(__VA_ARGS__);    \
  }
  NGPU_MEMBERS(1, a)
  NGPU_MEMBERS(2, a, b)
  NGPU_MEMBERS(3, a, b, c)
  NGPU_MEMBERS(4, a, b, c, d)
  NGPU_MEMBERS(5, a, b, c, d, e)
  NGPU_MEMBERS(6, a, b, c, d, e, f)
  NGPU_MEMBERS(7, a, b, c, d, e, f, g)
  NGPU_MEMBERS(8, a, b, c, d, e, f, g, h)
  NGPU_MEMBERS(9, a, b, c, d, e, f, g, h, i)
  NGPU_MEMBERS(10, a, b, c, d, e, f, g, h, i, j)
  NGPU_MEMBERS(11, a, b, c, d, e, f, g, h, i, j, k)
  NGPU_MEMBERS(12, a, b, c, d, e, f, g, h, i, j, k, l)
  NGPU_MEMBERS(13, a, b, c, d, e, f, g, h, i, j, k, l, m)
  NGPU_MEMBERS(14, a, b, c, d, e, f, g, h, i, j, k, l, m, n)
  NGPU_MEMBERS(15, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)
  NGPU_MEMBERS(16, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
  NGPU_MEMBERS(17, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q)
  NGPU_MEMBERS(18, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r)
  NGPU_MEMBERS(19, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s)
  NGPU_MEMBERS(20, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t)
#undef NGPU_MEMBERS
}

// Compilers spell a value that has no name as a number or a cast.
template <auto Value>
constexpr bool hasName() {
  const std::string_view signature = __PRETTY_FUNCTION__;
  const char first = signature[signature.find("Value = ") + 8];
  return first != '(' && (first < '0' || first > '9');
}

// Of an enum class whose values count from zero.
template <class Enum, size_t Count = 0>
constexpr size_t countValues() {
  if constexpr (hasName<static_cast<Enum>(Count)>()) {
    return countValues<Enum, Count + 1>();
  } else {
    return Count;
  }
}

}  // namespace ngpu::remote
