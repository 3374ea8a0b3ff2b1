// GPURenderBundleEncoder and GPURenderBundle.
#pragma once

#include "gpu/encoding/render_encoder.h"

namespace ngpu::gpu {

struct BundleContents {
  Recording recording;
  DrawTargets targets;
  uint64_t drawCount = 0;
};

class RenderBundleEncoder final : public ObjectOf<ObjectKind::RenderBundleEncoder, RenderEncoder> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPURenderBundleEncoderDescriptor& descriptor);
  Status finish(BundleContents& finished);

 private:
  Status resolveTargets(const GPURenderBundleEncoderDescriptor& descriptor);

  Recording own_;
};

class RenderBundle final : public ObjectOf<ObjectKind::RenderBundle> {
 public:
  using ObjectOf::ObjectOf;
  Status init(RenderBundleEncoder& encoder, const GPURenderBundleDescriptor&) { return encoder.finish(contents_); }

  const Recording& recording() const { return contents_.recording; }
  const DrawTargets& targets() const { return contents_.targets; }
  uint64_t drawCount() const { return contents_.drawCount; }
  Status checkSubmittable() const override { return recording().checkSubmittable().within("In {}", *this); }

 private:
  BundleContents contents_;
};

}  // namespace ngpu::gpu
