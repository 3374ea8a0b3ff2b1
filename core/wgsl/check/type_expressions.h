// Checks the expressions that name types, and which types may be kept where.
#pragma once

#include "wgsl/check/context.h"

namespace ngpu::wgsl {

const Type* checkType(Context& context, const ast::Expr& syntax);

struct Placement {
  AddressSpace space = AddressSpace::Function;
  Access access = Access::ReadWrite;
};

// The template arguments of a `var` or a `ptr`. `access` may be null.
Placement checkPlacement(Context& context, const ast::Expr& space, const ast::Expr* access);

// Rejects a type that no variable there can hold.
void checkStoreType(const Type* type, Placement placement, Span span);

// Whether the type may be an array's element, or a member that is not the last.
bool hasCreationFixedLayout(const Type* type);
// Whether a buffer can be viewed as the type.
bool isViewable(const Type* type);

void requireSmallValue(const Type* type, Span span);

}  // namespace ngpu::wgsl
