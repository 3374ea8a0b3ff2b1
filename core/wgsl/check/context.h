// What every part of the checker shares while it turns a syntax tree into a Program.
#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "wgsl/analysis/uniformity.h"
#include "wgsl/analysis/usage.h"
#include "wgsl/check/predeclared.h"
#include "wgsl/constant/evaluator.h"
#include "wgsl/module.h"
#include "wgsl/problem.h"
#include "wgsl/program.h"
#include "wgsl/syntax/ast.h"
#include "wgsl/types/type_table.h"

namespace ngpu::wgsl {

struct LoopScope {
  std::optional<Span> firstContinue;
  bool inContinuing = false;
};

// What a declaration has become. Its kind says which member holds.
struct Entity {
  union {
    const Variable* variable = nullptr;
    const Value* value;
    const Type* type;
    const Function* function;
  };
  const Uses* aliasUses = nullptr;
  // The loop, if it is declared in a loop's body after a `continue`.
  const LoopScope* skippedIn = nullptr;
};

struct Filters {
  FilterLevel derivativeUniformity = FilterLevel::Error;
  FilterLevel subgroupUniformity = FilterLevel::Error;
};

// Gives a variable another value until the end of a scope.
template <class T>
class ScopedValue {
 public:
  ScopedValue(T& variable, T value) : variable_(variable), saved_(std::exchange(variable, value)) {}
  ScopedValue(const ScopedValue&) = delete;
  ~ScopedValue() { variable_ = saved_; }

 private:
  T& variable_;
  T saved_;
};

struct Context {
  Context(Program& program, const ast::Module& syntax, Arena& scratch, std::vector<Problem>& warnings);

  Entity& entityOf(const ast::Declaration& declaration) { return entities[declaration.index]; }
  // Rejects a name that is neither declared nor predeclared.
  Predeclared predeclaredOf(const ast::NameExpr& name);
  // For a name that resolves, but to the wrong kind of thing. `wanted` is like "a type".
  [[noreturn]] void rejectMisuse(const ast::NameExpr& name, std::string_view wanted);
  void requireExtension(Extension extension, std::string_view what, Span span) const;

  Program& program;
  Arena& arena;
  const ast::Module& syntax;
  std::vector<Problem>& warnings;
  WorkBudget budget;
  TypeTable types;
  Evaluator evaluator;
  UsageRecorder usage;
  UniformityChecker uniformity;
  std::vector<Entity> entities;          // By Declaration::index.
  std::vector<Predeclared> predeclared;  // By Symbol::index.
  // The members of large structures, by the type and the name.
  std::map<std::pair<const Type*, const Symbol*>, uint32_t> memberPositions;
  std::map<uint32_t, const Variable*> overridesById;
  std::vector<const ast::BinaryExpr*> pendingOperators;
  std::vector<const Value*> operandValues;

  EnumSet<Extension> enabled;
  Filters filters;
  // False to the right of a constant that short-circuits. There, every constant is left as zero.
  bool evaluates = true;
  uint32_t localCount = 0;
  // False once everything that the entry points reach has been checked.
  bool keepsBodies = true;
};

// In the order of the enum.
constexpr std::string_view kExtensionNames[] = {"f16",
                                                "clip_distances",
                                                "dual_source_blending",
                                                "subgroups",
                                                "primitive_index",
                                                "subgroup_size_control",
                                                "atomic_vec2u_min_max"};

// Structures with more members than this are in Context::memberPositions.
constexpr size_t kMaxMembersSearched = 16;

}  // namespace ngpu::wgsl
