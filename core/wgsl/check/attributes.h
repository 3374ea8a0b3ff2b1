// Checks attributes and directives. The parser has already seen to their places and their numbers of arguments.
#pragma once

#include "wgsl/check/context.h"

namespace ngpu::wgsl {

// Sets Context::enabled and Context::filters.
void checkDirectives(Context& context, EnumSet<Extension> allowed);

// The current filters with the @diagnostic attributes among these applied.
Filters filtersWith(Context& context, ast::Attributes attributes);

// The value of an argument that is a constant i32 or u32, and not negative.
uint32_t checkAttributeNumber(Context& context, const ast::Attribute& attribute);

}  // namespace ngpu::wgsl
