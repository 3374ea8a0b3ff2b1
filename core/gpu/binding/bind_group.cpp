#include "gpu/binding/bind_group.h"

#include "gpu/checks.h"
#include "gpu/device.h"
#include "gpu/resources/sampler.h"

namespace ngpu::gpu {
namespace {

constexpr size_t kSlotsOnStack = 16;

Capabilities::Limit alignmentOf(const LayoutEntry& entry) {
  return entry.bufferType == BufferBindingType::Uniform ? &Limits::minUniformBufferOffsetAlignment
                                                        : &Limits::minStorageBufferOffsetAlignment;
}

// Checks one resource against its entry of the layout, and fills in the slot.
class SlotFiller {
 public:
  SlotFiller(const Capabilities& capabilities, const LayoutEntry& entry, Binding& binding, vulkan::BoundResource& bound)
      : capabilities_(capabilities), entry_(entry), binding_(binding), bound_(bound) {}

  Status operator()(Buffer* buffer) const { return (*this)(GPUBufferBinding{.buffer = buffer}); }

  Status operator()(const GPUBufferBinding& range) const {
    Buffer& buffer = *range.buffer;
    if (entry_.bindingClass != BindingClass::Buffer) return wrongClass(buffer);
    const bool uniform = entry_.bufferType == BufferBindingType::Uniform;
    NGPU_TRY(buffer.usableAs(uniform ? BufferUsage::kUniform : BufferUsage::kStorage));
    const uint64_t size = range.size.value_or(buffer.sizeFrom(range.offset));
    NGPU_TRY(buffer.checkRange(range.offset, size));
    if (size == 0) return invalid("The bound part of {} is empty.", buffer);
    if (size < entry_.minBindingSize) {
      return invalid("The bound part of {} has {} bytes, and the layout's minBindingSize is {}.", buffer, size,
                     entry_.minBindingSize);
    }
    NGPU_TRY(capabilities_.checkAligned("offset", range.offset, alignmentOf(entry_)).within("{}", buffer));
    const auto largest = uniform ? &Limits::maxUniformBufferBindingSize : &Limits::maxStorageBufferBindingSize;
    NGPU_TRY(capabilities_.checkAtMost("The bound size", size, largest).within("{}", buffer));
    if (!uniform) NGPU_TRY(checkMultiple("The bound size", size, 4).within("{}", buffer));
    binding_ = {&buffer, range.offset, size};
    bound_ = {.buffer = buffer.backend(), .offset = range.offset, .size = size};
    return {};
  }

  Status operator()(Sampler* sampler) const {
    if (entry_.bindingClass != BindingClass::Sampler) return wrongClass(*sampler);
    NGPU_TRY(sampler->usableAs(entry_.samplerType));
    binding_.object = sampler;
    bound_.sampler = sampler->backend();
    return {};
  }

  Status operator()(Texture* texture) const {
    Ref<TextureView> view;
    NGPU_TRY_ASSIGN(view, TextureView::from(texture));
    return (*this)(view.get());
  }

  Status operator()(TextureView* view) const {
    NGPU_TRY(view->usable());
    NGPU_TRY(checkView(*view));
    if (!capabilities_.isCore()) NGPU_TRY(checkViewInCompatibilityMode(*view));
    binding_.object = view;
    bound_.view = view->backend();
    return {};
  }

  Status operator()(ExternalTexture* texture) const {
    if (entry_.bindingClass != BindingClass::ExternalTexture) return wrongClass(*texture);
    NGPU_TRY(texture->usable());
    binding_.object = texture;
    bound_.view = texture->view().backend();
    return {};
  }

 private:
  Status wrongClass(const Object& resource) const {
    return invalid("The resource is {}, but the layout has {}.", resource, describe(entry_));
  }

  Status checkView(const TextureView& view) const {
    switch (entry_.bindingClass) {
      case BindingClass::Texture:
        return checkSampled(view);
      case BindingClass::StorageTexture:
        return checkStorage(view);
      case BindingClass::ExternalTexture:
        return checkInPlaceOfExternal(view);
      default:
        return wrongClass(view);
    }
  }

  Status checkShape(const TextureView& view, TextureViewDimension dimension) const {
    if (view.descriptor().dimension == dimension && (view.sampleCount() > 1) == entry_.multisampled) return {};
    return invalid("{} has the dimension {} and a sampleCount of {}, but the layout has {}.", view,
                   view.descriptor().dimension, view.sampleCount(), describe(entry_));
  }

  Status checkSampled(const TextureView& view) const {
    NGPU_TRY(view.checkUsage(TextureUsage::kTextureBinding));
    NGPU_TRY(checkShape(view, entry_.viewDimension));
    const FormatInfo& format = view.format();
    if (format.sampleTypes(capabilities_.features()).has(entry_.sampleType)) return {};
    if (format.depth && format.stencil) {
      return invalid("{} has both depth and stencil. Bind a view whose aspect is 'depth-only' or 'stencil-only'.",
                     view);
    }
    if (entry_.sampleType == TextureSampleType::Float && format.kind == ComponentKind::Float) {
      NGPU_TRY(
          capabilities_.requireFormatCap(format.id, FormatCaps::kFilter, "be filtered, as the sampleType 'float' asks")
              .within("{}", view));
    }
    return invalid("{} has the format {}, which does not have the sampleType {}.", view, format.id, entry_.sampleType);
  }

  Status checkStorage(const TextureView& view) const {
    NGPU_TRY(view.checkUsage(TextureUsage::kStorageBinding));
    NGPU_TRY(checkShape(view, entry_.viewDimension));
    if (view.format().id != entry_.format) {
      return invalid("{} has the format {}, but the layout has {}.", view, view.format().id, entry_.format);
    }
    return view.checkWritableShape();
  }

  Status checkInPlaceOfExternal(const TextureView& view) const {
    using enum TextureFormat;
    NGPU_TRY(view.checkUsage(TextureUsage::kTextureBinding));
    NGPU_TRY(checkShape(view, TextureViewDimension::D2));
    const TextureFormat format = view.format().id;
    if (view.descriptor().mipLevelCount == 1 &&
        (format == Rgba8unorm || format == Bgra8unorm || format == Rgba16float)) {
      return {};
    }
    return invalid("As an external texture, {} needs one mip level and the format {}, {} or {}. It has {} and {}.",
                   view, Rgba8unorm, Bgra8unorm, Rgba16float, view.descriptor().mipLevelCount, format);
  }

  Status checkViewInCompatibilityMode(const TextureView& view) const {
    const Texture& texture = view.texture();
    if (entry_.bindingClass != BindingClass::ExternalTexture &&
        view.descriptor().dimension != texture.bindingDimension()) {
      return capabilities_.requireCore(fmt::format("Binding a {} view of {}, whose textureBindingViewDimension is {},",
                                                   view.descriptor().dimension, texture, *texture.bindingDimension()));
    }
    if (view.descriptor().arrayLayerCount == texture.descriptor().arrayLayerCount()) return {};
    return capabilities_.requireCore(fmt::format("Binding only some layers of {}", texture));
  }

  const Capabilities& capabilities_;
  const LayoutEntry& entry_;
  Binding& binding_;
  vulkan::BoundResource& bound_;
};

}  // namespace

Status BindGroup::init(const GPUBindGroupDescriptor& descriptor) {
  NGPU_TRY(descriptor.layout->usable());
  layout_ = descriptor.layout;
  const std::span<const LayoutEntry> entries = shape().entries();
  bindings_.resize(entries.size());
  std::array<vulkan::BoundResource, kSlotsOnStack> few;
  std::vector<vulkan::BoundResource> many(entries.size() > few.size() ? entries.size() : 0);
  const std::span<vulkan::BoundResource> bound(many.empty() ? few.data() : many.data(), entries.size());

  for (const GPUBindGroupEntry& given : descriptor.entries) {
    const std::optional<uint32_t> slot = shape().slotOf(given.binding);
    if (!slot) {
      return invalid("entries has the binding {}, which {} does not.{}", given.binding, *layout_,
                     layout_->exclusiveTo() ? " The layout 'auto' leaves out what the shaders do not use." : "");
    }
    if (bindings_[*slot].object) return invalid("entries has the binding {} twice.", given.binding);
    const SlotFiller filler(device().capabilities(), entries[*slot], bindings_[*slot], bound[*slot]);
    NGPU_TRY(std::visit(filler, given.resource).within("binding {}", given.binding));
  }
  for (size_t slot = 0; slot < entries.size(); slot++) {
    if (bindings_[slot].object) continue;
    return invalid("entries lacks the binding {} ({}) of {}.", entries[slot].binding, describe(entries[slot]),
                   *layout_);
  }
  backend_ = device().backend().createBindGroup(*shape().backend(), bound);
  return {};
}

Status BindGroup::checkDynamicOffsets(std::span<const uint32_t> offsets) const {
  const std::span<const uint32_t> slots = shape().dynamicSlots();
  if (offsets.size() != slots.size()) {
    return invalid("{} needs {} dynamic offsets, and got {}.", *this, slots.size(), offsets.size());
  }
  for (size_t i = 0; i < slots.size(); i++) {
    const Binding& binding = bindings_[slots[i]];
    Status status =
        device().capabilities().checkAligned("The offset", offsets[i], alignmentOf(shape().entries()[slots[i]]));
    if (status.ok()) status = binding.buffer()->checkRange(binding.offset + offsets[i], binding.size);
    NGPU_TRY(std::move(status).within("dynamicOffsets[{}] of {}", i, *this));
  }
  return {};
}

Status BindGroup::checkSubmittable() const {
  for (const Binding& binding : bindings_) NGPU_TRY(binding.object->checkSubmittable().within("In {}", *this));
  return {};
}

}  // namespace ngpu::gpu
