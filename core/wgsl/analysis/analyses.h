// The analyses that follow checking. Each rejects what it finds wrong.
#pragma once

#include <span>

#include "wgsl/analysis/usage.h"
#include "wgsl/problem.h"
#include "wgsl/program.h"

namespace ngpu::wgsl {

// No call may write memory through one name while it reads or writes it through another: neither through two
// arguments, given what the callee does with its parameters, nor through an argument and a module-scope variable.
void checkArgumentAliasing(const Expr& call, std::span<const RootUse> parameters);
void checkGlobalAliasing(const Program& program, const ModuleUsage& usage, WorkBudget& budget);

// Fills in Program::entryPoints and Program::shaders.
void describeEntryPoints(Program& program, const ModuleUsage& usage, WorkBudget& budget);

// How often a `for` loop with a constant start, bound and step runs; 0 for any other loop.
uint64_t visibleTripCount(const LoopStmt& loop, std::span<const Variable* const> writes);

}  // namespace ngpu::wgsl
