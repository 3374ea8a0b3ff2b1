// Compiling a shader's only entry point for a test. Every module that is made goes through spirv-val.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "wgsl/compile.h"

namespace ngpu::wgsl::back {

struct Compilation {
  std::string error;  // From any stage, spirv-val too. Empty on success.
  std::vector<uint32_t> words;
};

// Resources keep their own binding numbers, unless the options give others.
Compilation compile(const std::string& source, const SpirvOptions& options = {});

// Fails the test on an error. Types and constants are named as spirv-dis does (%uint_1), and other ids are all "%_".
std::string disassemble(const std::string& source, const SpirvOptions& options = {});

// The IR before and after a step, as one listing: a line starts with "-" if it is only in the first, and with "+" if
// only in the second. Nodes are numbered afresh, in order of appearance. Fails the test on an error.
std::string changeMadeBy(std::string_view step, const std::string& source, const SpirvOptions& options = {});
// Expects that listing, after a line break.
void expectChange(std::string_view step, const std::string& source, std::string_view listing,
                  const SpirvOptions& options = {});

// The IR after a step. Fails the test on an error.
std::string irAfter(std::string_view step, const std::string& source, const SpirvOptions& options = {});

size_t occurrences(std::string_view text, std::string_view part);

// A compute shader with this body.
std::string compute(std::string_view declarations, std::string_view body);

}  // namespace ngpu::wgsl::back
