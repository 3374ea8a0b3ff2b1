// The passes that use hidden buffers (reports.h). Each has a file of its name, and compile.cpp has their order. None
// changes a shader unless its options ask for that.
#pragma once

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::ir {

void lowerPrint(Module& module);
void checkBounds(Module& module);
void checkRaces(Module& module);
void moveTables(Module& module);
void watchLoops(Module& module);
// In hidden_buffers.cpp. Comes after all the others.
void loadHiddenAddresses(Module& module);

// Fails for a shader whose hidden buffers would be too large.
Status checkHiddenSizes(const Module& module);

}  // namespace ngpu::wgsl::ir
