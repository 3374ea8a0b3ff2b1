// GPUTextureView, and GPUExternalTexture, which is a view of a texture of its own.
#pragma once

#include "gpu/resources/texture.h"

namespace ngpu::gpu {

class TextureView final : public ObjectOf<ObjectKind::TextureView> {
 public:
  using ObjectOf::ObjectOf;
  Status init(Texture& texture, const GPUTextureViewDescriptor& descriptor);

  // The specification's "get as texture view", and its check that the result is valid.
  static Result<Ref<TextureView>> from(TextureView* view);
  static Result<Ref<TextureView>> from(Texture* texture);

  Texture& texture() const { return *texture_; }
  const TextureViewDescriptor& descriptor() const { return descriptor_; }
  const FormatInfo& format() const { return infoOf(descriptor_.format); }
  Extent3D size() const { return texture_->descriptor().mipSize(descriptor_.baseMipLevel); }
  uint32_t sampleCount() const { return texture_->descriptor().sampleCount; }
  bool overlaps(const TextureView& other) const;
  vulkan::TextureView* backend() const { return backend_.get(); }

  Status checkUsage(uint32_t usage) const { return checkTextureUsage(*this, descriptor_.usage, usage); }
  // One mip level, and no swizzle, as storage and attachments need.
  Status checkWritableShape() const;
  Status checkSubmittable() const override { return texture_->checkSubmittable(); }
  void publishLabel() override;

 private:
  Status resolve(const GPUTextureViewDescriptor& descriptor);
  Status validateFormat() const;
  Status validateRange() const;

  Ref<Texture> texture_;
  TextureViewDescriptor descriptor_;
  vulkan::Owned<vulkan::TextureView> backend_;
};

class ExternalTexture final : public ObjectOf<ObjectKind::ExternalTexture> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const ExternalTextureContents& descriptor);

  TextureView& view() const { return *view_; }
  Status checkSubmittable() const override;

  // Commands.
  Status expire();

 private:
  Ref<TextureView> view_;
  bool expired_ = false;
};

}  // namespace ngpu::gpu
