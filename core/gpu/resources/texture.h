// GPUTexture.
#pragma once

#include "gpu/encoding/usage_scope.h"
#include "gpu/object.h"
#include "gpu/resources/memory_charge.h"
#include "model/formats.h"
#include "vulkan/device.h"

namespace ngpu::gpu {

Status validateTextureDescriptor(const Capabilities& capabilities, const GPUTextureDescriptor& descriptor);

inline Extent3D extentOf(const GPUExtent3DDict& size) { return {size.width, size.height, size.depthOrArrayLayers}; }

class Texture final : public ObjectOf<ObjectKind::Texture> {
 public:
  using ObjectOf::ObjectOf;
  // `readableByHost`: for a canvas, whose texels JS may ask for whatever the usage.
  Status init(const GPUTextureDescriptor& descriptor, bool readableByHost = false);

  const TextureDescriptor& descriptor() const { return descriptor_; }
  const FormatInfo& format() const { return infoOf(descriptor_.format); }
  // In compatibility mode, the one dimension that it can be bound as.
  std::optional<TextureViewDimension> bindingDimension() const { return bindingDimension_; }
  // The dimension of a view of all of it.
  TextureViewDimension wholeDimension() const;
  // A mip level's size, rounded up to whole blocks.
  Extent3D physicalSize(uint32_t level) const;
  bool isReadableByHost() const { return readableByHost_ && state_ != State::Destroyed; }
  vulkan::Texture* backend() const { return backend_.get(); }
  ScopeStamp& scopeStamp() { return scopeStamp_; }

  // Valid, and made with all of these TextureUsage flags.
  Status usableAs(uint32_t usage) const;
  Status checkSubmittable() const override;
  void publishLabel() override;

  // Commands.
  Status destroy();
  // As destroy(), except that the host can still read it.
  Status expire();

 private:
  enum class State : uint8_t { Available, Expired, Destroyed };

  TextureDescriptor descriptor_;
  std::optional<TextureViewDimension> bindingDimension_;
  bool readableByHost_ = false;
  State state_ = State::Available;
  ScopeStamp scopeStamp_;
  MemoryCharge charge_;
  vulkan::Owned<vulkan::Texture> backend_;
};

// The error for a texture or view that was made with `has` and is used in a way that `needs` more.
Status checkTextureUsage(const Object& object, uint32_t has, uint32_t needs);
// Whether the format can serve as the attachment or the storage that the TextureUsage flags ask for.
Status checkFormatSuitsUsage(const Capabilities& capabilities, TextureFormat format, uint32_t usage);
// Whether that many layers of such a texture can be viewed so.
Status checkViewDimension(TextureViewDimension view, TextureDimension texture, Extent3D size, uint32_t layers);

}  // namespace ngpu::gpu
