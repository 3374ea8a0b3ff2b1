// Constant evaluation of each operator and @const builtin. builtins/table.cpp says which is whose.
#pragma once

#include <type_traits>

#include "wgsl/constant/operands.h"

namespace ngpu::wgsl::fold {

using Function = std::remove_pointer_t<Fold>;

// fold_operators.cpp
Function negate, logicalNot, complement;
Function add, subtract, multiply, divide, remainder;
Function bitAnd, bitOr, bitXor, shiftLeft, shiftRight, compare;

// fold_numeric.cpp
Function abs, atan2, clamp, cross, determinant, distance, dot, faceForward, fma, frexp, ldexp, length, max, min, mix;
Function modf, normalize, pow, quantizeToF16, reflect, refract, sign, smoothstep, step, transpose;
Function all, any, select;
double degrees(double radians);
double fract(double value);
double inverseSqrt(double value);
double radians(double degrees);
double saturate(double value);

// fold_bits.cpp
Function countLeadingZeros, countOneBits, countTrailingZeros, firstLeadingBit, firstTrailingBit, reverseBits;
Function extractBits, insertBits, bitcast, dotPacked;
Function packSnorm, packUnorm, packLowBits, packClamped, packHalves;
Function unpackSnorm, unpackUnorm, unpackIntegers, unpackHalves;

// Sets each lane of the result to laneAt(its position).
template <class LaneAt>
void eachLane(const Operands& operands, Lane* result, LaneAt laneAt) {
  for (uint32_t i = 0; i < operands.expr.type->lanes; i++) {
    const auto lane = laneAt(i);
    if constexpr (std::is_same_v<decltype(lane), const Real>) {
      result[i].f = lane.value;
    } else {
      result[i] = lane;
    }
  }
}

void applyToFloats(const Operands& operands, Lane* result, double (*function)(double));

template <double (*Apply)(double)>
void eachFloat(const Operands& operands, Lane* result) {
  applyToFloats(operands, result, Apply);
}

inline bool isLess(ScalarKind kind, Lane a, Lane b) { return isFloat(kind) ? a.f < b.f : a.i < b.i; }

Lane sumOf(const Operands& operands, Lane a, Lane b);
Lane productOf(const Operands& operands, Lane a, Lane b);

}  // namespace ngpu::wgsl::fold
