#include "gpu/encoding/render_bundle.h"

#include "gpu/checks.h"
#include "gpu/device.h"

namespace ngpu::gpu {

Status RenderBundleEncoder::init(const GPURenderBundleEncoderDescriptor& descriptor) {
  open(own_);
  Status status = resolveTargets(descriptor);
  if (!status.ok()) invalidate(usable());
  return status;
}

Status RenderBundleEncoder::resolveTargets(const GPURenderBundleEncoderDescriptor& descriptor) {
  const Capabilities& capabilities = device().capabilities();
  NGPU_TRY(capabilities.checkAtMost("The number of colorFormats", descriptor.colorFormats.size(),
                                    &Limits::maxColorAttachments));
  NGPU_TRY(checkSampleCount("sampleCount", descriptor.sampleCount));
  std::copy(descriptor.colorFormats.begin(), descriptor.colorFormats.end(), targets_.layout.colorFormats.begin());
  targets_.layout.depthStencilFormat = descriptor.depthStencilFormat;
  targets_.layout.sampleCount = descriptor.sampleCount;
  targets_.depthReadOnly = descriptor.depthReadOnly;
  targets_.stencilReadOnly = descriptor.stencilReadOnly;
  return targets_.layout.validate(capabilities);
}

Status RenderBundleEncoder::finish(BundleContents& finished) {
  NGPU_TRY(close());
  UsageScope scope(device());
  scope.addAll(own_.used);
  NGPU_TRY(scope.validate());
  finished = {std::move(own_), targets_, drawCount_};
  return {};
}

}  // namespace ngpu::gpu
