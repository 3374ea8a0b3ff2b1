// What each declaration names, reads and writes, recorded while it is checked. Unreachable code counts too.
//
// What a function does through a parameter is passed on to the argument's root at each call. What it does to
// module-scope variables stays with it, so that nothing grows with the depth of calls.
#pragma once

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "wgsl/builtins/table.h"
#include "wgsl/problem.h"
#include "wgsl/program.h"
#include "wgsl/scratch_stack.h"

namespace ngpu::wgsl {

enum class Touch : uint8_t { Read, Write, TextureLoad };

// What is done through one variable or parameter.
struct RootUse {
  EnumSet<Touch> touches;
  uint32_t minViewSize = 0;  // The most that a buffer view of it needs.

  void add(const RootUse& other);
};

struct SampledPair {
  const Variable* texture;
  const Variable* sampler;
  bool operator==(const SampledPair&) const = default;
};

// Something in a function that one stage may not do.
struct StageObstacle {
  std::string_view what;
  Span span;
};

struct FunctionUsage {
  std::span<const RootUse> parameters;
  std::span<const RootUse> globals;  // In the order of Function::uses.globals.
  std::span<const SampledPair> globalPairs;
  std::span<const SampledPair> parameterPairs;  // One or both are parameters.
  std::array<StageObstacle, 3> obstacles;       // By Stage.
  bool usesFineDerivatives = false;
};

struct ModuleUsage {
  std::vector<FunctionUsage> functions;  // By Function::id.
  // The calls that pass a pointer into a module-scope variable.
  std::vector<const Expr*> callsWithGlobals;
};

class UsageRecorder {
 public:
  UsageRecorder(Program& program, Arena& scratch, WorkBudget& budget)
      : program_(program), scratch_(scratch), budget_(budget) {}

  void noteGlobal(const Variable& global);
  void noteAlias(const Uses& aliased, Span span);
  void noteOverrideExpression(Expr& expr);
  void noteOverrideCheck(const Expr& expr) { overrideChecks_.push(&expr); }
  void noteOverrideSizedType(const Type* type) { overrideSizedTypes_.push(type); }
  void noteAccess(const Expr& view, Touch touch);
  void noteBuiltin(const Expr& call);
  void noteCall(const Expr& call);
  void noteDiscard(Span span);

  void beginFunction(size_t parameterCount);
  // For each assignment in the function address space, and each pointer into it passed to a function: the root.
  std::span<const Variable* const> writes() const { return writes_; }
  // For a function that no pipeline will run.
  void forgetOverrideUses();
  void finishFunction(Function& function);
  // For any other declaration at module scope.
  Uses finishDeclaration();

  const ModuleUsage& module() const { return module_; }

 private:
  // Where the current declaration keeps what it knows of a global or a function.
  struct Mention {
    uint32_t declaration = 0;
    uint32_t position = 0;
  };

  bool isFirstMention(std::vector<Mention>& mentions, uint32_t id, size_t position);
  void addUse(const Variable& root, const RootUse& use);
  void addPair(SampledPair pair);
  void forbid(Stage stage, std::string_view what, Span span);

  Program& program_;
  Arena& scratch_;
  WorkBudget& budget_;
  ModuleUsage module_;
  uint32_t declaration_ = 1;
  std::vector<Mention> globalMentions_, functionMentions_;

  FunctionUsage current_;
  std::span<RootUse> parameterUses_;
  std::vector<RootUse> globalUses_;
  std::vector<SampledPair> globalPairs_, parameterPairs_;
  std::vector<const Variable*> writes_;
  ScratchStack<const Variable*> globals_;
  ScratchStack<const Function*> functions_;
  ScratchStack<const Expr*> overrideExpressions_, overrideChecks_;
  ScratchStack<const Type*> overrideSizedTypes_;
};

}  // namespace ngpu::wgsl
