// GPUComputePassEncoder. Each dispatch is a usage scope of its own.
#pragma once

#include "gpu/encoding/binding_encoder.h"

namespace ngpu::gpu {

class ComputePassEncoder final : public ObjectOf<ObjectKind::ComputePassEncoder, BindingEncoder> {
 public:
  using ObjectOf::ObjectOf;
  Status init(CommandEncoder& parent, const GPUComputePassDescriptor& descriptor);

  // Commands.
  Status setPipeline(ComputePipeline* pipeline);
  Status dispatchWorkgroups(uint32_t x, uint32_t y, uint32_t z);
  Status dispatchWorkgroupsIndirect(Buffer* buffer, uint64_t offset);
  Status end() { return endPass("GPUComputePassEncoder.end", {}); }

 private:
  Status begin(const GPUComputePassDescriptor& descriptor);
  Status validateDispatch(Buffer* indirectBuffer);
};

}  // namespace ngpu::gpu
