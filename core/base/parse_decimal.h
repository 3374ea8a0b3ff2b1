// Decimal text to the nearest double, whatever locale the host program has set.
#pragma once

#include <cstdint>
#include <string_view>

namespace ngpu {

// The value of whole.fraction times ten to the exponent. Out of range, it is infinity or zero.
double parseDecimal(std::string_view whole, std::string_view fraction, int64_t exponent);

}  // namespace ngpu
