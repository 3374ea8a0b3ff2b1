#include <algorithm>

#include "base/math.h"
#include "wgsl/analysis/analyses.h"

namespace ngpu::wgsl {
namespace {

bool names(const Expr& expr, const Variable* variable) {
  return expr.kind == ExprKind::Variable && expr.variable == variable;
}

bool loads(const Expr& expr, const Variable* variable) {
  return expr.kind == ExprKind::Load && names(expr.operand(0), variable);
}

std::optional<int64_t> constantOf(const Expr& expr) {
  if (expr.phase != Phase::Constant) return std::nullopt;
  return expr.value->lanes[0].i;
}

// What `i++`, `i += 2` or `i = i + 2` adds to the counter.
std::optional<int64_t> stepOf(const Stmt& update, const Variable* counter) {
  if (update.kind != StmtKind::Assign || !names(*update.as<AssignStmt>().target, counter)) return std::nullopt;
  std::optional<BinaryOp> op = update.as<AssignStmt>().op;
  const Expr* amount = update.as<AssignStmt>().value;
  if (!op && amount->kind == ExprKind::Binary && loads(amount->operand(0), counter)) {
    op = amount->binaryOp;
    amount = &amount->operand(1);
  }
  const std::optional<int64_t> step = constantOf(*amount);
  if (!step || (op != BinaryOp::Add && op != BinaryOp::Subtract)) return std::nullopt;
  return op == BinaryOp::Add ? *step : -*step;
}

}  // namespace

uint64_t visibleTripCount(const LoopStmt& loop, std::span<const Variable* const> writes) {
  if (!loop.initializer || loop.initializer->kind != StmtKind::Declare || !loop.condition || !loop.continuing) return 0;
  const Variable* counter = loop.initializer->as<DeclareStmt>().variable;
  const Expr& condition = *loop.condition;
  if (!counter->type->isScalar() || !isInteger(counter->type->scalar) || condition.kind != ExprKind::Binary ||
      loop.continuing->statements.empty()) {
    return 0;
  }
  const bool counterIsLeft = loads(condition.operand(0), counter);
  if (!counterIsLeft && !loads(condition.operand(1), counter)) return 0;

  const std::optional<int64_t> start = counter->initializer ? constantOf(*counter->initializer) : 0;
  const std::optional<int64_t> bound = constantOf(condition.operand(counterIsLeft ? 1 : 0));
  const std::optional<int64_t> step = stepOf(*loop.continuing->statements[0], counter);
  writes = writes.subspan(loop.firstWrite, loop.writeCount);
  if (!start || !bound || !step || *step == 0 || std::count(writes.begin(), writes.end(), counter) != 1) return 0;

  const BinaryOp op = condition.binaryOp;
  const bool wantsLess = op == BinaryOp::Less || op == BinaryOp::LessEqual;
  const bool wantsGreater = op == BinaryOp::Greater || op == BinaryOp::GreaterEqual;
  const bool endsAsItCounts = (*step > 0) == counterIsLeft ? wantsLess : wantsGreater;
  if (!endsAsItCounts && op != BinaryOp::NotEqual) return 0;
  const bool includesBound = op == BinaryOp::LessEqual || op == BinaryOp::GreaterEqual;
  const int64_t distance = (*step > 0 ? *bound - *start : *start - *bound) + includesBound;
  return distance > 0 ? divideRoundingUp(distance, std::abs(*step)) : 0;
}

}  // namespace ngpu::wgsl
