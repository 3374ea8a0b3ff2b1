// The checked program: what the front end hands to the back end.
//
// Everything is explicit. Names are resolved, loads and indirections are nodes, every const-expression is folded to
// one Constant, and no abstract type remains. `const`, `const_assert` and unreachable statements are gone. Operands are
// in the order of evaluation. Nesting is bounded as limits.h says, but the left operand of a Binary does not count as
// nesting: walk down a + b + c with a loop.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/arena.h"
#include "base/enum_set.h"
#include "wgsl/builtins/builtin.h"
#include "wgsl/constant/value.h"
#include "wgsl/reflection.h"
#include "wgsl/types/type.h"

namespace ngpu::wgsl {

struct Function;

enum class VariableKind : uint8_t { Var, Let, Parameter, Override };

struct Variable {
  VariableKind kind = VariableKind::Var;
  AddressSpace space = AddressSpace::Function;  // Of a `var`.
  Access access = Access::ReadWrite;            // Of a `var`.
  bool isGlobal = false;
  // The index in Program::globals, or a number below Function::localCount that is the position for a parameter.
  uint32_t id = 0;
  std::string_view name;
  Span span;
  const Type* type = nullptr;  // The store type, for a `var`.
  // Null for a `var` that starts as zero. At module scope, never a runtime expression.
  const Expr* initializer = nullptr;
  const IoAttributes* io = nullptr;  // Of an entry point's parameter, unless that is a structure.
  uint32_t group = 0;
  uint32_t binding = 0;
  std::optional<uint16_t> overrideId;
  // Of a `let` of a pointer, texture or sampler: the variable or parameter that it comes from.
  const Variable* root = nullptr;
};

// When an expression's value is known. For the first two, valueOf() in overrides.h gives it: don't look inside.
enum class Phase : uint8_t { Constant, Override, Runtime };

enum class ExprKind : uint8_t {
  Constant,  // `value`.
  // `variable`. A reference for a `var`, except that textures and samplers are always values.
  Variable,
  Load,       // Reference -> value.
  AddressOf,  // Reference -> pointer.
  Deref,      // Pointer -> reference.
  // Part number `index`, known to be in bounds, of a vector, matrix, array or structure. A reference when the operand
  // is one, and never applied to a pointer.
  Element,
  // The same with a second operand, an i32 or u32 that may be out of bounds.
  Index,
  Swizzle,  // Two or more components of a vector value: see component().
  Unary,
  // Arithmetic may mix a vector with a scalar, and Multiply a matrix with a scalar, vector or matrix. The right operand
  // of a shift is u32, of the width of the left.
  Binary,
  // A vector from scalars and vectors, a matrix from columns or from all its scalars, an array or structure from its
  // parts. Scalar kinds already agree.
  Construct,
  Splat,    // Scalar -> vector of the same kind.
  Convert,  // To another scalar kind of the same shape: scalar, vector or matrix.
  // `function`. Each argument has its parameter's type, but that a pointer to a buffer may be passed as a pointer to
  // a smaller or runtime-sized one.
  Call,
  Builtin,
};

// What a diagnostic filter makes of a diagnostic.
enum class FilterLevel : uint8_t { Error, Warning, Info, Off };

struct Expr {
  ExprKind kind = ExprKind::Constant;
  Phase phase = Phase::Runtime;
  union {
    UnaryOp unaryOp;
    BinaryOp binaryOp;
    Builtin builtin = Builtin::All;
  };
  bool isReference = false;
  AddressSpace space = AddressSpace::Function;  // Of a reference.
  Access access = Access::Read;                 // Of a reference.
  uint16_t operandCount = 0;
  uint32_t index = 0;  // Also which overload a Builtin calls.
  union {
    uint32_t overrideSlot = 0;
    FilterLevel uniformityLevel;  // Of a call to a builtin that needs uniform control flow.
  };
  Span span;
  // The store type, for a reference. Null for a call that returns nothing.
  const Type* type = nullptr;
  union {
    const Value* value = nullptr;
    const Variable* variable;
    const Function* function;
    // Of a Binary that a constant short-circuits: the right operand as written, which only analyses look at.
    const Expr* skipped;
  };
  const Expr* const* operandList = nullptr;

  std::span<const Expr* const> operands() const { return {operandList, operandCount}; }
  const Expr& operand(uint32_t position) const { return *operandList[position]; }
  // Of a Swizzle: which component of the operand is at this position of the result.
  uint32_t component(uint32_t position) const { return (index >> (2 * position)) & 3; }
};

// The variable or parameter that a reference, pointer, texture or sampler comes from.
inline const Variable* rootOf(const Expr& view) {
  const Expr* base = &view;
  while (base->kind != ExprKind::Variable) base = &base->operand(0);
  return base->variable->root ? base->variable->root : base->variable;
}

// What an argument of a texture builtin is for.
enum class TextureRole : uint8_t {
  Component,
  Texture,
  Sampler,
  Coords,
  ArrayIndex,
  Level,
  SampleIndex,
  Bias,
  DepthRef,
  Ddx,
  Ddy,
  Offset,
  Texel,
};

// The position among the operands of a call to a texture builtin, or -1 when the overload has no such argument.
int findTextureArgument(const Expr& call, TextureRole role);

// The ways in which a statement can end.
enum class Behavior : uint8_t { Next, Return, Break, Continue };

enum class StmtKind : uint8_t { Block, Declare, Assign, Evaluate, If, Switch, Loop, Break, Continue, Return, Discard };

// Break, Continue and Discard are plain Stmts. Every other kind has a structure below.
struct Stmt {
  StmtKind kind = StmtKind::Block;
  EnumSet<Behavior> behaviors;

  template <class T>
  const T& as() const {
    return static_cast<const T&>(*this);
  }
};

// Only the last statement can lack Behavior::Next.
struct BlockStmt : Stmt {
  std::span<const Stmt* const> statements;
};

// A `let` or `var`. It is initialised, or zeroed, each time that control gets here.
struct DeclareStmt : Stmt {
  const Variable* variable = nullptr;
};

// With `op` (for +=, ++ and their kin): evaluate the target, load it, evaluate the value, combine as Binary does,
// store.
struct AssignStmt : Stmt {
  const Expr* target = nullptr;
  const Expr* value = nullptr;
  std::optional<BinaryOp> op;
  // For `v.zx = ...`: a Swizzle, which says which components of the target are meant. None of them comes twice.
  const Expr* swizzle = nullptr;
};

// A call, or a phony assignment of a value, pointer, texture or sampler.
struct EvaluateStmt : Stmt {
  const Expr* value = nullptr;
};

struct IfClause {
  const Expr* condition = nullptr;
  const BlockStmt* body = nullptr;
};

struct IfStmt : Stmt {
  std::span<const IfClause> clauses;  // The `if`, then any number of `else if`.
  const BlockStmt* otherwise = nullptr;
};

struct SwitchCase {
  std::span<const uint32_t> values;  // Bit patterns.
  bool isDefault = false;
  const BlockStmt* body = nullptr;
};

struct SwitchStmt : Stmt {
  const Expr* selector = nullptr;
  std::span<const SwitchCase> cases;
};

// `for`, `while` and `loop` alike. Every part but the body may be null. It means
//   initializer; loop { if !condition { break; } body continuing { continuing; break if breakIf; } }
// `continuing` and `breakIf` may use what the body declares, and are null when control cannot reach them.
struct LoopStmt : Stmt {
  Span span;
  const Stmt* initializer = nullptr;
  const Expr* condition = nullptr;
  const BlockStmt* body = nullptr;
  const BlockStmt* continuing = nullptr;
  const Expr* breakIf = nullptr;
  // The part of UsageRecorder::writes() that is in the loop, its initializer aside.
  uint32_t firstWrite = 0;
  uint32_t writeCount = 0;
};

struct ReturnStmt : Stmt {
  const Expr* value = nullptr;
};

// What pipeline creation must evaluate and check for one module-scope declaration, and what that declaration names.
struct Uses {
  std::span<const Variable* const> globals;
  std::span<const Function* const> functions;
  // Override-expressions that are part of no larger one.
  std::span<const Expr* const> overrideExpressions;
  // Runtime expressions with a rule on an operand that is an override-expression, such as x / divisor.
  std::span<const Expr* const> overrideChecks;
  std::span<const Type* const> overrideSizedTypes;
};

struct Function {
  uint32_t id = 0;  // The index in Program::functions.
  uint32_t localCount = 0;
  std::string_view name;
  Span span;
  std::span<const Variable* const> parameters;
  const Type* returnType = nullptr;
  const IoAttributes* returnIo = nullptr;  // Of an entry point, unless it returns a structure or nothing.
  const BlockStmt* body = nullptr;         // Null when no entry point reaches the function.
  std::optional<Stage> stage;
  std::array<const Expr*, 3> workgroupSize = {};
  const Expr* subgroupSize = nullptr;

  Uses uses;
};

// What an entry point statically uses.
struct Shader {
  const Function* entry = nullptr;
  std::vector<const Function*> functions;  // Callees before their callers, so the entry point is last.
  std::vector<const Variable*> globals;    // Variables and overrides, each after those that it names.
  std::vector<const Variable*> resources;  // In the order of EntryPoint::resources.
};

struct Program {
  Arena arena;
  std::string source;
  std::vector<Diagnostic> diagnostics;
  std::vector<Span> diagnosticSpans;
  uint32_t typeCount = kSharedTypeCount;
  uint32_t overrideSlotCount = 0;
  uint64_t longestVisibleLoop = 0;
  bool enablesF16 = false;
  bool callsPrint = false;
  std::vector<const Variable*> globals;  // Each after those that it names.
  std::vector<Uses> globalUses;          // In the order of `globals`.
  std::vector<const Function*> functions;
  std::vector<EntryPoint> entryPoints;
  std::vector<Shader> shaders;  // In the order of `entryPoints`.

  const Shader& shaderOf(const EntryPoint& entryPoint) const { return shaders[&entryPoint - entryPoints.data()]; }
};

}  // namespace ngpu::wgsl
