// What a Specialization knows that its Program does not.
#pragma once

#include <cstdint>

#include "wgsl/module.h"
#include "wgsl/program.h"

namespace ngpu::wgsl {

// For any expression whose phase is not Runtime, met on the way down from a statement or a variable of the shader.
const Value& valueOf(const Specialization& specialization, const Expr& expr);

// Type::count and Type::size, also for an override-sized array or buffer that the shader uses.
uint32_t countOf(const Specialization& specialization, const Type* type);
uint64_t sizeOf(const Specialization& specialization, const Type* type);

}  // namespace ngpu::wgsl
