// Checks the inputs and outputs of entry points.
#pragma once

#include <span>

#include "wgsl/check/context.h"

namespace ngpu::wgsl {

// The rules that hold whatever the stage is.
IoAttributes checkIoAttributes(Context& context, ast::Attributes attributes, const Type* type);

// The rules on the locations within any structure.
void checkMemberLocations(std::span<const Member> members);

void checkStageInterface(const Function& entry, Stage stage, Span returnSpan);

}  // namespace ngpu::wgsl
