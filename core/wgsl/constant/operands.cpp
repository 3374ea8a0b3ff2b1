#include "wgsl/constant/operands.h"

#include <cmath>

#include "wgsl/problem.h"

namespace ngpu::wgsl {

Real Operands::rounded(double exact) const {
  const double value = roundTo(kind(), exact);
  if (!std::isfinite(value)) rejectResult(std::isnan(value));
  return {value, this};
}

Lane Operands::wrapped(int64_t lowBits, bool overflowed) const {
  if (kind() != ScalarKind::AbstractInt) return laneFromBits(kind(), static_cast<uint32_t>(lowBits));
  if (overflowed) rejectResult(false);
  return {.i = lowBits};
}

void Operands::rejectResult(bool isUndefined) const {
  std::string operation = textOf(*values[0]);
  if (expr.kind == ExprKind::Binary) {
    operation += describe(" {} {}", expr.binaryOp, textOf(*values[1]));
  } else {
    for (uint32_t i = 1; i < expr.operandCount; i++) operation += ", " + textOf(*values[i]);
    operation = describe("{}({})", expr.builtin, operation);
  }
  if (isUndefined) reject(expr.span, "{} is undefined", operation);
  reject(expr.span, "{} cannot be represented as {}", operation, expr.type->scalar);
}

}  // namespace ngpu::wgsl
