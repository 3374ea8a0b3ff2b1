// Shaders that are valid, and that a driver would not survive.
//
// Drivers inline every call, and recurse over calls and nested control flow. Forty functions that each call the next
// twice would take all memory there, and a long enough chain of calls the whole stack. They also keep each scalar of
// a value apart.
#include <algorithm>

#include "wgsl/limits.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

constexpr uint32_t kMaxCallDepth = 1000;
// For the branches that a driver adds by itself, for instance to index an array in registers.
constexpr uint32_t kNestingHeadroom = 16;

struct Extent {
  uint64_t nodes = 0;
  uint32_t depth = 0;
};

}  // namespace

Status checkInlinedSize(const Module& module) {
  std::vector<Extent> extents(module.functionStore.size());
  for (const Function* function : module.functions) {
    Extent& extent = extents[function->id];
    for (const Node* node : function->code) {
      const Extent inlined = node->op == Op::Call ? extents[node->callee->id] : Extent();
      extent.nodes += 1 + inlined.nodes;
      extent.depth = std::max(extent.depth, (node->op == Op::Call) + inlined.depth);
    }
    if (extent.nodes > kMaxNodes) {
      return fail(ErrorKind::Internal, "With its calls inlined, function '{}' has {} operations. The limit is {}.",
                  function->name, extent.nodes, kMaxNodes);
    }
    if (extent.depth > kMaxCallDepth) {
      return fail(ErrorKind::Internal, "Calls nest {} deep in function '{}'. The limit is {}.", extent.depth,
                  function->name, kMaxCallDepth);
    }
  }
  return {};
}

Status checkLoweredLimits(const Module& module) {
  const uint32_t mostNesting = module.options.maxNesting - kNestingHeadroom;
  if (const uint32_t nesting = estimateNesting(module); nesting > mostNesting) {
    return fail(ErrorKind::Internal,
                "Loops and conditional calls nest {} deep in '{}'. The limit on this driver is {}.", nesting,
                module.entry().name, mostNesting);
  }
  for (const Function* function : module.functions) {
    for (const Node* node : function->code) {
      const Type* type = node->op == Op::Store ? node->operands[1]->type : node->isPointer() ? nullptr : node->type;
      if (!type || type->size <= kMaxValueSize) continue;
      return fail(ErrorKind::Internal,
                  "Function '{}' uses a whole {}, which has {} bytes. The limit for a value is {}.", function->name,
                  nameOf(type), type->size, kMaxValueSize);
    }
  }
  return {};
}

}  // namespace ngpu::wgsl::ir
