// Lavapipe before Mesa 25 gives a shader one budget of iterations for all its loops. Once that is spent, every loop
// ends after its first iteration. No code can refill the budget, so the best that can be done is to say where it ran
// out.
//
// After each outermost loop comes a probe: a loop of two iterations, which makes only one if the budget is spent. The
// loops themselves stay as they are, and a shader whose loops are all known to fit gets no probes.
#include <algorithm>

#include "wgsl/builtins/table.h"
#include "wgsl/instrument/hidden_buffers.h"
#include "wgsl/instrument/passes.h"

namespace ngpu::wgsl::ir {
namespace {

class LoopWatcher {
 public:
  explicit LoopWatcher(Module& module)
      : module_(module), limit_(module.options.driver.loopIterationLimit), facts_(module.functionStore.size()) {}

  void run() {
    for (const Function* function : module_.functions) measure(*function);
    // The driver has loops of its own, such as the one that zeroes workgroup memory.
    if (facts_[module_.entry().id].iterations < limit_ - limit_ / 8) return;
    std::for_each(module_.functions.rbegin(), module_.functions.rend(),
                  [this](const Function* function) { findCallsInLoops(*function); });
    module_.hidden.loopIterationLimit = limit_;
    Builder b(module_, module_.entry());
    suspect_ = b.global(Space::Private, u32Type(), {.name = "loop.suspect", .initializer = b.u32(kNoSuspect)->value});
    isSpent_ =
        b.global(Space::Private, boolType(), {.name = "loop.is_spent", .initializer = b.zero(boolType())->value});
    for (Function* function : module_.functions) watch(*function);
    wrapEntryPoint();
  }

 private:
  static constexpr uint32_t kNoSuspect = UINT32_MAX;
  static constexpr uint32_t kLanesInVector = 8;

  struct Facts {
    uint64_t iterations = 0;  // Of one call, at most. The limit stands for any number from there on.
    const Node* firstLoop = nullptr;
    bool runsInLoop = false;
  };

  // The driver also counts the iteration that only finds that the loop is over.
  void measure(const Function& function) {
    Facts& facts = facts_[function.id];
    std::vector<std::pair<const Node*, uint64_t>> open(1);
    for (const Node* node : function.code) {
      uint64_t added = 0;
      if (node->op == Op::Loop) {
        open.emplace_back(node, 0);
        if (!facts.firstLoop) facts.firstLoop = node;
      } else if (node->op == Op::Call) {
        added = facts_[node->callee->id].iterations;
        if (!facts.firstLoop) facts.firstLoop = facts_[node->callee->id].firstLoop;
      } else if (node->op == Op::EndLoop) {
        const auto [loop, inner] = open.back();
        open.pop_back();
        added = loop->number ? (uint64_t{loop->number} + 1) * (inner + 1) : limit_;
      }
      open.back().second = std::min(open.back().second + added, limit_);
    }
    facts.iterations = open[0].second;
  }

  void findCallsInLoops(const Function& function) {
    int depth = facts_[function.id].runsInLoop;
    for (const Node* node : function.code) {
      depth += (node->op == Op::Loop) - (node->op == Op::EndLoop);
      if (node->op == Op::Call && depth > 0) facts_[node->callee->id].runsInLoop = true;
    }
  }

  // A probe inside a loop would spend the budget itself. So a function that a loop calls is watched from outside.
  void watch(Function& function) {
    int depth = facts_[function.id].runsInLoop;
    rewrite(module_, function, [&](Builder& b, Node& node) -> Node* {
      if (node.op == Op::Discard) reportIfSpent(b);
      const Facts* callee = node.op == Op::Call ? &facts_[node.callee->id] : nullptr;
      const bool callsLoop = depth == 0 && callee && callee->runsInLoop && callee->firstLoop;
      if (callsLoop) enter(b, *callee->firstLoop);
      if (node.op == Op::Loop && depth++ == 0) enter(b, node);
      b.append(&node);
      if (callsLoop || (node.op == Op::EndLoop && --depth == 0)) leave(b);
      return nullptr;
    });
  }

  // A loop that the compiler added has no place in the source.
  void enter(Builder& b, const Node& loop) {
    const Span span = loop.loop ? loop.loop->span : spanOfEntryPoint(module_);
    const ReportSite site = addSite(module_, {.kind = SiteKind::LoopLimit, .span = span});
    suspectUnlessSpent(b, site.offset);
  }

  void leave(Builder& b) {
    probe(b);
    suspectUnlessSpent(b, kNoSuspect);
  }

  void suspectUnlessSpent(Builder& b, uint32_t offset) {
    Node* earlier = b.load(suspect_);
    b.store(suspect_, b.select(b.u32(offset), earlier, b.load(isSpent_)));
  }

  // The address is even, which the driver cannot know, so it has to run the loop.
  void probe(Builder& b) {
    Node* zero = b.binary(BinaryOp::And, b.element(hiddenAddress(b, HiddenBuffer::Reports), 0), b.u32(1));
    Node* bound = plus(b, zero, b.u32(2));
    Node* counter = b.local(u32Type(), b.u32(0));
    Node* loop = b.emit(Op::Loop);
    loop->isFinite = loop->staysRolled = true;
    Node* count = plus(b, b.load(counter), b.u32(1));
    b.store(counter, count);
    b.emit(Op::Continuing);
    b.emit(Op::EndLoop, {b.binary(BinaryOp::GreaterEqual, count, bound)});
    b.store(isSpent_, b.binary(BinaryOp::NotEqual, b.load(counter), b.u32(2)));
  }

  void reportIfSpent(Builder& b) {
    Node* offset = b.load(suspect_);
    Node* hasSuspect = b.binary(BinaryOp::NotEqual, offset, b.u32(kNoSuspect));
    b.emit(Op::If, {b.binary(BinaryOp::And, hasSuspect, b.load(isSpent_))});
    countOccurrence(b, offset);
    b.emit(Op::EndIf);
  }

  // The driver also runs the lanes that a small workgroup or a triangle's edge leaves idle, and their loads give zero.
  // A loop that only data ends would go on in those until the budget is spent. Derivatives do need them, though.
  bool hasNeedlessLanes() const {
    // A vector of invocations lies along x.
    if (module_.stage() == Stage::Compute) return module_.specialization.workgroupSize[0] % kLanesInVector != 0;
    const auto needsNeighbours = [](const Node* node) {
      if (node->op != Op::Builtin && node->op != Op::Texture) return false;
      const Effect effect = operationOf(node->builtin).effect;
      return effect == Effect::Derivative || isSubgroupOperation(effect);
    };
    return module_.stage() == Stage::Fragment &&
           std::none_of(module_.functions.begin(), module_.functions.end(), [&](const Function* function) {
             return std::any_of(function->code.begin(), function->code.end(), needsNeighbours);
           });
  }

  // Idle lanes are missing from a ballot.
  static Node* isLiveLane(Builder& b) {
    Node* ballot = b.builtin(Builtin::SubgroupBallot, vectorType(ScalarKind::U32, 4), {b.constant(boolType(), 1)});
    Node* lane = b.load(b.builtinInput(BuiltinValue::SubgroupInvocationId, u32Type(), "subgroup_invocation_id"));
    Node* word = b.part(ballot, b.binary(BinaryOp::ShiftRight, lane, b.u32(5)));
    Node* bit = b.binary(BinaryOp::And, b.binary(BinaryOp::ShiftRight, word, lane), b.u32(1));
    return b.binary(BinaryOp::NotEqual, bit, b.u32(0));
  }

  // A `return` inside a loop gets around the probe after it, so one more comes at the very end.
  void wrapEntryPoint() {
    Function& inner = module_.entry();
    const bool hasIdleLanes = hasNeedlessLanes();
    Builder b(module_, *module_.functions.emplace_back(&module_.newFunction(inner.name)));
    if (hasIdleLanes) b.emit(Op::If, {isLiveLane(b)});
    b.emit(Op::Call)->callee = &inner;
    if (hasIdleLanes) b.emit(Op::EndIf);
    probe(b);
    reportIfSpent(b);
  }

  Module& module_;
  const uint64_t limit_;
  std::vector<Facts> facts_;  // By function id.
  // Private variables.
  Node* suspect_ = nullptr;  // The site of the loop that is running, or in which the budget ran out.
  Node* isSpent_ = nullptr;
};

}  // namespace

void watchLoops(Module& module) {
  if (module.options.hiddenAddressOffset && module.options.driver.loopIterationLimit) LoopWatcher(module).run();
}

}  // namespace ngpu::wgsl::ir
