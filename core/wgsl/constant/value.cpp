#include "wgsl/constant/value.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace ngpu::wgsl {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kLargestF16 = 65504;
constexpr int kF16FractionBits = 10;
constexpr int kF16MinExponent = -14;

// The power of two that the last bit of an f16 of this size is worth.
int f16UnitExponent(double value) {
  return std::max(value == 0 ? kF16MinExponent : std::ilogb(value), kF16MinExponent) - kF16FractionBits;
}

uint32_t f16Bits(double value) {
  const int unit = f16UnitExponent(value);
  // The leading bit of a normal significand carries into the exponent field, where it is the missing bias of one.
  const auto significand = static_cast<uint32_t>(std::ldexp(std::abs(value), -unit));
  const auto exponent = static_cast<uint32_t>(unit + kF16FractionBits - kF16MinExponent);
  return (std::signbit(value) ? 0x8000 : 0) | ((exponent << kF16FractionBits) + significand);
}

double f16FromBits(uint32_t bits) {
  const int exponent = (bits >> kF16FractionBits) & 31;
  const uint32_t fraction = bits & 0x3FF;
  double magnitude = fraction ? std::numeric_limits<double>::quiet_NaN() : kInfinity;
  if (exponent < 31) magnitude = std::ldexp(exponent ? fraction + 0x400 : fraction, std::max(exponent, 1) - 25);
  return bits & 0x8000 ? -magnitude : magnitude;
}

}  // namespace

uint32_t bitsOf(ScalarKind kind, Lane lane) {
  if (kind == ScalarKind::F32) return std::bit_cast<uint32_t>(static_cast<float>(lane.f));
  return kind == ScalarKind::F16 ? f16Bits(lane.f) : static_cast<uint32_t>(lane.i);
}

Lane laneFromBits(ScalarKind kind, uint32_t bits) {
  if (kind == ScalarKind::F32) return {.f = std::bit_cast<float>(bits)};
  if (kind == ScalarKind::F16) return {.f = f16FromBits(bits)};
  return {.i = kind == ScalarKind::I32 ? int64_t{static_cast<int32_t>(bits)} : int64_t{bits}};
}

double roundTo(ScalarKind kind, double value) {
  if (kind == ScalarKind::F32) return static_cast<float>(value);
  if (kind != ScalarKind::F16 || !std::isfinite(value)) return value;
  const int unit = f16UnitExponent(value);
  const double rounded = std::ldexp(std::nearbyint(std::ldexp(value, -unit)), unit);
  return std::abs(rounded) > kLargestF16 ? std::copysign(kInfinity, value) : rounded;
}

bool holdsInteger(ScalarKind kind, int64_t value) {
  return kind == ScalarKind::AbstractInt || laneFromBits(kind, static_cast<uint32_t>(value)).i == value;
}

bool holdsFloat(ScalarKind kind, double value) {
  if (kind == ScalarKind::AbstractFloat) return std::isfinite(value);
  return std::abs(value) <= (kind == ScalarKind::F16 ? kLargestF16 : std::numeric_limits<float>::max());
}

std::string textOf(const Value& value) {
  std::string text = textOf(value.type->scalar, value.lanes[0]);
  if (value.type->isScalar()) return text;
  for (uint32_t i = 1; i < value.type->lanes; i++) text += ", " + textOf(value.type->scalar, value.lanes[i]);
  return fmt::format("{}({})", nameOf(value.type), text);
}

std::string textOf(ScalarKind kind, Lane lane) {
  if (kind == ScalarKind::Bool) return lane.i ? "true" : "false";
  if (kind == ScalarKind::AbstractFloat) return fmt::format("{}", lane.f);
  return isFloat(kind) ? fmt::format("{}", static_cast<float>(lane.f)) : std::to_string(lane.i);
}

}  // namespace ngpu::wgsl
