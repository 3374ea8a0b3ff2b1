// Checks expressions, folding those that are constant as it goes.
//
// An expression of abstract type is always a Constant, so an automatic conversion only swaps its value.
#pragma once

#include <span>
#include <string_view>

#include "wgsl/check/context.h"

namespace ngpu::wgsl {

// May give a reference.
Expr* checkExpression(Context& context, const ast::Expr& syntax);
// Loads a reference.
Expr* checkValue(Context& context, const ast::Expr& syntax);
// For an attribute's argument or a count: an i32 or u32 known no later than `latest`.
Expr* checkEarlyInteger(Context& context, const ast::Expr& syntax, Phase latest, std::string_view what);

// In calls.cpp. Only a call that is a statement may have no value.
Expr* checkCall(Context& context, const ast::CallExpr& syntax, bool isStatement);
// In constructors.cpp.
Expr* checkConstructor(Context& context, const ast::CallExpr& syntax, std::span<Expr*> arguments);

Expr* makeConstant(Context& context, const Value* value, Span span);
Expr* makeNode(Context& context, ExprKind kind, const Type* type, std::span<Expr*> operands, Span span);
// Gives a new node its phase, applies its rule, and folds it if it is constant.
Expr* finishNode(Context& context, Expr* node, std::span<Expr*> operands, Phase earliest = Phase::Constant);
Expr* makeBinary(Context& context, BinaryOp op, Expr* left, Expr* right, Span span);
Expr* load(Context& context, Expr* expr);

// Converts automatically, or rejects. `what` is like "the condition".
void convert(Context& context, Expr* expr, const Type* type, std::string_view what);
// For a type that the expression is known to convert to.
void convertTo(Context& context, Expr* expr, const Type* type);
void requirePhase(const Expr& expr, Phase latest, std::string_view what);

// Every expression that becomes part of a statement or a declaration passes through here.
const Expr* keep(Context& context, Expr* expr);

}  // namespace ngpu::wgsl
