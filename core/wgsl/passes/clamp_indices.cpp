// An index that is out of bounds is undefined behaviour in SPIR-V, so each is clamped to the last element, unless its
// range shows that it is in bounds. Indices are unsigned, so a negative one is just too large.
//
// With robustness2 the driver confines accesses to the binding, which is all that a runtime-sized array needs.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {

void clampIndices(Module& module) {
  rewrite(module, [&](Builder& b, Node& node) {
    const bool isIndex = node.op == Op::Index;
    if (!isIndex && (node.op != Op::Element || node.operands[0]->type->count)) return &node;
    Node* base = node.operands[0];
    const uint32_t count = base->type->count;
    Node* index = isIndex ? node.operands[1] : b.u32(node.number);
    // A binding always holds the first element of a runtime-sized array.
    if (rangeOf(index).high < (count ? count : 1) || (!count && module.options.robustBuffers)) return &node;
    Node* last = count ? b.u32(count - 1)
                       : b.binary(BinaryOp::Subtract, b.builtin(Builtin::ArrayLength, u32Type(), {base}), b.u32(1));
    return b.part(base, b.builtin(Builtin::Min, {index, last}));
  });
}

}  // namespace ngpu::wgsl::ir
