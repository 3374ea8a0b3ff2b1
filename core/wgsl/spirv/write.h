// From IR that has been through every pass to a SPIR-V 1.6 module.
#pragma once

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::spirv {

// Fails for a shader past one of SPIR-V's own limits.
Result<std::vector<uint32_t>> write(const ir::Module& module);

}  // namespace ngpu::wgsl::spirv
