// GPUSampler.
#pragma once

#include "gpu/object.h"
#include "vulkan/device.h"

namespace ngpu::gpu {

class Sampler final : public ObjectOf<ObjectKind::Sampler> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPUSamplerDescriptor& descriptor);

  Status usableAs(SamplerBindingType type) const;
  vulkan::Sampler* backend() const { return backend_.get(); }

 private:
  bool compares_ = false;
  bool filters_ = false;
  vulkan::Owned<vulkan::Sampler> backend_;
};

}  // namespace ngpu::gpu
