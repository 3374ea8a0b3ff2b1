#include "wgsl/check/swizzle_target.h"

#include <algorithm>
#include <vector>

#include "wgsl/check/expressions.h"

namespace ngpu::wgsl {
namespace {

// Which components of a vector in memory a value is made of.
struct Selection {
  const Expr* vector = nullptr;
  std::vector<uint32_t> components;
};

Selection selectionOf(const Expr& value) {
  if (value.kind == ExprKind::Load) return {&value.operand(0), {0, 1, 2, 3}};
  if (value.kind != ExprKind::Swizzle) return {};
  const Selection inner = selectionOf(value.operand(0));
  Selection selection = {inner.vector};
  for (uint32_t i = 0; inner.vector && i < value.type->lanes; i++) {
    selection.components.push_back(inner.components[value.component(i)]);
  }
  return selection;
}

Expr* makeFrom(Context& context, ExprKind kind, const Expr& like, std::initializer_list<const Expr*> operands) {
  Expr* node = makeNode(context, kind, like.type, {}, like.span);
  node->operandList = context.arena.copy(std::span(operands.begin(), operands.size())).data();
  node->operandCount = operands.size();
  return node;
}

// A computed position in the swizzle is looked up in a constant vector of its components.
Expr* componentAt(Context& context, const Selection& selection, const Expr& position) {
  const std::span<Lane> lanes = context.arena.makeArray<Lane>(selection.components.size());
  for (size_t i = 0; i < lanes.size(); i++) lanes[i].i = selection.components[i];
  Value* table = context.arena.make<Value>(vectorType(ScalarKind::U32, lanes.size()));
  table->lanes = lanes.data();
  Expr* lookup = makeFrom(context, ExprKind::Index, position, {makeConstant(context, table, position.span), &position});
  lookup->type = scalarType(ScalarKind::U32);
  return lookup;
}

Expr* referenceToComponent(Context& context, const Selection& selection, const Expr& value) {
  const Expr* vector = selection.vector;
  Expr* reference =
      value.kind == ExprKind::Element
          ? makeFrom(context, value.kind, value, {vector})
          : makeFrom(context, value.kind, value, {vector, componentAt(context, selection, value.operand(1))});
  reference->index = selection.components[value.index];
  reference->isReference = true;
  reference->space = vector->space;
  reference->access = vector->access;
  return reference;
}

}  // namespace

SwizzleTarget resolveSwizzleTarget(Context& context, const Expr& value) {
  const bool isComponent = value.kind == ExprKind::Element || value.kind == ExprKind::Index;
  const Expr& swizzle = isComponent ? value.operand(0) : value;
  const Selection selection = swizzle.kind == ExprKind::Swizzle ? selectionOf(swizzle) : Selection();
  if (!selection.vector) return {};
  if (isComponent) return {referenceToComponent(context, selection, value)};

  Expr* composed = makeFrom(context, ExprKind::Swizzle, value, {selection.vector});
  for (size_t i = 0; i < selection.components.size(); i++) {
    if (std::count(selection.components.begin(), selection.components.end(), selection.components[i]) > 1)
      reject(value.span, "cannot assign to a swizzle that names a component twice");
    composed->index |= selection.components[i] << (2 * i);
  }
  return {context.arena.make<Expr>(*selection.vector), composed};
}

}  // namespace ngpu::wgsl
