// f16 in push constants is a feature that many drivers with f16 lack. Immediates that have one are declared as a buffer
// of bytes instead, and unpacked into a private variable when the shader starts.
#include <algorithm>

#include "base/math.h"
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {

void unpackHalfImmediates(Module& module) {
  const auto found = std::find_if(module.globals.begin(), module.globals.end(), [](const Node* node) {
    return node->space == Space::Immediate && node->type->is(Trait::HasF16);
  });
  if (found == module.globals.end()) return;
  Node* variable = *found;
  variable->space = Space::Private;
  rewrite(module, [](Builder&, Node& node) {
    if (node.space == Space::Immediate) node.space = Space::Private;
    return &node;
  });
  prepend(module, module.entry(), [&](Builder& b) {
    const auto size = static_cast<uint32_t>(roundUp(variable->type->size, 4));
    const Type* bytes = module.arena.make<Type>(Type{.kind = TypeKind::Buffer, .count = size, .size = size});
    Node* view = b.builtin(Builtin::BufferView, variable->type,
                           {b.global(Space::Immediate, bytes, {.name = "packed"}), b.u32(0)});
    view->space = Space::Immediate;
    b.store(variable, b.load(view));
  });
}

}  // namespace ngpu::wgsl::ir
