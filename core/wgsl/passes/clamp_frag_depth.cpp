// WebGPU clamps frag_depth to the viewport's depth range, and Vulkan does so only when depth clipping is off. The range
// comes as push constants. A shader can have only one block of those, so the immediates move into that block too.
#include <algorithm>

#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {

void clampFragDepth(Module& module) {
  if (!module.specialization.entryPoint->builtinOutputs.has(BuiltinValue::FragDepth)) return;

  const auto found = std::find_if(module.globals.begin(), module.globals.end(),
                                  [](const Node* node) { return node->space == Space::Immediate; });
  Node* immediates = found == module.globals.end() ? nullptr : *found;
  std::vector<Member> members;
  if (immediates) {
    members.push_back({.name = immediates->global->name, .type = immediates->type});
    module.globals.erase(found);
  }
  const auto first = static_cast<uint32_t>(members.size());
  const uint32_t offset = module.options.depthRangeOffset;
  members.push_back({.name = "min_depth", .type = f32Type(), .offset = offset});
  members.push_back({.name = "max_depth", .type = f32Type(), .offset = offset + 4});
  const Type* type = module.arena.make<Type>(Type{
      .kind = TypeKind::Struct, .count = first + 2, .name = "PushConstants", .members = module.arena.copy(members)});
  Node* block = Builder(module, module.entry()).global(Space::Immediate, type, {.name = "push_constants"});

  rewrite(module, [&](Builder& b, Node& node) {
    if (node.operands.empty() || !node.operands[0] || node.operands[0]->op != Op::Global) return &node;
    if (node.operands[0] == immediates) {
      node.operands[0] = b.element(block, 0);
    } else if (node.op == Op::Store && node.operands[0]->global->io.builtin == BuiltinValue::FragDepth) {
      Node* low = b.load(b.element(block, first));
      node.operands[1] = b.clamp(node.operands[1], low, b.load(b.element(block, first + 1)));
    }
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
