// What a render pass and a render bundle encoder share: the pipeline, vertex and index buffers, and draws.
#pragma once

#include "gpu/encoding/binding_encoder.h"
#include "gpu/pipeline/render_pipeline.h"

namespace ngpu::gpu {

// The attachments that draws are made for.
struct DrawTargets {
  TargetLayout layout;
  bool depthReadOnly = false;
  bool stencilReadOnly = false;

  // Whether a pipeline or a bundle may draw into them.
  Status admit(const Object& drawer, const TargetLayout& itsLayout, bool writesDepth, bool writesStencil) const;
};

class RenderEncoder : public BindingEncoder {
 public:
  using BindingEncoder::BindingEncoder;

  // Commands.
  Status setPipeline(RenderPipeline* pipeline);
  Status setIndexBuffer(Buffer* buffer, IndexFormat format, uint64_t offset, std::optional<uint64_t> size);
  Status setVertexBuffer(uint32_t slot, Buffer* buffer, uint64_t offset, std::optional<uint64_t> size);
  Status draw(uint32_t vertexCount, uint32_t instanceCount, uint32_t firstVertex, uint32_t firstInstance);
  Status drawIndexed(uint32_t indexCount, uint32_t instanceCount, uint32_t firstIndex, int32_t baseVertex,
                     uint32_t firstInstance);
  Status drawIndirect(Buffer* buffer, uint64_t offset);
  Status drawIndexedIndirect(Buffer* buffer, uint64_t offset);

 protected:
  void forgetDrawState();

  DrawTargets targets_;
  uint64_t drawCount_ = 0;

 private:
  struct BoundRange {
    const Buffer* buffer = nullptr;
    uint64_t size = 0;
  };

  const RenderPipeline& renderPipeline() const { return *static_cast<const RenderPipeline*>(pipeline()); }
  // Counts a draw that reads this many vertices and instances. 0 stands for a number that is not known here.
  Status countDraw(uint64_t vertices, uint64_t instances);
  Status checkIndexBuffer() const;

  std::array<BoundRange, kMaxVertexBuffers> vertexBuffers_;
  uint32_t vertexSlotsSet_ = 0;  // A bit for each.
  BoundRange indexBuffer_;
  IndexFormat indexFormat_{};
};

}  // namespace ngpu::gpu
