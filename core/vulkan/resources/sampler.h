// Samplers. WebGPU allows any number, and Vulkan as few as 4000 at once, so a sampler holds its VkSampler only until
// room is needed. Then a sweep takes the handle of each that the GPU is done with, and its next use makes another.
#pragma once

#include "vulkan/adapter/functions.h"
#include "vulkan/device_child.h"

namespace ngpu::vulkan {

class Sampler final : public Interned {
 public:
  static Owned<Sampler> create(Context* context, const SamplerDescriptor& descriptor);
  Sampler(Context* context, std::string key, const SamplerDescriptor& descriptor)
      : Interned(context, std::move(key)), descriptor_(descriptor) {}

  // Gives it a handle that lasts until the open submission has completed. To make room it may wait for earlier ones.
  Status prepare();
  VkSampler handle() const { return handle_; }

 private:
  static Status sweep(Context& context);
  static Status makeRoom(Context& context);
  Status createHandle();
  void dropHandle();
  void releaseHandles() override;

  SamplerDescriptor descriptor_;
  VkSampler handle_ = VK_NULL_HANDLE;
  Serial lastUse_ = 0;
};

}  // namespace ngpu::vulkan
