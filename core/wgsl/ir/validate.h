// Checks the invariants of ir.h, which every pass may rely on and must keep. A failure is a bug in the compiler.
#pragma once

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::ir {

// Fails with an internal error that names the first faulty node.
Status validate(const Module& module);

}  // namespace ngpu::wgsl::ir
