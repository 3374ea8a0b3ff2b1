// Value constructors: zero values, conversions, and composites made from their parts.
#include "wgsl/builtins/overloads.h"
#include "wgsl/check/expressions.h"
#include "wgsl/check/type_expressions.h"

namespace ngpu::wgsl {
namespace {

class Construction {
 public:
  Construction(Context& context, const ast::CallExpr& syntax, std::span<Expr*> arguments)
      : context_(context), callee_(*syntax.callee), span_(syntax.span), arguments_(arguments) {}

  Expr* check() {
    const Type* type = inferredType();
    if (!type) type = checkType(context_, callee_);
    if (!type->is(Trait::Constructible)) reject(span_, "{} has no constructor", type);
    requireSmallValue(type, span_);
    if (arguments_.empty()) return makeConstant(context_, context_.evaluator.zero(type), span_);
    if (!type->lanes) return fromParts(type);

    const Type* first = arguments_[0]->type;
    if (arguments_.size() == 1 && first->lanes && withScalar(first, type->scalar) == type) return converted(type);
    if (!hasShapesFor(type)) rejectShapes(type);
    for (Expr* argument : arguments_)
      convert(context_, argument, withScalar(argument->type, type->scalar), "the argument");
    return finish(arguments_.size() == 1 ? ExprKind::Splat : ExprKind::Construct, type);
  }

 private:
  // For `vec3(...)`, `mat2x2(...)` and `array(...)`; otherwise null.
  const Type* inferredType() const {
    if (callee_.declaration() || !callee_.templateArguments.empty()) return nullptr;
    const Predeclared predeclared = context_.predeclaredOf(callee_);
    if (predeclared.meaning == Meaning::Array) return inferredArray();
    if (predeclared.meaning != Meaning::NumericGenerator) return nullptr;

    const Type* shape = predeclared.numericType();
    if (shape->isMatrix() && arguments_.empty()) return nullptr;
    ScalarKind kind = shape->isMatrix() ? ScalarKind::AbstractFloat : ScalarKind::AbstractInt;
    if (shape->isVector() && !arguments_.empty()) kind = arguments_[0]->type->scalar;
    for (const Expr* argument : arguments_) {
      if (!argument->type->lanes) rejectShapes(shape);
      if (convertsTo(kind, argument->type->scalar)) kind = argument->type->scalar;
    }
    return withScalar(shape, kind);
  }

  const Type* inferredArray() const {
    if (arguments_.empty()) reject(span_, "array() needs elements, or a type and a count: array<T, N>()");
    const Type* element = arguments_[0]->type;
    for (const Expr* argument : arguments_) {
      const Type* common = context_.types.common(element, argument->type);
      if (!common) reject(argument->span, "this element is {}, but those before it are {}", argument->type, element);
      element = common;
    }
    if (!element->is(Trait::Constructible)) reject(arguments_[0]->span, "an array cannot hold {}", element);
    return context_.types.array(element, {static_cast<uint32_t>(arguments_.size())}, span_);
  }

  bool hasShapesFor(const Type* type) const {
    uint32_t lanes = 0;
    for (const Expr* argument : arguments_) {
      const Type* part = argument->type;
      if (!part->isScalar() && !part->isVector()) return false;
      if (type->isMatrix() && part->lanes != (arguments_.size() == type->count ? type->rows() : 1)) return false;
      lanes += part->lanes;
    }
    return lanes == type->lanes || (type->isVector() && lanes == 1);
  }

  [[noreturn]] void rejectShapes(const Type* type) const {
    const std::string wanted =
        type->isScalar()   ? "one scalar"
        : type->isVector() ? describe("one scalar, or scalars and vectors with {} components in all", type->lanes)
                           : describe("{} scalars, {} columns of {} components, or one matrix of its shape",
                                      type->lanes, type->count, type->rows());
    reject(span_, "no constructor of '{}' takes {}; it takes {}", callee_.symbol->text, typesOf(arguments_), wanted);
  }

  Expr* converted(const Type* type) const {
    Expr* argument = arguments_[0];
    if (argument->type != type) return finish(ExprKind::Convert, type);
    argument->span = span_;
    return argument;
  }

  Expr* fromParts(const Type* type) const {
    if (arguments_.size() != type->count) {
      reject(span_, "{} has {} {}, but {} are given", type, type->count,
             std::string_view(type->kind == TypeKind::Array ? "elements" : "members"), arguments_.size());
    }
    for (uint32_t i = 0; i < type->count; i++) convert(context_, arguments_[i], type->part(i), "the argument");
    return finish(ExprKind::Construct, type);
  }

  Expr* finish(ExprKind kind, const Type* type) const {
    return finishNode(context_, makeNode(context_, kind, type, arguments_, span_), arguments_);
  }

  Context& context_;
  const ast::NameExpr& callee_;
  Span span_;
  std::span<Expr*> arguments_;
};

}  // namespace

Expr* checkConstructor(Context& context, const ast::CallExpr& syntax, std::span<Expr*> arguments) {
  return Construction(context, syntax, arguments).check();
}

}  // namespace ngpu::wgsl
