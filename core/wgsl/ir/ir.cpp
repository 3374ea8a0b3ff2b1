#include "wgsl/ir/ir.h"

#include <algorithm>

#include "base/assert.h"

namespace ngpu::wgsl::ir {

Function& Module::newFunction(std::string_view name) {
  return functionStore.emplace_back(Function{.name = name, .id = static_cast<uint32_t>(functionStore.size())});
}

Range rangeOf(ScalarKind kind) { return kind == ScalarKind::I32 ? Range{INT32_MIN, INT32_MAX} : Range{0, UINT32_MAX}; }

Range rangeOf(const Node* node) {
  NGPU_ASSERT(isIntegerValue(*node));
  if (node->op == Op::Constant) {
    Range hull = {INT64_MAX, INT64_MIN};
    for (const Lane& lane : std::span(node->value->lanes, node->type->lanes)) {
      hull = {std::min(hull.low, lane.i), std::max(hull.high, lane.i)};
    }
    return hull;
  }
  const Range whole = rangeOf(node->type->scalar);
  return {std::max(whole.low, node->range.low), std::min(whole.high, node->range.high)};
}

bool hasComputedIndex(const Node* pointer) {
  for (; pointer->op == Op::Element || pointer->op == Op::Index; pointer = pointer->operands[0]) {
    if (pointer->op == Op::Index && pointer->operands[1]->op != Op::Constant) return true;
  }
  return false;
}

uint64_t componentsOf(const Type* type) { return !type ? 0 : type->lanes ? type->lanes : std::max(type->size / 4, 1u); }

Node* rootOf(Node* node) {
  while (node->op == Op::Element || node->op == Op::Index || isBufferView(*node)) node = node->operands[0];
  return node;
}

}  // namespace ngpu::wgsl::ir
