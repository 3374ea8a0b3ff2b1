// What one dispatch or one render pass uses, collected so that all of it is zeroed and synchronised beforehand.
#pragma once

#include <vector>

#include "vulkan/commands/barriers.h"

namespace ngpu::vulkan {

class UsageScope {
 public:
  explicit UsageScope(Context& context) : context_(context) {}

  // Starts an empty scope for these ShaderStage flags.
  void begin(uint32_t stages);
  // Adding zeroes the resources and makes their handles, and so may record.
  Status add(BindGroup& group);
  Status addInput(Buffer& buffer, VkPipelineStageFlags2 stage);
  // The stages in which it binds textures.
  VkPipelineStageFlags2 textureStages() const { return textureStages_; }
  // Declares all to the barriers, and flushes them.
  void synchronize();

 private:
  struct BufferUse {
    Buffer* buffer;
    VkPipelineStageFlags2 stages;
    bool writes;
  };
  struct ViewUse {
    TextureView* view;
    BindingKind kind;
  };

  Context& context_;
  uint64_t id_ = 0;
  uint32_t stages_ = 0;
  VkPipelineStageFlags2 textureStages_ = 0;
  VkPipelineStageFlags2 inputStages_ = 0;
  std::vector<BufferUse> buffers_;
  std::vector<Buffer*> inputs_;
  std::vector<ViewUse> views_;
};

}  // namespace ngpu::vulkan
