// Push constants of the compiler's own. A shader can have only one block of those, so the immediates move into it too.
#pragma once

#include "wgsl/ir/builder.h"

namespace ngpu::wgsl::ir {

struct PushConstants {
  Node* block = nullptr;
  uint32_t firstMember = 0;

  Node* load(Builder& b, uint32_t position) const { return b.load(b.element(block, firstMember + position)); }
};

// Their offsets ascend, and lie past all that the block holds so far. specializePointers() must have run.
PushConstants addPushConstants(Module& module, std::span<const Member> added);

}  // namespace ngpu::wgsl::ir
