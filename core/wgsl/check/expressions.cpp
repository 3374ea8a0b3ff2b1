#include "wgsl/check/expressions.h"

#include <algorithm>

#include "wgsl/builtins/overloads.h"

namespace ngpu::wgsl {
namespace {

template <class... Operand>
std::span<Expr*> listOf(Context& context, Operand... operands) {
  Expr* const list[] = {operands...};
  return context.arena.copy(list);
}

Expr* asReference(Expr* expr, AddressSpace space, Access access) {
  expr->isReference = true;
  expr->space = space;
  expr->access = access;
  return expr;
}

Expr* dereference(Context& context, Expr* pointer, Span span) {
  const Type* type = pointer->type;
  return asReference(makeNode(context, ExprKind::Deref, type->element, listOf(context, pointer), span), type->space,
                     type->access);
}

// A reference when its base is one.
Expr* makePart(Context& context, ExprKind kind, uint32_t index, std::span<Expr*> operands, Span span) {
  const Expr* base = operands[0];
  Expr* part = makeNode(context, kind, base->type->part(index), operands, span);
  part->index = index;
  if (base->isReference) asReference(part, base->space, base->access);
  return finishNode(context, part, operands);
}

Expr* checkBase(Context& context, const ast::Expr& syntax) {
  Expr* base = checkExpression(context, syntax);
  return base->type->kind == TypeKind::Pointer ? dereference(context, base, base->span) : base;
}

Expr* checkLiteral(Context& context, const ast::LiteralExpr& syntax) {
  if (syntax.scalar == ScalarKind::F16) context.requireExtension(Extension::F16, "an f16 literal", syntax.span);
  return makeConstant(context, context.evaluator.scalar(syntax.scalar, syntax.value), syntax.span);
}

[[noreturn, gnu::noinline]] void rejectSkipped(const ast::NameExpr& use, const LoopScope& loop) {
  throwProblem(
      loop.firstContinue.value_or(use.span),
      describe("this 'continue' skips the declaration of '{}', which the 'continuing' block uses", use.symbol->text),
      use.span, "it is used here");
}

Expr* checkName(Context& context, const ast::NameExpr& syntax) {
  const ast::Declaration* declaration = syntax.declaration();
  if (!declaration || declaration->kind > ast::DeclarationKind::Parameter) context.rejectMisuse(syntax, "a value");
  if (!syntax.templateArguments.empty()) {
    reject(syntax.span, "'{}' takes no template arguments; parenthesize the first comparison if two were meant",
           syntax.symbol->text);
  }
  const Entity& entity = context.entityOf(*declaration);
  if (entity.skippedIn && entity.skippedIn->inContinuing) rejectSkipped(syntax, *entity.skippedIn);
  if (declaration->kind == ast::DeclarationKind::Const) return makeConstant(context, entity.value, syntax.span);

  const Variable& variable = *entity.variable;
  if (variable.isGlobal) context.usage.noteGlobal(variable);
  Expr* expr = makeNode(context, ExprKind::Variable, variable.type, {}, syntax.span);
  expr->variable = &variable;
  if (variable.kind == VariableKind::Override) expr->phase = Phase::Override;
  if (variable.kind == VariableKind::Var && !variable.type->isHandle())
    asReference(expr, variable.space, variable.access);
  return expr;
}

Expr* checkUnary(Context& context, const ast::UnaryExpr& syntax) {
  const std::span<Expr*> operands = listOf(context, checkValue(context, *syntax.operand));
  const Resolution resolution = resolveOverload(context.types, operationOf(syntax.op), operands, syntax.span);
  Expr* node = makeNode(context, ExprKind::Unary, resolution.result, operands, syntax.span);
  node->unaryOp = syntax.op;
  return finishNode(context, node, operands);
}

Expr* checkAddressOf(Context& context, const ast::UnaryExpr& syntax) {
  Expr* target = checkExpression(context, *syntax.operand);
  if (target->type->isHandle()) reject(syntax.span, "cannot take the address of a texture or sampler");
  if (!target->isReference)
    reject(syntax.span, "cannot take the address of a value of type {}; only a 'var' has memory", target->type);
  if ((target->kind == ExprKind::Element || target->kind == ExprKind::Index) && target->operand(0).type->isVector())
    reject(syntax.span, "cannot take the address of a vector's component");
  const Type* pointer = context.types.pointer(target->space, target->type, target->access);
  return makeNode(context, ExprKind::AddressOf, pointer, listOf(context, target), syntax.span);
}

Expr* checkDeref(Context& context, const ast::UnaryExpr& syntax) {
  Expr* pointer = checkExpression(context, *syntax.operand);
  if (pointer->type->kind != TypeKind::Pointer)
    reject(syntax.span, "cannot dereference {}, which is not a pointer", pointer->type);
  return dereference(context, pointer, syntax.span);
}

Expr* checkRightOperand(Context& context, const ast::BinaryExpr& syntax, Expr* left) {
  if (left->phase != Phase::Constant || !shortCircuits(syntax.op, *left->value))
    return makeBinary(context, syntax.op, left, checkValue(context, *syntax.right), syntax.span);

  const ScopedValue unevaluated(context.evaluates, false);
  Expr* node = makeBinary(context, syntax.op, left, checkValue(context, *syntax.right), syntax.span);
  if (node->phase == Phase::Constant) return makeConstant(context, left->value, syntax.span);
  // The right operand holds zeros for its constants, so nothing may run it. The phase stays, as rules depend on it.
  node->skipped = &node->operand(1);
  node->operandList = listOf(context, left, left).data();
  return node;
}

Expr* checkBinary(Context& context, const ast::BinaryExpr& syntax) {
  std::vector<const ast::BinaryExpr*>& pending = context.pendingOperators;
  const size_t mark = pending.size();
  const ast::Expr* leftmost = &syntax;
  for (; leftmost->kind == ast::ExprKind::Binary; leftmost = pending.back()->left)
    pending.push_back(&leftmost->as<ast::BinaryExpr>());
  Expr* result = checkValue(context, *leftmost);
  for (; pending.size() > mark; pending.pop_back()) result = checkRightOperand(context, *pending.back(), result);
  return result;
}

Expr* checkIndex(Context& context, const ast::IndexExpr& syntax) {
  Expr* base = checkBase(context, *syntax.base);
  if (!base->type->isVector() && !base->type->isMatrix() && base->type->kind != TypeKind::Array)
    reject(syntax.span, "cannot index {}; only vectors, matrices and arrays have elements", base->type);
  Expr* index = checkValue(context, *syntax.index);
  if (!index->type->isScalar() || !isInteger(index->type->scalar))
    reject(index->span, "an index must be i32 or u32, but this is {}", index->type);
  convertTo(context, index, context.types.concrete(index->type));

  if (index->phase != Phase::Constant) {
    convertTo(context, base, context.types.concrete(base->type));
  } else if (const int64_t position = index->value->lanes[0].i; position >= 0 && position < base->type->count) {
    return makePart(context, ExprKind::Element, position, listOf(context, base), syntax.span);
  }
  return makePart(context, ExprKind::Index, 0, listOf(context, base, index), syntax.span);
}

[[gnu::noinline]] Expr* selectComponents(Context& context, Expr* base, const ast::MemberExpr& syntax) {
  const std::string_view letters = syntax.name->text;
  if (letters.size() > 4)
    reject(syntax.nameSpan(), "a swizzle has at most four letters, and a vector has no member '{}'", letters);
  const std::string_view alphabet = letters[0] >= 'w' ? "xyzw" : "rgba";
  uint32_t components = 0;
  for (size_t i = 0; i < letters.size(); i++) {
    const auto component =
        static_cast<uint32_t>(std::find(alphabet.begin(), alphabet.end(), letters[i]) - alphabet.begin());
    if (component == 4)
      reject(syntax.nameSpan(), "'{}' is not a swizzle; use only letters of 'xyzw', or only of 'rgba'", letters);
    if (component >= base->type->count) reject(syntax.nameSpan(), "{} has no component '{}'", base->type, letters[i]);
    components |= component << (2 * i);
  }
  if (letters.size() == 1) return makePart(context, ExprKind::Element, components, listOf(context, base), syntax.span);

  const std::span<Expr*> operands = listOf(context, load(context, base));
  Expr* node =
      makeNode(context, ExprKind::Swizzle, vectorType(base->type->scalar, letters.size()), operands, syntax.span);
  node->index = components;
  return finishNode(context, node, operands);
}

[[gnu::noinline]] uint32_t findMember(Context& context, const Type* type, const ast::MemberExpr& syntax) {
  if (type->members.size() > kMaxMembersSearched) {
    const auto found = context.memberPositions.find({type, syntax.name});
    if (found != context.memberPositions.end()) return found->second;
  }
  for (uint32_t i = 0; i < type->members.size(); i++) {
    if (type->members[i].name == syntax.name->text) return i;
  }
  std::vector<std::string_view> names;
  names.reserve(type->members.size());
  for (const Member& member : type->members) names.push_back(member.name);
  reject(syntax.nameSpan(), "{} has no member '{}'{}", type, syntax.name->text, suggest(syntax.name->text, names));
}

Expr* checkMember(Context& context, const ast::MemberExpr& syntax) {
  Expr* base = checkBase(context, *syntax.base);
  if (base->type->isVector()) return selectComponents(context, base, syntax);
  return makePart(context, ExprKind::Element, findMember(context, base->type, syntax), listOf(context, base),
                  syntax.span);
}

// Null for each operand that is not a constant.
const Value* const* constantsOf(Context& context, std::span<Expr*> operands) {
  context.operandValues.clear();
  for (const Expr* operand : operands)
    context.operandValues.push_back(operand->phase == Phase::Constant ? operand->value : nullptr);
  return context.operandValues.data();
}

void applyRule(Context& context, Rule rule, const Expr& node, std::span<Expr*> operands) {
  const Type* bounds = boundingTypeOf(node);
  rule({node, constantsOf(context, operands), bounds ? bounds->count : 0});
  if (node.phase != Phase::Runtime) return;
  const bool waitsForOverride = (bounds && bounds->overrideCount) ||
                                std::any_of(operands.begin(), operands.end(),
                                            [](const Expr* operand) { return operand->phase == Phase::Override; });
  if (waitsForOverride) context.usage.noteOverrideCheck(node);
}

}  // namespace

Expr* checkExpression(Context& context, const ast::Expr& syntax) {
  switch (syntax.kind) {
    case ast::ExprKind::Literal:
      return checkLiteral(context, syntax.as<ast::LiteralExpr>());
    case ast::ExprKind::Name:
      return checkName(context, syntax.as<ast::NameExpr>());
    case ast::ExprKind::Call:
      return checkCall(context, syntax.as<ast::CallExpr>(), false);
    case ast::ExprKind::Unary:
      return checkUnary(context, syntax.as<ast::UnaryExpr>());
    case ast::ExprKind::AddressOf:
      return checkAddressOf(context, syntax.as<ast::UnaryExpr>());
    case ast::ExprKind::Deref:
      return checkDeref(context, syntax.as<ast::UnaryExpr>());
    case ast::ExprKind::Binary:
      return checkBinary(context, syntax.as<ast::BinaryExpr>());
    case ast::ExprKind::Index:
      return checkIndex(context, syntax.as<ast::IndexExpr>());
    case ast::ExprKind::Member:
      break;
  }
  return checkMember(context, syntax.as<ast::MemberExpr>());
}

Expr* checkValue(Context& context, const ast::Expr& syntax) { return load(context, checkExpression(context, syntax)); }

Expr* checkEarlyInteger(Context& context, const ast::Expr& syntax, Phase latest, std::string_view what) {
  Expr* expr = checkValue(context, syntax);
  requirePhase(*expr, latest, what);
  if (!expr->type->isScalar() || !isInteger(expr->type->scalar))
    reject(expr->span, "{} must be i32 or u32, but is {}", what, expr->type);
  return expr;
}

Expr* makeConstant(Context& context, const Value* value, Span span) {
  Expr* expr = makeNode(context, ExprKind::Constant, value->type, {}, span);
  expr->phase = Phase::Constant;
  expr->value = value;
  return expr;
}

Expr* makeNode(Context& context, ExprKind kind, const Type* type, std::span<Expr*> operands, Span span) {
  Expr* expr = context.arena.make<Expr>();
  expr->kind = kind;
  expr->span = span;
  expr->type = type;
  expr->operandList = operands.data();
  expr->operandCount = operands.size();
  return expr;
}

Expr* finishNode(Context& context, Expr* node, std::span<Expr*> operands, Phase earliest) {
  node->phase = earliest;
  for (const Expr* operand : operands) node->phase = std::max(node->phase, operand->phase);
  if (node->phase == Phase::Constant) {
    node->value = context.evaluates ? context.evaluator.evaluate(*node, constantsOf(context, operands))
                                    : context.evaluator.zero(node->type);
    node->kind = ExprKind::Constant;
    node->operandCount = 0;
    return node;
  }
  if (const Rule rule = ruleOf(*node); rule && context.evaluates) applyRule(context, rule, *node, operands);
  if (node->phase == Phase::Runtime) {
    for (Expr* operand : operands) keep(context, operand);
  }
  return node;
}

Expr* makeBinary(Context& context, BinaryOp op, Expr* left, Expr* right, Span span) {
  const std::span<Expr*> operands = listOf(context, left, right);
  const Resolution resolution = resolveOverload(context.types, operationOf(op), operands, span);
  convertTo(context, left, resolution.parameters[0]);
  convertTo(context, right, resolution.parameters[1]);
  Expr* node = makeNode(context, ExprKind::Binary, resolution.result, operands, span);
  node->binaryOp = op;
  node->skipped = nullptr;
  return finishNode(context, node, operands);
}

Expr* load(Context& context, Expr* expr) {
  if (!expr->isReference) return expr;
  if (expr->type->kind == TypeKind::Atomic)
    reject(expr->span, "an atomic cannot be read directly; use atomicLoad(&...)");
  if (!expr->type->is(Trait::Constructible))
    reject(expr->span, "{} cannot be used as a value; take its address with '&', or use a part of it", expr->type);
  context.usage.noteAccess(*expr, Touch::Read);
  return makeNode(context, ExprKind::Load, expr->type, listOf(context, expr), expr->span);
}

void convert(Context& context, Expr* expr, const Type* type, std::string_view what) {
  const Type* given = expr->type;
  if (context.types.converts(given, type)) return convertTo(context, expr, type);
  if (given->lanes && type->lanes && withScalar(given, type->scalar) == type)
    reject(expr->span, "{0} must be {1}, but is {2}; convert it with {1}(...)", what, type, given);
  reject(expr->span, "{} must be {}, but is {}", what, type, given);
}

void convertTo(Context& context, Expr* expr, const Type* type) {
  if (expr->type == type) return;
  expr->value =
      context.evaluates ? context.evaluator.convert(expr->value, type, expr->span) : context.evaluator.zero(type);
  expr->type = type;
}

void requirePhase(const Expr& expr, Phase latest, std::string_view what) {
  if (expr.phase <= latest) return;
  const Expr* cause = &expr;
  while (cause->kind != ExprKind::Call && (cause->kind != ExprKind::Builtin || operationOf(cause->builtin).fold)) {
    const bool hasSkipped = cause->kind == ExprKind::Binary && cause->skipped;
    const auto operands = hasSkipped ? std::span(&cause->skipped, 1) : cause->operands();
    const auto late =
        std::find_if(operands.begin(), operands.end(), [&](const Expr* operand) { return operand->phase > latest; });
    if (late == operands.end()) break;
    cause = *late;
  }
  reject(cause->span, "{} must be {}-expression, but this is only known {}", what,
         std::string_view(latest == Phase::Constant ? "a const" : "a const-expression or an override"),
         std::string_view(cause->phase == Phase::Override ? "when a pipeline is made" : "when the shader runs"));
}

const Expr* keep(Context& context, Expr* expr) {
  if (expr->phase == Phase::Override && context.evaluates) context.usage.noteOverrideExpression(*expr);
  return expr;
}

}  // namespace ngpu::wgsl
