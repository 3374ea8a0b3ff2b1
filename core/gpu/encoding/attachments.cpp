#include "gpu/encoding/attachments.h"

#include <cfloat>
#include <cmath>

namespace ngpu::gpu {
namespace {

// The specification's "renderable texture view".
Result<Ref<TextureView>> renderableView(const std::variant<Texture*, TextureView*>& given) {
  Ref<TextureView> view;
  NGPU_TRY_ASSIGN(view, std::visit([](auto* object) { return TextureView::from(object); }, given));
  NGPU_TRY(view->checkUsage(TextureUsage::kRenderAttachment));
  NGPU_TRY(view->checkWritableShape());
  const TextureViewDescriptor& descriptor = view->descriptor();
  if (descriptor.arrayLayerCount != 1)
    return invalid("{} has {} layers, and must have one.", *view, descriptor.arrayLayerCount);
  const FormatInfo& whole = view->texture().format();
  if (whole.depth && whole.stencil && descriptor.aspect != TextureAspect::All) {
    return invalid("{} has the aspect {}, and an attachment must have 'all'.", *view, descriptor.aspect);
  }
  return view;
}

bool isTransient(const TextureView& view) { return view.descriptor().usage & TextureUsage::kTransientAttachment; }

Status checkTransient(const TextureView& view, std::optional<LoadOp> load, std::optional<StoreOp> store) {
  if (!isTransient(view) || (load == LoadOp::Clear && store == StoreOp::Discard)) return {};
  return invalid("{} is transient, so it must be loaded with 'clear' and stored with 'discard'.", view);
}

// `aspect` is "depth" or "stencil".
Status checkOperations(const TextureView& view, std::string_view aspect, bool present, bool readOnly,
                       std::optional<LoadOp> load, std::optional<StoreOp> store) {
  if (present && !readOnly) {
    if (!load || !store) {
      return invalid("{0} has {1}, so {1}LoadOp and {1}StoreOp are required unless {1}ReadOnly is true.", view, aspect);
    }
  } else if (load || store) {
    return invalid("The {1} of {0} is {2}, so {1}LoadOp and {1}StoreOp must be left out.", view, aspect,
                   present ? "read-only" : "absent");
  }
  return present ? checkTransient(view, load, store) : Status();
}

Status checkClearValue(const std::array<double, 4>& color, const FormatInfo& format) {
  for (const double component : color) {
    const double whole = std::trunc(component);
    const bool fits = format.kind == ComponentKind::Float  ? std::abs(component) <= FLT_MAX
                      : format.kind == ComponentKind::Uint ? whole >= 0 && whole <= UINT32_MAX
                                                           : whole >= INT32_MIN && whole <= INT32_MAX;
    if (!fits) return invalid("clearValue has {}, which is out of range for a component of {}.", component, format.id);
  }
  return {};
}

Result<uint32_t> resolveDepthSlice(const TextureView& view, std::optional<uint32_t> slice) {
  if (view.descriptor().dimension != TextureViewDimension::D3) {
    if (slice) return invalid("depthSlice is given, but {} is not '3d'.", view);
    return 0u;
  }
  const uint32_t depth = view.size().depthOrArrayLayers;
  if (!slice || *slice >= depth)
    return invalid("{} is '3d', so depthSlice must be given, and be below its depth ({}).", view, depth);
  return *slice;
}

}  // namespace

Status Attachments::resolve(const Capabilities& capabilities, const GPURenderPassDescriptor& descriptor) {
  const auto colors = descriptor.colorAttachments;
  NGPU_TRY(capabilities.checkAtMost("The number of colorAttachments", colors.size(), &Limits::maxColorAttachments));
  for (uint32_t index = 0; index < colors.size(); index++) {
    if (colors[index]) NGPU_TRY(addColor(capabilities, index, *colors[index]).within("colorAttachments[{}]", index));
  }
  if (descriptor.depthStencilAttachment) {
    NGPU_TRY(addDepthStencil(*descriptor.depthStencilAttachment).within("depthStencilAttachment"));
  }
  return targets_.layout.validate(capabilities);
}

Status Attachments::addColor(const Capabilities& capabilities, uint32_t index,
                             const GPURenderPassColorAttachment& given) {
  Ref<TextureView> view;
  NGPU_TRY_ASSIGN(view, renderableView(given.view));
  NGPU_TRY(matchOthers(*view));
  NGPU_TRY(checkTransient(*view, given.loadOp, given.storeOp));

  vulkan::ColorAttachment& attachment = colors_[index];
  attachment = {.view = view->backend(), .loadOp = given.loadOp, .storeOp = given.storeOp};
  NGPU_TRY_ASSIGN(attachment.depthSlice, resolveDepthSlice(*view, given.depthSlice));
  if (const auto& color = given.clearValue; color && given.loadOp == LoadOp::Clear) {
    attachment.clearValue = {color->r, color->g, color->b, color->a};
    NGPU_TRY(checkClearValue(attachment.clearValue, view->format()));
  }
  if (given.resolveTarget) {
    NGPU_TRY(addResolveTarget(capabilities, *given.resolveTarget, *view, attachment).within("resolveTarget"));
  }
  colorCount_ = index + 1;
  targets_.layout.colorFormats[index] = view->format().id;
  return addWritten(std::move(view), attachment.depthSlice);
}

Status Attachments::addResolveTarget(const Capabilities& capabilities, const ViewOrTexture& given,
                                     const TextureView& source, vulkan::ColorAttachment& attachment) {
  Ref<TextureView> view;
  NGPU_TRY_ASSIGN(view, renderableView(given));
  if (source.sampleCount() == 1) return invalid("{} is not multisampled, so there is nothing to resolve.", source);
  if (view->sampleCount() != 1 || view->descriptor().dimension == TextureViewDimension::D3 || isTransient(*view)) {
    return invalid("{} is multisampled, '3d' or transient.", *view);
  }
  NGPU_TRY(checkSize(*view));
  if (view->format().id != source.format().id) {
    return invalid("{} has the format {}, but {} has {}.", *view, view->format().id, source, source.format().id);
  }
  NGPU_TRY(capabilities.requireFormatCap(view->format().id, FormatCaps::kResolve, "be resolved"));
  attachment.resolveTarget = view->backend();
  return addWritten(std::move(view), 0);
}

Status Attachments::addDepthStencil(const GPURenderPassDepthStencilAttachment& given) {
  NGPU_TRY_ASSIGN(depthStencilView_, renderableView(given.view));
  const TextureView& view = *depthStencilView_;
  const FormatInfo& format = view.format();
  NGPU_TRY(matchOthers(view));
  NGPU_TRY(checkOperations(view, "depth", format.depth.has_value(), given.depthReadOnly, given.depthLoadOp,
                           given.depthStoreOp));
  NGPU_TRY(checkOperations(view, "stencil", format.stencil.has_value(), given.stencilReadOnly, given.stencilLoadOp,
                           given.stencilStoreOp));
  const bool clearsDepth = given.depthLoadOp == LoadOp::Clear;
  if (clearsDepth && !(given.depthClearValue >= 0.0f && given.depthClearValue <= 1.0f)) {
    return invalid("depthLoadOp is 'clear', so depthClearValue must be given, and be from 0 to 1.");
  }

  depthStencil_ = {
      .view = view.backend(),
      .depthClearValue = clearsDepth ? *given.depthClearValue : 0,
      .stencilClearValue = given.stencilClearValue,
      .depthLoadOp = given.depthLoadOp.value_or(LoadOp::Load),
      .depthStoreOp = given.depthStoreOp.value_or(StoreOp::Store),
      .depthReadOnly = given.depthReadOnly,
      .stencilLoadOp = given.stencilLoadOp.value_or(LoadOp::Load),
      .stencilStoreOp = given.stencilStoreOp.value_or(StoreOp::Store),
      .stencilReadOnly = given.stencilReadOnly,
  };
  targets_.layout.depthStencilFormat = format.id;
  targets_.depthReadOnly = given.depthReadOnly;
  targets_.stencilReadOnly = given.stencilReadOnly;
  return {};
}

Status Attachments::addWritten(Ref<TextureView> view, uint32_t depthSlice) {
  for (const Written& other : written_) {
    if (other.depthSlice == depthSlice && other.view->overlaps(*view)) {
      return invalid("The same part of {} is attached twice.", view->texture());
    }
  }
  written_.push_back({std::move(view), depthSlice});
  return {};
}

Status Attachments::matchOthers(const TextureView& view) {
  if (width_ == 0) {
    width_ = view.size().width;
    height_ = view.size().height;
    targets_.layout.sampleCount = view.sampleCount();
  }
  if (view.sampleCount() != targets_.layout.sampleCount) {
    return invalid("{} has a sampleCount of {}, and the other attachments of {}.", view, view.sampleCount(),
                   targets_.layout.sampleCount);
  }
  return checkSize(view);
}

Status Attachments::checkSize(const TextureView& view) const {
  const Extent3D size = view.size();
  if (size.width == width_ && size.height == height_) return {};
  return invalid("{} is {} x {}, and the other attachments are {} x {}.", view, size.width, size.height, width_,
                 height_);
}

void Attachments::addTo(UsageScope& scope) const {
  for (const Written& written : written_) scope.add(*written.view, Use::Attachment);
  if (!depthStencilView_) return;
  const TextureView& view = *depthStencilView_;
  if (view.format().depth)
    scope.add(view, TextureAspect::DepthOnly, targets_.depthReadOnly ? Use::Read : Use::Attachment);
  if (view.format().stencil)
    scope.add(view, TextureAspect::StencilOnly, targets_.stencilReadOnly ? Use::Read : Use::Attachment);
}

}  // namespace ngpu::gpu
