// Pipeline creation: gives each override that a shader uses its value, and evaluates what depends on them.
#include "wgsl/overrides.h"

#include <cmath>
#include <map>

#include "base/math.h"
#include "wgsl/constant/evaluator.h"
#include "wgsl/constant/rules.h"
#include "wgsl/limits.h"
#include "wgsl/problem.h"

namespace ngpu::wgsl {

struct OverrideResults {
  Arena arena;
  std::vector<const Value*> slots;  // By Expr::overrideSlot.
};

namespace {

std::string keyOf(const Variable& variable) {
  return variable.overrideId ? std::to_string(*variable.overrideId) : std::string(variable.name);
}

// As WebIDL converts to boolean, [EnforceRange] long and unsigned long, and float.
std::optional<Lane> laneFromHost(double value, ScalarKind kind) {
  if (!std::isfinite(value)) return std::nullopt;
  if (kind == ScalarKind::Bool) return Lane{.i = value != 0};
  if (isFloat(kind)) {
    const double rounded = roundTo(kind, roundTo(ScalarKind::F32, value));
    return std::isfinite(rounded) ? std::optional(Lane{.f = rounded}) : std::nullopt;
  }
  if (std::abs(value) >= 0x1p32 || !holdsInteger(kind, static_cast<int64_t>(value))) return std::nullopt;
  return Lane{.i = static_cast<int64_t>(value)};
}

class Specializer {
 public:
  Specializer(Specialization& specialization, OverrideResults& results)
      : specialization_(specialization),
        program_(specialization.module->program()),
        results_(results),
        evaluator_(results.arena),
        values_(program_.globals.size()) {
    results.slots.resize(program_.overrideSlotCount);
  }

  Status takeConstants(std::span<const OverrideValue> constants) {
    if (constants.empty()) return {};
    std::map<std::string, const Variable*, std::less<>> overrides;
    for (const Variable* global : program_.globals) {
      if (global->kind == VariableKind::Override) overrides[keyOf(*global)] = global;
    }
    for (const OverrideValue& constant : constants) {
      const auto found = overrides.find(constant.key);
      if (found == overrides.end()) return unknownKey(constant.key);
      const Variable& variable = *found->second;
      const std::optional<Lane> lane = laneFromHost(constant.value, variable.type->scalar);
      if (!lane) {
        return invalid("constants[\"{}\"] ({}) cannot be represented as {}, the type of the override '{}'.",
                       constant.key, constant.value, nameOf(variable.type), variable.name);
      }
      values_[variable.id] = evaluator_.scalar(variable.type->scalar, *lane);
    }
    return {};
  }

  void evaluateShader(const Shader& shader) {
    for (const Variable* global : shader.globals) {
      evaluateUses(program_.globalUses[global->id]);
      if (global->kind == VariableKind::Override && !values_[global->id]) {
        if (!global->initializer)
          reject(global->span, "the override '{}' has no default, so constants must give \"{}\" a value", global->name,
                 keyOf(*global));
        values_[global->id] = evaluate(*global->initializer);
      }
      if (global->space == AddressSpace::Workgroup)
        specialization_.workgroupStorageSize += roundUp(sizeOf(specialization_, global->type), 16);
    }
    for (const Function* function : shader.functions) evaluateUses(function->uses);
    evaluateSizes(*shader.entry);
  }

 private:
  Status unknownKey(std::string_view key) const {
    std::vector<std::string_view> names;
    for (const Variable* global : program_.globals) {
      if (global->kind != VariableKind::Override) continue;
      if (global->name == key)
        return invalid("constants names the override '{}', but that has an @id, so its key is \"{}\".", key,
                       keyOf(*global));
      if (!global->overrideId) names.push_back(global->name);
    }
    const std::string hint = suggest(key, names);
    return invalid("constants has the key \"{}\", but the module has no such override{}", key,
                   hint.empty() ? "." : hint);
  }

  int64_t integerOf(const Expr& expr) const { return valueOf(specialization_, expr).lanes[0].i; }

  void evaluateSizes(const Function& entry) {
    for (size_t i = 0; i < entry.workgroupSize.size(); i++) {
      if (const Expr* size = entry.workgroupSize[i])
        specialization_.workgroupSize[i] = rule::checkWorkgroupSize(integerOf(*size), size->span);
    }
    if (!entry.subgroupSize) return;
    specialization_.subgroupSize = rule::checkSubgroupSize(integerOf(*entry.subgroupSize), entry.subgroupSize->span);
    if (specialization_.workgroupSize[0] % specialization_.subgroupSize != 0) {
      reject(entry.subgroupSize->span, "the workgroup's width ({}) is not a multiple of the subgroup size ({})",
             specialization_.workgroupSize[0], specialization_.subgroupSize);
    }
  }

  void evaluateUses(const Uses& uses) {
    for (const Expr* expr : uses.overrideExpressions) evaluateSlot(*expr);
    for (const Type* type : uses.overrideSizedTypes) {
      // The type may have been made for another declaration, which this shader does not use.
      const Expr& count = *type->overrideCount;
      evaluateSlot(count);
      rule::checkExtent(type->kind, integerOf(count), program_.enablesF16, count.span);
      if (const uint64_t size = sizeOf(specialization_, type); size > kMaxTypeSize)
        reject(count.span, "{} takes {} bytes, and the limit is {}", type, size, kMaxTypeSize);
    }
    for (const Expr* expr : uses.overrideChecks) {
      std::vector<const Value*> known;
      for (const Expr* operand : expr->operands())
        known.push_back(operand->phase == Phase::Runtime ? nullptr : &valueOf(specialization_, *operand));
      const Type* bounds = boundingTypeOf(*expr);
      ruleOf (*expr)({*expr, known.data(), bounds ? countOf(specialization_, bounds) : 0});
    }
  }

  void evaluateSlot(const Expr& expr) {
    const Value*& slot = results_.slots[expr.overrideSlot];
    if (!slot) slot = evaluate(expr);
  }

  const Value* evaluate(const Expr& expr) {
    if (expr.kind == ExprKind::Constant) return expr.value;
    if (expr.kind == ExprKind::Variable) return values_[expr.variable->id];
    if (expr.kind == ExprKind::Binary) return evaluateChain(expr);
    const std::span<const Value*> operands = results_.arena.makeArray<const Value*>(expr.operandCount);
    for (uint32_t i = 0; i < expr.operandCount; i++) operands[i] = evaluate(expr.operand(i));
    return evaluator_.evaluate(expr, operands.data());
  }

  const Value* evaluateChain(const Expr& last) {
    const size_t mark = pending_.size();
    const Expr* leftmost = &last;
    for (; leftmost->kind == ExprKind::Binary; leftmost = &leftmost->operand(0)) pending_.push_back(leftmost);
    const Value* result = evaluate(*leftmost);
    for (; pending_.size() > mark; pending_.pop_back()) {
      const Expr& node = *pending_.back();
      if (shortCircuits(node.binaryOp, *result)) continue;
      const Value* operands[] = {result, evaluate(node.operand(1))};
      result = evaluator_.evaluate(node, operands);
    }
    return result;
  }

  Specialization& specialization_;
  const Program& program_;
  OverrideResults& results_;
  Evaluator evaluator_;
  std::vector<const Value*> values_;  // Of overrides, by Variable::id.
  std::vector<const Expr*> pending_;
};

Status failureOf(const Program& program, const Problem& problem) {
  std::vector<Diagnostic> diagnostics;
  std::vector<Span> spans;
  locateProblems(program.source, {&problem, 1}, diagnostics, spans);
  return invalid("{}", formatDiagnostic(program.source, diagnostics[0], spans[0]));
}

}  // namespace

Result<Specialization> specialize(std::shared_ptr<const Module> module, const EntryPoint& entryPoint,
                                  std::span<const OverrideValue> constants) {
  const Program& program = module->program();
  const auto results = std::make_shared<OverrideResults>();
  Specialization specialization{.module = std::move(module), .entryPoint = &entryPoint, .overrides = results};
  Specializer specializer(specialization, *results);
  NGPU_TRY(specializer.takeConstants(constants));
  try {
    specializer.evaluateShader(program.shaderOf(entryPoint));
  } catch (const Problem& problem) {
    return failureOf(program, problem);
  }
  return specialization;
}

const Value& valueOf(const Specialization& specialization, const Expr& expr) {
  return expr.phase == Phase::Constant ? *expr.value : *specialization.overrides->slots[expr.overrideSlot];
}

uint32_t countOf(const Specialization& specialization, const Type* type) {
  return type->overrideCount ? valueOf(specialization, *type->overrideCount).lanes[0].i : type->count;
}

uint64_t sizeOf(const Specialization& specialization, const Type* type) {
  return type->overrideCount ? uint64_t{countOf(specialization, type)} * type->stride : type->size;
}

}  // namespace ngpu::wgsl
