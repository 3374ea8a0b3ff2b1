#include "wgsl/analysis/uniformity.h"

#include <algorithm>

#include "wgsl/analysis/uniformity_graph.h"
#include "wgsl/builtins/table.h"
#include "wgsl/limits.h"
#include "wgsl/scratch_stack.h"

namespace ngpu::wgsl {
namespace {

constexpr Node kMayBeNonUniform = UniformityGraph::kMayBeNonUniform;
constexpr Node kStart = UniformityGraph::kStart;
constexpr size_t kMaxNotes = 8;

// A builtin's need for something to be uniform, and the calls by which it reached the current function.
struct Demand {
  Span span;  // Of the builtin's call, or of its argument.
  Builtin builtin = Builtin::All;
  FilterLevel level = FilterLevel::Error;
  bool isForArgument = false;  // As opposed to control flow.
  // For a demand that is inherited: the callee's, and the call.
  const Demand* inner = nullptr;
  const Function* callee = nullptr;
  Span call;
};

// A function's inputs are numbered: twice the position for a parameter, and one more for the memory it points to.
struct Dependencies {
  bool mayBeNonUniform = false;
  std::span<const uint32_t> inputs;
};

struct Summary {
  const Demand* onControlFlow = nullptr;
  std::span<const Demand*> onInputs;
  Dependencies result;
  std::span<Dependencies> pointees;  // After the call, for each parameter that points into the function space.
};

bool isFunctionPointer(const Type* type) {
  return type->kind == TypeKind::Pointer && type->space == AddressSpace::Function;
}

Note explain(UniformityGraph::Step step) {
  const Expr& expr = *step.expr;
  switch (step.cause) {
    case Cause::Condition:
      return {expr.span, "control flow depends on this value, which may be non-uniform"};
    case Cause::Assignment:
      return {expr.span, describe("'{}' may become non-uniform in this assignment", rootOf(expr)->name)};
    case Cause::MutableMemory:
      return {expr.span, describe("'{}' is writable memory, so invocations may read different values from it",
                                  rootOf(expr)->name)};
    case Cause::StageInput:
      return {expr.span, describe("the shader input '{}' may differ between invocations", expr.variable->name)};
    case Cause::CallWrite:
      return {expr.span, "the function may store a non-uniform value through this pointer"};
    default:
      return {expr.span, describe("the result of '{}' may be non-uniform",
                                  expr.kind == ExprKind::Call ? expr.function->name : nameOf(expr.builtin))};
  }
}

}  // namespace

class UniformityAnalysis {
 public:
  UniformityAnalysis(bool inSubgroup, WorkBudget& budget, std::vector<Problem>& warnings)
      : inSubgroup_(inSubgroup), budget_(budget), warnings_(warnings) {}

  void analyse(const Function& function, std::span<const Variable* const> writes) {
    function_ = &function;
    writes_ = writes;
    graph_.reset();
    values_.reset(function.localCount);
    bindings_.assign(function.localCount, {});
    demands_.clear();
    for (size_t i = 0; i < 2 * function.parameters.size(); i++) graph_.add({});
    result_ = graph_.add({});
    pointees_.clear();
    for (const Variable* parameter : function.parameters) {
      bindings_[parameter->id].node = nodeOfInput(2 * parameter->id);
      if (!isFunctionPointer(parameter->type)) continue;
      values_.set(parameter->id, nodeOfInput(2 * parameter->id + 1));
      pointees_.emplace_back(parameter->id, graph_.add({}));
    }
    walk(*function.body, kStart);
    if (function.body->behaviors.has(Behavior::Next)) leaveFunction();
    summarise();
  }

 private:
  // Of a `let` or a parameter.
  struct Binding {
    Node node = kStart;
    bool isPartial = false;  // For a pointer to less than the whole of its root.
  };

  static Node nodeOfInput(uint32_t input) { return kStart + 1 + input; }

  // Expressions. For a reference or pointer, the node stands for the address.

  Node valueOf(const Expr& expr, Node flow) {
    if (expr.phase != Phase::Runtime) return flow;
    switch (expr.kind) {
      case ExprKind::Variable:
        return valueOfName(expr, flow);
      case ExprKind::Load:
        return contentsOf(expr.operand(0), valueOf(expr.operand(0), flow), expr.operand(0).access);
      case ExprKind::Binary:
        return valueOfChain(expr, flow);
      case ExprKind::Call:
        return valueOfCall(expr, flow);
      case ExprKind::Builtin:
        return valueOfBuiltin(expr, flow);
      default:
        Node value = valueOf(expr.operand(0), flow);
        for (const Expr* operand : expr.operands().subspan(1)) value = with(value, *operand, flow);
        return value;
    }
  }

  // `value` already depends on `flow`.
  Node with(Node value, const Expr& expr, Node flow) {
    const Node other = valueOf(expr, flow);
    return other == flow ? value : graph_.both(value, other);
  }

  bool isUniformInput(const IoAttributes& io) const {
    return io.builtin == BuiltinValue::WorkgroupId || io.builtin == BuiltinValue::NumWorkgroups ||
           io.builtin == BuiltinValue::NumSubgroups ||
           (io.builtin == BuiltinValue::SubgroupSize && function_->stage == Stage::Compute) ||
           (io.builtin == BuiltinValue::SubgroupId && inSubgroup_);
  }

  Node valueOfName(const Expr& expr, Node flow) {
    const Variable& variable = *expr.variable;
    if (variable.kind == VariableKind::Var) return flow;
    if (variable.kind == VariableKind::Let || !function_->stage) return graph_.both(flow, bindings_[variable.id].node);
    const std::span<const Member> members = variable.type->members;
    const bool isUniform = variable.io ? isUniformInput(*variable.io)
                                       : std::all_of(members.begin(), members.end(),
                                                     [&](const Member& member) { return isUniformInput(member.io); });
    return isUniform ? flow : graph_.add({kMayBeNonUniform}, Cause::StageInput, &expr);
  }

  Node contentsOf(const Expr& view, Node address, Access access) {
    if (access == Access::Read) return address;
    const AddressSpace space = view.isReference ? view.space : view.type->space;
    if (space == AddressSpace::Function) return graph_.both(address, values_.get(rootOf(view)->id));
    return graph_.add({kMayBeNonUniform}, Cause::MutableMemory, &view);
  }

  bool isPartial(const Expr& view) const {
    const Expr* base = &view;
    while (base->kind == ExprKind::AddressOf || base->kind == ExprKind::Deref) base = &base->operand(0);
    return base->kind != ExprKind::Variable || (!base->variable->isGlobal && bindings_[base->variable->id].isPartial);
  }

  // Makes `stored` the value of what a view into the function address space points to.
  void store(const Expr& view, Node stored) {
    const uint32_t local = rootOf(view)->id;
    if (isPartial(view)) graph_.addEdge(stored, values_.get(local));
    values_.set(local, stored);
  }

  Node valueOfChain(const Expr& last, Node flow) {
    const size_t mark = pending_.size();
    const Expr* leftmost = &last;
    for (; leftmost->kind == ExprKind::Binary && leftmost->phase == Phase::Runtime; leftmost = &leftmost->operand(0))
      pending_.push_back(leftmost);
    Node value = valueOf(*leftmost, flow);
    for (; pending_.size() > mark; pending_.pop_back()) {
      const Expr& node = *pending_.back();
      value = !isShortCircuiting(node.binaryOp) ? with(value, node.operand(1), flow)
                                                : valueOf(node.skipped ? *node.skipped : node.operand(1),
                                                          graph_.add({value}, Cause::Condition, &node.operand(0)));
    }
    return value;
  }

  void demand(Node node, const Demand& demand) {
    if (demand.level != FilterLevel::Off) demands_.emplace_back(node, arena_.make<Demand>(demand));
  }

  Node valueOfBuiltin(const Expr& call, Node flow) {
    const Effect effect = operationOf(call.builtin).effect;
    const bool hasDemands =
        inSubgroup_ ? isSubgroupOperation(effect) : effect == Effect::Derivative || effect == Effect::Barrier;
    if (hasDemands) demand(flow, {call.span, call.builtin, call.uniformityLevel});
    Node value = flow;
    for (uint32_t i = 0; i < call.operandCount; i++) {
      const Node argument = valueOf(call.operand(i), flow);
      if (hasDemands && (effect == Effect::Barrier || (effect == Effect::SubgroupShift && i == 1)))
        demand(argument, {call.operand(i).span, call.builtin, call.uniformityLevel, true});
      if (argument != flow) value = graph_.both(value, argument);
    }

    const bool varies = effect == Effect::SubgroupWide         ? !inSubgroup_
                        : call.builtin == Builtin::TextureLoad ? call.operand(0).type->access == Access::ReadWrite
                                                               : effect != Effect::None && effect != Effect::Barrier;
    return varies ? graph_.add({kMayBeNonUniform}, Cause::CallResult, &call) : value;
  }

  Node valueOfCall(const Expr& call, Node flow) {
    const Summary& callee = summaries_[call.function->id];
    const std::span<Node> inputs = arena_.makeArray<Node>(2 * call.operandCount);
    for (uint32_t i = 0; i < call.operandCount; i++) inputs[2 * i] = valueOf(call.operand(i), flow);
    for (uint32_t i = 0; i < call.operandCount; i++) {
      if (isFunctionPointer(call.operand(i).type))
        inputs[2 * i + 1] = contentsOf(call.operand(i), inputs[2 * i], Access::ReadWrite);
    }

    const auto inherit = [&](Node node, const Demand* inner) {
      if (inner)
        demand(node,
               {inner->span, inner->builtin, inner->level, inner->isForArgument, inner, call.function, call.span});
    };
    inherit(flow, callee.onControlFlow);
    for (size_t i = 0; i < inputs.size(); i++) inherit(inputs[i], callee.onInputs[i]);

    const auto outputFor = [&](const Dependencies& dependencies, Cause cause, const Expr* expr) {
      const Node output = graph_.add({dependencies.mayBeNonUniform ? kMayBeNonUniform : flow}, cause, expr);
      budget_.spend(dependencies.inputs.size(), call.span);
      for (const uint32_t input : dependencies.inputs) graph_.addEdge(output, inputs[input]);
      return output;
    };
    for (uint32_t i = 0; i < call.operandCount; i++) {
      const Expr& argument = call.operand(i);
      if (isFunctionPointer(argument.type)) store(argument, outputFor(callee.pointees[i], Cause::CallWrite, &argument));
    }
    return outputFor(callee.result, Cause::CallResult, &call);
  }

  // Statements. Each gives the node for control flow at its end.

  Node walk(const Stmt& statement, Node flow) {
    switch (statement.kind) {
      case StmtKind::Block:
        for (const Stmt* next : statement.as<BlockStmt>().statements) flow = walk(*next, flow);
        return flow;
      case StmtKind::If:
        return walkIf(statement.as<IfStmt>(), flow);
      case StmtKind::Switch:
        return walkSwitch(statement.as<SwitchStmt>(), flow);
      case StmtKind::Loop:
        return walkLoop(statement.as<LoopStmt>(), flow);
      case StmtKind::Declare:
        declare(*statement.as<DeclareStmt>().variable, flow);
        break;
      case StmtKind::Assign:
        assign(statement.as<AssignStmt>(), flow);
        break;
      case StmtKind::Evaluate:
        valueOf(*statement.as<EvaluateStmt>().value, flow);
        break;
      case StmtKind::Return:
        if (const Expr* value = statement.as<ReturnStmt>().value) graph_.addEdge(result_, valueOf(*value, flow));
        leaveFunction();
        break;
      case StmtKind::Break:
        arrive(*breakJoin_);
        break;
      case StmtKind::Continue:
        arrive(*continueJoin_);
        break;
      case StmtKind::Discard:
        break;
    }
    return flow;
  }

  void declare(const Variable& variable, Node flow) {
    const Node value = variable.initializer ? valueOf(*variable.initializer, flow) : flow;
    if (variable.kind == VariableKind::Var) return values_.set(variable.id, value);
    bindings_[variable.id] = {value, isFunctionPointer(variable.type) && isPartial(*variable.initializer)};
  }

  void assign(const AssignStmt& statement, Node flow) {
    const Expr& target = *statement.target;
    Node old = valueOf(target, flow);
    const bool keepsSome = statement.swizzle && statement.swizzle->type != target.type;
    if (statement.op || keepsSome) old = contentsOf(target, old, target.access);
    const Node value = valueOf(*statement.value, flow);
    if (target.space == AddressSpace::Function) store(target, graph_.add({old, value}, Cause::Assignment, &target));
  }

  void leaveFunction() {
    for (const auto& [local, node] : pointees_) graph_.addEdge(node, values_.get(local));
  }

  void arrive(LocalValues::Join& join) {
    values_.arrive(join);
    budget_.spend(values_.takeWork(), function_->span);
  }

  void resume(const LocalValues::Join& join) {
    values_.resume(join);
    budget_.spend(values_.takeWork(), function_->span);
  }

  Node branchOn(const Expr& condition, Node flow) {
    return graph_.add({valueOf(condition, flow)}, Cause::Condition, &condition);
  }

  // One of several alternatives that meet at `join`. Control flow after them depends on those that may jump.
  void walkBranch(const BlockStmt& body, Node flow, LocalValues::Join& join, Node after) {
    const size_t mark = values_.mark();
    const Node end = walk(body, flow);
    if (body.behaviors != EnumSet{Behavior::Next}) graph_.addEdge(after, end);
    if (body.behaviors.has(Behavior::Next)) arrive(join);
    values_.restore(mark);
  }

  Node walkIf(const IfStmt& statement, Node flow) {
    LocalValues::Join join = values_.beginJoin();
    const Node after = graph_.add({flow});
    for (const IfClause& clause : statement.clauses) {
      flow = branchOn(*clause.condition, flow);
      walkBranch(*clause.body, flow, join, after);
    }
    if (statement.otherwise) {
      walkBranch(*statement.otherwise, flow, join, after);
    } else {
      arrive(join);
    }
    resume(join);
    return after;
  }

  Node walkSwitch(const SwitchStmt& statement, Node flow) {
    const Node selected = branchOn(*statement.selector, flow);
    LocalValues::Join join = values_.beginJoin();
    LocalValues::Join* const outer = std::exchange(breakJoin_, &join);
    const Node after = graph_.add({flow});
    for (const SwitchCase& clause : statement.cases) walkBranch(*clause.body, selected, join, after);
    breakJoin_ = outer;
    resume(join);
    return statement.behaviors == EnumSet{Behavior::Next} ? flow : after;
  }

  Node walkLoop(const LoopStmt& loop, Node flow) {
    if (loop.initializer) walk(*loop.initializer, flow);
    const std::span<const Variable* const> writes = writes_.subspan(loop.firstWrite, loop.writeCount);
    budget_.spend(writes.size(), function_->span);
    const Node top = graph_.add({flow});
    std::vector<std::pair<uint32_t, Node>> carried;
    for (const Variable* written : writes) {
      if (values_.get(written->id) > top) continue;
      carried.emplace_back(written->id, graph_.add({values_.get(written->id)}));
      values_.set(written->id, carried.back().second);
    }

    LocalValues::Join exit = values_.beginJoin();
    Node end = top;
    if (loop.condition) {
      end = branchOn(*loop.condition, top);
      arrive(exit);
    }
    LocalValues::Join continuing = values_.beginJoin();
    const auto outer = std::pair(std::exchange(breakJoin_, &exit), std::exchange(continueJoin_, &continuing));
    end = walk(*loop.body, end);
    std::tie(breakJoin_, continueJoin_) = outer;

    if (loop.body->behaviors.has(Behavior::Next)) arrive(continuing);
    if (loop.body->behaviors.has(Behavior::Next) || loop.body->behaviors.has(Behavior::Continue)) {
      resume(continuing);
      if (loop.continuing) end = walk(*loop.continuing, end);
      if (loop.breakIf) {
        end = branchOn(*loop.breakIf, end);
        arrive(exit);
      }
      graph_.addEdge(top, end);
      for (const auto& [local, atTop] : carried) graph_.addEdge(atTop, values_.get(local));
    }
    resume(exit);
    return loop.behaviors.has(Behavior::Return) ? end : flow;
  }

  // The second phase: what the graph says.

  std::optional<uint32_t> inputAt(Node node) const {
    if (node < nodeOfInput(0) || node >= result_) return std::nullopt;
    return node - nodeOfInput(0);
  }

  void summarise() {
    Summary& summary = summaries_.emplace_back();
    summary.onInputs = arena_.makeArray<const Demand*>(2 * function_->parameters.size());
    graph_.forgetReached();
    for (const FilterLevel level : {FilterLevel::Error, FilterLevel::Warning, FilterLevel::Info}) {
      for (const auto& [start, demand] : demands_) {
        if (demand->level != level) continue;
        for (const Node node : graph_.searchFrom(start)) {
          if (node == kMayBeNonUniform) report(*demand);
          if (node == kStart) summary.onControlFlow = demand;
          if (const std::optional<uint32_t> input = inputAt(node)) summary.onInputs[*input] = demand;
        }
      }
    }
    if (function_->stage) return;
    summary.result = dependenciesOf(result_);
    summary.pointees = arena_.makeArray<Dependencies>(function_->parameters.size());
    for (const auto& [local, node] : pointees_) summary.pointees[local] = dependenciesOf(node);
  }

  Dependencies dependenciesOf(Node output) {
    graph_.forgetReached();
    const std::span<const Node> reached = graph_.searchFrom(output);
    budget_.spend(reached.size(), function_->span);
    if (graph_.isReached(kMayBeNonUniform)) return {true};
    for (const Node node : reached) {
      if (const std::optional<uint32_t> input = inputAt(node)) inputs_.push(*input);
    }
    return {false, inputs_.take(0, arena_)};
  }

  void report(const Demand& demand) {
    if (demand.level != FilterLevel::Error && warnings_.size() >= kMaxWarnings) return;
    Problem problem{.span = demand.span, .severity = static_cast<Severity>(demand.level)};
    problem.message = demand.isForArgument
                          ? describe("this argument of '{}' must be uniform", demand.builtin)
                          : describe("'{}' must only be called from uniform control flow", demand.builtin);
    if (inSubgroup_) problem.message += " within the subgroup";

    std::vector<Note>& notes = problem.notes;
    for (const Demand* step = &demand; step->inner && notes.size() < kMaxNotes; step = step->inner)
      notes.insert(notes.begin(),
                   {step->call, describe("it is reached through this call to '{}'", step->callee->name)});
    const std::vector<UniformityGraph::Step> steps = graph_.stepsTo(kMayBeNonUniform);
    for (size_t i = 0; i < steps.size(); i++) {
      if (i < kMaxNotes || i + 1 == steps.size()) notes.push_back(explain(steps[i]));
    }
    if (problem.severity == Severity::Error) throw std::move(problem);
    warnings_.push_back(std::move(problem));
  }

  const bool inSubgroup_;
  WorkBudget& budget_;
  std::vector<Problem>& warnings_;
  Arena arena_;
  std::vector<Summary> summaries_;  // By Function::id.

  const Function* function_ = nullptr;
  std::span<const Variable* const> writes_;
  UniformityGraph graph_;
  LocalValues values_{graph_};
  std::vector<Binding> bindings_;
  std::vector<std::pair<Node, const Demand*>> demands_;
  Node result_ = 0;
  // For each parameter that points into the function space: what that memory holds when the function returns.
  std::vector<std::pair<uint32_t, Node>> pointees_;
  LocalValues::Join* breakJoin_ = nullptr;
  LocalValues::Join* continueJoin_ = nullptr;
  std::vector<const Expr*> pending_;
  ScratchStack<uint32_t> inputs_;
};

UniformityChecker::UniformityChecker(WorkBudget& budget, std::vector<Problem>& warnings)
    : wide_(std::make_unique<UniformityAnalysis>(false, budget, warnings)),
      subgroup_(std::make_unique<UniformityAnalysis>(true, budget, warnings)) {}

UniformityChecker::~UniformityChecker() = default;

void UniformityChecker::check(const Function& function, std::span<const Variable* const> writes,
                              bool enablesSubgroups) {
  wide_->analyse(function, writes);
  if (enablesSubgroups) subgroup_->analyse(function, writes);
}

}  // namespace ngpu::wgsl
