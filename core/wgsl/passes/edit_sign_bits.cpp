// For a driver that miscompiles negation and abs() of f32, both are done on the sign bit. This covers length() and
// distance() of scalars too, which expandOperations() has turned into abs().
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

constexpr uint32_t kSignBit = 0x80000000;

Node* editBits(Builder& b, Node* value, BinaryOp op, uint32_t mask) {
  Node* bits = b.builtin(Builtin::Bitcast, withScalar(value->type, ScalarKind::U32), {value});
  return b.builtin(Builtin::Bitcast, value->type, {b.binary(op, bits, b.u32(mask))});
}

}  // namespace

void editSignBits(Module& module) {
  if (!module.options.driver.workarounds.has(ShaderWorkaround::EditSignBits)) return;
  rewrite(module, [](Builder& b, Node& node) {
    if (!node.type || node.type->scalar != ScalarKind::F32) return &node;
    if (node.is(UnaryOp::Negate)) return editBits(b, node.operands[0], BinaryOp::Xor, kSignBit);
    if (node.is(Builtin::Abs)) return editBits(b, node.operands[0], BinaryOp::And, ~kSignBit);
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
