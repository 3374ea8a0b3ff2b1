// A driver turns a store of an array into one store for each element, and takes minutes over a large one. Zeroing or
// copying such an array becomes a loop instead.
#include "wgsl/ir/builder.h"
#include "wgsl/ir/loop_allowance.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// `source` is a pointer or the zero value. Memory of one type is either the same or apart, so the order is free.
void copyInParts(Builder& b, Node* target, Node* source, uint32_t maxBytes) {
  if (target->type->size <= maxBytes) return b.store(target, source->isPointer() ? b.load(source) : source);
  b.forEachPart(target->type, [&](Node* index) {
    Node* part = b.part(target, index);
    copyInParts(b, part, b.part(source, index), maxBytes);
  });
}

// Of the loops that copyInParts() makes, at most.
uint64_t iterationsFor(const Type* type) {
  const Type* element = type;
  while (element->kind == TypeKind::Array) element = element->element;
  return type->size / (element->lanes ? element->size : 2);
}

}  // namespace

void splitLargeStores(Module& module) {
  const uint32_t preferred = module.options.driver.maxBytesStoredAtOnce;
  LoopAllowance allowance(module);
  const Node* previous = nullptr;
  rewrite(module, [&](Builder& b, Node& node) -> Node* {
    if (node.op == Op::Local) return &node;
    const Node* before = std::exchange(previous, &node);
    if (node.op != Op::Store || node.operands[0]->type->size <= preferred) return &node;
    Node* target = node.operands[0];
    Node* value = node.operands[1];
    const bool isZero = value->op == Op::Constant && !value->value->parts;
    // After anything else, the memory might no longer hold what was loaded.
    const bool isCopy = value->op == Op::Load && value == before;
    if (!isZero && !isCopy) return &node;
    const bool isAffordable = allowance.take(node, iterationsFor(target->type));
    const uint32_t maxBytes = isAffordable ? preferred : DriverProfile().maxBytesStoredAtOnce;
    copyInParts(b, target, isCopy ? value->operands[0] : value, maxBytes);
    return nullptr;
  });
}

}  // namespace ngpu::wgsl::ir
