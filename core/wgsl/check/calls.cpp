// Calls to built-in and user-defined functions.
#include "wgsl/builtins/overloads.h"
#include "wgsl/check/expressions.h"
#include "wgsl/check/type_expressions.h"
#include "wgsl/limits.h"

namespace ngpu::wgsl {
namespace {

[[noreturn]] void rejectUnused(const ast::CallExpr& syntax) {
  reject(syntax.span, "the result of '{}' must be used; assign it to '_' to drop it", syntax.callee->symbol->text);
}

bool isNarrowerBuffer(const Type* argument, const Type* parameter) {
  if (argument->kind != TypeKind::Pointer || parameter->kind != TypeKind::Pointer) return false;
  const Type *from = argument->element, *to = parameter->element;
  return argument->space == parameter->space && argument->access == parameter->access &&
         from->kind == TypeKind::Buffer && to->kind == TypeKind::Buffer && !to->overrideCount &&
         (to->is(Trait::RuntimeSized) || to->count < from->count);
}

[[gnu::noinline]] Expr* checkUserCall(Context& context, const ast::CallExpr& syntax, std::span<Expr*> arguments) {
  const Function& function = *context.entityOf(*syntax.callee->declaration()).function;
  if (!syntax.callee->templateArguments.empty())
    reject(syntax.callee->span, "'{}' takes no template arguments", function.name);
  if (function.stage) reject(syntax.span, "'{}' is an entry point, so it cannot be called", function.name);
  if (arguments.size() != function.parameters.size()) {
    throwProblem(syntax.span,
                 describe("'{}' takes {} arguments, but {} are given", function.name, function.parameters.size(),
                          arguments.size()),
                 function.span, "it is declared here");
  }
  for (size_t i = 0; i < arguments.size(); i++) {
    const Variable& parameter = *function.parameters[i];
    if (context.types.converts(arguments[i]->type, parameter.type)) {
      convertTo(context, arguments[i], parameter.type);
    } else if (!isNarrowerBuffer(arguments[i]->type, parameter.type)) {
      convert(context, arguments[i], parameter.type,
              describe("the argument for '{}' of '{}'", parameter.name, function.name));
    }
  }
  Expr* call = makeNode(context, ExprKind::Call, function.returnType, arguments, syntax.span);
  call->function = &function;
  context.usage.noteCall(*call);
  return finishNode(context, call, arguments, Phase::Runtime);
}

const Type* checkTemplateType(Context& context, const ast::NameExpr& callee, Builtin builtin) {
  const size_t wanted = operationOf(builtin).overloads[0].result.form >= Form::TemplateType;
  if (callee.templateArguments.size() != wanted) {
    if (!wanted) reject(callee.span, "'{}' takes no template arguments", builtin);
    reject(callee.span, "'{0}' takes one template argument, the type of its result: {0}<T>(...)", builtin);
  }
  if (!wanted) return nullptr;

  const Span span = callee.templateArguments[0]->span;
  const Type* type = checkType(context, *callee.templateArguments[0]);
  if (builtin == Builtin::Bitcast) {
    if ((!type->isScalar() && !type->isVector()) || type->scalar == ScalarKind::Bool)
      reject(span, "cannot bitcast to {}; only to a numeric scalar or vector", type);
  } else if (!isViewable(type)) {
    reject(span, "a buffer cannot be viewed as {}; the type must be host-shareable and hold no atomic or buffer", type);
  } else if (builtin == Builtin::BufferArrayView && !type->is(Trait::RuntimeSized)) {
    reject(span, "bufferArrayView needs a type with a runtime-sized array; use bufferView for {}", type);
  }
  return type;
}

// Of the overloads for a result type, only those of the same size apply. The first of them here has the lowest rank.
void convertForBitcast(Context& context, Expr* argument, const Type* result) {
  using enum ScalarKind;
  const Type* given = argument->type;
  if (!given->isScalar() && !given->isVector()) return;
  if (given->scalar == AbstractInt && withScalar(given, U32) == result) return convertTo(context, argument, result);
  for (const ScalarKind kind : {I32, U32, F32, F16}) {
    const Type* candidate = withScalar(given, kind);
    if (convertsTo(given->scalar, kind) && candidate->size == result->size)
      return convertTo(context, argument, candidate);
  }
  reject(argument->span, "cannot bitcast {} to {}; both must be numeric, and of the same size", given, result);
}

[[gnu::noinline]] Expr* checkBuiltinCall(Context& context, const ast::CallExpr& syntax, Builtin builtin,
                                         std::span<Expr*> arguments) {
  const Operation& operation = operationOf(builtin);
  const bool inSubgroup = isSubgroupOperation(operation.effect);
  if (inSubgroup) context.requireExtension(Extension::Subgroups, operation.name, syntax.callee->span);
  const Type* templateType = checkTemplateType(context, *syntax.callee, builtin);
  if (builtin == Builtin::Bitcast && arguments.size() == 1) convertForBitcast(context, arguments[0], templateType);

  const Resolution resolution = resolveOverload(context.types, operation, arguments, syntax.span, templateType);
  for (size_t i = 0; i < arguments.size(); i++) convertTo(context, arguments[i], resolution.parameters[i]);
  Expr* call = makeNode(context, ExprKind::Builtin, resolution.result, arguments, syntax.span);
  call->builtin = builtin;
  call->index = resolution.overload;
  if (operation.effect != Effect::None) {
    call->uniformityLevel = inSubgroup                               ? context.filters.subgroupUniformity
                            : operation.effect == Effect::Derivative ? context.filters.derivativeUniformity
                                                                     : FilterLevel::Error;
  }
  context.usage.noteBuiltin(*call);
  return finishNode(context, call, arguments, operation.fold ? Phase::Constant : Phase::Runtime);
}

[[gnu::noinline]] Expr* checkPrint(Context& context, const ast::CallExpr& syntax, std::span<Expr*> arguments) {
  if (!context.enabled.has(Extension::Print)) {
    reject(syntax.callee->span,
           "'print' is not declared; to print from a shader, pass the option diagnostics: ['print'], or set "
           "NAVIGATOR_GPU_DIAGNOSTICS=print");
  }
  if (!syntax.callee->templateArguments.empty()) reject(syntax.callee->span, "'print' takes no template arguments");
  uint64_t bytes = 0;
  for (Expr* argument : arguments) {
    convertTo(context, argument, context.types.concrete(argument->type));
    if (!argument->type->is(Trait::Constructible))
      reject(argument->span, "cannot print {}; only scalars, vectors, matrices, arrays and structures", argument->type);
    bytes += argument->type->size;
  }
  if (bytes > kMaxPrintedBytes)
    reject(syntax.span, "the arguments of 'print' take {} bytes, and the limit is {}", bytes, kMaxPrintedBytes);
  context.program.callsPrint = true;
  Expr* call = makeNode(context, ExprKind::Builtin, nullptr, arguments, syntax.span);
  call->builtin = Builtin::Print;
  return finishNode(context, call, arguments, Phase::Runtime);
}

}  // namespace

Expr* checkCall(Context& context, const ast::CallExpr& syntax, bool isStatement) {
  using ast::DeclarationKind;
  const ast::NameExpr& callee = *syntax.callee;
  const ast::Declaration* declaration = callee.declaration();
  const Predeclared predeclared = declaration ? Predeclared{} : context.predeclaredOf(callee);
  const bool isUserFunction = declaration && declaration->kind == DeclarationKind::Function;
  const bool isType =
      predeclared.isType() ||
      (declaration && (declaration->kind == DeclarationKind::Alias || declaration->kind == DeclarationKind::Struct));
  if (!isUserFunction && !isType && predeclared.meaning != Meaning::Builtin)
    context.rejectMisuse(callee, "a function or a type");
  if (syntax.arguments.size() > kMaxConstructorArguments)
    reject(callee.span, "there are {} arguments, and the limit is {}", syntax.arguments.size(),
           kMaxConstructorArguments);

  const std::span<Expr*> arguments = context.arena.makeArray<Expr*>(syntax.arguments.size());
  for (size_t i = 0; i < arguments.size(); i++) arguments[i] = checkValue(context, *syntax.arguments[i]);

  Expr* call = nullptr;
  bool mustBeUsed = true;
  if (isType) {
    call = checkConstructor(context, syntax, arguments);
  } else if (isUserFunction) {
    call = checkUserCall(context, syntax, arguments);
    mustBeUsed = ast::find(declaration->attributes, ast::AttributeKind::MustUse);
  } else {
    const auto builtin = static_cast<Builtin>(predeclared.code);
    call = builtin == Builtin::Print ? checkPrint(context, syntax, arguments)
                                     : checkBuiltinCall(context, syntax, builtin, arguments);
    mustBeUsed = call->type && operationOf(builtin).effect != Effect::Atomic;
  }
  if (isStatement && mustBeUsed) rejectUnused(syntax);
  if (!isStatement && !call->type) reject(syntax.span, "'{}' returns no value", callee.symbol->text);
  return call;
}

}  // namespace ngpu::wgsl
