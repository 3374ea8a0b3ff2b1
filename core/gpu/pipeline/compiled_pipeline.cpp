#include "gpu/pipeline/compiled_pipeline.h"

#include "gpu/pipeline/shader_reports.h"

namespace ngpu::gpu {
namespace {

uint32_t invocationsOf(const wgsl::Specialization& shader) {
  return shader.workgroupSize[0] * shader.workgroupSize[1] * shader.workgroupSize[2];
}

void addRenderState(Hasher& hasher, const RenderState& state) {
  const vulkan::RenderPipelineDescriptor& descriptor = state.descriptor;
  const MultisampleState& multisample = descriptor.multisample;
  hasher.add(descriptor.primitive, multisample.count, multisample.mask, multisample.alphaToCoverageEnabled,
             state.vertexBuffers.size(), state.vertexAttributes.size(), descriptor.depthStencil.has_value());
  for (const auto& buffer : state.vertexBuffers) hasher.add(buffer.slot, buffer.arrayStride, buffer.stepMode);
  for (const auto& attribute : state.vertexAttributes) {
    hasher.add(attribute.slot, attribute.shaderLocation, attribute.offset, attribute.format);
  }
  if (const auto& tests = descriptor.depthStencil) {
    hasher.add(tests->format, tests->depthWriteEnabled, tests->depthCompare, tests->stencilFront, tests->stencilBack,
               tests->stencilReadMask, tests->stencilWriteMask, tests->depthBias, tests->depthBiasSlopeScale,
               tests->depthBiasClamp);
  }
  for (const auto& target : descriptor.targets) {
    hasher.add(target.has_value());
    if (target)
      hasher.add(target->format, target->writeMask, target->blend.has_value(), target->blend.value_or(BlendState{}));
  }
}

}  // namespace

uint32_t mostWorkgroupsOf(const wgsl::Specialization& shader) {
  const auto builtins = shader.entryPoint->builtinInputs;
  if (builtins.has(wgsl::BuiltinValue::GlobalInvocationIndex)) return UINT32_MAX / invocationsOf(shader);
  return builtins.has(wgsl::BuiltinValue::WorkgroupIndex) ? UINT32_MAX : 0;
}

Digest PipelineRecipe::key() const {
  Hasher hasher;
  hasher.add(layout->key(), shaders.size());
  for (const ShaderRecipe& shader : shaders) {
    hasher.add(shader.key());
    // Findings carry the label, so with checks on, modules that differ only in that share no pipeline.
    if (!shader.options.checks.empty()) hasher.addText(shader.module.label);
  }
  if (render) addRenderState(hasher, *render);
  return hasher.digest();
}

Status CompiledPipeline::build(const vulkan::Device& backend, ShaderCache& shaders) {
  const std::lock_guard lock(mutex_);
  if (!result_) {
    const CompileClock::Timer timer(shaders.clock());
    result_ = buildOnce(backend, shaders);
    recipe_.shaders.clear();  // Lets go of the modules.
  }
  return result_->copy();
}

Status CompiledPipeline::buildOnce(const vulkan::Device& backend, ShaderCache& shaders) {
  std::array<std::shared_ptr<const CompiledShader>, 2> stages;
  std::vector<vulkan::HiddenBuffers> hidden;
  for (size_t i = 0; i < recipe_.shaders.size(); i++) {
    NGPU_TRY_ASSIGN(stages[i], shaders.compile(recipe_.shaders[i]));
    if (!stages[i]->hidden.isEmpty()) hidden.push_back(hiddenBuffersOf(recipe_.shaders[i], stages[i]));
  }
  shaders.counts().pipelines++;

  if (!recipe_.render) {
    const wgsl::Specialization& shader = recipe_.shaders[0].specialization;
    std::vector<vulkan::SlotOfGroup> addressed;
    for (const auto& [group, slot] : recipe_.shaders[0].options.addressedBuffers) addressed.push_back({group, slot});
    NGPU_TRY_ASSIGN(compute_, backend.createComputePipeline({.layout = recipe_.layout->backend(),
                                                             .spirv = stages[0]->spirv,
                                                             .subgroupSize = shader.subgroupSize,
                                                             .workgroupInvocations = invocationsOf(shader),
                                                             .maxWorkgroupCount = mostWorkgroupsOf(shader),
                                                             .addressedBuffers = addressed,
                                                             .hidden = hidden}));
    return {};
  }
  vulkan::RenderPipelineDescriptor descriptor = recipe_.render->descriptor;
  descriptor.layout = recipe_.layout->backend();
  descriptor.vertexSpirv = stages[0]->spirv;
  if (stages[1]) descriptor.fragmentSpirv = stages[1]->spirv;
  descriptor.hidden = hidden;
  descriptor.vertexBuffers = recipe_.render->vertexBuffers;
  descriptor.vertexAttributes = recipe_.render->vertexAttributes;
  NGPU_TRY_ASSIGN(render_, backend.createRenderPipeline(descriptor));
  return {};
}

}  // namespace ngpu::gpu
