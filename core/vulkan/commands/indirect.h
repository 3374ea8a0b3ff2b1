// Indirect arguments, checked on the GPU. They are copied to scratch memory, and there zeroed if they are out of
// bounds.
#pragma once

#include <span>
#include <vector>

#include "vulkan/device.h"

namespace ngpu::vulkan {

struct IndirectArguments {
  Buffer* buffer = nullptr;
  uint64_t offset = 0;
};

// The bound range of an index buffer, in indices from where Vulkan has it bound.
struct IndexRange {
  uint32_t first = 0;
  uint32_t count = 0;
};

struct IndirectDraw {
  IndirectArguments arguments;
  bool isIndexed = false;
  IndexRange indices;
};

// Both record outside a render pass, and point the arguments at the checked copy. The caller declares its read of that.
Status checkDispatch(Context& context, IndirectArguments& arguments, uint32_t maxWorkgroupCount);
Status checkDraws(Context& context, std::span<IndirectDraw> draws);

}  // namespace ngpu::vulkan
