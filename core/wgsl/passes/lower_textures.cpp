// Gives texture builtins the arguments and results of SPIR-V's image instructions: the layer is the last coordinate,
// the level is explicit, a size query includes the layers, and a depth texel is a vector. It also does what WGSL
// promises and Vulkan does not: bias and stored integers are clamped, and bgra8unorm, which is bound as RGBA, is
// swizzled.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

const Type* textureTypeOf(const Node& call) { return call.argument(TextureRole::Texture)->type; }

bool isBgra(const Type* texture) {
  return texture->textureKind == TextureKind::Storage && texture->format == TexelFormat::Bgra8Unorm;
}

Node* swapRedAndBlue(Builder& b, Node* texel) { return b.swizzle(texel, {2, 1, 0, 3}); }

void makeLevelExplicit(Builder& b, const Node& call) {
  const Type* texture = textureTypeOf(call);
  Node*& level = call.argument(TextureRole::Level);
  if (level || texture->multisampled || texture->textureKind == TextureKind::Storage) return;
  if (call.is(Builtin::TextureSampleCompareLevel) || call.is(Builtin::TextureSampleLevel)) level = b.zero(f32Type());
  if (call.is(Builtin::TextureLoad) || call.is(Builtin::TextureDimensions)) level = b.u32(0);
}

Node* lowerSizeQuery(Builder& b, Node& call) {
  const TextureDimension dimension = textureTypeOf(call)->dimension;
  const bool asksForLayers = call.is(Builtin::TextureNumLayers);
  call.builtin = Builtin::TextureDimensions;
  makeLevelExplicit(b, call);
  if (dimension != TextureDimension::D2Array && dimension != TextureDimension::CubeArray) return &call;
  Node* size = b.copy(call);
  size->type = vectorType(ScalarKind::U32, 3);
  return asksForLayers ? b.element(size, 2) : b.swizzle(size, {0, 1});
}

void clampToEdge(Builder& b, Node& call) {
  Node* size =
      b.texture(Builtin::TextureDimensions, vectorType(ScalarKind::U32, 2), call.argument(TextureRole::Texture));
  makeLevelExplicit(b, *size);
  Node* halfTexel = b.binary(BinaryOp::Divide, b.constant(f32Type(), 0.5), b.convert(size, ScalarKind::F32));
  Node*& coords = call.argument(TextureRole::Coords);
  coords = b.clamp(coords, halfTexel, b.binary(BinaryOp::Subtract, b.constant(f32Type(), 1), halfTexel));
  call.builtin = Builtin::TextureSampleLevel;
}

Node* fitToFormat(Builder& b, Node* texel, const Type* texture) {
  if (isBgra(texture)) return swapRedAndBlue(b, texel);
  if (texture->format == TexelFormat::Rgb10A2Uint) {
    return b.builtin(Builtin::Min, {texel, b.vectorConstant(ScalarKind::U32, {1023, 1023, 1023, 3})});
  }
  const std::string_view format = nameOf(texture->format);
  if (isFloat(texel->type->scalar) || format.find("32") != std::string_view::npos) return texel;
  const double valueCount = format.find("16") != std::string_view::npos ? 65536 : 256;
  if (texel->type->scalar == ScalarKind::U32)
    return b.builtin(Builtin::Min, {texel, b.constant(texel->type, valueCount - 1)});
  return b.clamp(texel, b.constant(texel->type, -valueCount / 2), b.constant(texel->type, valueCount / 2 - 1));
}

void lowerArguments(Builder& b, Node& call) {
  if (call.is(Builtin::TextureSampleBaseClampToEdge)) clampToEdge(b, call);
  makeLevelExplicit(b, call);
  if (Node* layer = std::exchange(call.argument(TextureRole::ArrayIndex), nullptr)) {
    Node*& coords = call.argument(TextureRole::Coords);
    coords = b.construct(vectorType(coords->type->scalar, coords->type->lanes + 1), {coords, layer});
  }
  if (Node*& bias = call.argument(TextureRole::Bias)) {
    bias = b.clamp(bias, b.constant(f32Type(), -16), b.constant(f32Type(), 15.99));
  }
  if (Node*& texel = call.argument(TextureRole::Texel)) texel = fitToFormat(b, texel, textureTypeOf(call));
  if (call.is(Builtin::TextureGather) && !call.argument(TextureRole::Component)) {
    call.argument(TextureRole::Component) = b.u32(0);
  }
}

}  // namespace

void lowerTextures(Module& module) {
  rewrite(module, [](Builder& b, Node& node) {
    if (node.op != Op::Texture || node.is(Builtin::TextureNumLevels) || node.is(Builtin::TextureNumSamples))
      return &node;
    if (node.is(Builtin::TextureDimensions) || node.is(Builtin::TextureNumLayers)) return lowerSizeQuery(b, node);
    lowerArguments(b, node);
    if (node.is(Builtin::TextureLoad) && isBgra(textureTypeOf(node))) return swapRedAndBlue(b, b.copy(node));
    if (node.type != f32Type() || node.argument(TextureRole::DepthRef)) return &node;
    Node* texel = b.copy(node);
    texel->type = vectorType(ScalarKind::F32, 4);
    return b.element(texel, 0);
  });
}

}  // namespace ngpu::wgsl::ir
