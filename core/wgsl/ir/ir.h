// The intermediate representation: what one entry point reaches, with its overrides fixed.
//
// A function is a flat list of nodes. Control flow is structured, and written as markers in that list (If ... Else ...
// EndIf), so a pass is one loop and never recurses. A node is its own result. It comes before all its uses, except that
// constants, globals and parameters are in no list. There are no phis: what varies lives in a Local.
// validate.h checks all of this.
//
// Types and constants are those of the checked program, which must outlive the IR.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <span>
#include <string_view>
#include <vector>

#include "base/arena.h"
#include "wgsl/compile.h"
#include "wgsl/program.h"

namespace ngpu::wgsl::ir {

// WGSL's address spaces, in their order, and then those that only the IR has. A Physical pointer is a device
// address, and a bitcast turns a vec2u into one and back.
enum class Space : uint8_t {
  Function,
  Private,
  Workgroup,
  Uniform,
  Storage,
  Immediate,
  Handle,
  Input,
  Output,
  Physical,
  None
};

enum class Op : uint8_t {
  Constant,   // `value`.
  Global,     // `global`. A pointer, also for a texture or sampler.
  Parameter,  // `variable`, unless a pass made it.
  Local,      // Likewise. A pointer to memory that is undefined until stored to.
  Load,       // (pointer)
  Store,      // (pointer, value)
  Element,    // (composite or pointer): part `number`, which is in bounds.
  Index,      // (composite or pointer, u32)
  Swizzle,    // (vector): two bits of `number` for each component.
  Construct,  // (parts...). A matrix is made of columns.
  Convert,    // (value), to another scalar kind.
  Unary,      // (value)
  Binary,     // (left, right), of one shape unless a matrix is multiplied. Never short-circuits.
  Builtin,    // (arguments...)
  Texture,    // One operand for each TextureRole, null where the call has none.
  Call,       // (arguments...) of `callee`.
  If,         // (condition)
  Else,
  EndIf,
  Loop,        // Its body runs at most `number` times, if findRanges() has found a constant for that.
  Continuing,  // Every loop has one.
  EndLoop,     // (condition to leave on), or nothing.
  Switch,      // (selector), with the case selectors of `cases`.
  Case,
  EndSwitch,
  Break,  // Break, Continue and Return come last in their part of a construct.
  Continue,
  Return,  // (value), or nothing.
  Discard,
};

constexpr bool opensConstruct(Op op) { return op == Op::If || op == Op::Loop || op == Op::Switch; }
constexpr bool dividesConstruct(Op op) { return op == Op::Else || op == Op::Continuing || op == Op::Case; }
constexpr bool closesConstruct(Op op) { return op == Op::EndIf || op == Op::EndLoop || op == Op::EndSwitch; }
constexpr bool isJump(Op op) { return op == Op::Break || op == Op::Continue || op == Op::Return; }
constexpr bool isControl(Op op) {
  return opensConstruct(op) || dividesConstruct(op) || closesConstruct(op) || isJump(op) || op == Op::Discard;
}

constexpr size_t kTextureRoleCount = static_cast<size_t>(TextureRole::Texel) + 1;

// The values that an integer, or any component of an integer vector, may have. Both ends are included.
struct Range {
  int64_t low = INT64_MIN;
  int64_t high = INT64_MAX;

  bool contains(int64_t value) const { return low <= value && value <= high; }
};

struct Global {
  std::string_view name;
  bool isReadOnly = false;
  uint32_t group = 0;
  uint32_t binding = 0;
  const Value* initializer = nullptr;
  IoAttributes io;           // Of an input or output.
  bool isPointSize = false;  // The one output that WGSL has no name for.
};

struct Function;

struct Node {
  Op op = Op::Constant;
  union {
    UnaryOp unaryOp;
    BinaryOp binaryOp;
    Builtin builtin = Builtin::All;
  };
  Space space = Space::None;  // None unless the node is a pointer.
  bool isFinite = false;      // Of a Loop: proven to end.
  bool staysRolled = false;   // Of a Loop: the driver is not to unroll it.
  uint32_t id = 0;            // Below Module::nodeCount, for tables beside the IR.
  uint32_t number = 0;
  const Type* type = nullptr;  // Of a pointer, what it points to. Null when there is no result.
  std::span<Node*> operands;
  union {
    const Value* value = nullptr;
    Global* global;
    const Variable* variable;
    Function* callee;
    const SwitchStmt* cases;
    const LoopStmt* loop;  // Null if a pass made the loop.
  };
  const Expr* source = nullptr;  // Of an access to memory, a part or a texel, and of print(), unless a pass made it.
  Range range;                   // What findRanges() has proven. Read it through rangeOf().
  Node* replacement = nullptr;   // See rewrite().

  bool isPointer() const { return space != Space::None; }
  bool is(Builtin which) const { return (op == Op::Builtin || op == Op::Texture) && builtin == which; }
  bool is(UnaryOp which) const { return op == Op::Unary && unaryOp == which; }
  bool is(BinaryOp which) const { return op == Op::Binary && binaryOp == which; }
  Node*& argument(TextureRole role) const { return operands[static_cast<size_t>(role)]; }
};

struct Function {
  std::string_view name;
  uint32_t id = 0;           // Below the size of Module::functionStore.
  uint32_t originalId = id;  // Of the function that this is a copy of.
  const Type* returnType = nullptr;
  const IoAttributes* returnIo = nullptr;
  std::vector<Node*> parameters;
  std::vector<Node*> code;
};

// Bounds the time and memory that a shader can take, here and in the driver, which inlines every call.
constexpr uint32_t kMaxNodes = 1 << 21;

struct Module {
  Module(const Specialization& specialization, const SpirvOptions& options)
      : specialization(specialization), options(options) {}

  Stage stage() const { return specialization.entryPoint->stage; }
  Function& entry() const { return *functions.back(); }
  Function& newFunction(std::string_view name);
  // Whatever can make much code out of little asks this as it goes, and stops short. Compilation then fails.
  bool isTooLarge() const { return nodeCount > kMaxNodes; }

  const Specialization& specialization;
  const SpirvOptions& options;
  Arena arena;
  uint32_t nodeCount = 0;
  std::vector<Node*> globals;
  std::vector<Function*> functions;  // Callees before their callers, so the entry point is last.
  std::deque<Function> functionStore;
  HiddenData hidden;
  std::array<Node*, kHiddenBufferCount> hiddenAddresses = {};  // Private variables, made on first use.
};

// The range of an integer scalar or vector: exact for a constant, and never wider than its type.
Range rangeOf(const Node* node);
Range rangeOf(ScalarKind kind);

// What the pointer, or the part of a value, is derived from by Element, Index and buffer views.
Node* rootOf(Node* node);

// Whether the path from the root has an index that is not a constant.
bool hasComputedIndex(const Node* pointer);
// The scalars in a value, roughly so for an array or structure. 0 for no type.
uint64_t componentsOf(const Type* type);

inline bool isIntegerValue(const Node& node) {
  return node.type && !node.isPointer() && node.type->lanes && isInteger(node.type->scalar);
}

inline bool isBufferView(const Node& node) { return node.is(Builtin::BufferView) || node.is(Builtin::BufferArrayView); }

}  // namespace ngpu::wgsl::ir
