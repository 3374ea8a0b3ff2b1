// WebGPU clamps frag_depth to the viewport's depth range, and Vulkan does so only when depth clipping is off. The range
// comes as a push constant.
#include "wgsl/passes/passes.h"
#include "wgsl/passes/push_constants.h"

namespace ngpu::wgsl::ir {

void clampFragDepth(Module& module) {
  if (!module.specialization.entryPoint->builtinOutputs.has(BuiltinValue::FragDepth)) return;
  const uint32_t offset = module.options.depthRangeOffset;
  const Member ends[] = {{.name = "min_depth", .type = f32Type(), .offset = offset},
                         {.name = "max_depth", .type = f32Type(), .offset = offset + 4}};
  const PushConstants range = addPushConstants(module, ends);
  rewrite(module, [&](Builder& b, Node& node) {
    const Node* target = node.op == Op::Store ? node.operands[0] : nullptr;
    if (target && target->op == Op::Global && target->global->io.builtin == BuiltinValue::FragDepth) {
      Node* low = range.load(b, 0);
      node.operands[1] = b.clamp(node.operands[1], low, range.load(b, 1));
    }
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
