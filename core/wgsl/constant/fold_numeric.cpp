// Where the specification gives a formula, each of its steps is rounded and checked, as it is on a GPU.
#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "wgsl/constant/folds.h"
#include "wgsl/problem.h"

namespace ngpu::wgsl::fold {
namespace {

Real dotOf(const Operands& in, uint32_t a, uint32_t b) {
  Real sum{0, &in};
  for (uint32_t i = 0; i < in.lanes(a); i++) sum = sum + in.real(a, i) * in.real(b, i);
  return sum;
}

template <class ComponentAt>
Real lengthOf(const Operands& in, ComponentAt componentAt) {
  if (in.lanes() == 1) return {std::abs(componentAt(0).value), &in};
  Real sum{0, &in};
  for (uint32_t i = 0; i < in.lanes(); i++) sum = sum + componentAt(i) * componentAt(i);
  return in.rounded(std::sqrt(sum.value));
}

Real lengthOf(const Operands& in) {
  return lengthOf(in, [&](uint32_t i) { return in.real(0, i); });
}

// Of the square that these columns, a bit each, make with as many of the last rows.
Real minorOf(const Operands& in, uint32_t columns) {
  const uint32_t size = in.type(0)->count;
  const uint32_t row = size - std::popcount(columns);
  if (std::has_single_bit(columns)) return in.real(0, std::countr_zero(columns) * size + row);
  Real sum{0, &in};
  bool adds = true;
  for (uint32_t column = 0; column < size; column++) {
    if (!(columns >> column & 1)) continue;
    const Real term = in.real(0, column * size + row) * minorOf(in, columns & ~(1u << column));
    sum = adds ? sum + term : sum - term;
    adds = !adds;
  }
  return sum;
}

Lane smallerOf(ScalarKind kind, Lane a, Lane b) { return isLess(kind, b, a) ? b : a; }
Lane largerOf(ScalarKind kind, Lane a, Lane b) { return isLess(kind, a, b) ? b : a; }

}  // namespace

double degrees(double radians) { return radians * (180 / std::numbers::pi); }
double fract(double value) { return value - std::floor(value); }
double inverseSqrt(double value) { return 1 / std::sqrt(value); }
double radians(double degrees) { return degrees * (std::numbers::pi / 180); }
double saturate(double value) { return std::clamp(value, 0.0, 1.0); }

void applyToFloats(const Operands& in, Lane* result, double (*function)(double)) {
  eachLane(in, result, [&](uint32_t i) { return in.rounded(function(in.at(0, i).f)); });
}

void all(const Operands& in, Lane* result) {
  result->i = std::all_of(in.values[0]->lanes, in.values[0]->lanes + in.lanes(), [](Lane lane) { return lane.i; });
}

void any(const Operands& in, Lane* result) {
  result->i = std::any_of(in.values[0]->lanes, in.values[0]->lanes + in.lanes(), [](Lane lane) { return lane.i; });
}

void select(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return in.at(in.at(2, i).i, i); });
}

void abs(const Operands& in, Lane* result) {
  if (isFloat(in.kind())) return applyToFloats(in, result, std::fabs);
  negate(in, result);
  eachLane(in, result, [&](uint32_t i) { return in.at(0, i).i < 0 ? result[i] : in.at(0, i); });
}

void atan2(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return in.rounded(std::atan2(in.at(0, i).f, in.at(1, i).f)); });
}

void clamp(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) {
    return smallerOf(in.kind(), largerOf(in.kind(), in.at(0, i), in.at(1, i)), in.at(2, i));
  });
}

void cross(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) {
    const uint32_t j = (i + 1) % 3, k = (i + 2) % 3;
    return in.real(0, j) * in.real(1, k) - in.real(0, k) * in.real(1, j);
  });
}

void determinant(const Operands& in, Lane* result) { result->f = minorOf(in, (1u << in.type(0)->count) - 1).value; }

void distance(const Operands& in, Lane* result) {
  result->f = lengthOf(in, [&](uint32_t i) { return in.real(0, i) - in.real(1, i); }).value;
}

void dot(const Operands& in, Lane* result) {
  *result = {};
  for (uint32_t i = 0; i < in.lanes(); i++) *result = sumOf(in, *result, productOf(in, in.at(0, i), in.at(1, i)));
}

void faceForward(const Operands& in, Lane* result) {
  const double sign = dotOf(in, 1, 2).value < 0 ? 1 : -1;
  eachLane(in, result, [&](uint32_t i) { return sign * in.real(0, i); });
}

void fma(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return in.real(0, i) * in.real(1, i) + in.real(2, i); });
}

void frexp(const Operands& in, Lane* result) {
  for (uint32_t i = 0; i < in.lanes(); i++) {
    int exponent = 0;
    result[i].f = std::frexp(in.at(0, i).f, &exponent);
    result[kSecondMemberLane + i].i = exponent;
  }
}

void ldexp(const Operands& in, Lane* result) {
  // Any lower exponent makes zero of every float, and the rule has bounded it from above.
  constexpr int64_t kLowestExponent = -4096;
  eachLane(in, result, [&](uint32_t i) {
    return in.rounded(std::ldexp(in.at(0, i).f, static_cast<int>(std::max(in.at(1, i).i, kLowestExponent))));
  });
}

void length(const Operands& in, Lane* result) { result->f = lengthOf(in).value; }

void max(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return largerOf(in.kind(), in.at(0, i), in.at(1, i)); });
}

void min(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return smallerOf(in.kind(), in.at(0, i), in.at(1, i)); });
}

void mix(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return in.real(0, i) * (1 - in.real(2, i)) + in.real(1, i) * in.real(2, i); });
}

void modf(const Operands& in, Lane* result) {
  for (uint32_t i = 0; i < in.lanes(); i++) {
    const double whole = std::trunc(in.at(0, i).f);
    result[i].f = in.at(0, i).f - whole;
    result[kSecondMemberLane + i].f = whole;
  }
}

void normalize(const Operands& in, Lane* result) {
  const Real length = lengthOf(in);
  eachLane(in, result, [&](uint32_t i) { return in.real(0, i) / length; });
}

void pow(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) {
    const double base = in.at(0, i).f, exponent = in.at(1, i).f;
    // The domain is that of exp2(exponent * log2(base)).
    if (base < 0 || (base == 0 && exponent <= 0)) in.rejectResult(true);
    return in.rounded(std::pow(base, exponent));
  });
}

void quantizeToF16(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) {
    const Lane lane = in.at(0, i);
    if (!holdsFloat(ScalarKind::F16, lane.f))
      reject(in.expr.span, "{} cannot be represented as f16", textOf(in.kind(), lane));
    return Lane{.f = roundTo(ScalarKind::F16, lane.f)};
  });
}

void reflect(const Operands& in, Lane* result) {
  const Real scale = 2 * dotOf(in, 1, 0);
  eachLane(in, result, [&](uint32_t i) { return in.real(0, i) - scale * in.real(1, i); });
}

void refract(const Operands& in, Lane* result) {
  const Real cosine = dotOf(in, 1, 0), ratio = in.real(2);
  const Real k = 1 - ratio * ratio * (1 - cosine * cosine);
  if (k.value < 0) return eachLane(in, result, [](uint32_t) { return Lane{}; });
  const Real scale = ratio * cosine + in.rounded(std::sqrt(k.value));
  eachLane(in, result, [&](uint32_t i) { return ratio * in.real(0, i) - scale * in.real(1, i); });
}

void sign(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) {
    const int sign = isLess(in.kind(), {}, in.at(0, i)) - isLess(in.kind(), in.at(0, i), {});
    return isFloat(in.kind()) ? Lane{.f = static_cast<double>(sign)} : Lane{.i = sign};
  });
}

void smoothstep(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) {
    const Real t{saturate(((in.real(2, i) - in.real(0, i)) / (in.real(1, i) - in.real(0, i))).value), &in};
    return t * t * (3 - 2 * t);
  });
}

void step(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return Lane{.f = in.at(0, i).f <= in.at(1, i).f ? 1.0 : 0.0}; });
}

void transpose(const Operands& in, Lane* result) {
  const uint32_t columns = in.type(0)->count, rows = in.type(0)->rows();
  eachLane(in, result, [&](uint32_t i) { return in.at(0, i % columns * rows + i / columns); });
}

}  // namespace ngpu::wgsl::fold
