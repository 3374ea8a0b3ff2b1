// Range analysis, so that later passes can leave out checks that cannot fail. It changes no code: it fills in
// Node::range for integers, and Node::isFinite for loops that count towards a bound.
//
// Safety rests on it, so a result that might wrap around is unknown. The only variables that it follows are those with
// one store, and loop counters, which have two.
#include <algorithm>
#include <bit>
#include <unordered_map>

#include "base/assert.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

Range rangeOfBinary(BinaryOp op, Range a, Range b) {
  if (op == BinaryOp::Add) return {a.low + b.low, a.high + b.high};
  if (op == BinaryOp::Subtract) return {a.low - b.high, a.high - b.low};
  if (op == BinaryOp::And && (a.low >= 0 || b.low >= 0)) {
    return {0, std::min(a.low >= 0 ? a.high : b.high, b.low >= 0 ? b.high : a.high)};
  }
  if (a.low < 0 || b.low < 0) return {};
  switch (op) {
    case BinaryOp::Multiply:
      return b.high && a.high > UINT32_MAX / b.high ? Range() : Range{a.low * b.low, a.high * b.high};
    case BinaryOp::Divide:  // Dividing by 0 is dividing by 1.
      return {a.low / std::max<int64_t>(b.high, 1), a.high / std::max<int64_t>(b.low, 1)};
    case BinaryOp::Remainder:
      return {0, std::min(a.high, std::max<int64_t>(b.high - 1, 0))};
    case BinaryOp::Or:
    case BinaryOp::Xor:
      return {0, static_cast<int64_t>(std::bit_ceil<uint64_t>((a.high | b.high) + 1) - 1)};
    case BinaryOp::ShiftLeft:
      return b.high < 32 ? Range{a.low << b.low, a.high << b.high} : Range();
    case BinaryOp::ShiftRight:
      return b.high < 32 ? Range{a.low >> b.high, a.high >> b.low} : Range{0, a.high};
    default:
      return {};
  }
}

Range lesser(Range a, Range b) { return {std::min(a.low, b.low), std::min(a.high, b.high)}; }
Range greater(Range a, Range b) { return {std::max(a.low, b.low), std::max(a.high, b.high)}; }
Range either(Range a, Range b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

Range rangeOfBuiltin(const Node& node) {
  const auto argument = [&](size_t position) { return rangeOf(node.operands[position]); };
  switch (node.builtin) {
    case Builtin::Min:
      return lesser(argument(0), argument(1));
    case Builtin::Max:
      return greater(argument(0), argument(1));
    case Builtin::Clamp:
      return lesser(greater(argument(0), argument(1)), argument(2));
    case Builtin::Select:
      return either(argument(0), argument(1));
    default:
      return {};
  }
}

bool loads(const Node& node, BuiltinValue builtin) {
  return node.op == Op::Load && node.operands[0]->op == Op::Global && node.operands[0]->global->io.builtin == builtin;
}

// A comparison under which a loop goes on.
struct Test {
  const Node* counter;
  BinaryOp op;
  const Node* bound;

  // The values of the counter that can pass.
  Range passing() const {
    NGPU_ASSERT(isOrdering(op));
    Range range = rangeOf(counter->type->scalar);
    if (op == BinaryOp::Less || op == BinaryOp::LessEqual) {
      range.high = rangeOf(bound).high - (op == BinaryOp::Less);
    } else {
      range.low = rangeOf(bound).low + (op == BinaryOp::Greater);
    }
    return range;
  }
};

struct Ordering {
  BinaryOp op;
  BinaryOp mirrored;  // The same test with its operands swapped.
  BinaryOp negated;
};

constexpr Ordering kOrderings[] = {
    {BinaryOp::Less, BinaryOp::Greater, BinaryOp::GreaterEqual},
    {BinaryOp::LessEqual, BinaryOp::GreaterEqual, BinaryOp::Greater},
    {BinaryOp::Greater, BinaryOp::Less, BinaryOp::LessEqual},
    {BinaryOp::GreaterEqual, BinaryOp::LessEqual, BinaryOp::Less},
};

const Ordering& orderingOf(BinaryOp op) {
  const auto* row =
      std::find_if(std::begin(kOrderings), std::end(kOrderings), [op](const Ordering& each) { return each.op == op; });
  NGPU_ASSERT(row != std::end(kOrderings));
  return *row;
}

class RangeFinder {
 public:
  explicit RangeFinder(const Module& module) : module_(module), positions_(module.nodeCount) {}

  void run(const Function& function) {
    // Not clear(), which would go over the buckets of the largest function so far.
    variables_ = decltype(variables_)();
    exits_.clear();
    survey(function.code);
    auto exit = exits_.begin();
    for (Node* node : function.code) {
      if (isIntegerValue(*node)) record(*node, evaluate(*node));
      if (node->op == Op::Store) noteStore(*node);
      if (exit != exits_.end() && exit->branch == node) noteExit(*exit++);
    }
  }

 private:
  // An integer Local.
  struct Tracked {
    uint32_t storeCount = 0;
    bool escapes = false;
    const Node* firstStore = nullptr;
    const Node* lastStore = nullptr;
    const Node* loopOfLastStore = nullptr;  // The loop that runs it once in each iteration, if there is one.
    Range current;
  };

  // An `if` that does nothing but leave a loop, and that no iteration gets around.
  struct Exit {
    const Node* branch;
    Node* loop;
  };

  struct Construct {
    Node* opening;
    size_t loopDepth;           // Where the innermost loop is in the stack, plus one.
    bool maySkipAhead = false;  // Of a loop: a `continue` has been seen, and the continuing block has not.
  };

  Tracked* tracked(const Node* pointer) {
    const auto found = pointer && pointer->op == Op::Local ? variables_.find(pointer) : variables_.end();
    return found == variables_.end() ? nullptr : &found->second;
  }

  // Finds how each variable is used, and the exits of loops.
  void survey(const std::vector<Node*>& code) {
    std::vector<Construct> open = {{nullptr, 0}};
    for (size_t i = 0; i < code.size(); i++) {
      Node* node = code[i];
      positions_[node->id] = i;
      const Construct inner = open.back();
      Node* everyIterationOf = inner.loopDepth == open.size() && !inner.maySkipAhead ? inner.opening : nullptr;
      if (node->op == Op::Local && node->type->isScalar() && isInteger(node->type->scalar)) variables_[node] = {};
      for (const Node* operand : node->operands) {
        Tracked* variable = tracked(operand);
        if (!variable || node->op == Op::Load) continue;
        variable->escapes |= node->op != Op::Store;
        if (variable->storeCount++ == 0) variable->firstStore = node;
        variable->lastStore = node;
        variable->loopOfLastStore = everyIterationOf;
      }
      switch (node->op) {
        case Op::If:
          if (everyIterationOf && code[i + 1]->op == Op::Break) exits_.push_back({node, everyIterationOf});
          [[fallthrough]];
        case Op::Switch:
          open.push_back({node, inner.loopDepth});
          break;
        case Op::Loop:
          open.push_back({node, open.size() + 1});
          break;
        case Op::Continue:
        case Op::Continuing:
          open[inner.loopDepth - 1].maySkipAhead = node->op == Op::Continue;
          break;
        case Op::EndIf:
        case Op::EndSwitch:
        case Op::EndLoop:
          open.pop_back();
          break;
        default:
          break;
      }
    }
  }

  static void record(Node& node, Range range) {
    const Range whole = rangeOf(node.type->scalar);
    const bool fits = whole.contains(range.low) && whole.contains(range.high);
    if (fits && (range.low != whole.low || range.high != whole.high)) node.range = range;
  }

  Range evaluate(const Node& node) {
    const auto [x, y, z] = module_.specialization.workgroupSize;
    switch (node.op) {
      case Op::Load:
        if (loads(node, BuiltinValue::LocalInvocationIndex)) return {0, int64_t{x} * y * z - 1};
        if (loads(node, BuiltinValue::LocalInvocationId)) return {0, std::max({x, y, z}) - 1};
        return tracked(node.operands[0]) ? tracked(node.operands[0])->current : Range();
      case Op::Element:
        if (loads(*node.operands[0], BuiltinValue::LocalInvocationId)) {
          return {0, module_.specialization.workgroupSize[node.number] - 1};
        }
        [[fallthrough]];
      case Op::Index:
      case Op::Swizzle:
      case Op::Convert:
        return isIntegerValue(*node.operands[0]) ? rangeOf(node.operands[0]) : Range();
      case Op::Construct: {
        Range hull = rangeOf(node.operands[0]);
        for (const Node* part : node.operands) hull = either(hull, rangeOf(part));
        return hull;
      }
      case Op::Binary:
        return rangeOfBinary(node.binaryOp, rangeOf(node.operands[0]), rangeOf(node.operands[1]));
      case Op::Builtin:
        return rangeOfBuiltin(node);
      default:
        return {};
    }
  }

  void noteStore(const Node& store) {
    Tracked* variable = tracked(store.operands[0]);
    if (variable)
      variable->current = variable->storeCount == 1 && !variable->escapes ? rangeOf(store.operands[1]) : Range();
  }

  void noteExit(const Exit& exit) {
    const Node* condition = exit.branch->operands[0];
    const bool isNegated = condition->op == Op::Unary;
    if (isNegated) condition = condition->operands[0];
    if (condition->op != Op::Binary || !isOrdering(condition->binaryOp)) return;
    const BinaryOp op = isNegated ? condition->binaryOp : orderingOf(condition->binaryOp).negated;
    noteTest(exit, {condition->operands[0], op, condition->operands[1]});
    noteTest(exit, {condition->operands[1], orderingOf(op).mirrored, condition->operands[0]});
  }

  bool isLoadWithin(const Node* node, const Node* pointer, const Node* loop) const {
    return node->op == Op::Load && node->operands[0] == pointer && positions_[node->id] > positions_[loop->id];
  }

  // If each iteration tests a variable and then moves it, always one way and never around the end of its type, the loop
  // ends, and between the test and the move the variable is between its first value and the bound.
  void noteTest(const Exit& exit, const Test& test) {
    if (test.counter->op != Op::Load) return;
    const Node* pointer = test.counter->operands[0];
    Tracked* variable = tracked(pointer);
    if (!variable || variable->escapes || variable->storeCount != 2 || variable->loopOfLastStore != exit.loop) return;
    if (positions_[variable->firstStore->id] > positions_[exit.loop->id]) return;
    if (positions_[variable->lastStore->id] < positions_[exit.branch->id]) return;
    const Node* next = variable->lastStore->operands[1];
    if (next->op != Op::Binary || !isLoadWithin(test.counter, pointer, exit.loop) ||
        !isLoadWithin(next->operands[0], pointer, exit.loop)) {
      return;
    }
    const Range whole = rangeOf(pointer->type->scalar);
    const Range first = rangeOf(variable->firstStore->operands[1]);
    const Range passing = test.passing();
    const Range step = rangeOf(next->operands[1]);
    const bool rises = next->is(BinaryOp::Add) && step.low > 0 && passing.high + step.high <= whole.high;
    const bool falls = next->is(BinaryOp::Subtract) && step.low > 0 && passing.low - step.high >= whole.low;
    const bool shrinks = passing.low > 0 && ((next->is(BinaryOp::ShiftRight) && step.low > 0 && step.high < 32) ||
                                             (next->is(BinaryOp::Divide) && step.low > 1));
    if (!rises && !falls && !shrinks) return;
    exit.loop->isFinite = true;
    const Range range = rises ? Range{first.low, passing.high} : Range{passing.low, first.high};
    if (range.low > range.high) return;
    variable->current = range;
    const int64_t distance = range.high - range.low;
    const int64_t iterations = shrinks ? std::bit_width<uint64_t>(range.high) : distance / step.low + 1;
    const auto bound = static_cast<uint32_t>(std::min<int64_t>(iterations, UINT32_MAX));
    exit.loop->number = exit.loop->number ? std::min(exit.loop->number, bound) : bound;
  }

  const Module& module_;
  std::vector<uint32_t> positions_;  // Of each node in its function.
  std::unordered_map<const Node*, Tracked> variables_;
  std::vector<Exit> exits_;  // In the order of the code.
};

}  // namespace

void findRanges(Module& module) {
  RangeFinder finder(module);
  for (const Function* function : module.functions) finder.run(*function);
}

}  // namespace ngpu::wgsl::ir
