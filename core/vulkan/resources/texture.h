// Textures and their views.
//
// A texture knows, for each aspect of each mip level and layer, whether it is initialised. One that is not reads as
// zeros to WebGPU, and is cleared before any use that could show what it really holds.
// A texture also owns its VkImageViews, so that a view which is made anew for every frame costs nothing.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "vulkan/commands/barriers.h"
#include "vulkan/device_child.h"
#include "vulkan/memory/memory.h"

namespace ngpu::vulkan {

enum class ViewRole : uint8_t { Sampled, Storage, Attachment };

class Texture final : public DeviceChild {
 public:
  static Result<Owned<Texture>> create(Context& context, const TextureDescriptor& descriptor);
  Texture(Context& context, const TextureDescriptor& descriptor);
  ~Texture() override { release(); }

  VkImage handle() const { return handle_; }
  const TextureDescriptor& descriptor() const { return descriptor_; }
  const FormatInfo& format() const { return infoOf(descriptor_.format); }
  bool isVolume() const { return descriptor_.dimension == TextureDimension::D3; }
  Subresources all() const { return {0, descriptor_.mipLevelCount, 0, descriptor_.arrayLayerCount()}; }
  // Includes a depth aspect that WebGPU does not see.
  VkImageAspectFlags barrierAspects() const { return barrierAspects_; }
  // The layout in which it is sampled.
  VkImageLayout sampledLayout() const;
  void setLabel(std::string_view label);

  // Clears what is not initialised. Needs a recording, and comes before the barriers of the use that it prepares.
  Status prepare(const Subresources& range, VkImageAspectFlags aspects) {
    return uninitializedCount_ == 0 && handle_ ? Status() : prepareSlowly(range, aspects);
  }
  // Likewise, for a use that writes every texel of the range, and reads none.
  Status prepareOverwrite(const Subresources& range, VkImageAspectFlags aspects);
  // Workaround::ClearWholeMipChains: the first use must be prepared, whatever it is.
  bool awaitsWholeClear() const { return awaitsWholeClear_; }
  bool isInitialized(uint32_t mip, uint32_t layer, VkImageAspectFlags aspects) const {
    return !(uninitialized_[mip * descriptor_.arrayLayerCount() + layer] & aspects);
  }
  void setInitialized(const Subresources& range, VkImageAspectFlags aspects, bool initialized);

  // For an attachment of a 3D texture, the base layer is the depth slice.
  Result<VkImageView> viewHandle(const TextureViewDescriptor& view, ViewRole role);

  Serial lastUse = 0;
  // One for the whole texture, or one for each layer of each mip level.
  std::vector<ImageState> states{1};

 private:
  void releaseHandles() override;
  Status createImage();
  Status prepareSlowly(const Subresources& range, VkImageAspectFlags aspects);
  void recordClear(const Subresources& range, VkImageAspectFlags aspects);
  void copyZeros(const Subresources& range);

  TextureDescriptor descriptor_;
  VkImage handle_ = VK_NULL_HANDLE;
  VkFormat vulkanFormat_;
  VkImageAspectFlags barrierAspects_;
  Allocation allocation_;
  std::vector<uint8_t> uninitialized_;  // The aspects that are not, for each layer of each mip level.
  size_t uninitializedCount_;
  bool awaitsWholeClear_;
  std::unordered_map<uint64_t, VkImageView> views_;
};

class TextureView {
 public:
  TextureView(Texture& texture, const TextureViewDescriptor& descriptor) : texture_(texture), descriptor_(descriptor) {}

  Texture& texture() const { return texture_; }
  const TextureViewDescriptor& descriptor() const { return descriptor_; }
  Subresources range() const {
    return {descriptor_.baseMipLevel, descriptor_.mipLevelCount, descriptor_.baseArrayLayer,
            descriptor_.arrayLayerCount};
  }
  VkImageAspectFlags aspects() const { return aspectsOf(texture_.format(), descriptor_.aspect); }
  void setLabel(std::string_view label) { label_ = label; }

  Result<VkImageView> handle(Driver& driver, ViewRole role, uint32_t depthSlice = 0);

 private:
  Texture& texture_;
  TextureViewDescriptor descriptor_;
  std::string label_;  // Until it has been passed on.
};

}  // namespace ngpu::vulkan
