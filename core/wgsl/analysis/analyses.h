// The analyses of a program whose declarations have all been checked. Each rejects what it finds wrong.
#pragma once

#include <vector>

#include "wgsl/analysis/usage.h"
#include "wgsl/problem.h"
#include "wgsl/program.h"

namespace ngpu::wgsl {

// No call may write memory through one name while it reads or writes it through another.
void checkAliasing(const Program& program, const ModuleUsage& usage, WorkBudget& budget);

// Fills in Program::entryPoints and Program::shaders.
void describeEntryPoints(Program& program, const ModuleUsage& usage, WorkBudget& budget);

// Appends the failures that a diagnostic filter has made less than errors.
void checkUniformity(const Program& program, const ModuleUsage& usage, WorkBudget& budget,
                     std::vector<Problem>& warnings);

// How often a `for` loop with a constant start, bound and step runs; 0 for any other loop.
uint64_t visibleTripCount(const LoopStmt& loop, std::span<const Variable* const> writes);

}  // namespace ngpu::wgsl
