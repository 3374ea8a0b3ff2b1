// The JS spelling of the enums of model/enums.h, which is generated from the IDL. Values count from zero in IDL order.
#pragma once

#include <fmt/core.h>

#include <iterator>
#include <optional>
#include <string_view>

namespace ngpu {

template <class Enum>
struct EnumNames;

template <class Enum>
concept IdlEnum = requires {
  EnumNames<Enum>::kNames;
};

template <IdlEnum Enum>
constexpr size_t kEnumCount = std::size(EnumNames<Enum>::kNames);

template <IdlEnum Enum>
constexpr std::string_view nameOf(Enum value) {
  return EnumNames<Enum>::kNames[static_cast<size_t>(value)];
}

template <IdlEnum Enum>
constexpr std::optional<Enum> enumNamed(std::string_view name) {
  for (size_t i = 0; i < kEnumCount<Enum>; i++) {
    if (name == EnumNames<Enum>::kNames[i]) return static_cast<Enum>(i);
  }
  return std::nullopt;
}

}  // namespace ngpu

// In a message, an enum is quoted as it would be in JS.
template <ngpu::IdlEnum Enum>
struct fmt::formatter<Enum> {
  constexpr auto parse(format_parse_context& context) { return context.begin(); }
  auto format(Enum value, format_context& context) const {
    return fmt::format_to(context.out(), "'{}'", ngpu::nameOf(value));
  }
};
