#include "gpu/pipeline/stage_bindings.h"

#include <algorithm>

#include "base/math.h"
#include "gpu/device.h"

namespace ngpu::gpu {
namespace {

using wgsl::ResourceKind;

// By wgsl::Stage, wgsl::TextureDimension and wgsl::Access.
constexpr uint32_t kStageFlags[] = {ShaderStage::kVertex, ShaderStage::kFragment, ShaderStage::kCompute};
constexpr TextureViewDimension kDimensions[] = {TextureViewDimension::D1,        TextureViewDimension::D2,
                                                TextureViewDimension::D2Array,   TextureViewDimension::Cube,
                                                TextureViewDimension::CubeArray, TextureViewDimension::D3};
constexpr StorageTextureAccess kAccesses[] = {StorageTextureAccess::ReadOnly, StorageTextureAccess::WriteOnly,
                                              StorageTextureAccess::ReadWrite};

std::string describe(const wgsl::Resource& resource) {
  return fmt::format("'{}' (@group({}) @binding({}))", resource.name, resource.group, resource.binding);
}

TextureSampleType sampleTypeOf(const wgsl::Resource& resource) {
  if (resource.kind == ResourceKind::DepthTexture) return TextureSampleType::Depth;
  if (resource.sampledType == wgsl::ScalarKind::I32) return TextureSampleType::Sint;
  return resource.sampledType == wgsl::ScalarKind::U32 ? TextureSampleType::Uint : TextureSampleType::UnfilterableFloat;
}

// The least that a layout must offer the resource.
LayoutEntry entryFor(const wgsl::Resource& resource, wgsl::Stage stage) {
  LayoutEntry entry{.binding = resource.binding, .visibility = kStageFlags[static_cast<size_t>(stage)]};
  switch (resource.kind) {
    case ResourceKind::StorageBuffer:
      entry.bufferType =
          resource.access == wgsl::Access::Read ? BufferBindingType::ReadOnlyStorage : BufferBindingType::Storage;
      [[fallthrough]];
    case ResourceKind::UniformBuffer:
      entry.minBindingSize = resource.minBindingSize;
      break;
    case ResourceKind::ComparisonSampler:
      entry.samplerType = SamplerBindingType::Comparison;
      [[fallthrough]];
    case ResourceKind::Sampler:
      entry.bindingClass = BindingClass::Sampler;
      break;
    case ResourceKind::SampledTexture:
    case ResourceKind::DepthTexture:
      entry.bindingClass = BindingClass::Texture;
      entry.sampleType = sampleTypeOf(resource);
      entry.viewDimension = kDimensions[static_cast<size_t>(resource.dimension)];
      entry.multisampled = resource.multisampled;
      break;
    case ResourceKind::StorageTexture:
      entry.bindingClass = BindingClass::StorageTexture;
      entry.access = kAccesses[static_cast<size_t>(resource.access)];
      entry.format = enumNamed<TextureFormat>(resource.texelFormat).value();
      entry.viewDimension = kDimensions[static_cast<size_t>(resource.dimension)];
      break;
    case ResourceKind::ExternalTexture:
      entry.bindingClass = BindingClass::ExternalTexture;
      break;
  }
  return entry;
}

// Whether the types suit. Visibility and size are checked apart.
bool satisfies(LayoutEntry offered, const LayoutEntry& needed) {
  offered.visibility = needed.visibility;
  offered.minBindingSize = needed.minBindingSize;
  offered.hasDynamicOffset = false;
  if (offered.samplerType == SamplerBindingType::NonFiltering) offered.samplerType = SamplerBindingType::Filtering;
  if (needed.sampleType == TextureSampleType::UnfilterableFloat &&
      (offered.sampleType == TextureSampleType::Float || offered.sampleType == TextureSampleType::Depth)) {
    offered.sampleType = needed.sampleType;
  }
  if (offered.access == StorageTextureAccess::ReadWrite && needed.access == StorageTextureAccess::WriteOnly) {
    offered.access = needed.access;
  }
  return offered == needed;
}

Result<uint32_t> matchBinding(const wgsl::Resource& resource, wgsl::Stage stage, const PipelineLayout& layout) {
  const GroupShape* shape = layout.shapeAt(resource.group);
  const std::optional<uint32_t> slot = shape ? shape->slotOf(resource.binding) : std::nullopt;
  if (!slot) return invalid("The shader uses {}, for which {} has no entry.", describe(resource), layout);

  const LayoutEntry& offered = shape->entries()[*slot];
  const LayoutEntry needed = entryFor(resource, stage);
  if (!(offered.visibility & needed.visibility)) {
    return invalid("The shader uses {}, but the visibility of its entry in {} leaves this stage out.",
                   describe(resource), layout);
  }
  if (!satisfies(offered, needed)) {
    return invalid("{} needs {}, but {} has {}.", describe(resource), gpu::describe(needed), layout,
                   gpu::describe(offered));
  }
  if (offered.minBindingSize != 0 && offered.minBindingSize < needed.minBindingSize) {
    return invalid("{} needs {} bytes, but its minBindingSize in {} is {}.", describe(resource), needed.minBindingSize,
                   layout, offered.minBindingSize);
  }
  return *slot;
}

bool isFilterable(const LayoutEntry& texture) {
  return texture.bindingClass != BindingClass::Texture || texture.sampleType == TextureSampleType::Float;
}

Status checkSampling(const wgsl::EntryPoint& entryPoint, const PipelineLayout& layout,
                     std::span<const uint32_t> slots) {
  const auto entryAt = [&](uint32_t index) -> const LayoutEntry& {
    return layout.shapeAt(entryPoint.resources[index].group)->entries()[slots[index]];
  };
  for (const wgsl::SamplingPair& pair : entryPoint.samplingPairs) {
    const LayoutEntry& texture = entryAt(pair.texture);
    if (isFilterable(texture)) continue;
    if (entryAt(pair.sampler).samplerType != SamplerBindingType::Filtering) continue;
    return invalid(
        "{} has the sampleType {}, so it cannot be sampled with {}, which is 'filtering'. Use a layout in which "
        "that is 'non-filtering'.",
        describe(entryPoint.resources[pair.texture]), texture.sampleType, describe(entryPoint.resources[pair.sampler]));
  }
  return {};
}

Status checkCompatibilityMode(const Capabilities& capabilities, const wgsl::EntryPoint& entryPoint) {
  uint64_t combinations = 0;
  for (uint32_t index = 0; index < entryPoint.resources.size(); index++) {
    const wgsl::Resource& resource = entryPoint.resources[index];
    const bool depth = resource.kind == ResourceKind::DepthTexture;
    const bool external = resource.kind == ResourceKind::ExternalTexture;
    if (!depth && !external && resource.kind != ResourceKind::SampledTexture) continue;
    if (resource.dimension == wgsl::TextureDimension::CubeArray)
      return capabilities.requireCore("A cube array texture");
    if (depth && resource.usedWithTextureLoad) return capabilities.requireCore("textureLoad on a depth texture");

    uint64_t samplers = 0;
    for (const wgsl::SamplingPair& pair : entryPoint.samplingPairs) {
      if (pair.texture != index) continue;
      samplers++;
      if (depth && entryPoint.resources[pair.sampler].kind == ResourceKind::Sampler) {
        return capabilities.requireCore("Sampling a depth texture without a comparison");
      }
    }
    samplers = std::max<uint64_t>(samplers, 1);
    combinations += external ? 1 + 3 * samplers : samplers;
  }
  constexpr std::string_view kWhat = "In compatibility mode, the number of combinations of a texture and a sampler";
  NGPU_TRY(capabilities.checkAtMost(kWhat, combinations, &Limits::maxSampledTexturesPerShaderStage));
  return capabilities.checkAtMost(kWhat, combinations, &Limits::maxSamplersPerShaderStage);
}

// Widens `known` to serve both, where that can be done.
bool merge(LayoutEntry& known, const LayoutEntry& added) {
  if ((known.sampleType == TextureSampleType::Depth) != (added.sampleType == TextureSampleType::Depth)) return false;
  if (!satisfies(known, added) && !satisfies(added, known)) return false;
  LayoutEntry wider = satisfies(known, added) ? known : added;
  wider.visibility = known.visibility | added.visibility;
  wider.minBindingSize = std::max(known.minBindingSize, added.minBindingSize);
  known = wider;
  return true;
}

bool isSampled(const wgsl::EntryPoint& entryPoint, uint32_t index) {
  const auto& pairs = entryPoint.samplingPairs;
  return std::any_of(pairs.begin(), pairs.end(), [&](const wgsl::SamplingPair& pair) { return pair.texture == index; });
}

auto findEntry(std::vector<LayoutEntry>& entries, uint32_t binding) {
  return std::find_if(entries.begin(), entries.end(), [&](const auto& entry) { return entry.binding == binding; });
}

Status addEntries(const Capabilities& capabilities, const wgsl::EntryPoint& entryPoint,
                  std::vector<std::vector<LayoutEntry>>& groups) {
  for (uint32_t index = 0; index < entryPoint.resources.size(); index++) {
    const wgsl::Resource& resource = entryPoint.resources[index];
    NGPU_TRY(capabilities.checkBelow("@group", resource.group, &Limits::maxBindGroups).within("'{}'", resource.name));
    LayoutEntry entry = entryFor(resource, entryPoint.stage);
    if (entry.sampleType == TextureSampleType::UnfilterableFloat && isSampled(entryPoint, index)) {
      entry.sampleType = TextureSampleType::Float;
    }
    if (groups.size() <= resource.group) groups.resize(resource.group + 1);
    std::vector<LayoutEntry>& entries = groups[resource.group];
    const auto known = findEntry(entries, entry.binding);
    if (known == entries.end()) {
      entries.push_back(entry);
    } else if (!merge(*known, entry)) {
      return invalid("{} needs {}, but the other stage needs {}.", describe(resource), gpu::describe(entry),
                     gpu::describe(*known));
    }
    NGPU_TRY(capabilities.checkAtMost("The number of bindings", entries.size(), &Limits::maxBindingsPerBindGroup));
  }
  return {};
}

// The specification derives a 'filtering' sampler, and then refuses it beside a depth or integer texture. Chrome
// derives a 'non-filtering' one there, and programs rely on it.
void relaxSamplers(const wgsl::EntryPoint& entryPoint, std::vector<std::vector<LayoutEntry>>& groups) {
  const auto entryAt = [&](uint32_t index) -> LayoutEntry& {
    const wgsl::Resource& resource = entryPoint.resources[index];
    return *findEntry(groups[resource.group], resource.binding);
  };
  for (const wgsl::SamplingPair& pair : entryPoint.samplingPairs) {
    LayoutEntry& sampler = entryAt(pair.sampler);
    if (!isFilterable(entryAt(pair.texture)) && sampler.samplerType == SamplerBindingType::Filtering) {
      sampler.samplerType = SamplerBindingType::NonFiltering;
    }
  }
}

}  // namespace

Result<std::vector<uint32_t>> matchBindings(const wgsl::EntryPoint& entryPoint, const PipelineLayout& layout) {
  std::vector<uint32_t> slots(entryPoint.resources.size());
  for (size_t i = 0; i < slots.size(); i++) {
    NGPU_TRY_ASSIGN(slots[i], matchBinding(entryPoint.resources[i], entryPoint.stage, layout));
  }
  NGPU_TRY(checkSampling(entryPoint, layout, slots));
  if (entryPoint.immediateSize > layout.immediateSize()) {
    return invalid("The shader's immediate data has {} bytes, but the immediateSize of {} is {}.",
                   entryPoint.immediateSize, layout, layout.immediateSize());
  }
  const Capabilities& capabilities = layout.device().capabilities();
  if (!capabilities.isCore()) NGPU_TRY(checkCompatibilityMode(capabilities, entryPoint));
  return slots;
}

Result<Ref<PipelineLayout>> deriveLayout(Device& device, std::span<const wgsl::EntryPoint* const> entryPoints) {
  std::vector<std::vector<LayoutEntry>> groups;
  uint32_t immediateSize = 0;
  for (const wgsl::EntryPoint* entryPoint : entryPoints) {
    NGPU_TRY(addEntries(device.capabilities(), *entryPoint, groups).within("The layout 'auto'"));
    immediateSize = std::max<uint32_t>(immediateSize, roundUp(entryPoint->immediateSize, 4));
  }
  for (const wgsl::EntryPoint* entryPoint : entryPoints) relaxSamplers(*entryPoint, groups);
  Ref layout(new PipelineLayout(device));
  layout->setLabel("auto");
  NGPU_TRY(layout->initExclusive(std::move(groups), immediateSize).within("The layout 'auto'"));
  layout->setValidity(Validity::Valid);
  return layout;
}

}  // namespace ngpu::gpu
