// The whole front end: from Program::source to the rest of the Program.
#pragma once

#include <vector>

#include "wgsl/module.h"
#include "wgsl/problem.h"
#include "wgsl/program.h"

namespace ngpu::wgsl {

// Throws the first error, and leaves the program half made.
void checkProgram(Program& program, EnumSet<Extension> allowed, std::vector<Problem>& warnings);

}  // namespace ngpu::wgsl
