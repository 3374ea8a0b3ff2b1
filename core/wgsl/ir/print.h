// IR as text, for people and for tests. Nothing reads it back.
#pragma once

#include <string>

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::ir {

std::string print(const Module& module);

}  // namespace ngpu::wgsl::ir
