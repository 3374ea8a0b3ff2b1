// Source text to a syntax tree, by recursive descent.
#pragma once

#include <string>

#include "base/arena.h"
#include "wgsl/syntax/ast.h"

namespace ngpu::wgsl {

// The tree points into both arguments. Rejects bad syntax, misplaced attributes and names declared twice.
ast::Module parse(const std::string& source, Arena& arena);

}  // namespace ngpu::wgsl
