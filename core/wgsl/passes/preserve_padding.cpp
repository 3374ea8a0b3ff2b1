// WGSL promises that a store leaves padding as it was, and Vulkan does not. A store of a type with padding to a storage
// buffer becomes stores of its parts.
#include <unordered_map>

#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

class StoreSplitter {
 public:
  bool hasPadding(const Type* type) {
    if (type->isScalar() || type->isVector()) return false;
    if (type->kind != TypeKind::Struct) return type->stride != type->element->size || hasPadding(type->element);
    if (const auto known = structs_.find(type); known != structs_.end()) return known->second;
    uint32_t filled = 0;
    for (const Member& member : type->members) filled += hasPadding(member.type) ? 0 : member.type->size;
    return structs_[type] = filled != type->size;
  }

  void store(Builder& b, Node* pointer, Node* value) {
    if (!hasPadding(value->type)) return b.store(pointer, value);
    b.forEachPart(value->type, [&](Node* index) {
      Node* target = b.part(pointer, index);
      store(b, target, b.part(value, index));
    });
  }

 private:
  std::unordered_map<const Type*, bool> structs_;
};

}  // namespace

void preservePadding(Module& module) {
  StoreSplitter splitter;
  rewrite(module, [&](Builder& b, Node& node) -> Node* {
    if (node.op != Op::Store || node.operands[0]->space != Space::Storage) return &node;
    splitter.store(b, node.operands[0], node.operands[1]);
    return nullptr;
  });
}

}  // namespace ngpu::wgsl::ir
