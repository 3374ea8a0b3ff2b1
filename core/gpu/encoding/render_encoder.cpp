#include "gpu/encoding/render_encoder.h"

#include <bit>

#include "gpu/checks.h"
#include "gpu/device.h"

namespace ngpu::gpu {

Status DrawTargets::admit(const Object& drawer, const TargetLayout& itsLayout, bool writesDepth,
                          bool writesStencil) const {
  if (itsLayout != layout) {
    return invalid("{} was made for {}, but the attachments are {}.", drawer, itsLayout.describe(), layout.describe());
  }
  if (writesDepth && depthReadOnly) return invalid("{} may write depth, but depthReadOnly is true.", drawer);
  if (writesStencil && stencilReadOnly) return invalid("{} may write stencil, but stencilReadOnly is true.", drawer);
  return {};
}

Status RenderEncoder::setPipeline(RenderPipeline* pipeline) {
  NGPU_TRY(bindPipeline(*pipeline));
  NGPU_TRY(targets_.admit(*pipeline, pipeline->targets(), pipeline->writesDepth(), pipeline->writesStencil()));
  commands().append(cmd::SetRenderPipeline{pipeline->compiled().render()});
  return {};
}

Status RenderEncoder::setIndexBuffer(Buffer* buffer, IndexFormat format, uint64_t offset,
                                     std::optional<uint64_t> size) {
  NGPU_TRY(buffer->usableAs(BufferUsage::kIndex));
  NGPU_TRY(checkMultiple("offset", offset, bytesOf(format)));
  const uint64_t bytes = size.value_or(buffer->sizeFrom(offset));
  NGPU_TRY(buffer->checkRange(offset, bytes));
  use(*buffer);
  indexBuffer_ = {buffer, bytes};
  indexFormat_ = format;
  commands().append(cmd::SetIndexBuffer{buffer->backend(), offset, bytes, format});
  return {};
}

Status RenderEncoder::setVertexBuffer(uint32_t slot, Buffer* buffer, uint64_t offset, std::optional<uint64_t> size) {
  NGPU_TRY(device().capabilities().checkBelow("slot", slot, &Limits::maxVertexBuffers));
  const uint64_t bytes = size.value_or(buffer ? buffer->sizeFrom(offset) : 0);
  if (buffer) {
    NGPU_TRY(buffer->usableAs(BufferUsage::kVertex));
    NGPU_TRY(checkMultiple("offset", offset, 4));
    NGPU_TRY(buffer->checkRange(offset, bytes));
    use(*buffer);
    vertexSlotsSet_ |= 1u << slot;
  } else {
    if (offset != 0 || bytes != 0)
      return invalid("offset ({}) and size ({}) must be 0 when there is no buffer.", offset, bytes);
    vertexSlotsSet_ &= ~(1u << slot);
  }
  vertexBuffers_[slot] = {buffer, bytes};
  commands().append(cmd::SetVertexBuffer{buffer ? buffer->backend() : nullptr, offset, bytes, slot});
  return {};
}

Status RenderEncoder::draw(uint32_t vertexCount, uint32_t instanceCount, uint32_t firstVertex, uint32_t firstInstance) {
  NGPU_TRY(countDraw(uint64_t{firstVertex} + vertexCount, uint64_t{firstInstance} + instanceCount));
  commands().append(cmd::Draw{vertexCount, instanceCount, firstVertex, firstInstance});
  return {};
}

Status RenderEncoder::drawIndexed(uint32_t indexCount, uint32_t instanceCount, uint32_t firstIndex, int32_t baseVertex,
                                  uint32_t firstInstance) {
  NGPU_TRY(countDraw(0, uint64_t{firstInstance} + instanceCount));
  NGPU_TRY(checkIndexBuffer());
  if ((uint64_t{firstIndex} + indexCount) * bytesOf(indexFormat_) > indexBuffer_.size) {
    return invalid("firstIndex ({}) plus indexCount ({}) is over the {} indices that are bound of {}.", firstIndex,
                   indexCount, indexBuffer_.size / bytesOf(indexFormat_), *indexBuffer_.buffer);
  }
  commands().append(cmd::DrawIndexed{indexCount, instanceCount, firstIndex, baseVertex, firstInstance});
  return {};
}

Status RenderEncoder::drawIndirect(Buffer* buffer, uint64_t offset) {
  NGPU_TRY(countDraw(0, 0));
  NGPU_TRY(useIndirectArguments(*buffer, offset, 4));
  commands().append(cmd::DrawIndirect{buffer->backend(), offset, false});
  return {};
}

Status RenderEncoder::drawIndexedIndirect(Buffer* buffer, uint64_t offset) {
  NGPU_TRY(countDraw(0, 0));
  NGPU_TRY(checkIndexBuffer());
  NGPU_TRY(useIndirectArguments(*buffer, offset, 5));
  commands().append(cmd::DrawIndirect{buffer->backend(), offset, true});
  return {};
}

void RenderEncoder::forgetDrawState() {
  forgetBindings();
  vertexBuffers_ = {};
  vertexSlotsSet_ = 0;
  indexBuffer_ = {};
}

Status RenderEncoder::countDraw(uint64_t vertices, uint64_t instances) {
  if (bindingsChanged()) NGPU_TRY(validateBindings());
  for (const RenderPipeline::VertexInput& input : renderPipeline().vertexInputs()) {
    const BoundRange& bound = vertexBuffers_[input.slot];
    if (!bound.buffer) return invalid("{} needs a vertex buffer in slot {}, and none is set.", *pipeline(), input.slot);
    const bool perVertex = input.stepMode == VertexStepMode::Vertex;
    const uint64_t elements = perVertex ? vertices : instances;
    const uint64_t needed = elements == 0 ? 0 : (elements - 1) * input.stride + input.lastStride;
    if (needed <= bound.size) continue;
    return invalid(
        "Reading up to {} {} with a stride of {} needs {} bytes in vertex buffer slot {}, which has {} of {}.",
        elements, perVertex ? "vertices" : "instances", input.stride, needed, input.slot, bound.size, *bound.buffer);
  }
  const uint32_t vertexSlots = std::bit_width(vertexSlotsSet_);
  if (kMaxBindGroups + vertexSlots > device().limits().maxBindGroupsPlusVertexBuffers) {
    NGPU_TRY(device().capabilities().checkAtMost("The number of bind groups and vertex buffers",
                                                 groupsInUse() + vertexSlots, &Limits::maxBindGroupsPlusVertexBuffers));
  }
  drawCount_++;
  return {};
}

Status RenderEncoder::checkIndexBuffer() const {
  if (!indexBuffer_.buffer) return invalid("There is no index buffer. Call setIndexBuffer() first.");
  return renderPipeline().checkIndexFormat(indexFormat_);
}

}  // namespace ngpu::gpu
