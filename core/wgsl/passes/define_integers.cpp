// Integer operations have a result for all operands in WGSL, and not in SPIR-V: division by zero and its overflow, the
// remainder of negative numbers, shifts and bit fields past the width, and floats that do not fit. Each gets code for
// those cases, unless the ranges of its operands rule them out.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// Dividing by 1 instead gives what WGSL asks for: the dividend, and a remainder of 0.
Node* safeDivisor(Builder& b, Node* dividend, Node* divisor) {
  const Type* type = divisor->type;
  const bool mayBeZero = rangeOf(divisor).contains(0);
  const bool mayOverflow = rangeOf(dividend).contains(INT32_MIN) && rangeOf(divisor).contains(-1);
  if (!mayBeZero && !mayOverflow) return divisor;
  Node* isUndefined = b.binary(BinaryOp::Equal, divisor, b.zero(type));
  if (mayOverflow) {
    Node* isLowest = b.binary(BinaryOp::Equal, dividend, b.constant(type, INT32_MIN));
    Node* overflows = b.binary(BinaryOp::And, isLowest, b.binary(BinaryOp::Equal, divisor, b.constant(type, -1)));
    isUndefined = b.binary(BinaryOp::Or, isUndefined, overflows);
  }
  return b.select(divisor, b.constant(type, 1), isUndefined);
}

Node* defineBinary(Builder& b, Node& node) {
  Node* left = node.operands[0];
  Node*& right = node.operands[1];
  if ((node.is(BinaryOp::ShiftLeft) || node.is(BinaryOp::ShiftRight)) && rangeOf(right).high > 31) {
    right = b.binary(BinaryOp::And, right, b.u32(31));
  }
  if (!node.is(BinaryOp::Divide) && !node.is(BinaryOp::Remainder)) return &node;
  const bool mayBeNegative = rangeOf(left).low < 0 || rangeOf(right).low < 0;
  right = safeDivisor(b, left, right);
  if (node.is(BinaryOp::Divide) || !mayBeNegative) return &node;
  return b.binary(BinaryOp::Subtract, left,
                  b.binary(BinaryOp::Multiply, b.binary(BinaryOp::Divide, left, right), right));
}

// The bounds are the outermost values that both types can hold.
Node* clampToInteger(Builder& b, Node* value, ScalarKind integer) {
  const bool isSigned = integer == ScalarKind::I32;
  const bool isHalf = value->type->scalar == ScalarKind::F16;
  const double low = !isSigned ? 0 : isHalf ? -65504 : -2147483648.0;
  const double high = isHalf ? 65504 : isSigned ? 2147483520.0 : 4294967040.0;
  return b.builtin(Builtin::Clamp, {value, b.constant(value->type, low), b.constant(value->type, high)});
}

void clampBitField(Builder& b, Node*& offset, Node*& count) {
  if (rangeOf(offset).high + rangeOf(count).high <= 32) return;
  offset = b.builtin(Builtin::Min, {offset, b.u32(32)});
  count = b.builtin(Builtin::Min, {count, b.binary(BinaryOp::Subtract, b.u32(32), offset)});
}

}  // namespace

void defineIntegers(Module& module) {
  rewrite(module, [](Builder& b, Node& node) {
    if (!node.type || !isInteger(node.type->scalar)) return &node;
    if (node.op == Op::Binary) return defineBinary(b, node);
    if (node.op == Op::Convert && isFloat(node.operands[0]->type->scalar)) {
      node.operands[0] = clampToInteger(b, node.operands[0], node.type->scalar);
    }
    if (node.is(Builtin::ExtractBits)) clampBitField(b, node.operands[1], node.operands[2]);
    if (node.is(Builtin::InsertBits)) clampBitField(b, node.operands[2], node.operands[3]);
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
