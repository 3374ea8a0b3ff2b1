// In WGSL every variable starts as zero, and in SPIR-V none does. Locals already have a store where they are declared.
// Private and workgroup variables get a null initializer here, which for the latter Vulkan 1.3 carries out for us.
//
// Under ShaderWorkaround::ZeroWorkgroupsByStores the invocations share that work instead, and then meet at a barrier.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

class WorkgroupZeroer {
 public:
  WorkgroupZeroer(Builder& b, Node* variable) : b_(b), variable_(variable) {}

  // `copies` is how many parts of this type the arrays on the path hold in all.
  void zero(const Type* type, uint32_t copies) {
    const bool isSplit = type->kind == TypeKind::Struct && (type->is(Trait::HasArray) || type->is(Trait::HasAtomic));
    if (type->kind == TypeKind::Array) {
      descend(kEveryElement, type->element, copies * type->count);
    } else if (isSplit) {
      for (uint32_t i = 0; i < type->count && !b_.module().isTooLarge(); i++) descend(i, type->part(i), copies);
    } else {
      zeroCopies(type->kind == TypeKind::Atomic ? type->element : type, copies);
    }
  }

 private:
  static constexpr uint32_t kEveryElement = UINT32_MAX;

  void descend(uint32_t step, const Type* part, uint32_t copies) {
    path_.push_back(step);
    zero(part, copies);
    path_.pop_back();
  }

  // The copies are numbered in the order of memory.
  Node* pointerTo(Node* number, uint32_t copies) {
    Node* pointer = variable_;
    for (const uint32_t step : path_) {
      if (step != kEveryElement) {
        pointer = b_.element(pointer, step);
        continue;
      }
      copies /= pointer->type->count;
      pointer = b_.part(pointer, copies == 1 ? number : b_.binary(BinaryOp::Divide, number, b_.u32(copies)));
      number = b_.binary(BinaryOp::Remainder, number, b_.u32(copies));
    }
    return pointer;
  }

  void zeroCopies(const Type* type, uint32_t copies) {
    const auto [x, y, z] = b_.module().specialization.workgroupSize;
    Node* invocation = b_.builtinInput(BuiltinValue::LocalInvocationIndex, u32Type(), "local_invocation_index");
    Node* counter = b_.local(u32Type(), b_.load(invocation));
    b_.emit(Op::Loop);
    b_.breakIf(b_.binary(BinaryOp::GreaterEqual, b_.load(counter), b_.u32(copies)));
    b_.store(pointerTo(b_.load(counter), copies), b_.zero(type));
    b_.emit(Op::Continuing);
    b_.store(counter, b_.binary(BinaryOp::Add, b_.load(counter), b_.u32(x * y * z)));
    b_.emit(Op::EndLoop);
  }

  Builder& b_;
  Node* variable_;
  std::vector<uint32_t> path_;  // A member's number, or kEveryElement, for each step from the variable.
};

void zeroPrivate(Builder& b, Node* variable) {
  const Value*& initializer = variable->global->initializer;
  if (!initializer) initializer = b.zero(variable->type)->value;
  // As a store, splitLargeStores() can get at it.
  if (variable->type->size > b.module().options.driver.maxBytesStoredAtOnce) {
    b.store(variable, b.constant(*std::exchange(initializer, nullptr)));
  }
}

}  // namespace

void zeroVariables(Module& module) {
  const bool usesStores = module.options.driver.workarounds.has(ShaderWorkaround::ZeroWorkgroupsByStores);
  const std::vector<Node*> variables = module.globals;  // A copy, since an input may be added.
  prepend(module, module.entry(), [&](Builder& b) {
    bool needsBarrier = false;
    for (Node* node : variables) {
      if (node->space == Space::Private) zeroPrivate(b, node);
      if (node->space != Space::Workgroup) continue;
      if (usesStores) {
        WorkgroupZeroer(b, node).zero(node->type, 1);
        needsBarrier = true;
      } else {
        node->global->initializer = b.zero(node->type)->value;
      }
    }
    if (needsBarrier) b.builtin(Builtin::WorkgroupBarrier, nullptr, {});
  });
}

}  // namespace ngpu::wgsl::ir
