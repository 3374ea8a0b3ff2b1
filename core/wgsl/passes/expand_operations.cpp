// Writes out the builtins, conversions and matrix operations for which SPIR-V has no instruction, or one that is
// defined for fewer operands than in WGSL. What remains is one instruction each.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// Makes a vector or matrix from `part(i)`.
template <class Part>
Node* constructFromParts(Builder& b, const Type* type, Part part) {
  std::vector<Node*> parts(type->count);
  for (uint32_t i = 0; i < type->count; i++) parts[i] = part(i);
  return b.construct(type, parts);
}

Node* reduce(Builder& b, BinaryOp op, Node* vector) {
  Node* result = b.element(vector, 0);
  for (uint32_t i = 1; i < vector->type->count; i++) result = b.binary(op, result, b.element(vector, i));
  return result;
}

Node* expandConversion(Builder& b, Node& node) {
  Node* value = node.operands[0];
  const Type* type = node.type;
  if (type->isMatrix()) {
    return constructFromParts(b, type, [&](uint32_t i) { return b.convert(b.element(value, i), type->scalar); });
  }
  if (type->scalar == ScalarKind::Bool) return b.binary(BinaryOp::NotEqual, value, b.zero(value->type));
  if (value->type->scalar == ScalarKind::Bool) return b.select(b.zero(type), b.constant(type, 1), value);
  return &node;
}

Node* expandMatrixSum(Builder& b, const Node& node) {
  return constructFromParts(b, node.type, [&](uint32_t i) {
    Node* left = b.element(node.operands[0], i);
    return b.binary(node.binaryOp, left, b.element(node.operands[1], i));
  });
}

// The searches give all ones for zero, so 31 minus the one is 32, and the other only needs to be capped.
Node* countZeros(Builder& b, Node* value, bool leading) {
  Node* bits = b.convert(value, ScalarKind::U32);
  Node* found = b.builtin(leading ? Builtin::FirstLeadingBit : Builtin::FirstTrailingBit, {bits});
  Node* count = leading ? b.binary(BinaryOp::Subtract, b.u32(31), found)
                        : b.builtin(Builtin::Min, {found, b.constant(bits->type, 32)});
  return b.convert(count, value->type->scalar);
}

// The instruction for clamp is undefined for bounds that descend.
bool ascend(const Node& low, const Node& high) {
  if (low.op != Op::Constant || high.op != Op::Constant) return false;
  for (uint32_t i = 0; i < low.type->lanes; i++) {
    const Lane a = low.value->lanes[i];
    const Lane b = high.value->lanes[i];
    if (isFloat(low.type->scalar) ? a.f > b.f : a.i > b.i) return false;
  }
  return true;
}

Node* saturate(Builder& b, Node* value) { return b.clamp(value, b.zero(value->type), b.constant(value->type, 1)); }

// The instruction is undefined for edges that descend.
Node* smoothstep(Builder& b, Node* from, Node* to, Node* x) {
  Node* width = b.binary(BinaryOp::Subtract, to, from);
  Node* t = saturate(b, b.binary(BinaryOp::Divide, b.binary(BinaryOp::Subtract, x, from), width));
  Node* twice = b.binary(BinaryOp::Multiply, b.constant(t->type, 2), t);
  Node* factor = b.binary(BinaryOp::Subtract, b.constant(t->type, 3), twice);
  return b.binary(BinaryOp::Multiply, b.binary(BinaryOp::Multiply, t, t), factor);
}

Node* packBytes(Builder& b, Node* vector) {
  Node* bytes = b.binary(BinaryOp::And, b.convert(vector, ScalarKind::U32), b.u32(0xFF));
  return reduce(b, BinaryOp::Or,
                b.binary(BinaryOp::ShiftLeft, bytes, b.vectorConstant(ScalarKind::U32, {0, 8, 16, 24})));
}

// Each byte goes to the top, and comes down with zeros or with its sign.
Node* unpackBytes(Builder& b, Node* packed, ScalarKind kind) {
  Node* raised = b.binary(BinaryOp::ShiftLeft, packed, b.vectorConstant(ScalarKind::U32, {24, 16, 8, 0}));
  return b.binary(BinaryOp::ShiftRight, b.convert(raised, kind), b.u32(24));
}

// Intel's Gen9 drivers broadcast f16 wrongly. Every f16 is an f32, so the wider broadcast is right everywhere.
Node* broadcastAsF32(Builder& b, Node* value, Node* lane) {
  Node* wide = b.convert(value, ScalarKind::F32);
  return b.convert(b.builtin(Builtin::SubgroupBroadcast, {wide, lane}), ScalarKind::F16);
}

Node* compareExchange(Builder& b, const Node& node) {
  Node* old = b.copy(node);
  old->type = node.type->part(0);
  return b.construct(node.type, {old, b.binary(BinaryOp::Equal, old, node.operands[1])});
}

Node* expandBuiltin(Builder& b, Node& node) {
  const std::span<Node*> arguments = node.operands;
  if (arguments.empty()) return &node;
  Node* first = arguments[0];
  const Type* type = first->type;
  switch (node.builtin) {
    case Builtin::All:
    case Builtin::Any:
    case Builtin::Bitcast:
      return type == node.type && first->space == node.space ? first : &node;
    case Builtin::Abs:
      return type->scalar == ScalarKind::U32 ? first : &node;
    case Builtin::Clamp:
      if (ascend(*arguments[1], *arguments[2])) return &node;
      return b.clamp(first, arguments[1], arguments[2]);
    case Builtin::Saturate:
      return saturate(b, first);
    case Builtin::Smoothstep:
      return smoothstep(b, first, arguments[1], arguments[2]);
    case Builtin::Select:
    case Builtin::Mix:
      arguments[2] = b.splat(arguments[2], type->lanes);
      return &node;
    case Builtin::Length:
      return type->isScalar() ? b.builtin(Builtin::Abs, {first}) : &node;
    case Builtin::Distance:
      return type->isScalar() ? b.builtin(Builtin::Abs, {b.binary(BinaryOp::Subtract, first, arguments[1])}) : &node;
    case Builtin::Dot:
      return isFloat(type->scalar) ? &node
                                   : reduce(b, BinaryOp::Add, b.binary(BinaryOp::Multiply, first, arguments[1]));
    case Builtin::CountLeadingZeros:
    case Builtin::CountTrailingZeros:
      return countZeros(b, first, node.builtin == Builtin::CountLeadingZeros);
    case Builtin::QuantizeToF16:  // Not every driver compiles the vector form.
      if (type->isScalar()) return &node;
      return constructFromParts(b, type, [&](uint32_t i) { return b.builtin(node.builtin, {b.element(first, i)}); });
    case Builtin::Pack4xI8:
    case Builtin::Pack4xU8:
      return packBytes(b, first);
    case Builtin::Pack4xI8Clamp:
      return packBytes(b, b.clamp(first, b.constant(type, -128), b.constant(type, 127)));
    case Builtin::Pack4xU8Clamp:
      return packBytes(b, b.builtin(Builtin::Min, {first, b.constant(type, 255)}));
    case Builtin::Unpack4xI8:
    case Builtin::Unpack4xU8:
      return unpackBytes(b, first, node.type->scalar);
    case Builtin::AtomicCompareExchangeWeak:
      return compareExchange(b, node);
    case Builtin::SubgroupBroadcast:
      arguments[1] = b.convert(arguments[1], ScalarKind::U32);
      return type->scalar == ScalarKind::F16 ? broadcastAsF32(b, first, arguments[1]) : &node;
    case Builtin::SubgroupMin:
    case Builtin::SubgroupMax:
      // Every active invocation already has the inner result, and AMD's Windows driver crashes on the pair.
      return first->is(Builtin::SubgroupMin) || first->is(Builtin::SubgroupMax) ? first : &node;
    case Builtin::SubgroupShuffle:
    case Builtin::QuadBroadcast:
      arguments[1] = b.convert(arguments[1], ScalarKind::U32);
      return &node;
    default:
      return &node;
  }
}

}  // namespace

void expandOperations(Module& module) {
  rewrite(module, [](Builder& b, Node& node) {
    if (node.op == Op::Builtin) return expandBuiltin(b, node);
    if (node.op == Op::Convert) return expandConversion(b, node);
    if (node.op == Op::Binary && node.type->isMatrix() && !node.is(BinaryOp::Multiply)) return expandMatrixSum(b, node);
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
