#include "wgsl/analysis/usage.h"

#include <algorithm>

#include "wgsl/analysis/analyses.h"
#include "wgsl/types/type_table.h"

namespace ngpu::wgsl {
namespace {

std::span<const SampledPair> takeDistinct(std::vector<SampledPair>& pairs, Arena& arena) {
  if (pairs.empty()) return {};
  const auto keyOf = [](SampledPair pair) { return std::pair(pair.texture->span.begin, pair.sampler->span.begin); };
  std::sort(pairs.begin(), pairs.end(), [&](SampledPair a, SampledPair b) { return keyOf(a) < keyOf(b); });
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  return arena.copy(std::exchange(pairs, {}));
}

}  // namespace

void RootUse::add(const RootUse& other) {
  touches.addAll(other.touches);
  minViewSize = std::max(minViewSize, other.minViewSize);
}

bool UsageRecorder::isFirstMention(std::vector<Mention>& mentions, uint32_t id, size_t position) {
  if (id >= mentions.size()) mentions.resize(id + 1);
  if (mentions[id].declaration == declaration_) return false;
  mentions[id] = {declaration_, static_cast<uint32_t>(position)};
  return true;
}

void UsageRecorder::noteGlobal(const Variable& global) {
  if (!isFirstMention(globalMentions_, global.id, globalUses_.size())) return;
  globals_.push(&global);
  globalUses_.emplace_back();
}

void UsageRecorder::noteAlias(const Uses& aliased, Span span) {
  budget_.spend(aliased.globals.size(), span);
  for (const Variable* global : aliased.globals) noteGlobal(*global);
  for (const Type* type : aliased.overrideSizedTypes) noteOverrideSizedType(type);
}

void UsageRecorder::noteOverrideExpression(Expr& expr) {
  expr.overrideSlot = program_.overrideSlotCount++;
  overrideExpressions_.push(&expr);
}

void UsageRecorder::addUse(const Variable& root, const RootUse& use) {
  if (root.isGlobal) {
    globalUses_[globalMentions_[root.id].position].add(use);
  } else if (root.kind == VariableKind::Parameter) {
    parameterUses_[root.id].add(use);
  }
}

void UsageRecorder::noteAccess(const Expr& view, Touch touch) {
  const Variable* root = rootOf(view);
  addUse(*root, {{touch}});
  if (touch == Touch::Write && view.isReference && view.space == AddressSpace::Function) writes_.push_back(root);
}

void UsageRecorder::addPair(SampledPair pair) {
  (pair.texture->isGlobal && pair.sampler->isGlobal ? globalPairs_ : parameterPairs_).push_back(pair);
}

void UsageRecorder::forbid(Stage stage, std::string_view what, Span span) {
  StageObstacle& obstacle = current_.obstacles[static_cast<size_t>(stage)];
  if (obstacle.what.empty()) obstacle = {what, span};
}

void UsageRecorder::noteDiscard(Span span) {
  forbid(Stage::Vertex, "discard", span);
  forbid(Stage::Compute, "discard", span);
}

void UsageRecorder::noteBuiltin(const Expr& call) {
  const Builtin builtin = call.builtin;
  const Operation& operation = operationOf(builtin);
  if (operation.fold) return;

  if (operation.effect != Effect::None) forbid(Stage::Vertex, operation.name, call.span);
  if (operation.effect == Effect::Barrier) forbid(Stage::Fragment, operation.name, call.span);
  if (operation.effect == Effect::Derivative) forbid(Stage::Compute, operation.name, call.span);
  current_.usesFineDerivatives |=
      builtin == Builtin::DpdxFine || builtin == Builtin::DpdyFine || builtin == Builtin::FwidthFine;

  if (operation.effect == Effect::Atomic || builtin == Builtin::WorkgroupUniformLoad) {
    if (builtin != Builtin::AtomicStore) noteAccess(call.operand(0), Touch::Read);
    if (builtin != Builtin::AtomicLoad && builtin != Builtin::WorkgroupUniformLoad)
      noteAccess(call.operand(0), Touch::Write);
  } else if (builtin == Builtin::BufferView || builtin == Builtin::BufferArrayView) {
    addUse(*rootOf(call), {.minViewSize = minViewSizeOf(call.type->element)});
  } else if (builtin == Builtin::TextureLoad) {
    noteAccess(call.operand(0), Touch::TextureLoad);
  } else if (isTextureBuiltin(builtin)) {
    const int sampler = findTextureArgument(call, TextureRole::Sampler);
    if (sampler >= 0) addPair({rootOf(call.operand(sampler - 1)), rootOf(call.operand(sampler))});
  }
}

void UsageRecorder::noteCall(const Expr& call) {
  if (isFirstMention(functionMentions_, call.function->id, 0)) functions_.push(call.function);
  const FunctionUsage& callee = module_.functions[call.function->id];
  bool passesPointer = false, passesGlobal = false;
  for (uint32_t i = 0; i < call.operandCount; i++) {
    const Type* type = call.operand(i).type;
    if (type->is(Trait::Constructible)) continue;
    const Variable* root = rootOf(call.operand(i));
    addUse(*root, callee.parameters[i]);
    if (type->kind != TypeKind::Pointer) continue;
    passesPointer = true;
    passesGlobal |= root->isGlobal;
    if (type->space == AddressSpace::Function) writes_.push_back(root);
  }
  if (passesPointer) checkArgumentAliasing(call, callee.parameters);
  if (passesGlobal) module_.callsWithGlobals.push_back(&call);

  budget_.spend(callee.parameterPairs.size(), call.span);
  const auto passed = [&](const Variable* root) { return root->isGlobal ? root : rootOf(call.operand(root->id)); };
  for (const SampledPair& pair : callee.parameterPairs) addPair({passed(pair.texture), passed(pair.sampler)});
}

void UsageRecorder::beginFunction(size_t parameterCount) {
  parameterUses_ = scratch_.makeArray<RootUse>(parameterCount);
}

void UsageRecorder::forgetOverrideUses() {
  overrideExpressions_ = {};
  overrideChecks_ = {};
  overrideSizedTypes_ = {};
}

void UsageRecorder::finishFunction(Function& function) {
  current_.parameters = parameterUses_;
  current_.globals = scratch_.copy(globalUses_);
  current_.globalPairs = takeDistinct(globalPairs_, scratch_);
  current_.parameterPairs = takeDistinct(parameterPairs_, scratch_);
  module_.functions.push_back(std::exchange(current_, {}));

  writes_.clear();
  function.uses = finishDeclaration();
}

Uses UsageRecorder::finishDeclaration() {
  declaration_++;
  globalUses_.clear();
  Arena& arena = program_.arena;
  return {globals_.take(0, arena), functions_.take(0, arena), overrideExpressions_.take(0, arena),
          overrideChecks_.take(0, arena), overrideSizedTypes_.take(0, arena)};
}

}  // namespace ngpu::wgsl
