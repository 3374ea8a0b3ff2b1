// In WGSL every variable starts as zero, and in SPIR-V none does. Locals already have a store where they are declared.
// Private and workgroup variables get a null initializer here, which for the latter Vulkan 1.3 carries out for us.
#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {

void zeroVariables(Module& module) {
  prepend(module, module.entry(), [&](Builder& b) {
    for (Node* node : module.globals) {
      if (node->space != Space::Private && node->space != Space::Workgroup) continue;
      const Value*& initializer = node->global->initializer;
      if (!initializer) initializer = b.zero(node->type)->value;
      // As a store, splitLargeStores() can get at it.
      if (node->space == Space::Private && node->type->size > module.options.driver.maxBytesStoredAtOnce) {
        b.store(node, b.constant(*std::exchange(initializer, nullptr)));
      }
    }
  });
}

}  // namespace ngpu::wgsl::ir
