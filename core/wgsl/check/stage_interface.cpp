#include "wgsl/check/stage_interface.h"

#include <algorithm>

#include "wgsl/check/attributes.h"
#include "wgsl/syntax/name_table.h"

namespace ngpu::wgsl {
namespace {

using ast::AttributeKind;
using enum Stage;

struct BuiltinValueInfo {
  std::string_view name;
  EnumSet<Stage> inputOf;
  EnumSet<Stage> outputOf;
  ScalarKind kind = ScalarKind::U32;
  uint32_t width = 1;
  std::optional<Extension> extension;
};

// In the order of BuiltinValue.
constexpr BuiltinValueInfo kBuiltinValues[] = {
    {"vertex_index", {Vertex}},
    {"instance_index", {Vertex}},
    {"clip_distances", {}, {Vertex}, ScalarKind::F32, 1, Extension::ClipDistances},
    {"position", {Fragment}, {Vertex}, ScalarKind::F32, 4},
    {"front_facing", {Fragment}, {}, ScalarKind::Bool},
    {"frag_depth", {}, {Fragment}, ScalarKind::F32},
    {"primitive_index", {Fragment}, {}, ScalarKind::U32, 1, Extension::PrimitiveIndex},
    {"sample_index", {Fragment}},
    {"sample_mask", {Fragment}, {Fragment}},
    {"local_invocation_id", {Compute}, {}, ScalarKind::U32, 3},
    {"local_invocation_index", {Compute}},
    {"global_invocation_id", {Compute}, {}, ScalarKind::U32, 3},
    {"global_invocation_index", {Compute}},
    {"workgroup_id", {Compute}, {}, ScalarKind::U32, 3},
    {"workgroup_index", {Compute}},
    {"num_workgroups", {Compute}, {}, ScalarKind::U32, 3},
    {"subgroup_invocation_id", {Compute, Fragment}, {}, ScalarKind::U32, 1, Extension::Subgroups},
    {"subgroup_size", {Compute, Fragment}, {}, ScalarKind::U32, 1, Extension::Subgroups},
    {"subgroup_id", {Compute}, {}, ScalarKind::U32, 1, Extension::Subgroups},
    {"num_subgroups", {Compute}, {}, ScalarKind::U32, 1, Extension::Subgroups},
};

constexpr auto kBuiltinValueNames = namesOf(kBuiltinValues);

// Each is in the order of its enum.
constexpr std::string_view kInterpolationTypes[] = {"perspective", "linear", "flat"};
constexpr std::string_view kSamplings[] = {"center", "centroid", "sample", "first", "either"};
constexpr std::string_view kDepthModes[] = {"less", "greater"};

constexpr uint32_t kMaxClipDistances = 8;

void checkBuiltin(Context& context, const ast::Attribute& attribute, const Type* type, IoAttributes& io) {
  const ast::Word& name = attribute.words[0];
  const size_t index = chooseAmong(kBuiltinValueNames, name.text, name.span, "built-in value");
  const BuiltinValueInfo& info = kBuiltinValues[index];
  io.builtin = static_cast<BuiltinValue>(index);
  if (info.extension) context.requireExtension(*info.extension, name.text, name.span);

  const Type* wanted = vectorType(info.kind, info.width);
  if (io.builtin != BuiltinValue::ClipDistances) {
    if (type != wanted) reject(attribute.span, "@builtin({}) must be {}, but is {}", name.text, wanted, type);
  } else if (type->kind != TypeKind::Array || type->element != wanted || type->count == 0 ||
             type->count > kMaxClipDistances) {
    reject(attribute.span, "@builtin(clip_distances) must be array<f32, N> with N at most {}, but is {}",
           kMaxClipDistances, type);
  }

  if (attribute.words.size() == 1) return;
  const ast::Word& mode = attribute.words[1];
  if (io.builtin != BuiltinValue::FragDepth) reject(mode.span, "only frag_depth takes a second argument");
  io.depthMode = static_cast<DepthMode>(1 + chooseAmong(kDepthModes, mode.text, mode.span, "depth mode"));
}

void checkInterpolation(const ast::Attribute& attribute, IoAttributes& io) {
  const ast::Word& type = attribute.words[0];
  io.interpolation =
      static_cast<InterpolationType>(chooseAmong(kInterpolationTypes, type.text, type.span, "interpolation type"));
  const bool isFlat = io.interpolation == InterpolationType::Flat;
  if (isFlat) io.sampling = InterpolationSampling::First;
  if (attribute.words.size() == 1) return;
  const ast::Word& sampling = attribute.words[1];
  io.sampling = static_cast<InterpolationSampling>(
      chooseAmong(kSamplings, sampling.text, sampling.span, "interpolation sampling"));
  if (isFlat != (io.sampling >= InterpolationSampling::First)) {
    reject(sampling.span, "{} interpolation takes {}, not '{}'", type.text,
           std::string_view(isFlat ? "'first' or 'either'" : "'center', 'centroid' or 'sample'"), sampling.text);
  }
}

using Locations = std::vector<std::pair<uint32_t, Span>>;

void checkDistinct(Locations& locations) {
  std::sort(locations.begin(), locations.end(), [](const auto& a, const auto& b) {
    return std::pair(a.first, a.second.begin) < std::pair(b.first, b.second.begin);
  });
  for (size_t i = 1; i < locations.size(); i++) {
    if (locations[i].first != locations[i - 1].first) continue;
    throwProblem(locations[i].second, describe("@location({}) is used twice", locations[i].first),
                 locations[i - 1].second, "the other use is here");
  }
}

// The inputs, or the outputs, of one entry point.
class StageValues {
 public:
  StageValues(Stage stage, bool areOutputs) : stage_(stage), areOutputs_(areOutputs) {}

  void add(const Type* type, const IoAttributes* io, Span span) {
    if (io) return addOne(type, *io, span);
    for (const Member& member : type->members) addOne(member.type, member.io, member.span);
  }

  void finish() { checkDistinct(locations_); }
  bool has(BuiltinValue builtin) const { return builtins_.has(builtin); }

 private:
  std::string_view direction() const { return areOutputs_ ? "output" : "input"; }

  void addOne(const Type* type, const IoAttributes& io, Span span) {
    if (io.builtin) return addBuiltin(*io.builtin, span);
    if (type->kind == TypeKind::Struct)
      reject(span, "the {}s of an entry point cannot be in nested structures", direction());
    if (!io.location) reject(span, "an {} of an entry point needs @location or @builtin", direction());
    if (stage_ == Compute) reject(span, "a compute shader has only built-in inputs, so it cannot use @location");
    if (io.blendSource && (stage_ != Fragment || !areOutputs_))
      reject(span, "@blend_src is only for the outputs of a fragment shader");
    const bool isInterpolated = areOutputs_ == (stage_ == Vertex);
    if (isInterpolated && isInteger(type->scalar) && io.interpolation != InterpolationType::Flat)
      reject(span, "an integer {} of a {} shader needs @interpolate(flat)", direction(), stage_);
    if (!io.blendSource) locations_.emplace_back(*io.location, span);
  }

  void addBuiltin(BuiltinValue builtin, Span span) {
    const BuiltinValueInfo& info = kBuiltinValues[static_cast<size_t>(builtin)];
    if (!(areOutputs_ ? info.outputOf : info.inputOf).has(stage_))
      reject(span, "@builtin({}) is not an {} of a {} shader", info.name, direction(), stage_);
    if (builtins_.has(builtin)) reject(span, "@builtin({}) is an {} twice", info.name, direction());
    builtins_.add(builtin);
  }

  Stage stage_;
  bool areOutputs_;
  EnumSet<BuiltinValue> builtins_;
  Locations locations_;
};

}  // namespace

IoAttributes checkIoAttributes(Context& context, ast::Attributes attributes, const Type* type) {
  IoAttributes io;
  if (const ast::Attribute* builtin = ast::find(attributes, AttributeKind::Builtin))
    checkBuiltin(context, *builtin, type, io);
  if (const ast::Attribute* location = ast::find(attributes, AttributeKind::Location)) {
    io.location = checkAttributeNumber(context, *location);
    if (io.builtin) reject(location->span, "@location and @builtin cannot be used together");
    if ((!type->isScalar() && !type->isVector()) || type->scalar == ScalarKind::Bool)
      reject(location->span, "@location needs a numeric scalar or vector, but the type is {}", type);
  }
  if (const ast::Attribute* interpolate = ast::find(attributes, AttributeKind::Interpolate)) {
    checkInterpolation(*interpolate, io);
    if (!io.location) reject(interpolate->span, "@interpolate needs @location beside it");
  }
  if (const ast::Attribute* blendSource = ast::find(attributes, AttributeKind::BlendSource)) {
    context.requireExtension(Extension::DualSourceBlending, "@blend_src", blendSource->span);
    const uint32_t index = checkAttributeNumber(context, *blendSource);
    if (index > 1) reject(blendSource->span, "@blend_src must be 0 or 1, but is {}", index);
    if (io.location != 0u) reject(blendSource->span, "@blend_src needs @location(0) beside it");
    io.blendSource = index;
  }
  if (const ast::Attribute* invariant = ast::find(attributes, AttributeKind::Invariant)) {
    if (io.builtin != BuiltinValue::Position) reject(invariant->span, "@invariant is only for @builtin(position)");
    io.invariant = true;
  }
  return io;
}

void checkMemberLocations(std::span<const Member> members) {
  Locations locations;
  std::vector<const Member*> blended;
  for (const Member& member : members) {
    if (member.io.location) locations.emplace_back(*member.io.location, member.span);
    if (member.io.blendSource) blended.push_back(&member);
  }
  if (blended.empty()) return checkDistinct(locations);
  if (blended.size() != 2 || locations.size() != 2 || blended[0]->io.blendSource == blended[1]->io.blendSource)
    reject(blended.back()->span,
           "a structure with @blend_src must have just two locations: @blend_src(0) and @blend_src(1)");
  if (blended[0]->type != blended[1]->type)
    reject(blended[1]->span, "both blend sources must have one type, but they are {} and {}", blended[0]->type,
           blended[1]->type);
}

void checkStageInterface(const Function& entry, Stage stage, Span returnSpan) {
  StageValues inputs(stage, false), outputs(stage, true);
  for (const Variable* parameter : entry.parameters) inputs.add(parameter->type, parameter->io, parameter->span);
  inputs.finish();
  if (entry.returnType) {
    if (stage == Compute) reject(returnSpan, "a compute shader cannot return a value");
    outputs.add(entry.returnType, entry.returnIo, returnSpan);
  }
  if (stage == Vertex && !outputs.has(BuiltinValue::Position))
    reject(entry.span, "a vertex shader must return @builtin(position)");
}

}  // namespace ngpu::wgsl
