// Making IR: a Builder appends nodes to a function, and rewrite() is the loop that every pass is built on.
//
// C++ leaves the order of a call's arguments open, so at most one argument of a call may append nodes. Constants append
// nothing, and a braced list is evaluated in order.
#pragma once

#include <initializer_list>
#include <utility>

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::ir {

// A view of the operands of a new node, for the length of one call.
struct Operands : std::span<Node* const> {
  Operands() = default;
  Operands(std::initializer_list<Node*> list) : span(list.begin(), list.size()) {}
  Operands(std::span<Node* const> nodes) : span(nodes) {}
  Operands(const std::vector<Node*>& nodes) : span(nodes) {}
};

inline const Type* boolType() { return scalarType(ScalarKind::Bool); }
inline const Type* u32Type() { return scalarType(ScalarKind::U32); }
inline const Type* f32Type() { return scalarType(ScalarKind::F32); }

class Builder {
 public:
  Builder(Module& module, Function& function) : module_(module), function_(function) {}

  Module& module() const { return module_; }

  // A count of 0 makes it runtime-sized.
  const Type* arrayType(const Type* element, uint32_t count);

  Node* constant(const Value& value);
  // A scalar, or a vector with `value` in every component.
  Node* constant(const Type* type, double value);
  Node* vectorConstant(ScalarKind kind, std::initializer_list<double> components);
  Node* u32(uint32_t value) { return constant(u32Type(), value); }
  Node* zero(const Type* type);
  Node* global(Space space, const Type* type, const Global& details);
  // Declares it, unless the module already has it.
  Node* builtinInput(BuiltinValue builtin, const Type* type, std::string_view name);
  Node* parameter(const Type* type, Space space = Space::None);

  Node* append(Node* node);
  Node* emit(Op op, Operands operands = {}, const Type* type = nullptr);
  // Appends a node like `original`, with operands of its own.
  Node* copy(const Node& original);

  // A variable, and a store of its first value unless that is null.
  Node* local(const Type* type, Node* initial);
  Node* load(Node* pointer);
  void store(Node* pointer, Node* value) { emit(Op::Store, {pointer, value}); }
  Node* element(Node* base, uint32_t number);
  // An Element when `index` is a constant that is in bounds, and otherwise an Index.
  Node* part(Node* base, Node* index);
  Node* swizzle(Node* vector, std::initializer_list<uint32_t> components);
  Node* construct(const Type* type, Operands parts) { return emit(Op::Construct, parts, type); }
  // These two give back a value that is already as asked.
  Node* splat(Node* value, uint32_t width);
  Node* convert(Node* value, ScalarKind kind);
  Node* unary(UnaryOp op, Node* value);
  // Splats a scalar that meets a vector.
  Node* binary(BinaryOp op, Node* left, Node* right);
  Node* builtin(Builtin which, const Type* type, Operands arguments);
  // For builtins that give the type of their first argument.
  Node* builtin(Builtin which, Operands arguments) { return builtin(which, arguments[0]->type, arguments); }
  Node* select(Node* ifFalse, Node* ifTrue, Node* condition);
  Node* clamp(Node* value, Node* low, Node* high);
  // A texture builtin that has no arguments yet but the texture.
  Node* texture(Builtin which, const Type* type, Node* texture);
  void breakIf(Node* condition);

  // Calls `body(index)` for each part of a composite type: with constants, or once inside a loop for a large array.
  template <class Body>
  void forEachPart(const Type* type, Body body) {
    if (isWalkedByLoop(type)) {
      Node* counter = beginCounting(type->count);
      body(load(counter));
      return endCounting(counter);
    }
    for (uint32_t i = 0; i < type->count && !module_.isTooLarge(); i++) body(u32(i));
  }
  static bool isWalkedByLoop(const Type* type) { return type->kind == TypeKind::Array && type->size > 512; }

 private:
  Node* make(Op op, const Type* type);
  Node* constantOfLanes(const Type* type, std::span<const double> values);
  Node* beginCounting(uint32_t count);
  void endCounting(Node* counter);

  Module& module_;
  Function& function_;
};

// Rebuilds a function in one sweep. `lower(builder, node)` sees each node with its operands already replaced, and may
// append code, which is not visited. It returns the node itself, which then follows that code; or the node that all
// uses are to take instead; or null, when it has dropped the node or appended it by itself.
template <class Lower>
void rewrite(Module& module, Function& function, Lower lower) {
  const std::vector<Node*> before = std::exchange(function.code, {});
  function.code.reserve(before.size());
  Builder builder(module, function);
  for (Node* node : before) {
    if (module.isTooLarge()) return;
    for (Node*& operand : node->operands) {
      if (operand && operand->replacement) operand = operand->replacement;
    }
    Node* result = lower(builder, *node);
    if (result == node) {
      builder.append(node);
    } else {
      node->replacement = result;
    }
  }
}

template <class Lower>
void rewrite(Module& module, Lower lower) {
  for (Function* function : module.functions) rewrite(module, *function, lower);
}

// Puts what `write(builder)` appends at the start of a function.
template <class Write>
void prepend(Module& module, Function& function, Write write) {
  const std::vector<Node*> rest = std::exchange(function.code, {});
  Builder builder(module, function);
  write(builder);
  function.code.insert(function.code.end(), rest.begin(), rest.end());
}

}  // namespace ngpu::wgsl::ir
