// The entries of a bind group layout, without its identity.
//
// Shapes are interned in their device, so two layouts have equal entries exactly when they share a shape.
#pragma once

#include <vector>

#include "base/hash.h"
#include "gpu/object.h"
#include "vulkan/device.h"

namespace ngpu::gpu {

// Which member of a GPUBindGroupLayoutEntry is given.
enum class BindingClass : uint8_t { Buffer, Sampler, Texture, StorageTexture, ExternalTexture };

// The members that do not suit its class keep their initial values.
struct LayoutEntry {
  uint32_t binding = 0;
  uint32_t visibility = 0;
  BindingClass bindingClass = BindingClass::Buffer;
  BufferBindingType bufferType{};
  bool hasDynamicOffset = false;
  uint64_t minBindingSize = 0;
  SamplerBindingType samplerType{};
  TextureSampleType sampleType{};
  TextureViewDimension viewDimension{};
  bool multisampled = false;
  StorageTextureAccess access{};
  TextureFormat format{};

  bool operator==(const LayoutEntry&) const = default;
  bool isWritable() const {
    return bindingClass == BindingClass::Buffer
               ? bufferType == BufferBindingType::Storage
               : bindingClass == BindingClass::StorageTexture && access != StorageTextureAccess::ReadOnly;
  }
};

// As a descriptor would spell it: "buffer: { type: 'uniform' }".
std::string describe(const LayoutEntry& entry);

// The specification's "exceeds the binding slot limits", for the entries of all these groups together.
Status checkSlotLimits(const Capabilities& capabilities, std::span<const std::span<const LayoutEntry>> groups);

class GroupShape final : public RefCounted {
 public:
  // Validates the entries, which may come in any order.
  static Result<Ref<GroupShape>> intern(Device& device, std::vector<LayoutEntry> entries);

  // In order of binding number. An entry's index here is its slot.
  std::span<const LayoutEntry> entries() const { return entries_; }
  std::optional<uint32_t> slotOf(uint32_t binding) const;
  std::span<const uint32_t> dynamicSlots() const { return dynamicSlots_; }
  bool hasWritableEntry() const { return hasWritableEntry_; }
  const Digest& key() const { return key_; }
  vulkan::BindGroupLayout* backend() const { return backend_.get(); }

 private:
  GroupShape(Device& device, const Digest& key, std::vector<LayoutEntry> entries,
             vulkan::Owned<vulkan::BindGroupLayout> backend);
  ~GroupShape() override;

  Device& device_;
  const Digest key_;
  const std::vector<LayoutEntry> entries_;
  std::vector<uint32_t> dynamicSlots_;
  bool hasWritableEntry_ = false;
  vulkan::Owned<vulkan::BindGroupLayout> backend_;
};

}  // namespace ngpu::gpu
