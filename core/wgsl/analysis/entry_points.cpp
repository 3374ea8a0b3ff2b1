// What each entry point reaches: the rules on it, and its description for the API.
#include <algorithm>

#include "wgsl/analysis/analyses.h"
#include "wgsl/limits.h"

namespace ngpu::wgsl {
namespace {

ResourceKind resourceKindOf(const Variable& variable) {
  if (variable.space == AddressSpace::Uniform) return ResourceKind::UniformBuffer;
  if (variable.space == AddressSpace::Storage) return ResourceKind::StorageBuffer;
  if (variable.type->kind == TypeKind::Sampler) return ResourceKind::Sampler;
  if (variable.type->kind == TypeKind::ComparisonSampler) return ResourceKind::ComparisonSampler;
  // In the order of TextureKind.
  constexpr ResourceKind kTextures[] = {ResourceKind::SampledTexture, ResourceKind::DepthTexture,
                                        ResourceKind::StorageTexture, ResourceKind::ExternalTexture};
  return kTextures[static_cast<size_t>(variable.type->textureKind)];
}

Resource describeResource(const Variable& variable, const RootUse& use) {
  const Type* type = variable.type;
  Resource resource{variable.name, variable.group, variable.binding, resourceKindOf(variable), variable.access};
  if (!type->isHandle()) resource.minBindingSize = type->size ? type->size : use.minViewSize;
  if (type->kind != TypeKind::Texture) return resource;
  resource.access = type->access;
  resource.dimension = type->dimension;
  resource.sampledType = type->scalar;
  resource.multisampled = type->multisampled;
  if (type->textureKind == TextureKind::Storage) resource.texelFormat = nameOf(type->format);
  resource.usedWithTextureLoad = use.touches.has(Touch::TextureLoad);
  return resource;
}

// A bit for each of the first 64 words that holds data.
uint64_t accessibleSlots(const Type* type, uint64_t offset) {
  if (type->isScalar()) return uint64_t{1} << offset / 4;
  uint64_t slots = 0;
  for (uint32_t i = 0; i < type->count; i++) {
    const uint64_t start = offset + (type->lanes ? i * type->stride : type->members[i].offset);
    if (start / 4 >= 64) break;
    slots |= accessibleSlots(type->part(i), start);
  }
  return slots;
}

void describeStageValues(std::string_view name, const Type* type, const IoAttributes* io, bool isOutput,
                         EntryPoint& entry) {
  if (!io) {
    for (const Member& member : type->members)
      describeStageValues(member.name, member.type, &member.io, isOutput, entry);
  } else if (io->builtin) {
    (isOutput ? entry.builtinOutputs : entry.builtinInputs).add(*io->builtin);
    if (io->builtin == BuiltinValue::ClipDistances) entry.clipDistances = type->count;
  } else if (io->location) {
    (isOutput ? entry.outputs : entry.inputs)
        .push_back({name, *io->location, io->blendSource, type->scalar, type->lanes, io->interpolation, io->sampling});
  }
}

class EntryPointDescriber {
 public:
  EntryPointDescriber(Program& program, const ModuleUsage& usage, WorkBudget& budget)
      : program_(program),
        usage_(usage),
        budget_(budget),
        reachedBy_(program.functions.size()),
        globals_(program.globals.size()) {}

  void describeEntryPoint(const Function& function, Stage stage) {
    shader_ = &program_.shaders.emplace_back(Shader{&function});
    entry_ = &program_.entryPoints.emplace_back(EntryPoint{function.name, stage});
    for (const Variable* parameter : function.parameters)
      describeStageValues(parameter->name, parameter->type, parameter->io, false, *entry_);
    if (function.returnType) describeStageValues("return value", function.returnType, function.returnIo, true, *entry_);
    reachFunctions();
    reachGlobals();
    describeGlobals();
    checkDistinctBindings();
    describeSamplingPairs();
  }

 private:
  struct GlobalState {
    const Function* reachedBy = nullptr;
    RootUse use;
    uint32_t resource = 0;
  };

  void spend(const Uses& uses) { budget_.spend(1 + uses.functions.size() + uses.globals.size(), shader_->entry->span); }

  [[noreturn]] void rejectInShader(Span span, std::string message) const {
    throwProblem(span, std::move(message), shader_->entry->span, describe("the entry point is '{}'", entry_->name));
  }

  void reachFunctions() {
    std::vector<const Function*>& functions = shader_->functions;
    functions.push_back(shader_->entry);
    for (size_t next = 0; next < functions.size(); next++) {
      const Function& function = *functions[next];
      const FunctionUsage& usage = usage_.functions[function.id];
      const StageObstacle& obstacle = usage.obstacles[static_cast<size_t>(entry_->stage)];
      if (!obstacle.what.empty())
        rejectInShader(obstacle.span, describe("'{}' cannot be used in a {} shader", obstacle.what, entry_->stage));
      entry_->usesFineDerivatives |= usage.usesFineDerivatives;
      spend(function.uses);
      for (const Function* callee : function.uses.functions) {
        if (std::exchange(reachedBy_[callee->id], shader_->entry) != shader_->entry) functions.push_back(callee);
      }
    }
    std::sort(functions.begin(), functions.end(), [](const Function* a, const Function* b) { return a->id < b->id; });
  }

  GlobalState& reach(const Variable* global) {
    GlobalState& state = globals_[global->id];
    if (state.reachedBy != shader_->entry) {
      state = {shader_->entry};
      shader_->globals.push_back(global);
    }
    return state;
  }

  void reachGlobals() {
    for (const Function* function : shader_->functions) {
      for (size_t i = 0; i < function->uses.globals.size(); i++)
        reach(function->uses.globals[i]).use.add(usage_.functions[function->id].globals[i]);
    }
    std::vector<const Variable*>& globals = shader_->globals;
    for (size_t next = 0; next < globals.size(); next++) {
      const Uses& uses = program_.globalUses[globals[next]->id];
      spend(uses);
      for (const Variable* global : uses.globals) reach(global);
    }
    std::sort(globals.begin(), globals.end(), [](const Variable* a, const Variable* b) { return a->id < b->id; });
  }

  void checkStageAllows(const Variable& global) const {
    if (global.space == AddressSpace::Workgroup && entry_->stage != Stage::Compute) {
      rejectInShader(global.span,
                     describe("the workgroup variable '{}' cannot be used in a {} shader", global.name, entry_->stage));
    }
    const Access access = global.type->isHandle() ? global.type->access : global.access;
    if (entry_->stage == Stage::Vertex && global.space != AddressSpace::Private && access != Access::Read)
      rejectInShader(global.span,
                     describe("'{}' has {} access, so a vertex shader cannot use it", global.name, access));
  }

  void describeGlobals() {
    const Variable* immediate = nullptr;
    for (const Variable* global : shader_->globals) {
      if (global->kind != VariableKind::Var) continue;
      checkStageAllows(*global);
      if (global->space == AddressSpace::Immediate) {
        if (immediate) {
          rejectInShader(global->span,
                         describe("a shader can use only one immediate variable, but this one uses '{}' and '{}'",
                                  immediate->name, global->name));
        }
        immediate = global;
        entry_->immediateSize = global->type->size;
        entry_->immediateSlots = accessibleSlots(global->type, 0);
      } else if (isResourceSpace(global->space)) {
        budget_.spend(kStepsPerDescription, shader_->entry->span);
        globals_[global->id].resource = shader_->resources.size();
        shader_->resources.push_back(global);
        entry_->resources.push_back(describeResource(*global, globals_[global->id].use));
      }
    }
  }

  void checkDistinctBindings() const {
    const auto address = [](const Variable* variable) { return uint64_t{variable->group} << 32 | variable->binding; };
    std::vector<const Variable*> sorted = shader_->resources;
    std::sort(sorted.begin(), sorted.end(), [&](const Variable* a, const Variable* b) {
      return std::pair(address(a), a->span.begin) < std::pair(address(b), b->span.begin);
    });
    for (size_t i = 1; i < sorted.size(); i++) {
      if (address(sorted[i - 1]) != address(sorted[i])) continue;
      rejectInShader(sorted[i]->span,
                     describe("'{}' and '{}' are both used, and both are at @group({}) @binding({})",
                              sorted[i - 1]->name, sorted[i]->name, sorted[i]->group, sorted[i]->binding));
    }
  }

  void describeSamplingPairs() {
    std::vector<SamplingPair>& pairs = entry_->samplingPairs;
    for (const Function* function : shader_->functions) {
      budget_.spend(usage_.functions[function->id].globalPairs.size(), shader_->entry->span);
      for (const SampledPair& pair : usage_.functions[function->id].globalPairs)
        pairs.push_back({globals_[pair.texture->id].resource, globals_[pair.sampler->id].resource});
    }
    std::sort(pairs.begin(), pairs.end(), [](SamplingPair a, SamplingPair b) {
      return std::pair(a.texture, a.sampler) < std::pair(b.texture, b.sampler);
    });
    pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  }

  Program& program_;
  const ModuleUsage& usage_;
  WorkBudget& budget_;
  std::vector<const Function*> reachedBy_;
  std::vector<GlobalState> globals_;
  Shader* shader_ = nullptr;
  EntryPoint* entry_ = nullptr;
};

}  // namespace

void describeEntryPoints(Program& program, const ModuleUsage& usage, WorkBudget& budget) {
  EntryPointDescriber describer(program, usage, budget);
  for (const Function* function : program.functions) {
    if (function->stage) describer.describeEntryPoint(*function, *function->stage);
  }
}

}  // namespace ngpu::wgsl
