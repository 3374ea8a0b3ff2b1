#include "base/parse_decimal.h"

#include <fmt/core.h>

#include <cstdlib>

namespace ngpu {

// libc++ has no from_chars() for doubles. The point is all that strtod() takes from the locale, so there is none.
double parseDecimal(std::string_view whole, std::string_view fraction, int64_t exponent) {
  const int64_t scale = exponent - static_cast<int64_t>(fraction.size());
  return std::strtod(fmt::format("0{}{}e{}", whole, fraction, scale).c_str(), nullptr);
}

}  // namespace ngpu
