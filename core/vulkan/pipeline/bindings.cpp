#include "vulkan/pipeline/bindings.h"

#include <algorithm>

#include "base/math.h"
#include "vulkan/context.h"
#include "vulkan/resources/buffer.h"
#include "vulkan/resources/sampler.h"
#include "vulkan/resources/texture.h"

namespace ngpu::vulkan {
namespace {

constexpr uint32_t kSetsInFirstPool = 8;
constexpr size_t kMaxPoolDoublings = 5;

VkShaderStageFlags shaderStages(uint32_t visibility) {
  return (visibility & ShaderStage::kVertex ? VK_SHADER_STAGE_VERTEX_BIT : 0) |
         (visibility & ShaderStage::kFragment ? VK_SHADER_STAGE_FRAGMENT_BIT : 0) |
         (visibility & ShaderStage::kCompute ? VK_SHADER_STAGE_COMPUTE_BIT : 0);
}

}  // namespace

VkDescriptorType descriptorType(BindingKind kind, bool isDynamic) {
  switch (kind) {
    case BindingKind::UniformBuffer:
      return isDynamic ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC : VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
    case BindingKind::StorageBuffer:
    case BindingKind::ReadOnlyStorageBuffer:
      return isDynamic ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    case BindingKind::Sampler:
      return VK_DESCRIPTOR_TYPE_SAMPLER;
    case BindingKind::SampledTexture:
      return VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
    default:
      return VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
  }
}

Status describe(Driver& driver, BindingKind kind, const BoundResource& resource, DescriptorInfo& info) {
  if (isBuffer(kind)) {
    NGPU_TRY(resource.buffer->ensureHandle());
    // Vulkan has no empty binding. No shader can use one, so any range will do.
    info.buffer = {resource.buffer->handle(), resource.size ? resource.offset : 0, resource.size ? resource.size : 4};
    return {};
  }
  info.image = {};
  if (kind == BindingKind::Sampler) {
    info.image.sampler = resource.sampler->handle();
    return {};
  }
  const bool isSampled = kind == BindingKind::SampledTexture;
  NGPU_TRY_ASSIGN(info.image.imageView,
                  resource.view->handle(driver, isSampled ? ViewRole::Sampled : ViewRole::Storage));
  info.image.imageLayout = isSampled ? resource.view->texture().sampledLayout() : VK_IMAGE_LAYOUT_GENERAL;
  return {};
}

BindGroupLayout::BindGroupLayout(Context& context, std::string key, std::span<const BindingSlot> slots)
    : Interned(&context, std::move(key)), slots_(slots.begin(), slots.end()) {}

Result<Owned<BindGroupLayout>> BindGroupLayout::create(Context& context, std::span<const BindingSlot> slots) {
  std::string key = "G";
  for (const BindingSlot& slot : slots) appendToKey(key, slot.kind, slot.visibility, slot.hasDynamicOffset);
  if (auto equal = context.findInterned<BindGroupLayout>(key)) return equal;

  Owned<BindGroupLayout> layout(new BindGroupLayout(context, std::move(key), slots));
  const bool inBuffer = context.driver->usesDescriptorBuffer;
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  std::vector<VkDescriptorPoolSize>& counts = layout->descriptorCounts_;
  for (uint32_t i = 0; i < slots.size(); i++) {
    if (!hasDescriptor(slots[i])) continue;
    const VkDescriptorType type = descriptorType(slots[i].kind, slots[i].hasDynamicOffset && !inBuffer);
    bindings.push_back({i, type, 1, shaderStages(slots[i].visibility)});
    auto count = std::find_if(counts.begin(), counts.end(), [type](const auto& one) { return one.type == type; });
    if (count == counts.end()) count = counts.insert(count, {type, 0});
    count->descriptorCount++;
    if (slots[i].kind == BindingKind::Sampler) layout->samplerSlots_.push_back(i);
  }
  const VkDescriptorSetLayoutCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
      .flags = inBuffer ? uint32_t{VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT} : 0,
      .bindingCount = static_cast<uint32_t>(bindings.size()),
      .pBindings = bindings.data()};
  NGPU_TRY(NGPU_VK_CREATE(*context.driver, vkCreateDescriptorSetLayout, info, layout->handle_));
  if (inBuffer) layout->measureInBuffer();
  return layout;
}

void BindGroupLayout::measureInBuffer() {
  const Driver& driver = *context_->driver;
  driver.vk.vkGetDescriptorSetLayoutSizeEXT(driver.device, handle_, &bytesInBuffer_);
  bytesInBuffer_ = roundUp(bytesInBuffer_, RangeAllocator::kGranule);
  offsetsInBuffer_.resize(slots_.size());
  for (uint32_t i = 0; i < slots_.size(); i++) {
    if (!hasDescriptor(slots_[i])) continue;
    driver.vk.vkGetDescriptorSetLayoutBindingOffsetEXT(driver.device, handle_, i, &offsetsInBuffer_[i]);
  }
}

Status BindGroupLayout::addPool() {
  const uint32_t sets = kSetsInFirstPool << std::min(pools_.size(), kMaxPoolDoublings);
  std::vector<VkDescriptorPoolSize> sizes = descriptorCounts_;
  for (VkDescriptorPoolSize& size : sizes) size.descriptorCount *= sets;
  const VkDescriptorPoolCreateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                        .maxSets = sets,
                                        .poolSizeCount = static_cast<uint32_t>(sizes.size()),
                                        .pPoolSizes = sizes.data()};
  VkDescriptorPool pool = VK_NULL_HANDLE;
  NGPU_TRY(NGPU_VK_CREATE(*context_->driver, vkCreateDescriptorPool, info, pool));
  pools_.push_back(pool);
  setsLeftInPool_ = sets;
  return {};
}

Result<VkDescriptorSet> BindGroupLayout::takeSet() {
  VkDescriptorSet set = VK_NULL_HANDLE;
  if (!freeSets_.empty()) {
    set = freeSets_.back();
    freeSets_.pop_back();
    return set;
  }
  if (setsLeftInPool_ == 0) NGPU_TRY(addPool());
  const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pools_.back(), 1,
                                         &handle_};
  NGPU_TRY(NGPU_VK(*context_->driver, vkAllocateDescriptorSets, &info, &set));
  setsLeftInPool_--;
  return set;
}

void BindGroupLayout::releaseHandles() {
  Interned::releaseHandles();
  Queue& queue = context_->queue;
  for (VkDescriptorPool pool : std::exchange(pools_, {}))
    queue.discard(queue.latest(), VK_OBJECT_TYPE_DESCRIPTOR_POOL, pool);
  queue.discard(queue.latest(), VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, handle_);
}

Result<Owned<PipelineLayout>> PipelineLayout::create(Context& context, std::span<BindGroupLayout* const> groups) {
  std::string key = "P";
  for (const BindGroupLayout* group : groups) appendToKey(key, group);
  if (auto equal = context.findInterned<PipelineLayout>(key)) return equal;

  Owned<PipelineLayout> layout(new PipelineLayout(&context, std::move(key)));
  std::array<VkDescriptorSetLayout, kMaxBindGroups> handles{};
  layout->groups_.resize(groups.size());
  for (size_t i = 0; i < groups.size(); i++) {
    Owned<BindGroupLayout>& group = layout->groups_[i];
    if (groups[i]) {
      group = share(*groups[i]);
    } else {
      NGPU_TRY_ASSIGN(group, BindGroupLayout::create(context, {}));
    }
    handles[i] = group->handle();
    layout->bytesInBuffer_ += group->bytesInBuffer();
    if (!group->isEmpty()) layout->neededGroups_ |= 1 << i;
  }
  VkPushConstantRange constants = kPushConstants;
  if (context.driver->hasAddresses) constants.size = kBufferAddressOffset;
  if (context.driver->pushesBufferAddresses) constants.size += kMaxBufferAddresses * sizeof(VkDeviceAddress);
  const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                        .setLayoutCount = static_cast<uint32_t>(groups.size()),
                                        .pSetLayouts = handles.data(),
                                        .pushConstantRangeCount = 1,
                                        .pPushConstantRanges = &constants};
  NGPU_TRY(NGPU_VK_CREATE(*context.driver, vkCreatePipelineLayout, info, layout->handle_));
  return layout;
}

void PipelineLayout::releaseHandles() {
  Interned::releaseHandles();
  context_->queue.discard(context_->queue.latest(), VK_OBJECT_TYPE_PIPELINE_LAYOUT, handle_);
}

Owned<BindGroup> BindGroup::create(BindGroupLayout& layout, std::span<const BoundResource> resources) {
  auto* group = new (::operator new(sizeof(BindGroup) + resources.size_bytes())) BindGroup(layout);
  std::uninitialized_copy(resources.begin(), resources.end(), reinterpret_cast<BoundResource*>(group + 1));
  return Owned<BindGroup>(group);
}

void BindGroup::destroy() {
  if (keepsSet_ && !layout_.isReleased()) layout_.context()->queue.recycle(lastUse_, layout_, set_);
  this->~BindGroup();
  ::operator delete(this);
}

Status BindGroup::write(Context& context, VkDescriptorSet set) const {
  constexpr uint32_t kBatch = 16;
  DescriptorInfo infos[kBatch];
  VkWriteDescriptorSet writes[kBatch];
  uint32_t count = 0;
  const auto send = [&] {
    context.vk.vkUpdateDescriptorSets(context.driver->device, std::exchange(count, 0), writes, 0, nullptr);
  };

  const std::span<const BindingSlot> slots = layout_.slots();
  for (uint32_t i = 0; i < slots.size(); i++) {
    if (!BindGroupLayout::hasDescriptor(slots[i])) continue;
    if (count == kBatch) send();
    DescriptorInfo& info = infos[count];
    NGPU_TRY(describe(*context.driver, slots[i].kind, resources()[i], info));
    writes[count++] = {.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                       .dstSet = set,
                       .dstBinding = i,
                       .descriptorCount = 1,
                       .descriptorType = descriptorType(slots[i].kind, slots[i].hasDynamicOffset),
                       .pImageInfo = &info.image,
                       .pBufferInfo = &info.buffer};
  }
  send();
  return {};
}

Status BindGroup::prepareSamplers(Context& context) {
  for (const uint32_t slot : layout_.samplerSlots()) NGPU_TRY(resources()[slot].sampler->prepare());
  const bool isStale = std::exchange(samplerSweeps_, context.samplerSweeps) != context.samplerSweeps;
  if (isStale && std::exchange(keepsSet_, false)) context.queue.recycle(lastUse_, layout_, set_);
  return {};
}

Status BindGroup::prepareSetSlowly(Serial pending) {
  Context& context = *layout_.context();
  if (!layout_.samplerSlots().empty()) NGPU_TRY(prepareSamplers(context));
  if (!keepsSet_ && !layout_.isEmpty() && !context.driver->usesDescriptorBuffer) {
    NGPU_TRY_ASSIGN(set_, layout_.takeSet());
    keepsSet_ = lastUse_ != 0;
    if (!keepsSet_) context.queue.recycle(pending, layout_, set_);
    NGPU_TRY(write(context, set_));
  }
  lastUse_ = pending;
  return {};
}

}  // namespace ngpu::vulkan
