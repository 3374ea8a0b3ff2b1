#include "wgsl/constant/evaluator.h"

#include <algorithm>
#include <cmath>

#include "wgsl/builtins/table.h"
#include "wgsl/constant/rules.h"
#include "wgsl/problem.h"

namespace ngpu::wgsl {
namespace {

constexpr uint32_t kMaxLanes = 16;
constexpr Lane kZeroLanes[kMaxLanes] = {};

// The nearest integer of the range that the float's own kind can hold.
int64_t truncateFloat(double value, ScalarKind from, ScalarKind to) {
  const bool isSigned = to == ScalarKind::I32;
  const double limit = isSigned ? 0x1p31 : 0x1p32;
  const double highest = from == ScalarKind::F32 ? std::nextafter(static_cast<float>(limit), 0.0f) : limit - 1;
  return static_cast<int64_t>(std::clamp(value, isSigned ? -limit : 0, highest));
}

Lane convertLane(Lane lane, ScalarKind from, ScalarKind to, Span span) {
  if (to == ScalarKind::Bool) return {.i = isFloat(from) ? lane.f != 0 : lane.i != 0};
  if (isFloat(to)) {
    const double value = isFloat(from) ? lane.f : static_cast<double>(lane.i);
    if (holdsFloat(to, value)) return {.f = roundTo(to, value)};
  } else if (isFloat(from)) {
    return {.i = truncateFloat(lane.f, from, to)};
  } else if (from != ScalarKind::AbstractInt) {
    return laneFromBits(to, static_cast<uint32_t>(lane.i));
  } else if (holdsInteger(to, lane.i)) {
    return lane;
  }
  reject(span, "{} cannot be represented as {}", textOf(from, lane), to);
}

}  // namespace

Rule ruleOf(const Expr& expr) {
  if (expr.kind == ExprKind::Binary) return operationOf(expr.binaryOp).rule;
  if (expr.kind == ExprKind::Builtin) return operationOf(expr.builtin).rule;
  return expr.kind == ExprKind::Index ? rule::index : nullptr;
}

const Type* boundingTypeOf(const Expr& expr) {
  const Type* first = expr.operand(0).type;
  if (expr.kind == ExprKind::Index) return first;
  return first->kind == TypeKind::Pointer ? first->element : nullptr;
}

const Value* Evaluator::evaluate(const Expr& expr, const Value* const* operands) {
  const Operands in{expr, operands, operands[0]->type->count};
  if (const Rule rule = ruleOf(expr)) rule(in);
  switch (expr.kind) {
    case ExprKind::Element:
      return partOf(operands[0], expr.index);
    case ExprKind::Index:
      return partOf(operands[0], in.at(1).i);
    case ExprKind::Convert:
      return convert(operands[0], expr.type, expr.span);
    case ExprKind::Construct:
      return construct(expr, operands);
    case ExprKind::Unary:
      return fold(operationOf(expr.unaryOp).fold, in);
    case ExprKind::Binary:
      return fold(operationOf(expr.binaryOp).fold, in);
    case ExprKind::Builtin:
      return fold(operationOf(expr.builtin).fold, in);
    default:
      // A Swizzle, or a Splat, whose one lane is at every position.
      Lane lanes[4];
      for (uint32_t i = 0; i < expr.type->lanes; i++) lanes[i] = in.at(0, expr.component(i));
      return fromLanes(expr.type, lanes);
  }
}

const Value* Evaluator::zero(const Type* type) {
  Value* value = arena_.make<Value>(type);
  if (type->lanes) {
    value->lanes = kZeroLanes;
  } else {
    value->parts = nullptr;
  }
  return value;
}

const Value* Evaluator::convert(const Value* value, const Type* to, Span span) {
  if (value->type == to) return value;
  if (to->lanes) {
    Lane lanes[kMaxLanes];
    for (uint32_t i = 0; i < to->lanes; i++)
      lanes[i] = convertLane(value->lanes[i], value->type->scalar, to->scalar, span);
    return fromLanes(to, lanes);
  }
  if (!value->parts) return zero(to);
  const Value*& converted = converted_[{value, to}];
  if (converted) return converted;
  const std::span<const Value*> parts = arena_.makeArray<const Value*>(to->count);
  for (uint32_t i = 0; i < to->count; i++) parts[i] = convert(value->parts[i], to->part(i), span);
  return converted = fromParts(to, parts);
}

const Value* Evaluator::fromLanes(const Type* type, const Lane* lanes) {
  return arena_.make<Value>(Value{type, {arena_.copy(std::span(lanes, type->lanes)).data()}});
}

const Value* Evaluator::fromParts(const Type* type, std::span<const Value* const> parts) {
  Value* value = arena_.make<Value>(type);
  value->parts = parts.data();
  return value;
}

const Value* Evaluator::partOf(const Value* whole, uint32_t index) {
  const Type* type = whole->type->part(index);
  if (whole->type->lanes) return arena_.make<Value>(Value{type, {whole->lanes + index * type->lanes}});
  return whole->parts ? whole->parts[index] : zero(type);
}

const Value* Evaluator::construct(const Expr& expr, const Value* const* operands) {
  const std::span<const Value* const> parts(operands, expr.operandCount);
  if (!expr.type->lanes) return fromParts(expr.type, arena_.copy(parts));
  Lane lanes[kMaxLanes];
  Lane* next = lanes;
  for (const Value* part : parts) next = std::copy_n(part->lanes, part->type->lanes, next);
  return fromLanes(expr.type, lanes);
}

const Value* Evaluator::fold(Fold function, const Operands& operands) {
  Lane lanes[kMaxLanes];
  function(operands, lanes);
  const Type* type = operands.expr.type;
  if (type->lanes) return fromLanes(type, lanes);
  const Value* members[] = {fromLanes(type->part(0), lanes), fromLanes(type->part(1), lanes + kSecondMemberLane)};
  return fromParts(type, arena_.copy(members));
}

}  // namespace ngpu::wgsl
