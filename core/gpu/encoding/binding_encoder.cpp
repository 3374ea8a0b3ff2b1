#include "gpu/encoding/binding_encoder.h"

#include <bit>

#include "gpu/checks.h"
#include "gpu/device.h"
#include "gpu/pipeline/pipeline.h"

namespace ngpu::gpu {
namespace {

std::string differenceBetween(const GroupShape& bound, const GroupShape& wanted) {
  for (const LayoutEntry& entry : wanted.entries()) {
    const std::optional<uint32_t> slot = bound.slotOf(entry.binding);
    if (!slot) return fmt::format("it lacks the binding {}", entry.binding);
    const LayoutEntry& other = bound.entries()[*slot];
    if (other == entry) continue;
    if (describe(other) == describe(entry)) {
      return fmt::format("its binding {} differs in visibility, hasDynamicOffset or minBindingSize", entry.binding);
    }
    return fmt::format("its binding {} is {}, and not {}", entry.binding, describe(other), describe(entry));
  }
  return "it has more bindings";
}

}  // namespace

struct BindingEncoder::BoundSlot {
  uint32_t group;
  const LayoutEntry& entry;
  const Binding& binding;
  uint64_t offset;  // With the dynamic one.

  bool aliases(const BoundSlot& other) const {
    if (!(entry.visibility & other.entry.visibility) || entry.bindingClass != other.entry.bindingClass) return false;
    if (entry.bindingClass == BindingClass::StorageTexture) return binding.view()->overlaps(*other.binding.view());
    return binding.object.get() == other.binding.object.get() && offset < other.offset + other.binding.size &&
           other.offset < offset + binding.size;
  }
};

bool BindingEncoder::beginPass(CommandEncoder& parent, const char* call) {
  parent_ = &parent;
  if (Recording* shared = parent.lock(call)) {
    open(*shared);
    return true;
  }
  setState(State::Open);
  invalidate(call, invalid("{} was not open.", parent));
  return false;
}

Status BindingEncoder::endPass(const char* call, Status lateError) {
  if (state() != State::Open) return whyEnded();
  if (!parent_->isLocked()) return invalid("{} is not in a pass, or has finished.", *parent_);
  if (!hasError()) {
    commands().append(cmd::EndPass{});
    absorb(call, std::move(lateError));
  }
  parent_->unlock(close());
  return {};
}

Status BindingEncoder::setBindGroup(uint32_t index, BindGroup* group, std::span<const uint32_t> dynamicOffsets) {
  NGPU_TRY(device().capabilities().checkBelow("index", index, &Limits::maxBindGroups));
  if (group) {
    NGPU_TRY(group->usable());
    NGPU_TRY(group->checkDynamicOffsets(dynamicOffsets));
    use(*group);
  } else if (!dynamicOffsets.empty()) {
    return invalid("There are dynamic offsets, but no bind group.");
  }
  BoundGroup& bound = groups_[index];
  // Offsets matter to validateBindings() only where something is writable.
  changed_ |= bound.group != group || !pipeline_ || pipeline_->layout().hasWritableEntry();
  bound.group = group;
  bound.dynamicOffsets.assign(dynamicOffsets.begin(), dynamicOffsets.end());
  commands().append(cmd::SetBindGroup{group ? group->backend() : nullptr, index}, dynamicOffsets);
  return {};
}

Status BindingEncoder::setImmediates(uint32_t rangeOffset, Bytes data) {
  NGPU_TRY(checkMultiple("rangeOffset", rangeOffset, 4));
  NGPU_TRY(checkMultiple("The size of the data", data.size(), 4));
  NGPU_TRY(device().capabilities().checkAtMost("rangeOffset plus the size of the data", rangeOffset + data.size(),
                                               &Limits::maxImmediateSize));
  immediateSlots_ |= ((uint64_t{1} << data.size() / 4) - 1) << rangeOffset / 4;
  commands().append(cmd::SetImmediates{rangeOffset}, data);
  return {};
}

Status BindingEncoder::bindPipeline(Pipeline& pipeline) {
  NGPU_TRY(pipeline.usable());
  use(pipeline);
  changed_ |= std::exchange(pipeline_, &pipeline) != &pipeline;
  return {};
}

uint32_t BindingEncoder::groupsInUse() const {
  uint32_t count = kMaxBindGroups;
  while (count > 0 && !groups_[count - 1].group) count--;
  return count;
}

void BindingEncoder::forgetBindings() {
  pipeline_ = nullptr;
  for (BoundGroup& bound : groups_) bound.group = nullptr;
  immediateSlots_ = 0;
  changed_ = true;
}

Status BindingEncoder::useIndirectArguments(Buffer& buffer, uint64_t offset, uint32_t words) {
  NGPU_TRY(buffer.usableAs(BufferUsage::kIndirect));
  NGPU_TRY(checkMultiple("indirectOffset", offset, 4));
  use(buffer);
  return buffer.checkRange(offset, words * sizeof(uint32_t));
}

Status BindingEncoder::validateBindings() {
  if (!pipeline_) return invalid("There is no pipeline. Call setPipeline() first.");
  const PipelineLayout& layout = pipeline_->layout();
  for (uint32_t index = 0; index < layout.groupCount(); index++) {
    if (const GroupShape* wanted = layout.shapeAt(index)) NGPU_TRY(checkGroup(index, *wanted));
  }
  for (const auto& [index, slot, bytes] : pipeline_->lateSizes()) {
    const BindGroup& group = *groups_[index].group;
    const Binding& binding = group.bindings()[slot];
    if (binding.size >= bytes) continue;
    return invalid("The binding {} of {} has {} bytes of {}, and {} needs {}.", group.shape().entries()[slot].binding,
                   group, binding.size, *binding.object, *pipeline_, bytes);
  }
  if (const uint64_t unset = pipeline_->immediateSlots() & ~immediateSlots_) {
    return invalid("{} reads the immediate data at offset {}, which setImmediates() has not set.", *pipeline_,
                   4 * std::countr_zero(unset));
  }
  if (layout.hasWritableEntry()) NGPU_TRY(checkAliasing());
  if (!device().capabilities().isCore()) NGPU_TRY(checkViewsInCompatibilityMode());
  changed_ = false;
  return {};
}

Status BindingEncoder::checkGroup(uint32_t index, const GroupShape& wanted) const {
  const BindGroup* group = groups_[index].group;
  if (!group) return invalid("{} needs a bind group at index {}, and none is set.", *pipeline_, index);
  if (group->layout().exclusiveTo() != pipeline_->layout().exclusiveTo()) {
    return invalid(
        "{} at index {} was not made for {}. A layout 'auto' matches only what getBindGroupLayout() of the same "
        "pipeline gives. To share bind groups, make a GPUPipelineLayout.",
        *group, index, *pipeline_);
  }
  if (&group->shape() == &wanted) return {};
  return invalid("The layout of {} at index {} does not match that of {}: {}.", *group, index, *pipeline_,
                 differenceBetween(group->shape(), wanted));
}

template <class Visit>
void BindingEncoder::forEachSlot(Visit visit) const {
  const PipelineLayout& layout = pipeline_->layout();
  for (uint32_t index = 0; index < layout.groupCount(); index++) {
    const GroupShape* shape = layout.shapeAt(index);
    if (!shape) continue;
    const BoundGroup& bound = groups_[index];
    const uint32_t* dynamicOffset = bound.dynamicOffsets.data();
    const Binding* binding = bound.group->bindings().data();
    for (const LayoutEntry& entry : shape->entries()) {
      visit(BoundSlot{index, entry, *binding, binding->offset + (entry.hasDynamicOffset ? *dynamicOffset++ : 0)});
      binding++;
    }
  }
}

Status BindingEncoder::checkAliasing() const {
  Status status;
  forEachSlot([&](const BoundSlot& written) {
    if (!written.entry.isWritable()) return;
    forEachSlot([&](const BoundSlot& other) {
      const bool same = other.group == written.group && &other.entry == &written.entry;
      if (same || !status.ok() || !written.aliases(other)) return;
      status = invalid("@group({}) @binding({}) writes to a part of {} that is also bound at @group({}) @binding({}).",
                       written.group, written.entry.binding, *written.binding.object, other.group, other.entry.binding);
    });
  });
  return status;
}

Status BindingEncoder::checkViewsInCompatibilityMode() const {
  std::vector<const TextureView*> views;
  forEachSlot([&](const BoundSlot& slot) {
    if (const TextureView* view = slot.binding.view()) views.push_back(view);
  });
  for (const TextureView* view : views) {
    for (const TextureView* other : views) {
      const TextureViewDescriptor &a = view->descriptor(), &b = other->descriptor();
      if (&view->texture() != &other->texture() ||
          (a.baseMipLevel == b.baseMipLevel && a.mipLevelCount == b.mipLevelCount && a.aspect == b.aspect &&
           a.swizzle == b.swizzle)) {
        continue;
      }
      return device().capabilities().requireCore(fmt::format("Binding different views of {} at once", view->texture()));
    }
  }
  return {};
}

}  // namespace ngpu::gpu
