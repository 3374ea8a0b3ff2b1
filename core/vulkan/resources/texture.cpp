#include "vulkan/resources/texture.h"

#include "base/math.h"
#include "vulkan/context.h"
#include "vulkan/resources/buffer.h"
#include "vulkan/resources/enum_map.h"

namespace ngpu::vulkan {
namespace {

constexpr uint64_t kZerosSize = 1 << 20;  // More than the longest row of blocks.
constexpr uint64_t kSmallestDedicated = 1 << 20;

// By Swizzle.
constexpr VkComponentSwizzle kSwizzles[] = {VK_COMPONENT_SWIZZLE_R,    VK_COMPONENT_SWIZZLE_G,
                                            VK_COMPONENT_SWIZZLE_B,    VK_COMPONENT_SWIZZLE_A,
                                            VK_COMPONENT_SWIZZLE_ZERO, VK_COMPONENT_SWIZZLE_ONE};

VkImageUsageFlags imageUsage(const TextureDescriptor& descriptor) {
  const FormatInfo& format = infoOf(descriptor.format);
  if (descriptor.usage & TextureUsage::kTransientAttachment) {
    return attachmentUsage(format) | VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
  }
  VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT;  // For zeroing.
  if (descriptor.usage & TextureUsage::kCopySrc) usage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  if (descriptor.usage & TextureUsage::kTextureBinding) usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
  if (descriptor.usage & TextureUsage::kStorageBinding) usage |= VK_IMAGE_USAGE_STORAGE_BIT;
  if ((descriptor.usage & TextureUsage::kRenderAttachment) || format.isDepthOrStencil())
    usage |= attachmentUsage(format);
  return usage;
}

uint64_t estimatedSize(const TextureDescriptor& descriptor) {
  const FormatInfo& format = infoOf(descriptor.format);
  // The memory cost of a depth format is only an upper bound.
  const uint64_t blockBytes = format.color ? format.blockBytes : 1;
  uint64_t blocks = 0;
  for (uint32_t mip = 0; mip < descriptor.mipLevelCount; mip++) {
    const Extent3D size = descriptor.mipSize(mip);
    blocks += divideRoundingUp(size.width, format.blockWidth) * divideRoundingUp(size.height, format.blockHeight) *
              size.depthOrArrayLayers;
  }
  return blocks * blockBytes * descriptor.sampleCount;
}

// Depth and stencil read as (V, 0, 0, 1).
Swizzle withOnlyRed(Swizzle swizzle) {
  if (swizzle == Swizzle::G || swizzle == Swizzle::B) return Swizzle::Zero;
  return swizzle == Swizzle::A ? Swizzle::One : swizzle;
}

uint64_t keyOf(const TextureViewDescriptor& view, ViewRole role, bool isReinterpreted) {
  uint64_t key = isReinterpreted;
  const auto add = [&key](auto value, int bits) { key = key << bits | static_cast<uint64_t>(value); };
  add(role, 2);
  add(view.dimension, 3);
  add(view.aspect, 2);
  add(view.baseMipLevel, 5);
  add(view.mipLevelCount, 5);
  add(view.baseArrayLayer, 16);
  add(view.arrayLayerCount, 16);
  for (const Swizzle swizzle : view.swizzle) add(swizzle, 3);
  return key;
}

}  // namespace

Texture::Texture(Context& context, const TextureDescriptor& descriptor)
    : DeviceChild(&context),
      descriptor_(descriptor),
      vulkanFormat_(vulkanFormat(descriptor.format, context.driver->adapter.depthFormats)),
      barrierAspects_(aspectsOf(format())),
      uninitialized_(descriptor.mipLevelCount * descriptor.arrayLayerCount(), barrierAspects_),
      uninitializedCount_(uninitialized_.size()),
      awaitsWholeClear_(context.options.workarounds.has(Workaround::ClearWholeMipChains) && format().color &&
                        format().blockBytes == 1 && descriptor.mipLevelCount > 1) {
  if (format().stencil && vulkanFormat_ != VK_FORMAT_S8_UINT) barrierAspects_ |= VK_IMAGE_ASPECT_DEPTH_BIT;
}

Status Texture::createImage() {
  const Extent3D& size = descriptor_.size;
  VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                         .imageType = toVulkan(descriptor_.dimension),
                         .format = vulkanFormat_,
                         .extent = {size.width, size.height, isVolume() ? size.depthOrArrayLayers : 1},
                         .mipLevels = descriptor_.mipLevelCount,
                         .arrayLayers = descriptor_.arrayLayerCount(),
                         .samples = static_cast<VkSampleCountFlagBits>(descriptor_.sampleCount),
                         .usage = imageUsage(descriptor_)};
  if (info.arrayLayers >= 6 && size.width == size.height) info.flags |= VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
  if (isVolume() && (descriptor_.usage & TextureUsage::kRenderAttachment))
    info.flags |= VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;

  const bool isStorage = descriptor_.usage & TextureUsage::kStorageBinding;
  VkFormat formats[3] = {vulkanFormat_};
  VkImageFormatListCreateInfo list{VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, nullptr, 1, formats};
  if (descriptor_.viewableAsSrgbTwin) formats[list.viewFormatCount++] = vulkanFormat(*format().srgbTwin, {});
  if (isStorage && descriptor_.format == TextureFormat::Bgra8unorm)
    formats[list.viewFormatCount++] = VK_FORMAT_R8G8B8A8_UNORM;
  if (list.viewFormatCount > 1) {
    info.flags |= VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | (isStorage ? VK_IMAGE_CREATE_EXTENDED_USAGE_BIT : 0);
    info.pNext = &list;
  }
  return NGPU_VK_CREATE(*context_->driver, vkCreateImage, info, handle_);
}

Result<Owned<Texture>> Texture::create(Context& context, const TextureDescriptor& descriptor) {
  Driver& driver = *context.driver;
  NGPU_TRY(context.memory.checkSize(estimatedSize(descriptor)));
  Owned<Texture> texture(new Texture(context, descriptor));
  NGPU_TRY(texture->createImage());

  const VkImageMemoryRequirementsInfo2 query{VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2, nullptr,
                                             texture->handle_};
  VkMemoryDedicatedRequirements dedication{VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS};
  VkMemoryRequirements2 answer{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, &dedication};
  driver.vk.vkGetImageMemoryRequirements2(driver.device, &query, &answer);
  const VkMemoryRequirements& requirements = answer.memoryRequirements;
  const bool avoidsReuse = context.options.workarounds.has(Workaround::DedicateImageMemory) &&
                           descriptor.dimension == TextureDimension::D2 &&
                           (descriptor.usage & (TextureUsage::kCopyDst | TextureUsage::kRenderAttachment));
  const bool dedicate = dedication.requiresDedicatedAllocation || avoidsReuse ||
                        (dedication.prefersDedicatedAllocation && requirements.size >= kSmallestDedicated &&
                         context.memory.hasBlocksToSpare());
  const MemoryUse use =
      descriptor.usage & TextureUsage::kTransientAttachment ? MemoryUse::TransientImage : MemoryUse::Image;

  Allocation& allocation = texture->allocation_;
  NGPU_TRY_ASSIGN(allocation, context.memory.allocate(requirements, use, WhenFull::Fail,
                                                      dedicate ? texture->handle_ : VK_NULL_HANDLE));
  driver.progress->textures.add(allocation.size);
  NGPU_TRY(NGPU_VK(driver, vkBindImageMemory, texture->handle_, allocation.block->handle(), allocation.offset));
  return texture;
}

void Texture::releaseHandles() {
  Queue& queue = context_->queue;
  for (const auto& [key, view] : std::exchange(views_, {})) queue.discard(lastUse, VK_OBJECT_TYPE_IMAGE_VIEW, view);
  queue.discard(lastUse, VK_OBJECT_TYPE_IMAGE, std::exchange(handle_, VK_NULL_HANDLE));
  context_->driver->progress->textures.subtract(allocation_.size);
  queue.discard(lastUse, std::exchange(allocation_, {}), nullptr);
}

VkImageLayout Texture::sampledLayout() const {
  if (format().isDepthOrStencil()) return VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL;
  // One scope may both sample a texture and read it as storage.
  return descriptor_.usage & TextureUsage::kStorageBinding ? VK_IMAGE_LAYOUT_GENERAL
                                                           : VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
}

void Texture::setLabel(std::string_view label) {
  if (!isReleased()) context_->driver->setName(VK_OBJECT_TYPE_IMAGE, handle_, label);
}

void Texture::setInitialized(const Subresources& range, VkImageAspectFlags aspects, bool initialized) {
  if (initialized && uninitializedCount_ == 0) return;
  for (uint32_t mip = range.baseMip; mip < range.baseMip + range.mipCount; mip++) {
    for (uint8_t& missing :
         std::span(uninitialized_).subspan(mip * all().layerCount + range.baseLayer, range.layerCount)) {
      uninitializedCount_ -= missing != 0;
      missing = initialized ? missing & ~aspects : missing | aspects;
      uninitializedCount_ += missing != 0;
    }
  }
}

Status Texture::prepareOverwrite(const Subresources& range, VkImageAspectFlags aspects) {
  if (!awaitsWholeClear_) setInitialized(range, aspects, true);
  return prepare(range, aspects);
}

Status Texture::prepareSlowly(const Subresources& range, VkImageAspectFlags aspects) {
  NGPU_TRY(checkNotReleased());
  if (std::exchange(awaitsWholeClear_, false)) {
    context_->barriers.use(*this, all(), kTransferDestination);
    context_->barriers.flush();
    recordClear(all(), aspects);
    setInitialized(all(), aspects, true);
    return {};
  }
  const auto missing = [&](uint32_t mip, uint32_t layer) {
    return uninitialized_[mip * all().layerCount + layer] & aspects;
  };
  struct Run {
    Subresources range;
    VkImageAspectFlags aspects;
  };
  std::vector<Run> runs;
  const uint32_t layerEnd = range.baseLayer + range.layerCount;
  for (uint32_t mip = range.baseMip; mip < range.baseMip + range.mipCount; mip++) {
    for (uint32_t first = range.baseLayer, end; first < layerEnd; first = end) {
      for (end = first + 1; end < layerEnd && missing(mip, end) == missing(mip, first);) end++;
      if (missing(mip, first)) runs.push_back({{mip, 1, first, end - first}, missing(mip, first)});
    }
  }
  if (runs.empty()) return {};

  Context& context = *context_;
  if (format().isCompressed()) {
    if (!context.zeros) {
      NGPU_TRY_ASSIGN(context.zeros, Buffer::createInternal(context, kZerosSize, MemoryUse::Buffer));
      context.zeros->recordFill(0, kZerosSize);
    }
    context.barriers.transferRead(*context.zeros);
  }
  for (const Run& run : runs) context.barriers.use(*this, run.range, kTransferDestination);
  context.barriers.flush();
  for (const Run& run : runs) format().isCompressed() ? copyZeros(run.range) : recordClear(run.range, run.aspects);
  setInitialized(range, aspects, true);
  return {};
}

void Texture::recordClear(const Subresources& range, VkImageAspectFlags aspects) {
  const VkImageSubresourceRange cleared{aspects, range.baseMip, range.mipCount, range.baseLayer, range.layerCount};
  VkCommandBuffer commands = context_->queue.commands();
  const VkClearValue zero{};
  if (format().color) {
    context_->vk.vkCmdClearColorImage(commands, handle_, kTransferDestination.layout, &zero.color, 1, &cleared);
  } else {
    context_->vk.vkCmdClearDepthStencilImage(commands, handle_, kTransferDestination.layout, &zero.depthStencil, 1,
                                             &cleared);
  }
}

// Compressed formats cannot be cleared. `range` is of one mip level.
void Texture::copyZeros(const Subresources& range) {
  const Extent3D size = descriptor_.mipSize(range.baseMip);
  const uint64_t rowBytes = divideRoundingUp(size.width, format().blockWidth) * format().blockBytes;
  const uint32_t bandHeight = kZerosSize / rowBytes * format().blockHeight;
  std::vector<VkBufferImageCopy> regions;
  for (uint32_t i = 0; i < (isVolume() ? size.depthOrArrayLayers : range.layerCount); i++) {
    for (uint32_t y = 0; y < size.height; y += bandHeight) {
      regions.push_back(
          {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, range.baseMip, isVolume() ? 0 : range.baseLayer + i, 1},
           .imageOffset = {0, static_cast<int32_t>(y), static_cast<int32_t>(isVolume() ? i : 0)},
           .imageExtent = {size.width, std::min(bandHeight, size.height - y), 1}});
    }
  }
  context_->vk.vkCmdCopyBufferToImage(context_->queue.commands(), context_->zeros->handle(), handle_,
                                      kTransferDestination.layout, regions.size(), regions.data());
}

Result<VkImageView> Texture::viewHandle(const TextureViewDescriptor& view, ViewRole role) {
  NGPU_TRY(checkNotReleased());
  const bool isReinterpreted = format().color && view.format != descriptor_.format;
  const uint64_t key = keyOf(view, role, isReinterpreted);
  if (const auto found = views_.find(key); found != views_.end()) return found->second;

  // A view is narrowed to one usage, since its format may not allow the image's others.
  VkImageViewUsageCreateInfo usage{VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO};
  VkImageViewCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                             .pNext = &usage,
                             .image = handle_,
                             .viewType = toVulkan(view.dimension),
                             .format = isReinterpreted ? vulkanFormat(view.format, {}) : vulkanFormat_,
                             .subresourceRange = {aspectsOf(format(), view.aspect), view.baseMipLevel,
                                                  view.mipLevelCount, view.baseArrayLayer, view.arrayLayerCount}};
  switch (role) {
    case ViewRole::Sampled: {
      usage.usage = VK_IMAGE_USAGE_SAMPLED_BIT;
      const auto component = [&](size_t i) {
        return kSwizzles[static_cast<size_t>(format().color ? view.swizzle[i] : withOnlyRed(view.swizzle[i]))];
      };
      info.components = {component(0), component(1), component(2), component(3)};
      break;
    }
    case ViewRole::Storage:
      usage.usage = VK_IMAGE_USAGE_STORAGE_BIT;
      if (view.format == TextureFormat::Bgra8unorm) info.format = VK_FORMAT_R8G8B8A8_UNORM;  // The shader swizzles.
      break;
    case ViewRole::Attachment:
      usage.usage = attachmentUsage(format());
      info.viewType = VK_IMAGE_VIEW_TYPE_2D;
      info.subresourceRange.aspectMask = barrierAspects_;
      break;
  }
  VkImageView handle = VK_NULL_HANDLE;
  NGPU_TRY(NGPU_VK_CREATE(*context_->driver, vkCreateImageView, info, handle));
  views_.emplace(key, handle);
  return handle;
}

Result<VkImageView> TextureView::handle(Driver& driver, ViewRole role, uint32_t depthSlice) {
  TextureViewDescriptor view = descriptor_;
  if (texture_.isVolume()) view.baseArrayLayer = depthSlice;
  Result<VkImageView> handle = texture_.viewHandle(view, role);
  if (handle.ok() && !label_.empty()) driver.setName(VK_OBJECT_TYPE_IMAGE_VIEW, *handle, std::exchange(label_, {}));
  return handle;
}

}  // namespace ngpu::vulkan
