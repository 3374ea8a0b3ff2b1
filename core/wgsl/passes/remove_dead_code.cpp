// Drops results that nothing uses. Other passes leave them behind, and some, such as a load of a whole array, cost the
// driver much time before it finds that out.
#include <algorithm>

#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

bool hasEffect(const Node& node) {
  if (!node.type || node.op == Op::Call) return true;
  return node.op == Op::Builtin && isAtomicBuiltin(node.builtin);
}

}  // namespace

void removeDeadCode(Module& module) {
  std::vector<bool> isLive(module.nodeCount);
  for (Function* function : module.functions) {
    std::vector<Node*>& code = function->code;
    for (auto next = code.rbegin(); next != code.rend(); ++next) {
      const Node& node = **next;
      if (!isLive[node.id] && !hasEffect(node)) continue;
      isLive[node.id] = true;
      for (const Node* operand : node.operands) {
        if (operand) isLive[operand->id] = true;
      }
    }
    std::erase_if(code, [&](const Node* node) { return !isLive[node->id]; });
  }
  std::erase_if(module.globals, [&](const Node* node) {
    // An input can matter unread: sample_index makes the shader run for each sample.
    return !isLive[node->id] && node->space != Space::Input && node->space != Space::Output;
  });
}

}  // namespace ngpu::wgsl::ir
