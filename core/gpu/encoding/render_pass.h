// GPURenderPassEncoder. The whole pass is one usage scope, which is checked at its end.
#pragma once

#include "gpu/encoding/attachments.h"

namespace ngpu::gpu {

class RenderPassEncoder final : public ObjectOf<ObjectKind::RenderPassEncoder, RenderEncoder> {
 public:
  using ObjectOf::ObjectOf;
  Status init(CommandEncoder& parent, const GPURenderPassDescriptor& descriptor);

  // Commands.
  Status setViewport(float x, float y, float width, float height, float minDepth, float maxDepth);
  Status setScissorRect(uint32_t x, uint32_t y, uint32_t width, uint32_t height);
  Status setBlendConstant(const GPUColorDict& color);
  Status setStencilReference(uint32_t reference);
  Status beginOcclusionQuery(uint32_t index);
  Status endOcclusionQuery();
  Status executeBundles(std::span<RenderBundle* const> bundles);
  Status end();

 private:
  Status begin(const GPURenderPassDescriptor& descriptor);
  Status validateEnd() const;

  Attachments attachments_;
  size_t firstUsed_ = 0;  // Where this pass's part of Recording::used starts.
  uint64_t maxDrawCount_ = 0;
  Ref<QuerySet> occlusionQuerySet_;
  std::vector<bool> queriesBegun_;
  bool inOcclusionQuery_ = false;
};

}  // namespace ngpu::gpu
