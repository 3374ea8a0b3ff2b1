// A texel address that is out of bounds is undefined behaviour in Vulkan. A load is clamped to some texel of the
// texture, and a store is skipped.
//
// With robustness2 the driver sees to coordinates and layers. Levels and samples are clamped regardless: size queries
// are not covered by it, and the usual level, a constant 0, costs nothing.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {

Node* extentOf(Builder& b, const Node& call, TextureRole role) {
  Node* texture = call.argument(TextureRole::Texture);
  if (role == TextureRole::Level) return b.texture(Builtin::TextureNumLevels, u32Type(), texture);
  if (role == TextureRole::SampleIndex) return b.texture(Builtin::TextureNumSamples, u32Type(), texture);
  if (role == TextureRole::ArrayIndex) return b.texture(Builtin::TextureNumLayers, u32Type(), texture);
  Node* size = b.texture(Builtin::TextureDimensions, call.argument(role)->type, texture);
  size->argument(TextureRole::Level) = call.argument(TextureRole::Level);
  return size;
}

namespace {

bool mayBeOutOfBounds(const Node* argument) { return argument && rangeOf(argument).high > 0; }

void clampArgument(Builder& b, const Node& call, TextureRole role) {
  Node*& argument = call.argument(role);
  if (!mayBeOutOfBounds(argument)) return;
  argument = b.builtin(Builtin::Min, {argument, b.binary(BinaryOp::Subtract, extentOf(b, call, role), b.u32(1))});
}

Node* isWithin(Builder& b, const Node& call, TextureRole role) {
  return b.builtin(Builtin::All, boolType(), {b.binary(BinaryOp::Less, call.argument(role), extentOf(b, call, role))});
}

void guardStore(Builder& b, Node& store) {
  Node* isValid = isWithin(b, store, TextureRole::Coords);
  if (mayBeOutOfBounds(store.argument(TextureRole::ArrayIndex))) {
    isValid = b.binary(BinaryOp::And, isValid, isWithin(b, store, TextureRole::ArrayIndex));
  }
  b.emit(Op::If, {isValid});
  b.append(&store);
  b.emit(Op::EndIf);
}

}  // namespace

void boundTexels(Module& module) {
  const bool isRobust = module.options.robustImages;
  rewrite(module, [&](Builder& b, Node& node) -> Node* {
    if (node.is(Builtin::TextureStore) && !isRobust) {
      guardStore(b, node);
      return nullptr;
    }
    if (!node.is(Builtin::TextureLoad) && !node.is(Builtin::TextureDimensions)) return &node;
    clampArgument(b, node, TextureRole::Level);
    clampArgument(b, node, TextureRole::SampleIndex);
    if (!isRobust) {
      clampArgument(b, node, TextureRole::Coords);
      clampArgument(b, node, TextureRole::ArrayIndex);
    }
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
