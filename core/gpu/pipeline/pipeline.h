// What compute and render pipelines share: the layout, the programmable stages, and being built now or later.
//
// A subclass's prepare() validates a descriptor and ends with adopt(). Building, which is the slow part, follows.
#pragma once

#include "gpu/pipeline/collector_weight.h"
#include "gpu/pipeline/compiled_pipeline.h"

namespace ngpu::gpu {

class Pipeline : public Object {
 public:
  // A buffer whose layout has no minBindingSize, so that its size is checked at each draw or dispatch.
  struct LateSize {
    uint32_t group;
    uint32_t slot;
    uint64_t bytes;
  };

  using Object::Object;

  const PipelineLayout& layout() const { return *layout_; }
  std::span<const LateSize> lateSizes() const { return lateSizes_; }
  // Bit i: the word i of the immediate data must have been set.
  uint64_t immediateSlots() const { return immediateSlots_; }
  const CompiledPipeline& compiled() const { return *compiled_; }

  // Builds in the background, unless `prepared` is a failure, and answers the request either way.
  void buildAsync(const char* call, Request request, Status prepared);
  void publishLabel() override;

 protected:
  Status chooseLayout(const GPUPipelineDescriptorBase& descriptor,
                      std::span<const wgsl::EntryPoint* const> entryPoints);
  // Validates one stage against the layout.
  Result<ShaderRecipe> prepareStage(const GPUProgrammableStage& stage, const wgsl::EntryPoint& entryPoint);
  void adopt(std::vector<ShaderRecipe> shaders, std::optional<RenderState> render);
  Status build();

 private:
  Status finishBuild();

  Ref<PipelineLayout> layout_;
  std::vector<LateSize> lateSizes_;
  uint64_t immediateSlots_ = 0;
  Ref<CompiledPipeline> compiled_;
  CollectorWeight weight_;
};

}  // namespace ngpu::gpu
