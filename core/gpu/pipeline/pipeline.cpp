#include "gpu/pipeline/pipeline.h"

#include "gpu/pipeline/shader_module.h"
#include "gpu/pipeline/shader_reports.h"
#include "gpu/pipeline/stage_bindings.h"
#include "gpu/timeline/device_timeline.h"
#include "gpu/timeline/trace_span.h"

namespace ngpu::gpu {
namespace {

// A guess at what a driver keeps for one, as Vulkan does not tell.
constexpr uint64_t kCompiledPipelineBytes = 128 << 10;

}  // namespace

Status Pipeline::chooseLayout(const GPUPipelineDescriptorBase& descriptor,
                              std::span<const wgsl::EntryPoint* const> entryPoints) {
  if (PipelineLayout* const* given = std::get_if<PipelineLayout*>(&descriptor.layout)) {
    layout_ = *given;
    return layout_->usable();
  }
  NGPU_TRY_ASSIGN(layout_, deriveLayout(device(), entryPoints));
  return {};
}

Result<ShaderRecipe> Pipeline::prepareStage(const GPUProgrammableStage& stage, const wgsl::EntryPoint& entryPoint) {
  ShaderRecipe recipe;
  NGPU_TRY_ASSIGN(recipe.options.bindings, matchBindings(entryPoint, *layout_));
  recipe.options.depthRangeOffset = kDepthRangeOffset;
  recipe.options.addressOffset = kBufferAddressOffset;
  recipe.options.robustBuffers = device().backend().robustBuffers();
  recipe.options.robustImages = device().backend().robustImages();
  recipe.options.driver = device().timeline().adapter().offer.mitigations.shaders;

  const CheckedModule& checked = stage.module->checked();
  allowHiddenBuffers(device().timeline(), entryPoint.stage, recipe.options);
  recipe.module = {checked.key, std::string(stage.module->label()), describe(*stage.module)};
  Hasher hasher;
  hasher.add(checked.key).addText(entryPoint.name);
  std::vector<wgsl::OverrideValue> constants;
  for (const auto& [key, value] : stage.constants) {
    constants.push_back({key, value});
    hasher.addText(key).add(value);
  }
  recipe.specializationKey = hasher.digest();
  const CompileClock::Timer timer(device().timeline().host().shaders().clock());
  NGPU_TRY_ASSIGN(recipe.specialization, wgsl::specialize(checked.module, entryPoint, constants));

  immediateSlots_ |= entryPoint.immediateSlots;
  const bool getsAddresses = entryPoint.stage == wgsl::Stage::Compute && device().backend().pushesBufferAddresses();
  for (size_t i = 0; i < entryPoint.resources.size(); i++) {
    const wgsl::Resource& resource = entryPoint.resources[i];
    const uint32_t slot = recipe.options.bindings[i];
    const LayoutEntry& entry = layout_->shapeAt(resource.group)->entries()[slot];
    std::vector<wgsl::BindingPoint>& addressed = recipe.options.addressedBuffers;
    if (getsAddresses && resource.kind == wgsl::ResourceKind::StorageBuffer && addressed.size() < kMaxBufferAddresses) {
      addressed.push_back({resource.group, slot});
    }
    if (entry.bindingClass == BindingClass::Buffer && entry.minBindingSize == 0) {
      lateSizes_.push_back({resource.group, slot, resource.minBindingSize});
    }
  }
  return recipe;
}

void Pipeline::adopt(std::vector<ShaderRecipe> shaders, std::optional<RenderState> render) {
  PipelineRecipe recipe{layout_, std::move(shaders), std::move(render)};
  const Digest key = recipe.key();
  compiled_ = device().pipelines().find(key);
  if (compiled_) return;
  weight_.set(device().timeline().host().eventSink().heldBytes, kCompiledPipelineBytes);
  compiled_ = new CompiledPipeline(std::move(recipe), key);
  device().pipelines().insert(key, compiled_, 1);
}

Status Pipeline::build() {
  const TraceSpan span(device().timeline().events(), "compile", "pipeline", label());
  return finishBuild();
}

Status Pipeline::finishBuild() {
  Status status = compiled_->build(device().backend(), device().timeline().host().shaders());
  if (status.ok() || status.kind() == ErrorKind::DeviceLost) return status;
  device().pipelines().erase(compiled_->key());
  // The specification gives pipelines no out-of-memory errors.
  return fail(ErrorKind::Internal, "{}", status.message());
}

void Pipeline::buildAsync(const char* call, Request request, Status prepared) {
  const auto settle = [self = Ref(this), call, request](Status status) {
    DeviceTimeline& timeline = self->device().timeline();
    if (!status.ok()) {
      if (status.kind() == ErrorKind::DeviceLost) return timeline.lifecycle().fail(status);
      return timeline.events().refuse(request, std::move(status).within("{} of {}", call, *self));
    }
    self->setValidity(Validity::Valid);
    if (!self->label().empty()) self->publishLabel();
    timeline.events().answer(request, event::Done{});
  };
  if (!prepared.ok()) return settle(std::move(prepared));

  DeviceTimeline& timeline = device().timeline();
  timeline.runInBackground(
      [compiled = compiled_.get(), backend = &device().backend(), &timeline, name = label()] {
        const TraceSpan span(timeline.events(), "compile", "pipeline", name);
        static_cast<void>(compiled->build(*backend, timeline.host().shaders()));  // Kept, for finishBuild().
      },
      [this, settle] { settle(finishBuild()); });
}

void Pipeline::publishLabel() {
  if (compiled_->compute()) return device().backend().setLabel(*compiled_->compute(), label());
  device().backend().setLabel(*compiled_->render(), label());
}

}  // namespace ngpu::gpu
