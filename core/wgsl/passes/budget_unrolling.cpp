// Lavapipe unrolls loops by a count of its own instructions, in which an access to memory is one, and unrolls some
// whatever their size. Nested loops of a few iterations each then give LLVM minutes of work, or more than it survives.
//
// So each loop is weighed by what the driver makes of its body, calls included. If all its iterations together are past
// DriverProfile::unrollBudget, it is marked to stay a loop. Inner loops come first, since unrolling gains most there:
// it turns the indices of small arrays into constants.
#include <algorithm>
#include <utility>
#include <vector>

#include "wgsl/ir/loop_allowance.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// The most iterations that the driver unrolls. Any loop may turn out to have so few, since its bound can
// become a constant when its function is inlined.
constexpr uint64_t kMaxUnrolledIterations = 32;

// A shader that weighs no more than this in all compiles quickly anyway, so one loop may take all of it.
constexpr uint64_t kBudgetsOfSmallShader = 3;

// Weights, in units of one arithmetic operation on one component. The driver handles these an invocation at a time.
constexpr uint64_t kBranchingAccess = 40;
constexpr uint64_t kBranchingComponent = 20;
constexpr uint64_t kGatheredComponent = 8;
constexpr uint64_t kTextureCall = 100;
constexpr uint64_t kSubgroupComponent = 20;
constexpr uint64_t kBarrier = 200;
constexpr uint64_t kMaxWeight = UINT32_MAX;  // Past any budget, and far from overflow.

uint64_t weightOfAccess(Space space, const Type* type) {
  switch (space) {
    case Space::Storage:
    case Space::Workgroup:
      return kBranchingAccess + kBranchingComponent * componentsOf(type);
    case Space::Physical:
    case Space::Uniform:
      return kGatheredComponent * componentsOf(type);
    default:
      return 0;
  }
}

uint64_t weightOf(const Node& node) {
  switch (node.op) {
    case Op::Load:
    case Op::Store:
      return weightOfAccess(node.operands[0]->space, node.operands[0]->type);
    case Op::Texture:
      return kTextureCall;
    case Op::Builtin:
      if (isAtomicBuiltin(node.builtin)) return weightOfAccess(Space::Storage, node.type);
      if (isSubgroupBuiltin(node.builtin)) return kSubgroupComponent * componentsOf(node.type);
      if (!node.type) return kBarrier;
      return node.isPointer() ? 0 : componentsOf(node.operands[0]->isPointer() ? node.type : node.operands[0]->type);
    case Op::Convert:
    case Op::Unary:
    case Op::Binary:
      return componentsOf(node.type);
    default:
      return 0;
  }
}

struct Plan {
  std::vector<Node*> rolledLoops;
  uint64_t weight = 0;  // Of the whole shader, with the other loops unrolled.
};

Plan planFor(const Module& module, uint64_t budget) {
  Plan plan;
  LoopAllowance allowance(module);
  std::vector<uint64_t> weights(module.functionStore.size());
  for (const Function* function : module.functions) {
    std::vector<std::pair<Node*, uint64_t>> open(1);
    for (Node* node : function->code) {
      open.back().second += node->op == Op::Call ? weights[node->callee->id] : weightOf(*node);
      if (node->op == Op::Loop) open.emplace_back(node, 0);
      if (node->op != Op::EndLoop) continue;
      const auto [loop, weight] = open.back();
      open.pop_back();
      const uint64_t iterations =
          loop->number ? std::min<uint64_t>(loop->number, kMaxUnrolledIterations) : kMaxUnrolledIterations;
      const bool isRolled =
          loop->staysRolled || (iterations > 1 && weight * iterations > budget && allowance.take(*loop, iterations));
      if (isRolled) plan.rolledLoops.push_back(loop);
      open.back().second += isRolled ? weight : std::min(weight * iterations, kMaxWeight);
    }
    plan.weight = weights[function->id] = open[0].second;
  }
  return plan;
}

}  // namespace

void budgetUnrolling(Module& module) {
  const uint64_t budget = module.options.driver.unrollBudget;
  if (!budget) return;
  Plan plan = planFor(module, kBudgetsOfSmallShader * budget);
  if (plan.weight > kBudgetsOfSmallShader * budget) plan = planFor(module, budget);
  for (Node* loop : plan.rolledLoops) loop->staysRolled = true;
}

}  // namespace ngpu::wgsl::ir
