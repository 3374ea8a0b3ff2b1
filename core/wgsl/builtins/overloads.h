// Overload resolution over the table of operations.
#pragma once

#include <array>
#include <span>

#include "wgsl/builtins/table.h"
#include "wgsl/types/type_table.h"

namespace ngpu::wgsl {

struct Resolution {
  uint32_t overload = 0;
  const Type* result = nullptr;
  std::array<const Type*, kMaxOverloadParameters> parameters;
};

// Rejects a call that no overload takes, and lists those that came nearest.
Resolution resolveOverload(TypeTable& types, const Operation& operation, std::span<const Expr* const> arguments,
                           Span span, const Type* templateArgument = nullptr);

// As "(f32, vec2<u32>)".
std::string typesOf(std::span<const Expr* const> arguments);

// An overload as the specification would write it, with what its variables stand for.
std::string signatureOf(const Operation& operation, const Overload& overload);

}  // namespace ngpu::wgsl
