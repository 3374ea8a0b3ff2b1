// GPUComputePipeline.
#pragma once

#include "gpu/pipeline/pipeline.h"

namespace ngpu::gpu {

class ComputePipeline final : public ObjectOf<ObjectKind::ComputePipeline, Pipeline> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPUComputePipelineDescriptor& descriptor);
  Status prepare(const GPUComputePipelineDescriptor& descriptor);

  // See mostWorkgroupsOf().
  uint32_t mostWorkgroups() const { return mostWorkgroups_; }

 private:
  Status validateWorkgroup(const wgsl::Specialization& shader);

  uint32_t mostWorkgroups_ = 0;
};

}  // namespace ngpu::gpu
