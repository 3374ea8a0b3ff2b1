// Pipelines. Any thread may make one, so they touch only the Driver until they are first submitted.
#pragma once

#include <vector>

#include "vulkan/device.h"
#include "vulkan/driver.h"

namespace ngpu::vulkan {

class Queue;

class Pipeline {
 public:
  // All but `wanted` is HiddenBufferBinder's.
  struct HiddenStage {
    HiddenBuffers wanted;
    Owned<Buffer> tables;
    Serial lastUse = 0;
    VkDeviceAddress reports = 0;  // In that submission.
  };

  Pipeline(const std::shared_ptr<Driver>& driver, VkPipeline handle, const PipelineLayout& layout,
           std::span<const HiddenBuffers> hiddenBuffers);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  VkPipeline handle() const { return handle_; }
  const PipelineLayout& layout() const { return layout_; }
  void markUsed(Queue& queue);

  std::vector<HiddenStage> hidden;  // Of the stages that have any.

 private:
  std::weak_ptr<Driver> driver_;
  VkPipeline handle_;
  const PipelineLayout& layout_;
  Queue* usedBy_ = nullptr;
  Serial lastUse_ = 0;
};

class ComputePipeline : public Pipeline {
 public:
  static Result<Owned<ComputePipeline>> create(const std::shared_ptr<Driver>& driver,
                                               const ComputePipelineDescriptor& descriptor);
  using Pipeline::Pipeline;

  uint32_t maxWorkgroupCount = 0;
  std::vector<SlotOfGroup> addressedBuffers;
};

class RenderPipeline : public Pipeline {
 public:
  static Result<Owned<RenderPipeline>> create(const std::shared_ptr<Driver>& driver,
                                              const RenderPipelineDescriptor& descriptor);
  using Pipeline::Pipeline;
};

}  // namespace ngpu::vulkan
