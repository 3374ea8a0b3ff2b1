// Checks statements, and works out their behaviours.
#include <algorithm>

#include "wgsl/analysis/analyses.h"
#include "wgsl/check/attributes.h"
#include "wgsl/check/declarations.h"
#include "wgsl/check/expressions.h"
#include "wgsl/check/swizzle_target.h"
#include "wgsl/limits.h"

namespace ngpu::wgsl {
namespace {

using Behaviors = EnumSet<Behavior>;

bool reachesContinuing(Behaviors body) { return body.has(Behavior::Next) || body.has(Behavior::Continue); }

// For the statement that a `break` leaves.
void absorbBreak(Behaviors& behaviors) {
  if (behaviors.has(Behavior::Break)) behaviors.add(Behavior::Next);
  behaviors.remove(Behavior::Break);
}

[[noreturn, gnu::noinline]] void rejectTarget(const Expr& target) {
  const Expr* base = &target;
  while (base->kind == ExprKind::Element || base->kind == ExprKind::Index || base->kind == ExprKind::Swizzle)
    base = &base->operand(0);
  if (target.type->kind == TypeKind::Pointer)
    reject(target.span, "cannot assign to a pointer; use '*' to assign to what it points to");
  if (base->kind != ExprKind::Variable || target.type->isHandle())
    reject(target.span, "cannot assign to a value of type {}; only what is declared with 'var' can change",
           target.type);
  const Variable& variable = *base->variable;
  throwProblem(target.span,
               describe("cannot assign to '{}'; only what is declared with 'var' can change", variable.name),
               variable.span, "it is declared here");
}

class StatementChecker {
 public:
  StatementChecker(Context& context, const Function& function) : context_(context), function_(function) {}

  BlockStmt* checkBlock(const ast::BlockStmt& syntax) {
    const ScopedValue filters(context_.filters, filtersWith(context_, syntax.filters));
    return checkSequence(syntax.statements);
  }

 private:
  // What a `break` here would leave.
  enum class Breakable : uint8_t { Nothing, LoopOrSwitch, Continuing };

  template <class T>
  T* make(StmtKind kind, Behavior behavior = Behavior::Next) {
    T* statement = context_.arena.make<T>();
    statement->kind = kind;
    statement->behaviors = {behavior};
    return statement;
  }

  // `bodyOf` is the loop whose `continuing` block can see what these statements declare.
  BlockStmt* checkSequence(std::span<const ast::Stmt* const> syntax, const LoopScope* bodyOf = nullptr) {
    auto* block = make<BlockStmt>(StmtKind::Block);
    const std::span<const Stmt*> statements = context_.arena.makeArray<const Stmt*>(syntax.size());
    size_t count = 0;
    for (const ast::Stmt* next : syntax) {
      const Stmt* statement = check(*next);
      if (bodyOf && bodyOf->firstContinue && next->kind == ast::StmtKind::Declare)
        context_.entityOf(*next->as<ast::DeclareStmt>().declaration).skippedIn = bodyOf;
      if (!statement || !block->behaviors.has(Behavior::Next)) continue;
      statements[count++] = statement;
      block->behaviors.remove(Behavior::Next);
      block->behaviors.addAll(statement->behaviors);
    }
    block->statements = statements.first(count);
    return block;
  }

  // Null for a statement that leaves nothing to run.
  const Stmt* check(const ast::Stmt& syntax) {
    switch (syntax.kind) {
      case ast::StmtKind::Block:
        return checkBlock(syntax.as<ast::BlockStmt>());
      case ast::StmtKind::Declare:
        return checkDeclaration(syntax.as<ast::DeclareStmt>());
      case ast::StmtKind::Assert:
        checkAssertion(context_, *syntax.as<ast::ValueStmt>().value);
        return nullptr;
      case ast::StmtKind::Assign:
      case ast::StmtKind::Increment:
        return checkAssignment(syntax.as<ast::AssignStmt>());
      case ast::StmtKind::Phony:
        return evaluate(checkValue(context_, *syntax.as<ast::ValueStmt>().value));
      case ast::StmtKind::Call:
        return evaluate(checkCall(context_, syntax.as<ast::ValueStmt>().value->as<ast::CallExpr>(), true));
      case ast::StmtKind::If:
        return checkIf(syntax.as<ast::IfStmt>());
      case ast::StmtKind::Switch:
        return checkSwitch(syntax.as<ast::SwitchStmt>());
      case ast::StmtKind::Loop:
        return checkLoop(syntax.as<ast::LoopStmt>());
      case ast::StmtKind::Break:
        return checkBreak(syntax.span);
      case ast::StmtKind::Continue:
        return checkContinue(syntax.span);
      case ast::StmtKind::Return:
        return checkReturn(syntax.as<ast::ValueStmt>());
      case ast::StmtKind::Discard:
        break;
    }
    context_.usage.noteDiscard(syntax.span);
    return make<Stmt>(StmtKind::Discard);
  }

  const Stmt* checkDeclaration(const ast::DeclareStmt& syntax) {
    const Variable* variable = checkLocal(context_, *syntax.declaration);
    if (!variable) return nullptr;
    auto* statement = make<DeclareStmt>(StmtKind::Declare);
    statement->variable = variable;
    return statement;
  }

  const Stmt* evaluate(Expr* value) {
    keep(context_, value);
    if (value->phase != Phase::Runtime) return nullptr;
    auto* statement = make<EvaluateStmt>(StmtKind::Evaluate);
    statement->value = value;
    return statement;
  }

  void checkTarget(const Expr* target) {
    if (target->access == Access::Read) {
      reject(target->span, "cannot assign to '{}', which is read-only{}", rootOf(*target)->name,
             std::string_view(target->space == AddressSpace::Storage ? "; declare it with <storage, read_write>" : ""));
    }
    if (target->type->kind == TypeKind::Atomic)
      reject(target->span, "an atomic cannot be assigned; use atomicStore(&..., value)");
    if (!target->type->is(Trait::Constructible)) reject(target->span, "{} cannot be assigned as a whole", target->type);
    context_.usage.noteAccess(*target, Touch::Write);
  }

  [[gnu::noinline]] const Stmt* checkAssignment(const ast::AssignStmt& syntax) {
    Expr* left = checkExpression(context_, *syntax.target);
    const auto [target, swizzle] = left->isReference ? SwizzleTarget{left} : resolveSwizzleTarget(context_, *left);
    if (!target) rejectTarget(*left);
    checkTarget(target);
    const Type* type = left->type;
    if (!syntax.value && (!type->isScalar() || !isInteger(type->scalar)))
      reject(syntax.span, "only i32 and u32 can be incremented and decremented, but this is {}", type);
    Expr* value = syntax.value ? checkValue(context_, *syntax.value)
                               : makeConstant(context_, context_.evaluator.scalar(type->scalar, {.i = 1}), syntax.span);
    if (syntax.op) {
      const Span span{target->span.begin, value->span.end};
      const Type* result = makeBinary(context_, *syntax.op, load(context_, left), value, span)->type;
      if (result != type) reject(span, "'{}' gives {}, which cannot be assigned to {}", *syntax.op, result, type);
    } else {
      convert(context_, value, type, "the assigned value");
      keep(context_, value);
    }
    auto* statement = make<AssignStmt>(StmtKind::Assign);
    statement->target = target;
    statement->value = value;
    statement->op = syntax.op;
    statement->swizzle = swizzle;
    return statement;
  }

  const Expr* checkCondition(const ast::Expr& syntax) {
    Expr* condition = checkValue(context_, syntax);
    if (condition->type->isVector() && condition->type->scalar == ScalarKind::Bool)
      reject(condition->span, "the condition must be bool, but is {}; use all() or any()", condition->type);
    convert(context_, condition, scalarType(ScalarKind::Bool), "the condition");
    return keep(context_, condition);
  }

  const Stmt* checkIf(const ast::IfStmt& syntax) {
    const ScopedValue filters(context_.filters, filtersWith(context_, syntax.filters));
    auto* statement = make<IfStmt>(StmtKind::If);
    const std::span<IfClause> clauses = context_.arena.makeArray<IfClause>(syntax.clauses.size());
    for (size_t i = 0; i < clauses.size(); i++)
      clauses[i] = {checkCondition(*syntax.clauses[i].condition), checkBlock(*syntax.clauses[i].body)};
    statement->clauses = clauses;
    if (syntax.otherwise) {
      statement->otherwise = checkBlock(*syntax.otherwise);
      statement->behaviors = statement->otherwise->behaviors;
    }
    for (const IfClause& clause : clauses) statement->behaviors.addAll(clause.body->behaviors);
    return statement;
  }

  // Gives the selector, and sets the values of the cases.
  [[gnu::noinline]] const Expr* checkSelectors(const ast::SwitchStmt& syntax, std::span<SwitchCase> cases) {
    Expr* selector = checkEarlyInteger(context_, *syntax.selector, Phase::Runtime, "the selector");
    const Type* type = selector->type;
    std::vector<Expr*> labels;
    for (const ast::SwitchCase& clause : syntax.cases) {
      for (const ast::Expr* value : clause.selectors) {
        Expr* label = labels.emplace_back(checkEarlyInteger(context_, *value, Phase::Constant, "a case"));
        const Type* common = context_.types.common(type, label->type);
        if (!common)
          reject(label->span, "this case is {}, but the selector or an earlier case is {}", label->type, type);
        if (labels.size() > kMaxCaseSelectors) reject(label->span, "there are more than {} cases", kMaxCaseSelectors);
        type = common;
      }
    }
    type = context_.types.concrete(type);
    convertTo(context_, selector, type);

    std::span<uint32_t> values = context_.arena.makeArray<uint32_t>(labels.size());
    for (size_t i = 0; i < labels.size(); i++) {
      convertTo(context_, labels[i], type);
      values[i] = bitsOf(type->scalar, labels[i]->value->lanes[0]);
    }
    for (size_t i = 0; i < cases.size(); i++) {
      cases[i] = {values.first(syntax.cases[i].selectors.size()), syntax.cases[i].isDefault};
      values = values.subspan(cases[i].values.size());
    }
    checkDistinct(labels);
    return keep(context_, selector);
  }

  static void checkDistinct(std::vector<Expr*>& labels) {
    const auto keyOf = [](const Expr* label) { return std::pair(label->value->lanes[0].i, label->span.begin); };
    std::sort(labels.begin(), labels.end(), [&](const Expr* a, const Expr* b) { return keyOf(a) < keyOf(b); });
    for (size_t i = 1; i < labels.size(); i++) {
      if (keyOf(labels[i]).first != keyOf(labels[i - 1]).first) continue;
      throwProblem(labels[i]->span, describe("there are two cases for {}", keyOf(labels[i]).first), labels[i - 1]->span,
                   "the other is here");
    }
  }

  const Stmt* checkSwitch(const ast::SwitchStmt& syntax) {
    const ScopedValue filters(context_.filters, filtersWith(context_, syntax.filters));
    auto* statement = make<SwitchStmt>(StmtKind::Switch);
    const std::span<SwitchCase> cases = context_.arena.makeArray<SwitchCase>(syntax.cases.size());
    statement->selector = checkSelectors(syntax, cases);
    statement->cases = cases;
    statement->behaviors = {};
    context_.filters = filtersWith(context_, syntax.bodyFilters);
    const ScopedValue breakable(breakable_, Breakable::LoopOrSwitch);
    for (size_t i = 0; i < cases.size(); i++) {
      cases[i].body = checkBlock(*syntax.cases[i].body);
      statement->behaviors.addAll(cases[i].body->behaviors);
    }
    absorbBreak(statement->behaviors);
    return statement;
  }

  const Stmt* checkLoop(const ast::LoopStmt& syntax) {
    const ScopedValue filters(context_.filters, filtersWith(context_, syntax.filters));
    auto* loop = make<LoopStmt>(StmtKind::Loop);
    loop->span = syntax.span;
    if (syntax.initializer) loop->initializer = check(*syntax.initializer);
    loop->firstWrite = context_.usage.writes().size();
    if (syntax.condition) loop->condition = checkCondition(*syntax.condition);
    if (syntax.update) loop->continuing = checkSequence({&syntax.update, 1});

    LoopScope scope;
    const ScopedValue innermost(loop_, &scope);
    const ScopedValue breakable(breakable_, Breakable::LoopOrSwitch);
    context_.filters = filtersWith(context_, syntax.body->filters);
    loop->body = checkSequence(syntax.body->statements, &scope);
    if (syntax.continuing) {
      const ScopedValue inContinuing(inContinuing_, true);
      scope.inContinuing = true;
      breakable_ = Breakable::Continuing;
      context_.filters = filtersWith(context_, syntax.continuing->filters);
      loop->continuing = checkSequence(syntax.continuing->statements);
      if (syntax.breakIf) loop->breakIf = checkCondition(*syntax.breakIf);
    }
    finishLoop(*loop, syntax.span);
    return loop;
  }

  void finishLoop(LoopStmt& loop, Span span) {
    if (!reachesContinuing(loop.body->behaviors)) {
      loop.continuing = nullptr;
      loop.breakIf = nullptr;
    }
    loop.behaviors = loop.body->behaviors;
    loop.behaviors.remove(Behavior::Next);
    loop.behaviors.remove(Behavior::Continue);
    if (loop.condition || loop.breakIf) loop.behaviors.add(Behavior::Break);
    absorbBreak(loop.behaviors);
    if (loop.behaviors.empty())
      reject(span, "this loop never ends: it has no 'break' or 'return' that control can reach");

    loop.writeCount = context_.usage.writes().size() - loop.firstWrite;
    uint64_t& longest = context_.program.longestVisibleLoop;
    longest = std::max(longest, visibleTripCount(loop, context_.usage.writes()));
  }

  const Stmt* checkBreak(Span span) {
    if (breakable_ == Breakable::Nothing) reject(span, "'break' must be inside a loop or a switch");
    if (breakable_ == Breakable::Continuing)
      reject(span, "'break' cannot leave a 'continuing' block; end the block with 'break if'");
    return make<Stmt>(StmtKind::Break, Behavior::Break);
  }

  const Stmt* checkContinue(Span span) {
    if (!loop_) reject(span, "'continue' must be inside a loop");
    if (loop_->inContinuing) reject(span, "'continue' cannot be used in a 'continuing' block");
    if (!loop_->firstContinue) loop_->firstContinue = span;
    return make<Stmt>(StmtKind::Continue, Behavior::Continue);
  }

  const Stmt* checkReturn(const ast::ValueStmt& syntax) {
    if (inContinuing_) reject(syntax.span, "'return' cannot be used in a 'continuing' block");
    if (!syntax.value && function_.returnType)
      reject(syntax.span, "'{}' must return {}", function_.name, function_.returnType);
    auto* statement = make<ReturnStmt>(StmtKind::Return, Behavior::Return);
    if (!syntax.value) return statement;
    Expr* value = checkValue(context_, *syntax.value);
    if (!function_.returnType)
      reject(value->span, "'{}' has no return type, but this returns {}", function_.name, value->type);
    convert(context_, value, function_.returnType, "the returned value");
    statement->value = keep(context_, value);
    return statement;
  }

  Context& context_;
  const Function& function_;
  LoopScope* loop_ = nullptr;
  Breakable breakable_ = Breakable::Nothing;
  bool inContinuing_ = false;  // Of any enclosing loop.
};

}  // namespace

const BlockStmt* checkFunctionBody(Context& context, const ast::BlockStmt& syntax, const Function& function) {
  return StatementChecker(context, function).checkBlock(syntax);
}

}  // namespace ngpu::wgsl
