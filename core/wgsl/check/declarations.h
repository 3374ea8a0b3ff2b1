// Checks declarations, and records what each has become in its Entity.
#pragma once

#include "wgsl/check/context.h"

namespace ngpu::wgsl {

// Everything that the declaration mentions must have been checked already.
void checkGlobal(Context& context, const ast::Declaration& syntax);

// Null for a `const`.
const Variable* checkLocal(Context& context, const ast::Declaration& syntax);

void checkAssertion(Context& context, const ast::Expr& condition);

// In statements.cpp.
const BlockStmt* checkFunctionBody(Context& context, const ast::BlockStmt& syntax, const Function& function);

}  // namespace ngpu::wgsl
