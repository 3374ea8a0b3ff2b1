// Assignment through swizzles, as the language extension swizzle_assignment allows it.
#pragma once

#include "wgsl/check/context.h"

namespace ngpu::wgsl {

struct SwizzleTarget {
  Expr* reference = nullptr;      // To a vector, or to the one component that is meant.
  const Expr* swizzle = nullptr;  // As AssignStmt::swizzle.
};

// `value` is the left side of an assignment, checked as an expression. Gives no reference unless that is a chain of
// swizzles of a vector in memory, perhaps with a component at its end.
SwizzleTarget resolveSwizzleTarget(Context& context, const Expr& value);

}  // namespace ngpu::wgsl
