// Drivers key their shader caches on optimised code, so a salt keeps two modules apart only if the optimiser cannot
// remove it. It becomes a way out of the entry point, for inputs that spell the salt. No real work has such inputs: a
// dispatch of over 2^45 workgroups, a fragment left of and above the framebuffer, or one vertex in 2^64.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// Outputs that were left undefined could be taken to have their usual values, and the way out would go.
constexpr double kOutputOnTheWayOut = 1234;

Node* inputsOf(Builder& b) {
  const Type* pair = vectorType(ScalarKind::U32, 2);
  switch (b.module().stage()) {
    case Stage::Compute:
      return b.load(b.builtinInput(BuiltinValue::NumWorkgroups, vectorType(ScalarKind::U32, 3), "num_workgroups"));
    case Stage::Vertex:
      return b.construct(pair, {b.load(b.builtinInput(BuiltinValue::VertexIndex, u32Type(), "vertex_index")),
                                b.load(b.builtinInput(BuiltinValue::InstanceIndex, u32Type(), "instance_index"))});
    default: {
      Node* position = b.load(b.builtinInput(BuiltinValue::Position, vectorType(ScalarKind::F32, 4), "position"));
      return b.builtin(Builtin::Bitcast, pair, {b.swizzle(position, {0, 1})});
    }
  }
}

// Each component has `width` bits, with the highest set. Counts of workgroups get 16, as a driver may know their limit.
Node* spell(Builder& b, uint64_t salt, uint32_t components) {
  const uint32_t width = components == 3 ? 16 : 32;
  const uint64_t top = uint64_t{1} << (width - 1);
  const auto piece = [&](uint32_t i) { return static_cast<double>(top | ((salt >> (i * (width - 1))) & (top - 1))); };
  return components == 3 ? b.vectorConstant(ScalarKind::U32, {piece(0), piece(1), piece(2)})
                         : b.vectorConstant(ScalarKind::U32, {piece(0), piece(1)});
}

}  // namespace

void embedSalt(Module& module) {
  if (!module.options.salt) return;
  prepend(module, module.entry(), [&](Builder& b) {
    Node* inputs = inputsOf(b);
    Node* matches = b.binary(BinaryOp::Equal, inputs, spell(b, module.options.salt, inputs->type->count));
    b.emit(Op::If, {b.builtin(Builtin::All, boolType(), {matches})});
    for (Node* node : module.globals) {
      if (node->space == Space::Output && node->type->lanes) b.store(node, b.constant(node->type, kOutputOnTheWayOut));
    }
    b.emit(Op::Return);
    b.emit(Op::EndIf);
  });
}

}  // namespace ngpu::wgsl::ir
