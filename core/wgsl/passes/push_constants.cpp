#include "wgsl/passes/push_constants.h"

#include <algorithm>

namespace ngpu::wgsl::ir {

PushConstants addPushConstants(Module& module, std::span<const Member> added) {
  const auto found = std::find_if(module.globals.begin(), module.globals.end(),
                                  [](const Node* node) { return node->space == Space::Immediate; });
  Node* immediates = found == module.globals.end() ? nullptr : *found;
  std::vector<Member> members;
  if (immediates) {
    members.push_back({.name = immediates->global->name, .type = immediates->type});
    module.globals.erase(found);
  }
  members.insert(members.end(), added.begin(), added.end());
  const auto count = static_cast<uint32_t>(members.size());
  const Type* type = module.arena.make<Type>(
      Type{.kind = TypeKind::Struct, .count = count, .name = "PushConstants", .members = module.arena.copy(members)});
  Node* block = Builder(module, module.entry()).global(Space::Immediate, type, {.name = "push_constants"});
  if (immediates) {
    rewrite(module, [&](Builder& b, Node& node) {
      if (!node.operands.empty() && node.operands[0] == immediates) node.operands[0] = b.element(block, 0);
      return &node;
    });
  }
  return {block, immediates ? 1u : 0u};
}

}  // namespace ngpu::wgsl::ir
