#include "wgsl/ir/loop_allowance.h"

#include <algorithm>

namespace ngpu::wgsl::ir {
namespace {

// The compiler's loops get one iteration in this many.
constexpr uint32_t kShareOfLimit = 16;

uint32_t saturated(uint64_t count) { return std::min<uint64_t>(count, UINT32_MAX); }

}  // namespace

LoopAllowance::LoopAllowance(const Module& module) : left_(module.options.driver.loopIterationLimit / kShareOfLimit) {
  if (!module.options.driver.loopIterationLimit) return;
  runs_.resize(module.nodeCount);
  std::vector<uint32_t> calls(module.functionStore.size());
  calls[module.entry().id] = 1;
  for (auto function = module.functions.rbegin(); function != module.functions.rend(); ++function) {
    std::vector<uint32_t> open = {calls[(*function)->id]};
    for (const Node* node : (*function)->code) {
      const uint64_t runs = runs_[node->id] = open.back();
      if (node->op == Op::Call) calls[node->callee->id] = saturated(calls[node->callee->id] + runs);
      if (node->op == Op::Loop) open.push_back(saturated(runs * (node->number ? node->number : UINT32_MAX)));
      if (node->op == Op::EndLoop) open.pop_back();
    }
  }
}

bool LoopAllowance::take(const Node& place, uint64_t iterations) {
  if (runs_.empty()) return true;
  // The pass that leaves a loop counts too.
  const uint64_t cost = uint64_t{runs_[place.id]} * saturated(iterations + 1);
  if (cost > left_) return false;
  left_ -= cost;
  return true;
}

}  // namespace ngpu::wgsl::ir
