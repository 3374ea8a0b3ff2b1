#include <cmath>
#include <limits>

#include "wgsl/constant/folds.h"

namespace ngpu::wgsl::fold {
namespace {

int64_t lowestOf(ScalarKind kind) {
  return kind == ScalarKind::I32 ? std::numeric_limits<int32_t>::min() : std::numeric_limits<int64_t>::min();
}

Lane floatLane(const Operands& in, double exact) { return {.f = in.rounded(exact).value}; }

template <class Combine>
void eachPair(const Operands& in, Lane* result, Combine combine) {
  eachLane(in, result, [&](uint32_t i) -> Lane { return combine(in.at(0, i), in.at(1, i)); });
}

void rejectOverflowingQuotient(const Operands& in, Lane dividend, Lane divisor) {
  if (divisor.i == -1 && dividend.i == lowestOf(in.kind())) in.rejectResult(false);
}

// A vector is one column on the right, and one row on the left.
void multiplyMatrices(const Operands& in, Lane* result) {
  const uint32_t inner = in.type(0)->count;
  const uint32_t rows = in.lanes(0) / inner;
  eachLane(in, result, [&](uint32_t i) {
    Real sum{0, &in};
    for (uint32_t k = 0; k < inner; k++) sum = sum + in.real(0, k * rows + i % rows) * in.real(1, i / rows * inner + k);
    return sum;
  });
}

}  // namespace

Lane sumOf(const Operands& in, Lane a, Lane b) {
  if (isFloat(in.kind())) return floatLane(in, a.f + b.f);
  const bool overflowed = __builtin_add_overflow(a.i, b.i, &a.i);
  return in.wrapped(a.i, overflowed);
}

Lane productOf(const Operands& in, Lane a, Lane b) {
  if (isFloat(in.kind())) return floatLane(in, a.f * b.f);
  const bool overflowed = __builtin_mul_overflow(a.i, b.i, &a.i);
  return in.wrapped(a.i, overflowed);
}

void negate(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) {
    const Lane a = in.at(0, i);
    return isFloat(in.kind()) ? Lane{.f = -a.f} : Lane{.i = a.i == lowestOf(in.kind()) ? a.i : -a.i};
  });
}

void logicalNot(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return Lane{.i = !in.at(0, i).i}; });
}

void complement(const Operands& in, Lane* result) {
  eachLane(in, result, [&](uint32_t i) { return in.wrapped(~in.at(0, i).i); });
}

void add(const Operands& in, Lane* result) {
  eachPair(in, result, [&](Lane a, Lane b) { return sumOf(in, a, b); });
}

void subtract(const Operands& in, Lane* result) {
  eachPair(in, result, [&](Lane a, Lane b) {
    if (isFloat(in.kind())) return floatLane(in, a.f - b.f);
    const bool overflowed = __builtin_sub_overflow(a.i, b.i, &a.i);
    return in.wrapped(a.i, overflowed);
  });
}

void multiply(const Operands& in, Lane* result) {
  if (in.lanes(0) > 1 && in.lanes(1) > 1 && (in.type(0)->isMatrix() || in.type(1)->isMatrix()))
    return multiplyMatrices(in, result);
  eachPair(in, result, [&](Lane a, Lane b) { return productOf(in, a, b); });
}

void divide(const Operands& in, Lane* result) {
  eachPair(in, result, [&](Lane a, Lane b) {
    if (isFloat(in.kind())) return floatLane(in, a.f / b.f);
    rejectOverflowingQuotient(in, a, b);
    return Lane{.i = a.i / b.i};
  });
}

void remainder(const Operands& in, Lane* result) {
  eachPair(in, result, [&](Lane a, Lane b) {
    if (isFloat(in.kind())) return floatLane(in, std::fmod(a.f, b.f));
    rejectOverflowingQuotient(in, a, b);
    return Lane{.i = a.i % b.i};
  });
}

void bitAnd(const Operands& in, Lane* result) {
  eachPair(in, result, [](Lane a, Lane b) { return Lane{.i = a.i & b.i}; });
}

void bitOr(const Operands& in, Lane* result) {
  eachPair(in, result, [](Lane a, Lane b) { return Lane{.i = a.i | b.i}; });
}

void bitXor(const Operands& in, Lane* result) {
  eachPair(in, result, [](Lane a, Lane b) { return Lane{.i = a.i ^ b.i}; });
}

void shiftLeft(const Operands& in, Lane* result) {
  eachPair(in, result, [&](Lane a, Lane b) {
    if (a.i == 0) return a;
    if (b.i >= 64) in.rejectResult(false);
    const int64_t shifted = a.i << b.i;
    if (shifted >> b.i != a.i || !holdsInteger(in.kind(), shifted)) in.rejectResult(false);
    return Lane{.i = shifted};
  });
}

void shiftRight(const Operands& in, Lane* result) {
  eachPair(in, result, [](Lane a, Lane b) { return Lane{.i = a.i >> (b.i < 64 ? b.i : 63)}; });
}

void compare(const Operands& in, Lane* result) {
  eachPair(in, result, [&](Lane a, Lane b) {
    const bool less = isLess(in.kind(), a, b);
    const bool greater = isLess(in.kind(), b, a);
    // In the order of BinaryOp, from Equal.
    const bool answers[] = {!less && !greater, less || greater, less, !greater, greater, !less};
    return Lane{.i = answers[static_cast<int>(in.expr.binaryOp) - static_cast<int>(BinaryOp::Equal)]};
  });
}

}  // namespace ngpu::wgsl::fold
