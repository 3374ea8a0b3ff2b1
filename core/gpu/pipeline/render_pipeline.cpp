#include "gpu/pipeline/render_pipeline.h"

#include "gpu/device.h"
#include "gpu/pipeline/inter_stage.h"
#include "gpu/pipeline/render_state.h"
#include "gpu/pipeline/shader_module.h"

namespace ngpu::gpu {
namespace {

bool writes(const StencilFaceState& face) {
  using enum StencilOperation;
  return face.failOp != Keep || face.depthFailOp != Keep || face.passOp != Keep;
}

}  // namespace

Status RenderPipeline::init(const GPURenderPipelineDescriptor& descriptor) {
  NGPU_TRY(prepare(descriptor));
  return build();
}

Status RenderPipeline::prepare(const GPURenderPipelineDescriptor& descriptor) {
  const std::array<const GPUProgrammableStage*, 2> stages = {&descriptor.vertex,
                                                             descriptor.fragment ? &*descriptor.fragment : nullptr};
  const size_t stageCount = descriptor.fragment ? 2 : 1;
  std::array<const wgsl::EntryPoint*, 2> entryPoints{};
  for (size_t i = 0; i < stageCount; i++) {
    const wgsl::Stage stage = i == 0 ? wgsl::Stage::Vertex : wgsl::Stage::Fragment;
    NGPU_TRY_ASSIGN(entryPoints[i], stages[i]->module->findEntryPoint(stage, stages[i]->entryPoint));
  }
  NGPU_TRY(chooseLayout(descriptor, {entryPoints.data(), stageCount}));

  std::vector<ShaderRecipe> shaders;
  for (size_t i = 0; i < stageCount; i++) {
    auto shader = prepareStage(*stages[i], *entryPoints[i]);
    if (!shader.ok()) return std::move(shader).status().within("{}", nameOf(entryPoints[i]->stage));
    shaders.push_back(std::move(*shader));
  }
  shaders[0].options.writesPointSize = descriptor.primitive.topology == PrimitiveTopology::PointList;
  if (descriptor.fragment) shaders[1].options.multisampled = descriptor.multisample.count > 1;

  RenderState state;
  NGPU_TRY_ASSIGN(state, resolveState(descriptor, *entryPoints[0], entryPoints[1]));
  summarize(state);
  stripIndexFormat_ = descriptor.primitive.stripIndexFormat;
  const Capabilities& capabilities = device().capabilities();
  NGPU_TRY(targets_.validate(capabilities));
  const uint32_t vertexSlots = vertexInputs_.empty() ? 0 : vertexInputs_.back().slot + 1;
  NGPU_TRY(capabilities.checkAtMost("The number of bind groups and vertex buffers",
                                    layout().declaredGroupCount() + vertexSlots,
                                    &Limits::maxBindGroupsPlusVertexBuffers));
  adopt(std::move(shaders), std::move(state));
  return {};
}

Result<RenderState> RenderPipeline::resolveState(const GPURenderPipelineDescriptor& descriptor,
                                                 const wgsl::EntryPoint& vertex,
                                                 const wgsl::EntryPoint* fragment) const {
  const Capabilities& capabilities = device().capabilities();
  RenderState state;
  NGPU_TRY(resolveVertexState(capabilities, descriptor.vertex, vertex, state).within("vertex"));
  NGPU_TRY(resolvePrimitiveState(capabilities, descriptor.primitive, state).within("primitive"));
  if (descriptor.depthStencil) {
    NGPU_TRY(resolveDepthStencilState(capabilities, *descriptor.depthStencil, state).within("depthStencil"));
  }
  if (fragment) NGPU_TRY(resolveFragmentState(capabilities, *descriptor.fragment, *fragment, state).within("fragment"));
  NGPU_TRY(resolveMultisampleState(capabilities, descriptor.multisample, fragment, state).within("multisample"));
  NGPU_TRY(validateInterStage(capabilities, vertex, fragment, descriptor.primitive.topology));
  return state;
}

void RenderPipeline::summarize(const RenderState& state) {
  const vulkan::RenderPipelineDescriptor& descriptor = state.descriptor;
  isStrip_ = isStrip(descriptor.primitive.topology);
  targets_.sampleCount = descriptor.multisample.count;
  for (size_t i = 0; i < descriptor.targets.size(); i++) {
    if (descriptor.targets[i]) targets_.colorFormats[i] = descriptor.targets[i]->format;
  }
  if (const auto& tests = descriptor.depthStencil) {
    const CullMode culled = descriptor.primitive.cullMode;
    targets_.depthStencilFormat = tests->format;
    writesDepth_ = tests->depthWriteEnabled;
    writesStencil_ = tests->stencilWriteMask != 0 && ((culled != CullMode::Front && writes(tests->stencilFront)) ||
                                                      (culled != CullMode::Back && writes(tests->stencilBack)));
  }
  for (const VertexBufferLayout& buffer : state.vertexBuffers) {
    uint32_t lastStride = 0;
    for (const VertexAttribute& attribute : state.vertexAttributes) {
      if (attribute.slot == buffer.slot)
        lastStride = std::max(lastStride, attribute.offset + infoOf(attribute.format).bytes);
    }
    vertexInputs_.push_back({buffer.slot, buffer.arrayStride, lastStride, buffer.stepMode});
  }
}

Status RenderPipeline::checkIndexFormat(IndexFormat format) const {
  if (!isStrip_ || stripIndexFormat_ == format) return {};
  return invalid("{} draws strips, so its stripIndexFormat must be that of the index buffer, {}.", *this, format);
}

}  // namespace ngpu::gpu
