#include "wgsl/analysis/analyses.h"
#include "wgsl/limits.h"

namespace ngpu::wgsl {
namespace {

// A pointer into a module-scope variable, passed to a function that uses it.
struct GlobalArgument {
  const Expr* call;
  uint32_t position;
  uint32_t number;  // Of the variable, among those that are ever passed.
  bool isWritten;
};

// A bit for each of 64 variables.
struct Footprint {
  uint64_t reads = 0;
  uint64_t writes = 0;
};

constexpr uint32_t kNeverPassed = ~0u;

// Only the variables that are passed matter, and 64 are followed at a time, so that memory stays linear.
void checkAgainstGlobals(const Program& program, const ModuleUsage& usage, std::span<const uint32_t> numbers,
                         std::span<const GlobalArgument> arguments, WorkBudget& budget) {
  const uint32_t batch = arguments[0].number / 64;
  std::vector<Footprint> footprints(program.functions.size());
  for (const Function* function : program.functions) {
    const Uses& uses = function->uses;
    budget.spend(1 + uses.globals.size() + uses.functions.size(), function->span);
    Footprint& footprint = footprints[function->id];
    for (size_t i = 0; i < uses.globals.size(); i++) {
      const uint32_t number = numbers[uses.globals[i]->id];
      if (number / 64 != batch) continue;
      const EnumSet<Touch> touches = usage.functions[function->id].globals[i].touches;
      footprint.reads |= uint64_t{touches.has(Touch::Read)} << number % 64;
      footprint.writes |= uint64_t{touches.has(Touch::Write)} << number % 64;
    }
    for (const Function* callee : uses.functions) {
      footprint.reads |= footprints[callee->id].reads;
      footprint.writes |= footprints[callee->id].writes;
    }
  }

  for (const GlobalArgument& argument : arguments) {
    const Footprint& footprint = footprints[argument.call->function->id];
    const bool isWrittenByName = footprint.writes >> argument.number % 64 & 1;
    if (!isWrittenByName && !(argument.isWritten && (footprint.reads >> argument.number % 64 & 1))) continue;
    const Expr& pointer = argument.call->operand(argument.position);
    reject(pointer.span, "this pointer aliases '{}': '{}' {} the variable through it, and also {} the variable by name",
           rootOf(pointer)->name, argument.call->function->name,
           std::string_view(argument.isWritten ? "writes" : "reads"),
           std::string_view(isWrittenByName ? "writes" : "reads"));
  }
}

// Null unless the argument is a pointer that the callee uses.
const Variable* accessedRoot(const Expr& argument, const RootUse& parameter) {
  return argument.type->kind == TypeKind::Pointer && !parameter.touches.empty() ? rootOf(argument) : nullptr;
}

}  // namespace

void checkArgumentAliasing(const Expr& call, std::span<const RootUse> parameters) {
  const Variable* roots[kMaxParameters];
  for (uint32_t i = 0; i < call.operandCount; i++) {
    roots[i] = accessedRoot(call.operand(i), parameters[i]);
    for (uint32_t earlier = 0; roots[i] && earlier < i; earlier++) {
      const bool isWritten = parameters[i].touches.has(Touch::Write) || parameters[earlier].touches.has(Touch::Write);
      if (roots[earlier] != roots[i] || !isWritten) continue;
      throwProblem(call.operand(i).span,
                   describe("this pointer aliases another argument: both point into '{}', and '{}' writes through one",
                            roots[i]->name, call.function->name),
                   call.operand(earlier).span, "the other argument is here");
    }
  }
}

void checkGlobalAliasing(const Program& program, const ModuleUsage& usage, WorkBudget& budget) {
  if (usage.callsWithGlobals.empty()) return;
  std::vector<uint32_t> numbers(program.globals.size(), kNeverPassed);
  uint32_t passedCount = 0;
  std::vector<std::vector<GlobalArgument>> batches;
  for (const Expr* call : usage.callsWithGlobals) {
    const std::span<const RootUse> parameters = usage.functions[call->function->id].parameters;
    for (uint32_t i = 0; i < call->operandCount; i++) {
      const Variable* root = accessedRoot(call->operand(i), parameters[i]);
      if (!root || !root->isGlobal) continue;
      uint32_t& number = numbers[root->id];
      if (number == kNeverPassed) number = passedCount++;
      if (number / 64 == batches.size()) batches.emplace_back();
      batches[number / 64].push_back({call, i, number, parameters[i].touches.has(Touch::Write)});
    }
  }
  for (const std::vector<GlobalArgument>& batch : batches) checkAgainstGlobals(program, usage, numbers, batch, budget);
}

}  // namespace ngpu::wgsl
