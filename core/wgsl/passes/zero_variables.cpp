// In WGSL every variable starts as zero, and in SPIR-V none does. Locals already have a store where they are declared.
// Private and workgroup variables get a null initializer here, which for the latter Vulkan 1.3 carries out for us.
//
// A driver turns a null array into one store for each element, and takes minutes over a large one, so those are
// zeroed by a loop instead.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// All that the specification promises a function, so portable shaders get no extra loop.
constexpr uint32_t kMaxBytesZeroedAtOnce = 8192;

bool isLargeZero(const Value& value) { return value.type->size > kMaxBytesZeroedAtOnce && !value.parts; }

void storeZero(Builder& b, Node* pointer) {
  if (pointer->type->size <= kMaxBytesZeroedAtOnce) return b.store(pointer, b.zero(pointer->type));
  b.forEachPart(pointer->type, [&](Node* index) { storeZero(b, b.part(pointer, index)); });
}

}  // namespace

void zeroVariables(Module& module) {
  rewrite(module, [](Builder& b, Node& node) -> Node* {
    if (node.op != Op::Store || node.operands[1]->op != Op::Constant || !isLargeZero(*node.operands[1]->value)) {
      return &node;
    }
    storeZero(b, node.operands[0]);
    return nullptr;
  });
  prepend(module, module.entry(), [&](Builder& b) {
    for (Node* node : module.globals) {
      if (node->space != Space::Private && node->space != Space::Workgroup) continue;
      const Value*& initializer = node->global->initializer;
      if (!initializer) initializer = b.zero(node->type)->value;
      if (node->space == Space::Private && isLargeZero(*initializer)) {
        initializer = nullptr;
        storeZero(b, node);
      }
    }
  });
}

}  // namespace ngpu::wgsl::ir
