// Drivers compute the hyperbolic functions from exp(x) or x * x, which overflow long before the result does: tanh(89)
// is NaN on SwiftShader, and asinh(300h) is infinite on lavapipe. WGSL allows that, but no user expects it. Past a
// threshold, each function is replaced by its asymptote, which is exact there. NaN passes no threshold, and stays NaN.
#include <numbers>

#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

Node* unity(Builder& b, Node* magnitude) { return b.constant(magnitude->type, 1); }

Node* halfExponential(Builder& b, Node* magnitude) {
  return b.builtin(Builtin::Exp,
                   {b.binary(BinaryOp::Subtract, magnitude, b.constant(magnitude->type, std::numbers::ln2))});
}

Node* logarithmOfTwice(Builder& b, Node* magnitude) {
  return b.binary(BinaryOp::Add, b.builtin(Builtin::Log, {magnitude}), b.constant(magnitude->type, std::numbers::ln2));
}

enum class Symmetry : uint8_t { Odd, Even, None };

struct Hyperbolic {
  Builtin builtin;
  Symmetry symmetry;
  double f32Threshold;
  double f16Threshold;
  Node* (*asymptote)(Builder&, Node* magnitude);
};

constexpr Hyperbolic kHyperbolics[] = {
    {Builtin::Tanh, Symmetry::Odd, 10, 5, unity},
    {Builtin::Sinh, Symmetry::Odd, 88, 11, halfExponential},
    {Builtin::Cosh, Symmetry::Even, 88, 11, halfExponential},
    {Builtin::Asinh, Symmetry::Odd, 1e19, 255, logarithmOfTwice},
    {Builtin::Acosh, Symmetry::None, 1e19, 255, logarithmOfTwice},
};

// The driver sees only the magnitude, since its formula for asinh can cancel to nothing below zero.
Node* tame(Builder& b, const Hyperbolic& function, Node* x) {
  const Type* type = x->type;
  Node* magnitude = function.symmetry == Symmetry::None ? x : b.builtin(Builtin::Abs, {x});
  const double threshold = type->scalar == ScalarKind::F16 ? function.f16Threshold : function.f32Threshold;
  Node* nearZero = b.builtin(function.builtin, {magnitude});
  Node* farOut = function.asymptote(b, magnitude);
  Node* result = b.select(nearZero, farOut, b.binary(BinaryOp::Greater, magnitude, b.constant(type, threshold)));
  if (function.symmetry != Symmetry::Odd) return result;
  Node* negated = b.unary(UnaryOp::Negate, result);
  return b.select(result, negated, b.binary(BinaryOp::Less, x, b.zero(type)));
}

}  // namespace

void tameHyperbolics(Module& module) {
  rewrite(module, [](Builder& b, Node& node) {
    for (const Hyperbolic& function : kHyperbolics) {
      if (node.is(function.builtin)) return tame(b, function, node.operands[0]);
    }
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
