// GPURenderPipeline.
#pragma once

#include "gpu/pipeline/pipeline.h"
#include "gpu/pipeline/target_layout.h"

namespace ngpu::gpu {

class RenderPipeline final : public ObjectOf<ObjectKind::RenderPipeline, Pipeline> {
 public:
  // What a draw needs of the buffer in one slot.
  struct VertexInput {
    uint32_t slot;
    uint32_t stride;
    uint32_t lastStride;  // The end of the last attribute.
    VertexStepMode stepMode;
  };

  using ObjectOf::ObjectOf;
  Status init(const GPURenderPipelineDescriptor& descriptor);
  Status prepare(const GPURenderPipelineDescriptor& descriptor);

  const TargetLayout& targets() const { return targets_; }
  std::span<const VertexInput> vertexInputs() const { return vertexInputs_; }
  bool writesDepth() const { return writesDepth_; }
  bool writesStencil() const { return writesStencil_; }
  Status checkIndexFormat(IndexFormat format) const;

 private:
  Result<RenderState> resolveState(const GPURenderPipelineDescriptor& descriptor, const wgsl::EntryPoint& vertex,
                                   const wgsl::EntryPoint* fragment) const;
  void summarize(const RenderState& state);

  TargetLayout targets_;
  std::vector<VertexInput> vertexInputs_;
  bool isStrip_ = false;
  std::optional<IndexFormat> stripIndexFormat_;
  bool writesDepth_ = false;
  bool writesStencil_ = false;
};

}  // namespace ngpu::gpu
