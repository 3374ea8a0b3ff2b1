// Computes the value of one expression node from the values of its operands. The checker uses it for
// const-expressions, and specialize() for override-expressions.
#pragma once

#include <map>
#include <utility>

#include "base/arena.h"
#include "wgsl/constant/operands.h"

namespace ngpu::wgsl {

// The rule on the operand values of this node, or null.
Rule ruleOf(const Expr& expr);
// The type whose count is Operands::extent for this node, or null.
const Type* boundingTypeOf(const Expr& expr);

// Whether this left operand decides the result, so that the right one is not evaluated.
inline bool shortCircuits(BinaryOp op, const Value& left) {
  return isShortCircuiting(op) && left.type == scalarType(ScalarKind::Bool) &&
         (left.lanes[0].i != 0) == (op == BinaryOp::LogicalOr);
}

class Evaluator {
 public:
  explicit Evaluator(Arena& arena) : arena_(arena) {}

  // Applies the node's rule first.
  const Value* evaluate(const Expr& expr, const Value* const* operands);

  const Value* scalar(ScalarKind kind, Lane lane) { return fromLanes(scalarType(kind), &lane); }
  const Value* zero(const Type* type);
  // To a type of the same shape, as a value constructor or an automatic conversion does.
  const Value* convert(const Value* value, const Type* to, Span span);

  size_t conversionsKept() const { return converted_.size(); }

 private:
  const Value* fromLanes(const Type* type, const Lane* lanes);
  const Value* fromParts(const Type* type, std::span<const Value* const> parts);
  const Value* partOf(const Value* whole, uint32_t index);
  const Value* construct(const Expr& expr, const Value* const* operands);
  const Value* fold(Fold function, const Operands& operands);

  Arena& arena_;
  // An abstract array may be used any number of times, also as a part of others.
  std::map<std::pair<const Value*, const Type*>, const Value*> converted_;
};

}  // namespace ngpu::wgsl
