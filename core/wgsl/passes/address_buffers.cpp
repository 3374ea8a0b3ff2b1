// For an access to a storage buffer at a computed offset, lavapipe makes a branch for each invocation and component:
// 40 for one vec4. LLVM then takes a second over a few dozen such loads. An access through a device address becomes one
// gather or scatter for each component, which is quick to compile and to run.
//
// So the buffers of SpirvOptions::addressedBuffers are reached through addresses from the push constants. The driver
// checks no bounds there. This pass does what robustness2 would: a load out of bounds gives zero, and a store is
// dropped. Lengths still come from the descriptor.
#include <algorithm>
#include <unordered_map>

#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"
#include "wgsl/passes/push_constants.h"

namespace ngpu::wgsl::ir {
namespace {

const Type* addressType() { return vectorType(ScalarKind::U32, 2); }

bool accessesStorage(const Node& node) {
  return (node.op == Op::Load || node.op == Op::Store) && node.operands[0]->space == Space::Storage;
}

Node* pointerAt(Builder& b, Node* address, const Type* type) {
  Node* pointer = b.builtin(Builtin::Bitcast, type, {address});
  pointer->space = Space::Physical;
  return pointer;
}

// No processor gathers 16 bits at a time, so halves are loaded as the words that hold them. A binding starts and ends
// at a whole word.
Node* loadInWords(Builder& b, Node* pointer) {
  const Type* type = pointer->type;
  if (type->scalar != ScalarKind::F16 || !(type->isScalar() || type->isVector())) return b.load(pointer);
  Node* address = b.builtin(Builtin::Bitcast, addressType(), {pointer});
  const uint32_t words = (type->lanes + 1) / 2;
  Node* start =
      type->isScalar() ? b.binary(BinaryOp::And, address, b.vectorConstant(ScalarKind::U32, {~3u, ~0u})) : address;
  Node* bits = b.load(pointerAt(b, start, vectorType(ScalarKind::U32, words)));
  if (type->isScalar()) {
    Node* byte = b.binary(BinaryOp::And, b.element(address, 0), b.u32(2));
    bits = b.binary(BinaryOp::ShiftRight, bits, b.binary(BinaryOp::Multiply, byte, b.u32(8)));
  }
  Node* halves = b.builtin(Builtin::Bitcast, vectorType(ScalarKind::F16, 2 * words), {bits});
  return type->lanes == 1 ? b.element(halves, 0) : type->lanes == 3 ? b.swizzle(halves, {0, 1, 2}) : halves;
}

class Addresser {
 public:
  explicit Addresser(Module& module) : module_(module) {}

  void run() {
    const std::vector<Node*> chosen = chooseBuffers();
    if (chosen.empty()) return;
    std::vector<Member> members(module_.options.addressedBuffers.size(), {.name = "address", .type = addressType()});
    for (uint32_t i = 0; i < members.size(); i++)
      members[i].offset = module_.options.addressOffset + i * addressType()->size;
    const PushConstants addresses = addPushConstants(module_, members);
    prepend(module_, module_.entry(), [&](Builder& b) {
      for (Node* node : chosen) prepare(b, node, addresses.load(b, slotOf(node)));
    });
    rewrite(module_, [this](Builder& b, Node& node) { return accessesStorage(node) ? lower(b, node) : &node; });
  }

 private:
  // Both are private variables, which the entry point fills once: the driver moves nothing out of a loop.
  struct Buffer {
    Node* address = nullptr;
    Node* length = nullptr;       // Of its runtime-sized array, unless that is checked already or absent.
    const Type* block = nullptr;  // What the address points to: the buffer's own structure, or one around it.
  };

  uint32_t slotOf(const Node* buffer) const {
    const std::vector<BindingPoint>& slots = module_.options.addressedBuffers;
    return std::find(slots.begin(), slots.end(), BindingPoint{buffer->global->group, buffer->global->binding}) -
           slots.begin();
  }

  // Atomics gain nothing, and a barrier orders only accesses that are declared coherent, which these cannot be.
  std::vector<Node*> chooseBuffers() const {
    std::vector<bool> isIndexed(module_.nodeCount);
    bool hasBarrier = false;
    for (const Function* function : module_.functions) {
      for (const Node* node : function->code) {
        hasBarrier |= node->is(Builtin::StorageBarrier);
        if (accessesStorage(*node) && hasComputedIndex(node->operands[0]))
          isIndexed[rootOf(node->operands[0])->id] = true;
      }
    }
    std::vector<Node*> chosen = module_.globals;
    std::erase_if(chosen, [&](const Node* node) {
      return !isIndexed[node->id] || slotOf(node) == module_.options.addressedBuffers.size() ||
             node->type->is(Trait::HasAtomic) || (hasBarrier && !node->global->isReadOnly);
    });
    return chosen;
  }

  const Type* blockAround(const Type* type) {
    if (type->kind == TypeKind::Struct) return type;
    const Member content = {.name = "content", .type = type};
    return module_.arena.make<Type>(Type{.kind = TypeKind::Struct,
                                         .count = 1,
                                         .size = type->size,
                                         .traits = type->traits,
                                         .name = "Block",
                                         .members = module_.arena.copy(std::span(&content, 1))});
  }

  Node* keep(Builder& b, const Node* buffer, std::string_view what, Node* value) {
    const std::string_view name = module_.arena.copyText(fmt::format("{}.{}", buffer->global->name, what));
    Node* variable = b.global(Space::Private, value->type, {.name = name});
    b.store(variable, value);
    return variable;
  }

  void prepare(Builder& b, Node* node, Node* address) {
    Buffer& buffer = buffers_[node];
    buffer.block = blockAround(node->type);
    buffer.address = keep(b, node, "address", address);
    if (!node->type->is(Trait::RuntimeSized) || !module_.options.robustBuffers) return;
    Node* array = node->type->kind == TypeKind::Struct ? b.element(node, node->type->count - 1) : node;
    buffer.length = keep(b, node, "length", b.builtin(Builtin::ArrayLength, u32Type(), {array}));
  }

  // The index into a runtime-sized array, if the path has one.
  static Node* uncheckedIndexOf(Builder& b, const Node* pointer) {
    for (; pointer->op != Op::Global; pointer = pointer->operands[0]) {
      if (pointer->operands[0]->type->count) continue;
      return pointer->op == Op::Index ? pointer->operands[1] : b.u32(pointer->number);
    }
    return nullptr;
  }

  // The same path from the buffer's address. `index`, unless null, stands in for the unchecked one.
  static Node* retrace(Builder& b, const Buffer& buffer, const Node* pointer, Node* index) {
    if (pointer->op == Op::Global) {
      Node* block = pointerAt(b, b.load(buffer.address), buffer.block);
      return buffer.block == pointer->type ? block : b.element(block, 0);
    }
    Node* base = retrace(b, buffer, pointer->operands[0], index);
    if (index && !base->type->count) return b.part(base, index);
    return pointer->op == Op::Index ? b.part(base, pointer->operands[1]) : b.element(base, pointer->number);
  }

  Node* lower(Builder& b, Node& node) {
    Node* pointer = node.operands[0];
    const auto found = buffers_.find(rootOf(pointer));
    // The driver loads from a fixed offset once for all invocations. Where nothing writes, both ways can be mixed.
    if (found == buffers_.end() || (found->first->global->isReadOnly && !hasComputedIndex(pointer))) return &node;
    const Buffer& buffer = found->second;
    Node* index = buffer.length ? uncheckedIndexOf(b, pointer) : nullptr;
    Node* isInBounds = index ? b.binary(BinaryOp::Less, index, b.load(buffer.length)) : nullptr;
    const bool isLoad = node.op == Op::Load;
    if (isLoad && isInBounds && (node.type->isScalar() || node.type->isVector())) {
      // A binding always holds the first element.
      Node* value = loadInWords(b, retrace(b, buffer, pointer, b.select(b.u32(0), index, isInBounds)));
      return b.select(b.zero(node.type), value, isInBounds);
    }
    Node* result = isLoad && isInBounds ? b.local(node.type, b.zero(node.type)) : nullptr;
    if (isInBounds) b.emit(Op::If, {isInBounds});
    Node* target = retrace(b, buffer, pointer, nullptr);
    Node* value = isLoad ? loadInWords(b, target) : nullptr;
    if (!isLoad) b.store(target, node.operands[1]);
    if (result) b.store(result, value);
    if (isInBounds) b.emit(Op::EndIf);
    return result ? b.load(result) : value;
  }

  Module& module_;
  std::unordered_map<const Node*, Buffer> buffers_;
};

}  // namespace

void addressBuffers(Module& module) {
  if (!module.options.addressedBuffers.empty()) Addresser(module).run();
}

}  // namespace ngpu::wgsl::ir
