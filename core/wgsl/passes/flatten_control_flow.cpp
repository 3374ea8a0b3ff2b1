// Drivers bound the nesting of control flow, some without saying so: lavapipe gives wrong results or crashes past 80
// levels. That takes no deep source, since a driver nests the code after a conditional jump in an `else`, and a switch
// of 100 cases that each return is 100 deep.
//
// Where a shader may come near that, its deep functions are made flat. Each stretch of straight code gets a number and
// runs if the variable `next` holds that number, and every branch and jump becomes a store to `next`. Only loops still
// nest. Stretches keep their order, so invocations reconverge wherever they did before.
#include <algorithm>

#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// The depth up to which a shader is left as it is.
constexpr uint32_t kComfortableDepth = 56;

bool endsStretch(const Node& node) { return isControl(node.op) && node.op != Op::Discard; }

// `callees` has, by function id, what a call adds.
uint32_t nestingOf(const Function& function, const std::vector<uint32_t>& callees) {
  struct Target {
    Op op;
    uint32_t jumps = 0;  // So far. Each may nest the code up to the target's end one deeper.
  };
  std::vector<Target> targets;
  uint32_t depth = 0;
  uint32_t deepest = 0;
  for (size_t i = 0; i < function.code.size(); i++) {
    const Node& node = *function.code[i];
    switch (node.op) {
      case Op::Loop:
      case Op::Switch:
        targets.push_back({node.op});
        depth += node.op == Op::Switch;
        break;
      case Op::EndLoop:
      case Op::EndSwitch:
        depth -= targets.back().jumps + (node.op == Op::EndSwitch);
        targets.pop_back();
        break;
      case Op::Break:
        if (function.code[i + 1]->op == Op::Case) break;
        [[fallthrough]];
      case Op::Continue:
        std::find_if(targets.rbegin(), targets.rend(), [&](const Target& target) {
          return node.op == Op::Break || target.op == Op::Loop;
        })->jumps++;
        [[fallthrough]];
      case Op::Return:
      case Op::If:
        depth++;
        break;
      case Op::EndIf:
        depth--;
        break;
      default:
        break;
    }
    deepest = std::max(deepest, depth + (node.op == Op::Call ? callees[node.callee->id] : 0));
  }
  return deepest;
}

class Flattener {
 public:
  explicit Flattener(Module& module) : module_(module), facts_(module.nodeCount) {}

  void run(Function& function) {
    findSharedValues(function);
    const std::vector<Node*> before = std::exchange(function.code, {});
    Builder b(module_, function);
    next_ = b.local(u32Type(), b.u32(kNowhere));
    result_ = function.returnType ? b.local(function.returnType, b.zero(function.returnType)) : nullptr;
    stretch_ = 0;
    isGuarded_ = false;
    isRunning_ = true;
    for (Node* node : before) {
      if (module_.isTooLarge()) return;
      if (endsStretch(*node)) {
        control(b, *node, node->operands.empty() ? nullptr : reach(b, node->operands[0]));
        stretch_++;
      } else {
        carryOver(b, *node);
      }
    }
    jump(b, kNowhere);
    if (result_) b.emit(Op::Return, {b.load(result_)});
  }

 private:
  // No stretch has this number, so the function runs out.
  static constexpr uint32_t kNowhere = 0;

  struct Facts {
    uint32_t stretch = 0;  // 0 for what every stretch can use: the first one's nodes, variables, constants, parameters.
    bool isShared = false;
    Node* home = nullptr;  // The variable through which a shared value gets to other stretches.
  };

  struct Construct {
    uint32_t following = 0;  // The stretch after this part of an `if`, the next case, or the top of a loop.
    uint32_t breakTarget = 0;
    uint32_t continueTarget = 0;
  };

  bool isOutOfReach(const Node* node) const {
    return node && facts_[node->id].stretch != 0 && facts_[node->id].stretch != stretch_;
  }

  void findSharedValues(const Function& function) {
    stretch_ = 0;
    for (const Node* node : function.code) {
      if (node->op != Op::Local) facts_[node->id].stretch = stretch_;
      for (const Node* operand : node->operands) share(operand);
      stretch_ += endsStretch(*node);
    }
  }

  // A pointer cannot be stored, so it is made again from its indices.
  void share(const Node* node) {
    if (!isOutOfReach(node)) return;
    facts_[node->id].isShared = !node->isPointer();
    if (!node->isPointer()) return;
    for (const Node* operand : node->operands) share(operand);
  }

  Node* reach(Builder& b, Node* node) {
    if (!isOutOfReach(node)) return node && node->replacement ? node->replacement : node;
    if (!node->isPointer()) return b.load(facts_[node->id].home);
    Node* base = reach(b, node->operands[0]);
    return node->op == Op::Index ? b.part(base, reach(b, node->operands[1])) : b.element(base, node->number);
  }

  // As a copy, because reach() needs the operands that the original has.
  void carryOver(Builder& b, Node& node) {
    std::vector<Node*> operands(node.operands.size());
    for (size_t i = 0; i < operands.size(); i++) operands[i] = reach(b, node.operands[i]);
    node.replacement = b.copy(node);
    std::copy(operands.begin(), operands.end(), node.replacement->operands.begin());
    if (Facts& facts = facts_[node.id]; facts.isShared) facts.home = b.local(node.type, node.replacement);
  }

  uint32_t newNumber() { return ++lastNumber_; }

  // Ends the current stretch, unless a jump already has.
  void jump(Builder& b, Node* target) {
    if (!std::exchange(isRunning_, false)) return;
    b.store(next_, target);
    if (isGuarded_) b.emit(Op::EndIf);
  }

  void jump(Builder& b, uint32_t target) { jump(b, b.u32(target)); }

  void begin(Builder& b, uint32_t number) {
    b.emit(Op::If, {b.binary(BinaryOp::Equal, b.load(next_), b.u32(number))});
    isRunning_ = isGuarded_ = true;
  }

  void goOnAt(Builder& b, uint32_t number) {
    jump(b, number);
    begin(b, number);
  }

  void control(Builder& b, const Node& node, Node* operand) {
    const Construct inner = open_.back();
    switch (node.op) {
      case Op::If: {
        const uint32_t then = newNumber();
        open_.push_back({newNumber(), inner.breakTarget, inner.continueTarget});
        jump(b, b.select(b.u32(open_.back().following), b.u32(then), operand));
        return begin(b, then);
      }
      case Op::Else:
        jump(b, open_.back().following = newNumber());
        return begin(b, inner.following);
      case Op::Switch:
        open_.push_back({.breakTarget = newNumber(), .continueTarget = inner.continueTarget});
        open_.back().following = lastNumber_ + 1;
        return jump(b, caseFor(b, operand, node.cases->cases));
      case Op::Case:
        jump(b, inner.breakTarget);
        return begin(b, open_.back().following++);
      case Op::EndIf:
      case Op::EndSwitch:
        open_.pop_back();
        return goOnAt(b, node.op == Op::EndIf ? inner.following : inner.breakTarget);
      case Op::Loop: {
        const uint32_t top = open_.emplace_back(Construct{newNumber(), newNumber(), newNumber()}).following;
        jump(b, top);
        b.emit(Op::Loop)->staysRolled = node.staysRolled;
        b.breakIf(b.binary(BinaryOp::NotEqual, b.load(next_), b.u32(top)));
        return begin(b, top);
      }
      case Op::Continuing:
        return goOnAt(b, inner.continueTarget);
      case Op::EndLoop:
        jump(b, operand ? b.select(b.u32(inner.following), b.u32(inner.breakTarget), operand) : b.u32(inner.following));
        b.emit(Op::Continuing);
        b.emit(Op::EndLoop);
        open_.pop_back();
        return begin(b, inner.breakTarget);
      case Op::Break:
        return jump(b, inner.breakTarget);
      case Op::Continue:
        return jump(b, inner.continueTarget);
      default:
        if (operand) b.store(result_, operand);
        return jump(b, kNowhere);
    }
  }

  // Gives the cases consecutive numbers.
  Node* caseFor(Builder& b, Node* selector, std::span<const SwitchCase> cases) {
    const auto fallback =
        std::find_if(cases.begin(), cases.end(), [](const SwitchCase& each) { return each.isDefault; });
    Node* target = b.u32(lastNumber_ + 1 + (fallback - cases.begin()));
    Node* bits = b.convert(selector, ScalarKind::U32);
    for (const SwitchCase& each : cases) {
      Node* number = b.u32(newNumber());
      for (const uint32_t value : each.values)
        target = b.select(target, number, b.binary(BinaryOp::Equal, bits, b.u32(value)));
    }
    return target;
  }

  Module& module_;
  std::vector<Facts> facts_;
  std::vector<Construct> open_ = {{}};
  Node* next_ = nullptr;
  Node* result_ = nullptr;
  uint32_t stretch_ = 0;  // Counts the stretches of the function as it was.
  uint32_t lastNumber_ = kNowhere;
  bool isRunning_ = false;  // Whether a stretch is open.
  bool isGuarded_ = false;  // False only in the first stretch, which always runs.
};

}  // namespace

uint32_t estimateNesting(const Module& module) {
  std::vector<uint32_t> depths(module.functionStore.size());
  for (const Function* function : module.functions) depths[function->id] = nestingOf(*function, depths);
  return depths[module.entry().id];
}

void flattenControlFlow(Module& module) {
  const std::vector<uint32_t> withoutCalls(module.functionStore.size());
  std::vector<bool> isFlat(module.functionStore.size());
  // The deepest functions first, and more of them only while that is not enough.
  for (const uint32_t threshold : {kComfortableDepth / 2, 2u}) {
    if (estimateNesting(module) <= kComfortableDepth) return;
    Flattener flattener(module);
    for (Function* function : module.functions) {
      if (isFlat[function->id] || nestingOf(*function, withoutCalls) <= threshold) continue;
      flattener.run(*function);
      isFlat[function->id] = true;
      if (module.isTooLarge()) return;
    }
  }
}

}  // namespace ngpu::wgsl::ir
