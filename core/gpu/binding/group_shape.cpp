#include "gpu/binding/group_shape.h"

#include <algorithm>

#include "gpu/checks.h"
#include "gpu/device.h"

namespace ngpu::gpu {
namespace {

struct StageLimits {
  uint32_t stage;
  const char* name;
  Capabilities::Limit storageBuffers;
  Capabilities::Limit storageTextures;
};

constexpr StageLimits kStageLimits[] = {
    {ShaderStage::kVertex, "vertex", &Limits::maxStorageBuffersInVertexStage, &Limits::maxStorageTexturesInVertexStage},
    {ShaderStage::kFragment, "fragment", &Limits::maxStorageBuffersInFragmentStage,
     &Limits::maxStorageTexturesInFragmentStage},
    {ShaderStage::kCompute, "compute", &Limits::maxStorageBuffersPerShaderStage,
     &Limits::maxStorageTexturesPerShaderStage},
};

struct SlotCounts {
  uint64_t uniformBuffers = 0;
  uint64_t storageBuffers = 0;
  uint64_t samplers = 0;
  uint64_t sampledTextures = 0;
  uint64_t storageTextures = 0;

  void add(const LayoutEntry& entry) {
    switch (entry.bindingClass) {
      case BindingClass::Buffer:
        (entry.bufferType == BufferBindingType::Uniform ? uniformBuffers : storageBuffers)++;
        break;
      case BindingClass::Sampler:
        samplers++;
        break;
      case BindingClass::Texture:
        sampledTextures++;
        break;
      case BindingClass::StorageTexture:
        storageTextures++;
        break;
      case BindingClass::ExternalTexture:
        sampledTextures += 4;
        samplers++;
        uniformBuffers++;
        break;
    }
  }
};

template <class Predicate>
SlotCounts countSlots(std::span<const std::span<const LayoutEntry>> groups, Predicate counts) {
  SlotCounts slots;
  for (const auto entries : groups) {
    for (const LayoutEntry& entry : entries) {
      if (counts(entry)) slots.add(entry);
    }
  }
  return slots;
}

Status checkStage(const Capabilities& capabilities, const StageLimits& stage, const SlotCounts& slots) {
  NGPU_TRY(capabilities.checkAtMost("The number of uniform buffers", slots.uniformBuffers,
                                    &Limits::maxUniformBuffersPerShaderStage));
  NGPU_TRY(capabilities.checkAtMost("The number of storage buffers", slots.storageBuffers, stage.storageBuffers));
  NGPU_TRY(capabilities.checkAtMost("The number of samplers", slots.samplers, &Limits::maxSamplersPerShaderStage));
  NGPU_TRY(capabilities.checkAtMost("The number of sampled textures", slots.sampledTextures,
                                    &Limits::maxSampledTexturesPerShaderStage));
  return capabilities.checkAtMost("The number of storage textures", slots.storageTextures, stage.storageTextures);
}

Status validateStorageTexture(const Capabilities& capabilities, const LayoutEntry& entry) {
  if (entry.viewDimension == TextureViewDimension::Cube || entry.viewDimension == TextureViewDimension::CubeArray) {
    return invalid("A storage texture cannot have the viewDimension {}.", entry.viewDimension);
  }
  switch (entry.access) {
    case StorageTextureAccess::WriteOnly:
      return capabilities.requireFormatCap(entry.format, FormatCaps::kStorageWrite, "be 'write-only' storage");
    case StorageTextureAccess::ReadOnly:
      return capabilities.requireFormatCap(entry.format, FormatCaps::kStorageRead, "be 'read-only' storage");
    default:
      return capabilities.requireFormatCap(entry.format, FormatCaps::kStorageReadWrite, "be 'read-write' storage");
  }
}

Status validateEntry(const Capabilities& capabilities, const LayoutEntry& entry) {
  NGPU_TRY(capabilities.checkBelow("The number", entry.binding, &Limits::maxBindingsPerBindGroup));
  NGPU_TRY(checkKnownFlags<ShaderStage>("visibility", entry.visibility));
  if ((entry.visibility & ShaderStage::kVertex) && entry.isWritable()) {
    return invalid("{} is writable, so it cannot be visible to the VERTEX stage.", describe(entry));
  }
  if (entry.multisampled &&
      (entry.viewDimension != TextureViewDimension::D2 || entry.sampleType == TextureSampleType::Float)) {
    return invalid(
        "A multisampled texture must be '2d' and cannot be 'float' (use 'unfilterable-float'), and this is {}.",
        describe(entry));
  }
  return entry.bindingClass == BindingClass::StorageTexture ? validateStorageTexture(capabilities, entry) : Status();
}

BindingKind backendKindOf(const LayoutEntry& entry) {
  switch (entry.bindingClass) {
    case BindingClass::Buffer:
      if (entry.bufferType == BufferBindingType::Uniform) return BindingKind::UniformBuffer;
      return entry.isWritable() ? BindingKind::StorageBuffer : BindingKind::ReadOnlyStorageBuffer;
    case BindingClass::Sampler:
      return BindingKind::Sampler;
    case BindingClass::StorageTexture:
      return entry.isWritable() ? BindingKind::StorageTexture : BindingKind::ReadOnlyStorageTexture;
    default:
      return BindingKind::SampledTexture;
  }
}

Digest keyOf(std::span<const LayoutEntry> entries) {
  Hasher hasher;
  for (const LayoutEntry& entry : entries) {
    hasher.add(entry.binding, entry.visibility, entry.bindingClass, entry.bufferType, entry.hasDynamicOffset,
               entry.minBindingSize, entry.samplerType, entry.sampleType, entry.viewDimension, entry.multisampled,
               entry.access, entry.format);
  }
  return hasher.digest();
}

}  // namespace

std::string describe(const LayoutEntry& entry) {
  switch (entry.bindingClass) {
    case BindingClass::Buffer:
      return fmt::format("buffer: {{ type: {} }}", entry.bufferType);
    case BindingClass::Sampler:
      return fmt::format("sampler: {{ type: {} }}", entry.samplerType);
    case BindingClass::Texture:
      return fmt::format("texture: {{ sampleType: {}, viewDimension: {}, multisampled: {} }}", entry.sampleType,
                         entry.viewDimension, entry.multisampled);
    case BindingClass::StorageTexture:
      return fmt::format("storageTexture: {{ access: {}, format: {}, viewDimension: {} }}", entry.access, entry.format,
                         entry.viewDimension);
    default:
      return "externalTexture: {}";
  }
}

Status checkSlotLimits(const Capabilities& capabilities, std::span<const std::span<const LayoutEntry>> groups) {
  const SlotCounts dynamic = countSlots(groups, [](const LayoutEntry& entry) { return entry.hasDynamicOffset; });
  NGPU_TRY(capabilities.checkAtMost("The number of uniform buffers with a dynamic offset", dynamic.uniformBuffers,
                                    &Limits::maxDynamicUniformBuffersPerPipelineLayout));
  NGPU_TRY(capabilities.checkAtMost("The number of storage buffers with a dynamic offset", dynamic.storageBuffers,
                                    &Limits::maxDynamicStorageBuffersPerPipelineLayout));
  for (const StageLimits& stage : kStageLimits) {
    const SlotCounts slots =
        countSlots(groups, [&](const LayoutEntry& entry) { return entry.visibility & stage.stage; });
    NGPU_TRY(checkStage(capabilities, stage, slots).within("In the {} stage", stage.name));
  }
  return {};
}

Result<Ref<GroupShape>> GroupShape::intern(Device& device, std::vector<LayoutEntry> entries) {
  std::sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) { return a.binding < b.binding; });
  const Digest key = keyOf(entries);
  if (const auto known = device.groupShapes().find(key); known != device.groupShapes().end()) return Ref(known->second);

  std::vector<BindingSlot> slots;
  for (size_t i = 0; i < entries.size(); i++) {
    const LayoutEntry& entry = entries[i];
    if (i > 0 && entries[i - 1].binding == entry.binding)
      return invalid("The binding {} has two entries.", entry.binding);
    NGPU_TRY(validateEntry(device.capabilities(), entry).within("binding {}", entry.binding));
    slots.push_back({backendKindOf(entry), static_cast<uint8_t>(entry.visibility), entry.hasDynamicOffset});
  }
  const std::span<const LayoutEntry> group = entries;
  NGPU_TRY(checkSlotLimits(device.capabilities(), {&group, 1}));

  vulkan::Owned<vulkan::BindGroupLayout> backend;
  NGPU_TRY_ASSIGN(backend, device.backend().createBindGroupLayout(slots));
  return Ref(new GroupShape(device, key, std::move(entries), std::move(backend)));
}

GroupShape::GroupShape(Device& device, const Digest& key, std::vector<LayoutEntry> entries,
                       vulkan::Owned<vulkan::BindGroupLayout> backend)
    : device_(device), key_(key), entries_(std::move(entries)), backend_(std::move(backend)) {
  for (uint32_t slot = 0; slot < entries_.size(); slot++) {
    if (entries_[slot].hasDynamicOffset) dynamicSlots_.push_back(slot);
    hasWritableEntry_ |= entries_[slot].isWritable();
  }
  device_.groupShapes().emplace(key_, this);
}

GroupShape::~GroupShape() { device_.groupShapes().erase(key_); }

std::optional<uint32_t> GroupShape::slotOf(uint32_t binding) const {
  if (binding < entries_.size() && entries_[binding].binding == binding) return binding;
  const auto isBelow = [](const LayoutEntry& entry, uint32_t wanted) { return entry.binding < wanted; };
  const auto found = std::lower_bound(entries_.begin(), entries_.end(), binding, isBelow);
  if (found == entries_.end() || found->binding != binding) return std::nullopt;
  return found - entries_.begin();
}

}  // namespace ngpu::gpu
