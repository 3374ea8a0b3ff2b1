// Layouts and bind groups.
//
// Equal layouts are one object, so comparing addresses tells whether bound sets stay compatible. A layout owns the
// pools that its sets come from, and sets are never freed, only used again. Many bind groups serve one submission and
// are then left to the garbage collector, so a group only borrows a set at first, and keeps one when it is used a
// second time.
#pragma once

#include <span>
#include <vector>

#include "vulkan/adapter/functions.h"
#include "vulkan/device_child.h"

namespace ngpu::vulkan {

// Every pipeline layout has the same push constants: the immediates, and then the viewport's depth range. Where
// the driver gets the addresses of buffers, the range is longer by those.
inline constexpr VkPushConstantRange kPushConstants{
    VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT | VK_SHADER_STAGE_COMPUTE_BIT, 0,
    kDepthRangeOffset + 2 * sizeof(float)};

union DescriptorInfo {
  VkDescriptorBufferInfo buffer;
  VkDescriptorImageInfo image;
};

constexpr bool isBuffer(BindingKind kind) { return kind < BindingKind::Sampler; }
VkDescriptorType descriptorType(BindingKind kind, bool isDynamic);
// Makes the handle that the descriptor needs. A sampler is prepared by now.
Status describe(Driver& driver, BindingKind kind, const BoundResource& resource, DescriptorInfo& info);

class BindGroupLayout final : public Interned {
 public:
  static Result<Owned<BindGroupLayout>> create(Context& context, std::span<const BindingSlot> slots);
  BindGroupLayout(Context& context, std::string key, std::span<const BindingSlot> slots);

  Context* context() const { return context_; }
  VkDescriptorSetLayout handle() const { return handle_; }
  std::span<const BindingSlot> slots() const { return slots_; }
  // Whether it has no descriptors, and so needs no set.
  bool isEmpty() const { return descriptorCounts_.empty(); }
  std::span<const uint32_t> samplerSlots() const { return samplerSlots_; }
  // Vulkan counts a slot against its limits even if no stage sees it, so such a one is left out where it can be.
  static bool hasDescriptor(const BindingSlot& slot) { return slot.visibility != 0 || slot.hasDynamicOffset; }

  // Where descriptors are kept in buffers.
  uint64_t bytesInBuffer() const { return bytesInBuffer_; }
  uint64_t offsetInBuffer(size_t slot) const { return offsetsInBuffer_[slot]; }

  Result<VkDescriptorSet> takeSet();
  void giveBack(VkDescriptorSet set) { freeSets_.push_back(set); }

 private:
  void releaseHandles() override;
  void measureInBuffer();
  Status addPool();

  std::vector<BindingSlot> slots_;
  std::vector<uint32_t> samplerSlots_;
  VkDescriptorSetLayout handle_ = VK_NULL_HANDLE;
  std::vector<VkDescriptorPoolSize> descriptorCounts_;  // Of one set.
  std::vector<VkDescriptorPool> pools_;
  uint32_t setsLeftInPool_ = 0;
  std::vector<VkDescriptorSet> freeSets_;
  uint64_t bytesInBuffer_ = 0;
  std::vector<uint64_t> offsetsInBuffer_;
};

class PipelineLayout final : public Interned {
 public:
  static Result<Owned<PipelineLayout>> create(Context& context, std::span<BindGroupLayout* const> groups);
  using Interned::Interned;

  // These stay as they are after eviction, since a background compile may be reading them.
  VkPipelineLayout handle() const { return handle_; }
  std::span<const Owned<BindGroupLayout>> groups() const { return groups_; }
  // Bit i: group i is not empty.
  uint32_t neededGroups() const { return neededGroups_; }
  uint64_t bytesInBuffer() const { return bytesInBuffer_; }

 private:
  void releaseHandles() override;

  VkPipelineLayout handle_ = VK_NULL_HANDLE;
  std::vector<Owned<BindGroupLayout>> groups_;
  uint32_t neededGroups_ = 0;
  uint64_t bytesInBuffer_ = 0;
};

class BindGroup {
 public:
  static Owned<BindGroup> create(BindGroupLayout& layout, std::span<const BoundResource> resources);
  BindGroup(const BindGroup&) = delete;
  BindGroup& operator=(const BindGroup&) = delete;
  void destroy();

  BindGroupLayout& layout() const { return layout_; }
  std::span<const BoundResource> resources() const {
    return {reinterpret_cast<const BoundResource*>(this + 1), layout_.slots().size()};
  }
  // Gives it a set for the open submission, whose serial this is.
  Status prepareSet(Serial pending) { return lastUse_ == pending ? Status() : prepareSetSlowly(pending); }
  VkDescriptorSet set() const { return set_; }

  uint64_t lastScope = 0;  // For UsageScope to see a group only once.
  uint64_t window = 0;     // Where DescriptorBuffer wrote it last.
  uint64_t offsetInWindow = 0;

 private:
  explicit BindGroup(BindGroupLayout& layout) : layout_(layout) {}
  ~BindGroup() = default;
  Status prepareSetSlowly(Serial pending);
  Status prepareSamplers(Context& context);
  Status write(Context& context, VkDescriptorSet set) const;

  // Its resources follow it in the same allocation.
  BindGroupLayout& layout_;
  VkDescriptorSet set_ = VK_NULL_HANDLE;
  Serial lastUse_ = 0;
  uint64_t samplerSweeps_ = 0;  // Those that its set has allowed for.
  bool keepsSet_ = false;
};

}  // namespace ngpu::vulkan
