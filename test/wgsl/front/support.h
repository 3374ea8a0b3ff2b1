// Tables of sources, each with the first diagnostic that it must give.
#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>

#include "wgsl/module.h"

namespace ngpu::wgsl::front {

struct Case {
  // Two backticks, if there are any, enclose what the diagnostic must point at.
  const char* source;
  // A part of the error's message. Null for a source that must give no diagnostic at all.
  const char* error = nullptr;
};

// With every extension allowed.
std::shared_ptr<const Module> check(std::string source);

// Each source takes the place of the '$' in the frame.
void expectCases(std::string_view frame, std::initializer_list<Case> cases);

}  // namespace ngpu::wgsl::front
