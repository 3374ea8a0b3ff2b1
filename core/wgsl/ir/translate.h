// From the checked program to IR that still has WGSL's meaning. Order of evaluation, short-circuiting and the first
// value of every variable become explicit here.
#pragma once

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::ir {

// Fills an empty module from its specialization.
void translate(Module& module);

}  // namespace ngpu::wgsl::ir
