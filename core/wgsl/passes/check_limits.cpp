// Shaders that are valid, and that a driver would not survive.
//
// Drivers inline every call, and recurse over calls and nested control flow. Forty functions that each call the next
// twice would take all memory there, and a long enough chain of calls the whole stack. They also keep each part of a
// value apart, and give each inlined call its own variables.
#include <algorithm>

#include "wgsl/limits.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

constexpr uint32_t kMaxCallDepth = 1000;
// For the branches that a driver adds by itself, for instance to index an array in registers.
constexpr uint32_t kNestingHeadroom = 16;
constexpr uint32_t kLargestVectorSize = 16;
// A structure of this size without an array is expected to end up in registers.
constexpr uint32_t kLargestInRegisters = 512;

// Of a function with its calls inlined.
struct Extent {
  uint64_t operations = 0;
  uint64_t arrayBytes = 0;
  uint64_t texelCalls = 0;
  uint32_t callDepth = 0;
};

// Of the value that the node makes or stores. Null when it has none.
const Type* valueTypeOf(const Node& node) {
  return node.op == Op::Store ? node.operands[1]->type : node.isPointer() ? nullptr : node.type;
}

// A list counts once for each item.
uint64_t operationsAsWritten(const Node& node) {
  uint64_t count = node.op == Op::Construct || node.op == Op::Call ? node.operands.size() : 0;
  if (node.op == Op::Switch) {
    for (const SwitchCase& each : node.cases->cases) count += each.values.size();
  }
  return std::max<uint64_t>(count, 1);
}

// Once the passes have split what they can, a value also counts once for each vector in it.
uint64_t operationsAsLowered(const Node& node) {
  const Type* value = valueTypeOf(node);
  return std::max<uint64_t>(operationsAsWritten(node), value ? value->size / kLargestVectorSize : 0);
}

uint64_t arrayBytesOf(const Node& variable) {
  const Type* type = variable.type;
  return type->is(Trait::HasArray) || type->size > kLargestInRegisters ? type->size : 0;
}

// Arrays, texel calls and values share one stack frame. The message names the first that does not fit.
Status checkFrame(const Module& module, const Extent& entry) {
  const DriverProfile& driver = module.options.driver;
  uint64_t bytes = entry.arrayBytes;
  for (const Node* global : module.globals) {
    if (global->space == Space::Private) bytes += arrayBytesOf(*global);
  }
  if (bytes > driver.maxArrayBytes) {
    return fail(
        ErrorKind::Internal,
        "With its calls inlined, '{}' needs {} bytes of arrays for each invocation. The limit on this driver is "
        "{}. Keep large arrays in a buffer.",
        module.entry().name, bytes, driver.maxArrayBytes);
  }
  const uint64_t texelBytes = entry.texelCalls * driver.arrayBytesPerTexelCall;
  if (bytes + texelBytes > driver.maxArrayBytes) {
    return fail(
        ErrorKind::Internal,
        "With its calls inlined, '{}' has {} calls that read or write texels. Beside its arrays, this driver has "
        "room for {}.",
        module.entry().name, entry.texelCalls, (driver.maxArrayBytes - bytes) / driver.arrayBytesPerTexelCall);
  }
  if (!driver.maxFrameBytes) return {};
  bytes += texelBytes + estimateBytesOfValues(module);
  if (bytes <= driver.maxFrameBytes) return {};
  return fail(
      ErrorKind::Internal,
      "With its calls inlined, '{}' may need {} bytes of stack for each invocation. The limit on this driver is "
      "{}. Split the shader, or write repeated code as a loop.",
      module.entry().name, bytes, driver.maxFrameBytes);
}

// By function id. It stops after the first function that has too many operations, so that no count can overflow.
std::vector<Extent> measureInlined(const Module& module, uint64_t (*operationsIn)(const Node&)) {
  std::vector<Extent> extents(module.functionStore.size());
  for (const Function* function : module.functions) {
    Extent& extent = extents[function->id];
    for (const Node* node : function->code) {
      const Extent inlined = node->op == Op::Call ? extents[node->callee->id] : Extent();
      extent.operations += operationsIn(*node) + inlined.operations;
      extent.arrayBytes += node->op == Op::Local ? arrayBytesOf(*node) : inlined.arrayBytes;
      extent.texelCalls += (node->op == Op::Texture && node->argument(TextureRole::Coords)) + inlined.texelCalls;
      extent.callDepth = std::max(extent.callDepth, (node->op == Op::Call) + inlined.callDepth);
    }
    if (extent.operations > kMaxNodes) break;
  }
  return extents;
}

Status checkExtents(const Module& module, const std::vector<Extent>& extents) {
  for (const Function* function : module.functions) {
    const Extent& extent = extents[function->id];
    if (extent.operations > kMaxNodes) {
      return fail(ErrorKind::Internal, "With its calls inlined, function '{}' has {} operations. The limit is {}.",
                  function->name, extent.operations, kMaxNodes);
    }
    if (extent.callDepth > kMaxCallDepth) {
      return fail(ErrorKind::Internal, "Calls nest {} deep in function '{}'. The limit is {}.", extent.callDepth,
                  function->name, kMaxCallDepth);
    }
  }
  return {};
}

Status checkValueSizes(const Module& module) {
  for (const Function* function : module.functions) {
    for (const Node* node : function->code) {
      const Type* type = valueTypeOf(*node);
      if (!type || type->size <= kMaxValueSize) continue;
      return fail(ErrorKind::Internal,
                  "Function '{}' uses a whole {}, which has {} bytes. The limit for a value is {}.", function->name,
                  nameOf(type), type->size, kMaxValueSize);
    }
  }
  return {};
}

}  // namespace

Status checkGrowth(const Module& module) {
  if (module.isTooLarge()) {
    return fail(ErrorKind::Internal, "Entry point '{}' needs more than the limit of {} operations.",
                module.specialization.entryPoint->name, kMaxNodes);
  }
  for (const Function* function : module.functions) {
    if (function->parameters.size() <= kMaxParameters) continue;
    return fail(ErrorKind::Internal,
                "Function '{}' has {} parameters when each index in a pointer argument counts as one. The limit is {}.",
                function->name, function->parameters.size(), kMaxParameters);
  }
  return {};
}

Status checkInlinedSize(const Module& module) {
  return checkExtents(module, measureInlined(module, operationsAsWritten));
}

Status checkLoweredLimits(const Module& module) {
  const uint32_t maxNesting = module.options.driver.maxNesting - kNestingHeadroom;
  if (const uint32_t nesting = estimateNesting(module); nesting > maxNesting) {
    return fail(ErrorKind::Internal,
                "Loops and conditional calls nest {} deep in '{}'. The limit on this driver is {}.", nesting,
                module.entry().name, maxNesting);
  }
  NGPU_TRY(checkValueSizes(module));
  const std::vector<Extent> extents = measureInlined(module, operationsAsLowered);
  NGPU_TRY(checkExtents(module, extents));
  return checkFrame(module, extents[module.entry().id]);
}

}  // namespace ngpu::wgsl::ir
