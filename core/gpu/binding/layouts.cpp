#include "gpu/binding/layouts.h"

#include "gpu/checks.h"
#include "gpu/device.h"
#include "gpu/pipeline/pipeline.h"

namespace ngpu::gpu {
namespace {

Result<LayoutEntry> entryFrom(const GPUBindGroupLayoutEntry& given) {
  const int members = given.buffer.has_value() + given.sampler.has_value() + given.texture.has_value() +
                      given.storageTexture.has_value() + given.externalTexture.has_value();
  if (members != 1) {
    return invalid(
        "binding {} has {} of buffer, sampler, texture, storageTexture and externalTexture, and must have one.",
        given.binding, members);
  }
  LayoutEntry entry{.binding = given.binding, .visibility = given.visibility};
  if (given.buffer) {
    entry.bufferType = given.buffer->type;
    entry.hasDynamicOffset = given.buffer->hasDynamicOffset;
    entry.minBindingSize = given.buffer->minBindingSize;
  } else if (given.sampler) {
    entry.bindingClass = BindingClass::Sampler;
    entry.samplerType = given.sampler->type;
  } else if (given.texture) {
    entry.bindingClass = BindingClass::Texture;
    entry.sampleType = given.texture->sampleType;
    entry.viewDimension = given.texture->viewDimension;
    entry.multisampled = given.texture->multisampled;
  } else if (given.storageTexture) {
    entry.bindingClass = BindingClass::StorageTexture;
    entry.access = given.storageTexture->access;
    entry.format = given.storageTexture->format;
    entry.viewDimension = given.storageTexture->viewDimension;
  } else {
    entry.bindingClass = BindingClass::ExternalTexture;
  }
  return entry;
}

}  // namespace

Status BindGroupLayout::init(const GPUBindGroupLayoutDescriptor& descriptor) {
  std::vector<LayoutEntry> entries(descriptor.entries.size());
  for (size_t i = 0; i < entries.size(); i++) NGPU_TRY_ASSIGN(entries[i], entryFrom(descriptor.entries[i]));
  NGPU_TRY_ASSIGN(shape_, GroupShape::intern(device(), std::move(entries)));
  return {};
}

Status BindGroupLayout::init(const Pipeline& pipeline, uint32_t index) {
  NGPU_TRY(pipeline.usable());
  NGPU_TRY(device().capabilities().checkBelow("index", index, &Limits::maxBindGroups));
  exclusiveTo_ = pipeline.layout().exclusiveTo();
  shape_ = pipeline.layout().shapeAt(index);
  if (!shape_) NGPU_TRY_ASSIGN(shape_, GroupShape::intern(device(), {}));
  return {};
}

Status PipelineLayout::init(const GPUPipelineLayoutDescriptor& descriptor) {
  const auto groups = descriptor.bindGroupLayouts;
  NGPU_TRY(
      device().capabilities().checkAtMost("The number of bindGroupLayouts", groups.size(), &Limits::maxBindGroups));
  for (uint32_t index = 0; index < groups.size(); index++) {
    const BindGroupLayout* group = groups[index];
    if (!group) continue;
    NGPU_TRY(group->usable().within("bindGroupLayouts[{}]", index));
    if (group->exclusiveTo() != 0 && !group->shape().entries().empty()) {
      return invalid(
          "bindGroupLayouts[{}] came from a pipeline whose layout is 'auto', and serves that pipeline alone.", index);
    }
    setGroup(index, group->shape());
  }
  NGPU_TRY(checkMultiple("immediateSize", descriptor.immediateSize, 4));
  return finish(groups.size(), descriptor.immediateSize);
}

Status PipelineLayout::initExclusive(std::vector<std::vector<LayoutEntry>> groups, uint32_t immediateSize) {
  exclusiveTo_ = device().newMark();
  for (uint32_t index = 0; index < groups.size(); index++) {
    auto shape = GroupShape::intern(device(), std::move(groups[index]));
    if (!shape.ok()) return std::move(shape).status().within("group {}", index);
    setGroup(index, **shape);
  }
  return finish(groups.size(), immediateSize);
}

void PipelineLayout::setGroup(uint32_t index, GroupShape& shape) {
  if (shape.entries().empty()) return;
  shapes_[index] = &shape;
  groupCount_ = index + 1;
  hasWritableEntry_ |= shape.hasWritableEntry();
}

Status PipelineLayout::finish(uint32_t declaredGroupCount, uint32_t immediateSize) {
  NGPU_TRY(device().capabilities().checkAtMost("immediateSize", immediateSize, &Limits::maxImmediateSize));
  declaredGroupCount_ = declaredGroupCount;
  immediateSize_ = immediateSize;

  std::array<std::span<const LayoutEntry>, kMaxBindGroups> entries;
  std::array<vulkan::BindGroupLayout*, kMaxBindGroups> backends{};
  Hasher hasher;
  for (uint32_t index = 0; index < groupCount_; index++) {
    const GroupShape* shape = shapeAt(index);
    if (!shape) continue;
    entries[index] = shape->entries();
    backends[index] = shape->backend();
    hasher.add(index, shape->key());
  }
  NGPU_TRY(checkSlotLimits(device().capabilities(), entries));
  key_ = hasher.digest();
  NGPU_TRY_ASSIGN(backend_, device().backend().createPipelineLayout({backends.data(), groupCount_}));
  return {};
}

}  // namespace ngpu::gpu
