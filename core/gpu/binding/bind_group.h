// GPUBindGroup.
#pragma once

#include "gpu/binding/layouts.h"
#include "gpu/resources/buffer.h"
#include "gpu/resources/texture_view.h"

namespace ngpu::gpu {

// What is in one slot.
struct Binding {
  Ref<Object> object;  // A Buffer, Sampler, TextureView or ExternalTexture.
  uint64_t offset = 0;
  uint64_t size = 0;

  // Null when it is something else.
  Buffer* buffer() const { return object->kind() == Buffer::kKind ? static_cast<Buffer*>(object.get()) : nullptr; }
  TextureView* view() const {
    return object->kind() == TextureView::kKind ? static_cast<TextureView*>(object.get()) : nullptr;
  }
};

class BindGroup final : public ObjectOf<ObjectKind::BindGroup> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPUBindGroupDescriptor& descriptor);

  const BindGroupLayout& layout() const { return *layout_; }
  const GroupShape& shape() const { return layout_->shape(); }
  // By slot.
  std::span<const Binding> bindings() const { return bindings_; }
  vulkan::BindGroup* backend() const { return backend_.get(); }

  Status checkDynamicOffsets(std::span<const uint32_t> offsets) const;
  Status checkSubmittable() const override;

 private:
  Ref<BindGroupLayout> layout_;
  std::vector<Binding> bindings_;
  vulkan::Owned<vulkan::BindGroup> backend_;
};

}  // namespace ngpu::gpu
