// One operation as its constant evaluator and its rules see it.
#pragma once

#include <cstdint>

#include "wgsl/program.h"

namespace ngpu::wgsl {

struct Operands;

// A float whose every operation is rounded to the kind of its Operands, and is an error unless it stays finite.
struct Real {
  double value = 0;
  const Operands* site = nullptr;
};

struct Operands {
  const Expr& expr;
  // One for each operand. Only a Rule sees nulls, for the values that are not known yet.
  const Value* const* values;
  // The elements or bytes that the first operand holds or points to; 0 when not known yet.
  uint32_t extent = 0;

  bool known(uint32_t operand) const { return values[operand]; }
  const Type* type(uint32_t operand) const { return expr.operand(operand).type; }
  ScalarKind kind() const { return type(0)->scalar; }
  uint32_t lanes(uint32_t operand = 0) const { return type(operand)->lanes; }

  // A scalar has its value in every lane.
  Lane at(uint32_t operand, uint32_t lane = 0) const { return values[operand]->lanes[lanes(operand) == 1 ? 0 : lane]; }
  Real real(uint32_t operand, uint32_t lane = 0) const { return {at(operand, lane).f, this}; }

  Real rounded(double exact) const;
  // Wraps around for a concrete kind, and rejects what overflowed an abstract one.
  Lane wrapped(int64_t lowBits, bool overflowed = false) const;
  [[noreturn]] void rejectResult(bool isUndefined) const;
};

inline Real operator+(Real a, Real b) { return a.site->rounded(a.value + b.value); }
inline Real operator-(Real a, Real b) { return a.site->rounded(a.value - b.value); }
inline Real operator*(Real a, Real b) { return a.site->rounded(a.value * b.value); }
inline Real operator/(Real a, Real b) { return a.site->rounded(a.value / b.value); }
inline Real operator-(double a, Real b) { return b.site->rounded(a - b.value); }
inline Real operator*(double a, Real b) { return b.site->rounded(a * b.value); }

// The second member of a structure that a Fold gives starts at this lane.
constexpr uint32_t kSecondMemberLane = 4;

// Computes the lanes of the result. Runs after the operation's Rule has passed.
using Fold = void (*)(const Operands& operands, Lane* result);
// Rejects operand values that are errors even when the other operands are only known at run time.
using Rule = void (*)(const Operands& operands);

}  // namespace ngpu::wgsl
