// Signed integers wrap around in WGSL and in SPIR-V, but some drivers optimise as if they could not, as C compilers do.
// So an operation that may overflow is done on unsigned integers, which have the same bits.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

Node* computeUnsigned(Builder& b, BinaryOp op, Node* left, Node* right) {
  left = b.convert(left, ScalarKind::U32);
  return b.convert(b.binary(op, left, b.convert(right, ScalarKind::U32)), ScalarKind::I32);
}

Node* negate(Builder& b, Node* value) {
  return computeUnsigned(b, BinaryOp::Subtract, b.zero(withScalar(value->type, ScalarKind::U32)), value);
}

// findRanges() gives a range to no result that might have wrapped around.
bool mayOverflow(const Node& node) {
  const bool canOverflow = node.is(BinaryOp::Add) || node.is(BinaryOp::Subtract) || node.is(BinaryOp::Multiply) ||
                           node.is(BinaryOp::ShiftLeft);
  return canOverflow && node.range.low == Range().low;
}

}  // namespace

void wrapSignedIntegers(Module& module) {
  rewrite(module, [](Builder& b, Node& node) {
    if (!isIntegerValue(node) || node.type->scalar != ScalarKind::I32) return &node;
    if (mayOverflow(node)) return computeUnsigned(b, node.binaryOp, node.operands[0], node.operands[1]);
    if (node.is(UnaryOp::Negate)) return negate(b, node.operands[0]);
    if (node.is(Builtin::Abs)) return b.builtin(Builtin::Max, {node.operands[0], negate(b, node.operands[0])});
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
