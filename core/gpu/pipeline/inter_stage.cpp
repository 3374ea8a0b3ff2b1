#include "gpu/pipeline/inter_stage.h"

#include "base/math.h"

namespace ngpu::gpu {
namespace {

using wgsl::BuiltinValue;
using wgsl::InterpolationSampling;
using wgsl::InterpolationType;

// By the enums of wgsl/reflection.h.
constexpr const char* kScalarNames[] = {"bool", "i32", "u32", "f32", "f16"};
constexpr const char* kInterpolationNames[] = {"perspective", "linear", "flat"};
constexpr const char* kSamplingNames[] = {"center", "centroid", "sample", "first", "either"};

// As inputs of a fragment shader, these count as variables.
constexpr BuiltinValue kInterStageBuiltins[] = {BuiltinValue::FrontFacing,          BuiltinValue::SampleIndex,
                                                BuiltinValue::SampleMask,           BuiltinValue::PrimitiveIndex,
                                                BuiltinValue::SubgroupInvocationId, BuiltinValue::SubgroupSize};

std::string interpolationOf(const wgsl::StageVariable& variable) {
  return fmt::format("@interpolate({}, {})", kInterpolationNames[static_cast<size_t>(variable.interpolation)],
                     kSamplingNames[static_cast<size_t>(variable.sampling)]);
}

Status checkInterpolation(const Capabilities& capabilities, const wgsl::StageVariable& variable) {
  const bool needsCore = variable.interpolation == InterpolationType::Linear ||
                         variable.sampling == InterpolationSampling::Sample ||
                         variable.sampling == InterpolationSampling::First;
  if (capabilities.isCore() || !needsCore) return {};
  return capabilities.requireCore(fmt::format("{} on {}", interpolationOf(variable), describe(variable)));
}

Status validateOutputs(const Capabilities& capabilities, const wgsl::EntryPoint& vertex, PrimitiveTopology topology) {
  const uint64_t clipSlots = divideRoundingUp(vertex.clipDistances, 4);
  NGPU_TRY(capabilities.checkAtMost("The number of vertex outputs, with those for clip distances and the point size,",
                                    vertex.outputs.size() + clipSlots + (topology == PrimitiveTopology::PointList),
                                    &Limits::maxInterStageShaderVariables));
  for (const wgsl::StageVariable& output : vertex.outputs) {
    NGPU_TRY(capabilities.checkBelow(clipSlots ? "The @location of a vertex output, plus the slots of clip distances,"
                                               : "The @location of a vertex output",
                                     output.location + clipSlots, &Limits::maxInterStageShaderVariables));
    NGPU_TRY(checkInterpolation(capabilities, output));
  }
  return {};
}

Status checkInput(const wgsl::StageVariable& input, const wgsl::EntryPoint& vertex) {
  for (const wgsl::StageVariable& output : vertex.outputs) {
    if (output.location != input.location) continue;
    if (output.scalar != input.scalar || output.components != input.components) {
      return invalid("The fragment input {} and the vertex output {} differ in type.", describe(input),
                     describe(output));
    }
    if (output.interpolation == input.interpolation && output.sampling == input.sampling) return {};
    return invalid("The fragment input {} has {}, but the vertex output has {}.", describe(input),
                   interpolationOf(input), interpolationOf(output));
  }
  return invalid("The vertex shader has no output for the fragment input {}.", describe(input));
}

}  // namespace

std::string describe(const wgsl::StageVariable& variable) {
  const char* scalar = kScalarNames[static_cast<size_t>(variable.scalar)];
  const std::string type = variable.components == 1 ? scalar : fmt::format("vec{}<{}>", variable.components, scalar);
  return fmt::format("'@location({}) {}{}{}'", variable.location, variable.name, variable.name.empty() ? "" : ": ",
                     type);
}

Status validateInterStage(const Capabilities& capabilities, const wgsl::EntryPoint& vertex,
                          const wgsl::EntryPoint* fragment, PrimitiveTopology topology) {
  NGPU_TRY(validateOutputs(capabilities, vertex, topology));
  if (!fragment) return {};
  size_t count = fragment->inputs.size();
  for (const BuiltinValue builtin : kInterStageBuiltins) count += fragment->builtinInputs.has(builtin);
  NGPU_TRY(capabilities.checkAtMost("The number of fragment inputs, with built-in ones,", count,
                                    &Limits::maxInterStageShaderVariables));
  for (const wgsl::StageVariable& input : fragment->inputs) NGPU_TRY(checkInput(input, vertex));
  return {};
}

}  // namespace ngpu::gpu
