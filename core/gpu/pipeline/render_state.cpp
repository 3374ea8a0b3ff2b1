#include "gpu/pipeline/render_state.h"

#include <algorithm>

#include "base/math.h"
#include "gpu/checks.h"
#include "gpu/pipeline/inter_stage.h"

namespace ngpu::gpu {
namespace {

using wgsl::BuiltinValue;

constexpr EnumSet<BlendFactor> kSecondSourceFactors = {BlendFactor::Src1, BlendFactor::OneMinusSrc1,
                                                       BlendFactor::Src1Alpha, BlendFactor::OneMinusSrc1Alpha};
constexpr EnumSet<BlendFactor> kSourceAlphaFactors = {BlendFactor::SrcAlpha, BlendFactor::OneMinusSrcAlpha,
                                                      BlendFactor::SrcAlphaSaturated, BlendFactor::Src1Alpha,
                                                      BlendFactor::OneMinusSrc1Alpha};

bool uses(const BlendComponent& component, EnumSet<BlendFactor> factors) {
  return factors.has(component.srcFactor) || factors.has(component.dstFactor);
}

bool usesSecondSource(const std::optional<BlendState>& blend) {
  return blend && (uses(blend->color, kSecondSourceFactors) || uses(blend->alpha, kSecondSourceFactors));
}

ComponentKind kindOf(wgsl::ScalarKind scalar) {
  if (scalar == wgsl::ScalarKind::I32) return ComponentKind::Sint;
  return scalar == wgsl::ScalarKind::U32 ? ComponentKind::Uint : ComponentKind::Float;
}

Status addAttribute(const Capabilities& capabilities, const GPUVertexAttribute& attribute,
                    const VertexBufferLayout& buffer, RenderState& state) {
  const uint32_t bytes = infoOf(attribute.format).bytes;
  if (buffer.arrayStride == 0) {
    NGPU_TRY(
        capabilities.checkAtMost("The attribute's end", attribute.offset + bytes, &Limits::maxVertexBufferArrayStride));
  } else if (!fitsWithin(attribute.offset, bytes, buffer.arrayStride)) {
    return invalid("offset ({}) plus the size of {} ({}) is over arrayStride ({}).", attribute.offset, attribute.format,
                   bytes, buffer.arrayStride);
  }
  NGPU_TRY(checkMultiple("offset", attribute.offset, std::min(4u, bytes)));
  NGPU_TRY(capabilities.checkBelow("shaderLocation", attribute.shaderLocation, &Limits::maxVertexAttributes));
  for (const VertexAttribute& other : state.vertexAttributes) {
    if (other.shaderLocation == attribute.shaderLocation)
      return invalid("shaderLocation ({}) is used twice.", other.shaderLocation);
  }
  state.vertexAttributes.push_back(
      {buffer.slot, attribute.shaderLocation, static_cast<uint32_t>(attribute.offset), attribute.format});
  return {};
}

Status addVertexBuffer(const Capabilities& capabilities, uint32_t slot, const GPUVertexBufferLayout& layout,
                       RenderState& state) {
  NGPU_TRY(capabilities.checkAtMost("arrayStride", layout.arrayStride, &Limits::maxVertexBufferArrayStride));
  NGPU_TRY(checkMultiple("arrayStride", layout.arrayStride, 4));
  const VertexBufferLayout buffer{slot, static_cast<uint32_t>(layout.arrayStride), layout.stepMode};
  state.vertexBuffers.push_back(buffer);
  for (size_t i = 0; i < layout.attributes.size(); i++) {
    NGPU_TRY(addAttribute(capabilities, layout.attributes[i], buffer, state).within("attributes[{}]", i));
  }
  return {};
}

Status checkVertexInput(const wgsl::StageVariable& input, std::span<const VertexAttribute> attributes) {
  for (const VertexAttribute& attribute : attributes) {
    if (attribute.shaderLocation != input.location) continue;
    if (infoOf(attribute.format).kind == kindOf(input.scalar)) return {};
    return invalid("The input {} cannot be read from an attribute of the format {}.", describe(input),
                   attribute.format);
  }
  return invalid("No attribute has the shaderLocation of the input {}.", describe(input));
}

StencilFaceState faceOf(const GPUStencilFaceState& face) {
  return {face.compare, face.failOp, face.depthFailOp, face.passOp};
}

Status validateAspects(const GPUDepthStencilState& tests) {
  const FormatInfo& format = infoOf(tests.format);
  const bool writesDepth = tests.depthWriteEnabled.value_or(false);
  if (!format.depth &&
      (writesDepth || tests.depthCompare.value_or(CompareFunction::Always) != CompareFunction::Always)) {
    return invalid("The format {} has no depth to write or to compare with.", format.id);
  }
  if (!format.stencil &&
      (faceOf(tests.stencilFront) != StencilFaceState{} || faceOf(tests.stencilBack) != StencilFaceState{})) {
    return invalid("The format {} has no stencil, so stencilFront and stencilBack must keep their defaults.",
                   format.id);
  }
  if (!format.depth) return {};
  if (!tests.depthWriteEnabled) return invalid("The format {} has depth, so depthWriteEnabled is required.", format.id);
  const bool readsResult = tests.stencilFront.depthFailOp != StencilOperation::Keep ||
                           tests.stencilBack.depthFailOp != StencilOperation::Keep;
  if (!tests.depthCompare && (writesDepth || readsResult)) {
    return invalid("depthCompare is required when depth is written or a depthFailOp is not 'keep'.");
  }
  return {};
}

Result<BlendComponent> resolveBlendComponent(const Capabilities& capabilities, const GPUBlendComponent& given) {
  const BlendComponent component{given.operation, given.srcFactor, given.dstFactor};
  if (uses(component, kSecondSourceFactors)) {
    NGPU_TRY(capabilities.requireFeature(FeatureName::DualSourceBlending, "A 'src1' blend factor"));
  }
  const bool ignoresFactors = given.operation == BlendOperation::Min || given.operation == BlendOperation::Max;
  if (ignoresFactors && (given.srcFactor != BlendFactor::One || given.dstFactor != BlendFactor::One)) {
    return invalid("The blend operation {} needs both factors to be 'one', and they are {} and {}.", given.operation,
                   given.srcFactor, given.dstFactor);
  }
  return component;
}

Status checkOutput(const wgsl::StageVariable& output, const ColorTargetState& target) {
  const FormatInfo& format = infoOf(target.format);
  if (kindOf(output.scalar) != format.kind || output.components < format.components) {
    return invalid("The output {} cannot fill a texel of the format {}.", describe(output), format.id);
  }
  if (target.blend && uses(target.blend->color, kSourceAlphaFactors) && output.components < 4) {
    return invalid("Blending reads the source's alpha, which the output {} does not have.", describe(output));
  }
  return {};
}

Result<ColorTargetState> resolveTarget(const Capabilities& capabilities, const GPUColorTargetState& given) {
  NGPU_TRY(checkKnownFlags<ColorWrite>("writeMask", given.writeMask));
  ColorTargetState target{.format = given.format, .writeMask = given.writeMask};
  if (!given.blend) return target;
  NGPU_TRY(capabilities.requireFormatCap(given.format, FormatCaps::kBlend, "be blended"));
  BlendState& blend = target.blend.emplace();
  NGPU_TRY_ASSIGN(blend.color, resolveBlendComponent(capabilities, given.blend->color));
  NGPU_TRY_ASSIGN(blend.alpha, resolveBlendComponent(capabilities, given.blend->alpha));
  return target;
}

Status checkOutputs(const wgsl::EntryPoint& shader, uint32_t location, const ColorTargetState& target) {
  bool written = false;
  bool hasSecondSource = false;
  for (const wgsl::StageVariable& output : shader.outputs) {
    if (output.location != location) continue;
    NGPU_TRY(checkOutput(output, target));
    (output.blendSource == 1u ? hasSecondSource : written) = true;
  }
  if (!written && target.writeMask != 0) {
    return invalid("The shader has no output at @location({}), so writeMask must be 0.", location);
  }
  if (usesSecondSource(target.blend) && !hasSecondSource) {
    return invalid("A 'src1' blend factor needs an output with @location(0) @blend_src(1).");
  }
  return {};
}

Status checkFragmentInCompatibilityMode(const Capabilities& capabilities, const wgsl::EntryPoint& shader,
                                        const RenderState& state) {
  if (shader.builtinInputs.has(BuiltinValue::SampleMask) || shader.builtinOutputs.has(BuiltinValue::SampleMask)) {
    return capabilities.requireCore("@builtin(sample_mask)");
  }
  if (shader.builtinInputs.has(BuiltinValue::SampleIndex)) return capabilities.requireCore("@builtin(sample_index)");
  if (shader.usesFineDerivatives) return capabilities.requireCore("A fine derivative");
  const ColorTargetState* first = nullptr;
  for (const auto& target : state.descriptor.targets) {
    if (!target) continue;
    if (!first) first = &*target;
    if (target->blend != first->blend || target->writeMask != first->writeMask) {
      return capabilities.requireCore("Giving targets different blend states or write masks");
    }
  }
  return {};
}

}  // namespace

Status resolveVertexState(const Capabilities& capabilities, const GPUVertexState& vertex,
                          const wgsl::EntryPoint& shader, RenderState& state) {
  NGPU_TRY(capabilities.checkAtMost("The number of buffers", vertex.buffers.size(), &Limits::maxVertexBuffers));
  for (uint32_t slot = 0; slot < vertex.buffers.size(); slot++) {
    if (vertex.buffers[slot])
      NGPU_TRY(addVertexBuffer(capabilities, slot, *vertex.buffers[slot], state).within("buffers[{}]", slot));
  }
  if (!capabilities.isCore()) {
    const size_t count = state.vertexAttributes.size() + shader.builtinInputs.has(BuiltinValue::VertexIndex) +
                         shader.builtinInputs.has(BuiltinValue::InstanceIndex);
    NGPU_TRY(capabilities.checkAtMost("The number of attributes, with vertex_index and instance_index,", count,
                                      &Limits::maxVertexAttributes));
  }
  for (const wgsl::StageVariable& input : shader.inputs) NGPU_TRY(checkVertexInput(input, state.vertexAttributes));
  return {};
}

Status resolvePrimitiveState(const Capabilities& capabilities, const GPUPrimitiveState& primitive, RenderState& state) {
  if (primitive.stripIndexFormat && !isStrip(primitive.topology)) {
    return invalid("stripIndexFormat is given, but the topology {} is not a strip.", primitive.topology);
  }
  if (primitive.unclippedDepth) NGPU_TRY(capabilities.requireFeature(FeatureName::DepthClipControl, "unclippedDepth"));
  state.descriptor.primitive = {primitive.topology, primitive.frontFace, primitive.cullMode, primitive.unclippedDepth};
  return {};
}

Status resolveDepthStencilState(const Capabilities& capabilities, const GPUDepthStencilState& tests,
                                RenderState& state) {
  NGPU_TRY(validateAspects(tests));
  const PrimitiveTopology topology = state.descriptor.primitive.topology;
  const bool triangles = topology == PrimitiveTopology::TriangleList || topology == PrimitiveTopology::TriangleStrip;
  if (!triangles && (tests.depthBias != 0 || tests.depthBiasSlopeScale != 0 || tests.depthBiasClamp != 0)) {
    return invalid("depthBias, depthBiasSlopeScale and depthBiasClamp must be 0 for the topology {}.", topology);
  }
  if (tests.depthBiasClamp != 0) NGPU_TRY(capabilities.requireCore("depthBiasClamp"));
  state.descriptor.depthStencil = {
      .format = tests.format,
      .depthWriteEnabled = tests.depthWriteEnabled.value_or(false),
      .depthCompare = tests.depthCompare.value_or(CompareFunction::Always),
      .stencilFront = faceOf(tests.stencilFront),
      .stencilBack = faceOf(tests.stencilBack),
      .stencilReadMask = tests.stencilReadMask,
      .stencilWriteMask = tests.stencilWriteMask,
      .depthBias = tests.depthBias,
      .depthBiasSlopeScale = tests.depthBiasSlopeScale,
      .depthBiasClamp = tests.depthBiasClamp,
  };
  return {};
}

Status resolveFragmentState(const Capabilities& capabilities, const GPUFragmentState& fragment,
                            const wgsl::EntryPoint& shader, RenderState& state) {
  NGPU_TRY(capabilities.checkAtMost("The number of targets", fragment.targets.size(), &Limits::maxColorAttachments));
  for (const wgsl::StageVariable& output : shader.outputs) {
    NGPU_TRY(capabilities.checkBelow("The @location of an output", output.location, &Limits::maxColorAttachments));
  }
  for (uint32_t location = 0; location < fragment.targets.size(); location++) {
    if (!fragment.targets[location]) continue;
    auto target = resolveTarget(capabilities, *fragment.targets[location]);
    NGPU_TRY((target.ok() ? checkOutputs(shader, location, *target) : target.status().copy())
                 .within("targets[{}]", location));
    if (usesSecondSource(target->blend) && fragment.targets.size() != 1) {
      return invalid("A 'src1' blend factor allows only one target, and there are {}.", fragment.targets.size());
    }
    state.descriptor.targets[location] = *target;
  }
  const auto& tests = state.descriptor.depthStencil;
  if (shader.builtinOutputs.has(BuiltinValue::FragDepth) && !(tests && infoOf(tests->format).depth)) {
    return invalid("The shader writes @builtin(frag_depth), so depthStencil must have a format with depth.");
  }
  return capabilities.isCore() ? Status() : checkFragmentInCompatibilityMode(capabilities, shader, state);
}

Status resolveMultisampleState(const Capabilities& capabilities, const GPUMultisampleState& multisample,
                               const wgsl::EntryPoint* fragmentShader, RenderState& state) {
  NGPU_TRY(checkSampleCount("count", multisample.count));
  state.descriptor.multisample = {multisample.count, multisample.mask, multisample.alphaToCoverageEnabled};
  if (!multisample.alphaToCoverageEnabled) return {};
  if (multisample.count == 1) return invalid("alphaToCoverageEnabled needs a count of 4.");
  const auto& target = state.descriptor.targets[0];
  if (!target || !infoOf(target->format).hasAlpha() || !capabilities.formatCan(target->format, FormatCaps::kBlend)) {
    return invalid("alphaToCoverageEnabled needs a targets[0] whose format has alpha and can be blended.");
  }
  if (fragmentShader->builtinOutputs.has(BuiltinValue::SampleMask)) {
    return invalid("alphaToCoverageEnabled does not go with a shader that writes @builtin(sample_mask).");
  }
  return {};
}

}  // namespace ngpu::gpu
