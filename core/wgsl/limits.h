// Limits on the size and nesting of a module. Past one of them comes a compilation error.
//
// They bound every recursion of the compiler. What has no limit of its own is walked with loops: the terms of
// a + b + c, the clauses of an `if`, and chains of calls or declarations.
#pragma once

#include <cstdint>

namespace ngpu::wgsl {

constexpr uint32_t kMaxSourceBytes = 64 << 20;
// Of the source text. Loads and indirections make a checked expression at most three times as deep.
constexpr uint32_t kMaxExpressionDepth = 256;
constexpr uint32_t kMaxBlockDepth = 255;
// SPIR-V allows 255, and a variable in a buffer gets up to two more structures around it.
constexpr uint32_t kMaxTypeDepth = 253;
constexpr uint32_t kMaxParameters = 255;
constexpr uint32_t kMaxStructMembers = 16383;
constexpr uint32_t kMaxCaseSelectors = 16383;
constexpr uint32_t kMaxConstructorArguments = 32767;
constexpr uint64_t kMaxTypeSize = 0xFFFFFFFF;
// Of one variable in the function or private address space, of a parameter, and of what a constructor makes.
constexpr uint64_t kMaxValueSize = 4 << 20;
// For the analyses of a whole module. Real shaders take a few steps for each line.
constexpr uint64_t kMaxAnalysisSteps = 1 << 25;
// Each input, output and resource is described once for every entry point that has it, and that stays in memory.
constexpr uint64_t kStepsPerDescription = 16;
// Further warnings are dropped.
constexpr uint32_t kMaxWarnings = 100;

// Of the arguments of one call of print().
constexpr uint32_t kMaxPrintedBytes = 1 << 20;

}  // namespace ngpu::wgsl
