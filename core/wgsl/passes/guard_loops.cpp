// A driver may assume that every loop ends, conclude from one that doesn't that the code around it never runs, and drop
// bounds checks there. So a loop that is not known to end gets a 64-bit count of its iterations, and ends when that
// runs out, which takes centuries.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {

void guardLoops(Module& module) {
  rewrite(module, [](Builder& b, Node& node) -> Node* {
    if (node.op != Op::Loop || node.isFinite) return &node;
    Node* low = b.local(u32Type(), b.u32(0));
    Node* high = b.local(u32Type(), b.u32(0));
    b.append(&node);
    Node* nextLow = b.binary(BinaryOp::Add, b.load(low), b.u32(1));
    Node* carry = b.convert(b.binary(BinaryOp::Equal, nextLow, b.u32(0)), ScalarKind::U32);
    Node* nextHigh = b.binary(BinaryOp::Add, b.load(high), carry);
    b.store(low, nextLow);
    b.store(high, nextHigh);
    b.breakIf(b.binary(BinaryOp::Equal, nextHigh, b.u32(UINT32_MAX)));
    return nullptr;
  });
}

}  // namespace ngpu::wgsl::ir
