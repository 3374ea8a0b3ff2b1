// The rules on operand values. Each runs when the module is checked, with the constants, and again for each pipeline
// if an operand is an override-expression.
#pragma once

#include <type_traits>

#include "wgsl/constant/operands.h"

namespace ngpu::wgsl::rule {

using Function = std::remove_pointer_t<Rule>;

Function index, divisor, shiftCount, bitField, clampBounds, distinctEdges, exponent;
Function textureArguments, invocationId, broadcastId, bufferView;

// For the count of an array or the size of a buffer. Returns it.
uint32_t checkExtent(TypeKind kind, int64_t extent, bool enablesF16, Span span);
uint32_t checkWorkgroupSize(int64_t size, Span span);
uint32_t checkSubgroupSize(int64_t size, Span span);

}  // namespace ngpu::wgsl::rule
