// Without variable pointers, SPIR-V can pass neither a pointer into a buffer nor one to part of a variable, and drivers
// are unreliable with textures as arguments.
//
// So a function that takes pointers is copied for each combination of paths that it is called with. The copy names the
// global at the root of a path itself, or takes a whole local variable, and walks the path again from indices that are
// passed as values. There are never more copies than calls in the inlined shader, which checkInlinedSize() bounds.
#include <algorithm>
#include <map>

#include "wgsl/ir/builder.h"
#include "wgsl/limits.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// The nodes that lead to a pointer, from its root on.
std::vector<Node*> pathTo(Node* pointer) {
  const Node* root = rootOf(pointer);
  std::vector<Node*> path = {pointer};
  while (path.back() != root) path.push_back(path.back()->operands[0]);
  std::reverse(path.begin(), path.end());
  return path;
}

bool selectsMember(const Node& step) {
  return step.op == Op::Element && step.operands[0]->type->kind == TypeKind::Struct;
}

class Specializer {
 public:
  explicit Specializer(Module& module)
      : module_(module), copyOf_(module.nodeCount), isReached_(module.functionStore.size()) {}

  void run() {
    reached_ = {&module_.entry()};
    for (size_t next = 0; next < reached_.size(); next++) {
      rewrite(module_, *reached_[next], [this](Builder& b, Node& node) {
        if (node.op == Op::Call && !hasOverflowed_) redirect(b, node);
        return &node;
      });
    }
    std::stable_sort(reached_.begin(), reached_.end(),
                     [](Function* a, Function* b) { return a->originalId < b->originalId; });
    module_.functions = reached_;
  }

 private:
  void redirect(Builder& b, Node& call) {
    if (std::none_of(call.operands.begin(), call.operands.end(), [](Node* node) { return node->isPointer(); })) {
      if (!isReached_[call.callee->id]) reached_.push_back(call.callee);
      isReached_[call.callee->id] = true;
      return;
    }
    std::vector<uintptr_t> shape = {call.callee->id};
    std::vector<Node*> arguments;
    for (Node* argument : call.operands) {
      if (argument->isPointer()) {
        passPointer(b, argument, shape, arguments);
      } else {
        arguments.push_back(argument);
      }
    }
    Function*& copy = copies_[std::move(shape)];
    if (!copy) copy = reached_.emplace_back(&copyFor(call));
    hasOverflowed_ = arguments.size() > kMaxParameters;
    call.callee = copy;
    call.operands = module_.arena.copy(arguments);
  }

  // Adds what is fixed about the pointer to `shape`, and what varies to `arguments`.
  static void passPointer(Builder& b, Node* pointer, std::vector<uintptr_t>& shape, std::vector<Node*>& arguments) {
    const std::vector<Node*> path = pathTo(pointer);
    Node* root = path[0];
    shape.push_back(path.size());
    shape.push_back(root->op == Op::Global ? reinterpret_cast<uintptr_t>(root)
                                           : reinterpret_cast<uintptr_t>(root->type));
    if (root->op != Op::Global) arguments.push_back(root);
    for (const Node* step : std::span(path).subspan(1)) {
      shape.push_back(reinterpret_cast<uintptr_t>(step->type));
      shape.push_back(selectsMember(*step) ? step->number : step->is(Builtin::BufferArrayView));
      if (step->op == Op::Element && !selectsMember(*step)) arguments.push_back(b.u32(step->number));
      arguments.insert(arguments.end(), step->operands.begin() + 1, step->operands.end());
    }
  }

  // The callee's side of passPointer().
  static Node* receivePointer(Builder& b, Node* pointer) {
    const std::vector<Node*> path = pathTo(pointer);
    Node* result = path[0]->op == Op::Global ? path[0] : b.parameter(path[0]->type, Space::Function);
    for (const Node* step : std::span(path).subspan(1)) {
      if (selectsMember(*step)) {
        result = b.element(result, step->number);
      } else if (isBufferView(*step)) {
        Node* view = b.copy(*step);
        view->operands[0] = std::exchange(result, view);
        for (Node*& bytes : view->operands.subspan(1)) bytes = b.parameter(u32Type());
      } else {
        result = b.part(result, b.parameter(u32Type()));
      }
    }
    return result;
  }

  Function& copyFor(const Node& call) {
    const Function& original = *call.callee;
    Function& copy = module_.newFunction(original.name);
    copy.originalId = original.id;
    copy.returnType = original.returnType;
    Builder b(module_, copy);
    for (size_t i = 0; i < original.parameters.size(); i++) {
      const Node& parameter = *original.parameters[i];
      Node* received = parameter.isPointer() ? receivePointer(b, call.operands[i]) : b.parameter(parameter.type);
      if (received->op == Op::Parameter) received->variable = parameter.variable;
      copyOf_[parameter.id] = received;
    }
    for (const Node* node : original.code) {
      Node* twin = copyOf_[node->id] = b.copy(*node);
      for (Node*& operand : twin->operands) {
        if (operand && copyOf_[operand->id]) operand = copyOf_[operand->id];
      }
    }
    return copy;
  }

  Module& module_;
  std::vector<Node*> copyOf_;  // By the id of a node of the function being copied.
  std::vector<bool> isReached_;
  std::vector<Function*> reached_;
  std::map<std::vector<uintptr_t>, Function*> copies_;
  // A copy has too many parameters, so checkGrowth() will fail. Until then, each further call could take a megabyte.
  bool hasOverflowed_ = false;
};

}  // namespace

void specializePointers(Module& module) { Specializer(module).run(); }

}  // namespace ngpu::wgsl::ir
