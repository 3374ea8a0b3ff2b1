#include "wgsl/syntax/number.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <string_view>

#include "base/parse_decimal.h"
#include "wgsl/problem.h"

namespace ngpu::wgsl {
namespace {

// Further from zero than any exponent that the digits of a source of the greatest size can make up for.
constexpr int64_t kHugeExponent = 1 << 30;

struct Spelling {
  std::string_view text;  // Without the suffix.
  std::string_view whole;
  std::string_view fraction;
  int64_t exponent = 0;
  uint32_t base = 10;
  bool hasPoint = false;
  bool hasExponent = false;
};

// 16 or more for anything that is not a digit.
uint32_t digitValue(char c) {
  if (c >= '0' && c <= '9') return c - '0';
  const char lower = static_cast<char>(c | 0x20);
  return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

std::string_view takeDigits(const char*& next, uint32_t base) {
  const char* first = next;
  while (digitValue(*next) < base) next++;
  return {first, next};
}

Spelling scanSpelling(const char* first) {
  Spelling spelling;
  const char* next = first;
  if (next[0] == '0' && (next[1] | 0x20) == 'x' &&
      (digitValue(next[2]) < 16 || (next[2] == '.' && digitValue(next[3]) < 16))) {
    spelling.base = 16;
    next += 2;
  }
  spelling.whole = takeDigits(next, spelling.base);
  spelling.hasPoint = *next == '.';
  if (spelling.hasPoint) spelling.fraction = takeDigits(++next, spelling.base);
  if ((*next | 0x20) == (spelling.base == 16 ? 'p' : 'e')) {
    const bool negative = next[1] == '-';
    const char* digits = next + (negative || next[1] == '+' ? 2 : 1);
    for (const char digit : takeDigits(digits, 10)) {
      spelling.exponent = std::min(spelling.exponent * 10 + digitValue(digit), kHugeExponent);
      spelling.hasExponent = true;
      next = digits;
    }
    if (negative) spelling.exponent = -spelling.exponent;
  }
  spelling.text = {first, next};
  return spelling;
}

ScalarKind kindOf(const Spelling& spelling, char suffix) {
  if (spelling.base == 10 || spelling.hasExponent) {
    if (suffix == 'f') return ScalarKind::F32;
    if (suffix == 'h') return ScalarKind::F16;
  }
  if (spelling.hasPoint || spelling.hasExponent) return ScalarKind::AbstractFloat;
  return suffix == 'i' ? ScalarKind::I32 : suffix == 'u' ? ScalarKind::U32 : ScalarKind::AbstractInt;
}

int64_t integerValue(const Spelling& spelling, const Token& token) {
  int64_t value = 0;
  bool overflows = false;
  for (const char digit : spelling.whole) {
    overflows |= __builtin_mul_overflow(value, spelling.base, &value);
    overflows |= __builtin_add_overflow(value, digitValue(digit), &value);
  }
  if (overflows || !holdsInteger(token.scalar, value))
    reject(token.span, "{} cannot be represented as {}", spelling.text, token.scalar);
  return value;
}

double hexadecimalValue(const Spelling& spelling, bool& isExact) {
  uint64_t significand = 0;
  int64_t exponent = spelling.exponent - 4 * static_cast<int64_t>(spelling.fraction.size());
  for (const std::string_view digits : {spelling.whole, spelling.fraction}) {
    for (const char digit : digits) {
      if (significand >> 60 == 0) {
        significand = significand << 4 | digitValue(digit);
      } else {
        exponent += 4;
        significand |= digit != '0';
      }
    }
  }
  const auto scale = static_cast<int>(std::clamp<int64_t>(exponent, -5000, 5000));
  const double value = std::ldexp(static_cast<double>(significand), scale);
  const int bits = 64 - std::countl_zero(significand) - std::countr_zero(significand);
  isExact = significand == 0 || (value != 0 && bits <= std::numeric_limits<double>::digits);
  return value;
}

double floatValue(const Spelling& spelling, const Token& token) {
  bool isExact = true;
  const double value = spelling.base == 16 ? hexadecimalValue(spelling, isExact)
                                           : parseDecimal(spelling.whole, spelling.fraction, spelling.exponent);
  if (!holdsFloat(token.scalar, value)) reject(token.span, "{} is too large for {}", spelling.text, token.scalar);
  const double rounded = roundTo(token.scalar, value);
  if (spelling.base == 16 && !isAbstract(token.scalar) && (!isExact || rounded != value))
    reject(token.span, "{} cannot be represented exactly as {}", spelling.text, token.scalar);
  return rounded;
}

}  // namespace

Token scanNumber(const char* source, uint32_t position) {
  const Spelling spelling = scanSpelling(source + position);
  Token token{.kind = TokenKind::Number, .scalar = kindOf(spelling, *spelling.text.end())};
  token.span = {position, position + static_cast<uint32_t>(spelling.text.size()) + !isAbstract(token.scalar)};
  if (spelling.base == 10 && !spelling.hasPoint && !spelling.hasExponent && spelling.whole.size() > 1 &&
      spelling.whole[0] == '0') {
    reject(token.span, "a whole number cannot start with a zero");
  }
  token.value =
      isFloat(token.scalar) ? Lane{.f = floatValue(spelling, token)} : Lane{.i = integerValue(spelling, token)};
  return token;
}

}  // namespace ngpu::wgsl
