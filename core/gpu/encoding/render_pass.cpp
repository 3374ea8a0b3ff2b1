#include "gpu/encoding/render_pass.h"

#include <cfloat>

#include "gpu/device.h"
#include "gpu/encoding/render_bundle.h"

namespace ngpu::gpu {

Status RenderPassEncoder::init(CommandEncoder& parent, const GPURenderPassDescriptor& descriptor) {
  constexpr const char* kCall = "GPUCommandEncoder.beginRenderPass";
  if (beginPass(parent, kCall)) absorb(kCall, begin(descriptor));
  return {};
}

Status RenderPassEncoder::begin(const GPURenderPassDescriptor& descriptor) {
  NGPU_TRY(attachments_.resolve(device().capabilities(), descriptor));
  cmd::BeginRenderPass command{.depthStencil = attachments_.depthStencil()};
  NGPU_TRY_ASSIGN(command.timestamps, useTimestampWrites(descriptor.timestampWrites));
  if (QuerySet* querySet = descriptor.occlusionQuerySet) {
    NGPU_TRY(querySet->usableAs(QueryType::Occlusion).within("occlusionQuerySet"));
    use(*querySet);
    occlusionQuerySet_ = querySet;
    queriesBegun_.resize(querySet->count());
    command.occlusionQuerySet = querySet->backend();
  }
  attachments_.forEachView([this](TextureView& view) { use(view); });
  firstUsed_ = recording().used.size();
  targets_ = attachments_.targets();
  maxDrawCount_ = descriptor.maxDrawCount;
  commands().append(command, attachments_.colors());
  return {};
}

Status RenderPassEncoder::setViewport(float x, float y, float width, float height, float minDepth, float maxDepth) {
  const auto side = static_cast<double>(device().limits().maxTextureDimension2D);
  const auto fits = [side](double start, double length) {
    return start >= -2 * side && length >= 0 && length <= side && start + length <= 2 * side - 1;
  };
  if (!fits(x, width) || !fits(y, height)) {
    return invalid(
        "A viewport of {} x {} at ({}, {}) must have sides from 0 to maxTextureDimension2D ({}), and lie from {} to "
        "{}.",
        width, height, x, y, side, -2 * side, 2 * side - 1);
  }
  if (minDepth < 0 || minDepth > maxDepth || maxDepth > 1) {
    return invalid("minDepth ({}) and maxDepth ({}) must be in that order, from 0 to 1.", minDepth, maxDepth);
  }
  commands().append(cmd::SetViewport{x, y, width, height, minDepth, maxDepth});
  return {};
}

Status RenderPassEncoder::setScissorRect(uint32_t x, uint32_t y, uint32_t width, uint32_t height) {
  if (!fitsWithin(x, width, attachments_.width()) || !fitsWithin(y, height, attachments_.height())) {
    return invalid("A rectangle of {} x {} at ({}, {}) does not fit the attachments, which are {} x {}.", width, height,
                   x, y, attachments_.width(), attachments_.height());
  }
  commands().append(cmd::SetScissorRect{x, y, width, height});
  return {};
}

Status RenderPassEncoder::setBlendConstant(const GPUColorDict& color) {
  const auto narrow = [](double value) { return static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX)); };
  commands().append(cmd::SetBlendConstant{{narrow(color.r), narrow(color.g), narrow(color.b), narrow(color.a)}});
  return {};
}

Status RenderPassEncoder::setStencilReference(uint32_t reference) {
  commands().append(cmd::SetStencilReference{reference});
  return {};
}

Status RenderPassEncoder::beginOcclusionQuery(uint32_t index) {
  if (!occlusionQuerySet_) return invalid("The pass has no occlusionQuerySet.");
  NGPU_TRY(occlusionQuerySet_->checkIndex("queryIndex", index));
  if (inOcclusionQuery_) return invalid("Another occlusion query is still open.");
  if (queriesBegun_[index]) return invalid("The query {} has already been used in this pass.", index);
  queriesBegun_[index] = true;
  inOcclusionQuery_ = true;
  commands().append(cmd::BeginOcclusionQuery{index});
  return {};
}

Status RenderPassEncoder::endOcclusionQuery() {
  if (!std::exchange(inOcclusionQuery_, false)) return invalid("There is no occlusion query to end.");
  commands().append(cmd::EndOcclusionQuery{});
  return {};
}

Status RenderPassEncoder::executeBundles(std::span<RenderBundle* const> bundles) {
  for (RenderBundle* bundle : bundles) {
    NGPU_TRY(bundle->usable());
    const DrawTargets& its = bundle->targets();
    NGPU_TRY(targets_.admit(*bundle, its.layout, !its.depthReadOnly, !its.stencilReadOnly));
    use(*bundle);
    drawCount_ += bundle->drawCount();
    commands().append(cmd::ExecuteBundle{&bundle->recording().commands});
  }
  forgetDrawState();
  return {};
}

Status RenderPassEncoder::end() {
  return endPass("GPURenderPassEncoder.end", state() == State::Open && !hasError() ? validateEnd() : Status());
}

Status RenderPassEncoder::validateEnd() const {
  if (inOcclusionQuery_) return invalid("An occlusion query is still open.");
  if (drawCount_ > maxDrawCount_)
    return invalid("There are {} draws, and maxDrawCount is {}.", drawCount_, maxDrawCount_);
  UsageScope scope(device());
  attachments_.addTo(scope);
  scope.addAll(std::span(recording().used).subspan(firstUsed_));
  return scope.validate();
}

}  // namespace ngpu::gpu
