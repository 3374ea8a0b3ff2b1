// SPIR-V can index an array or matrix at run time only through a pointer. A value that is so indexed is stored once,
// where it is made, and a constant becomes a private variable. Parts of it are then loaded from there.
#include <unordered_map>

#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

bool selectsPart(const Node& node) { return (node.op == Op::Element || node.op == Op::Index) && !node.isPointer(); }

bool needsPointer(const Node& node) {
  return node.op == Op::Index && !node.isPointer() && !node.operands[0]->type->isVector();
}

class Spiller {
 public:
  explicit Spiller(Module& module) : module_(module), roles_(module.nodeCount) {}

  void run(Function& function) {
    bool hasWork = false;
    for (const Node* node : function.code) {
      if (!selectsPart(*node) || node->operands[0]->type->isVector()) continue;
      Role& base = roles_[node->operands[0]->id];
      if (needsPointer(*node) && base == Role::Plain) base = Role::Spilled;
      if (needsPointer(*node) || base == Role::Loaded) roles_[node->id] = Role::Loaded;
      hasWork |= needsPointer(*node);
    }
    if (!hasWork) return;
    spillParameters(function);
    rewrite(module_, function, [this](Builder& b, Node& node) { return lower(b, node); });
  }

 private:
  enum class Role : uint8_t { Plain, Spilled, Loaded };

  Role roleOf(const Node& node) const { return node.id < roles_.size() ? roles_[node.id] : Role::Plain; }

  void spillParameters(Function& function) {
    prepend(module_, function, [&](Builder& b) {
      for (Node* parameter : function.parameters) {
        if (roleOf(*parameter) == Role::Spilled) homes_[parameter] = b.local(parameter->type, parameter);
      }
    });
  }

  Node* homeOf(Builder& b, const Node* value) {
    if (value->op != Op::Constant) return homes_[value];
    Node*& home = constantHomes_[value->value];
    if (!home) {
      const std::string_view name = module_.arena.copyText(fmt::format("constant{}", constantHomes_.size()));
      home = b.global(Space::Private, value->type, {.name = name, .initializer = value->value});
    }
    return home;
  }

  Node* lower(Builder& b, Node& node) {
    if (roleOf(node) == Role::Spilled) {
      homes_[&node] = b.local(node.type, b.append(&node));
      return nullptr;
    }
    if (roleOf(node) != Role::Loaded) return &node;
    Node* base = homeOf(b, node.operands[0]);
    Node* pointer = node.op == Op::Index ? b.part(base, node.operands[1]) : b.element(base, node.number);
    // When only parts of this are used in turn, removeDeadCode() takes it away.
    Node* value = b.load(pointer);
    homes_[value] = pointer;
    return value;
  }

  Module& module_;
  std::vector<Role> roles_;
  std::unordered_map<const Node*, Node*> homes_;
  std::unordered_map<const Value*, Node*> constantHomes_;
};

}  // namespace

void spillIndexedValues(Module& module) {
  Spiller spiller(module);
  for (Function* function : module.functions) spiller.run(*function);
}

}  // namespace ngpu::wgsl::ir
