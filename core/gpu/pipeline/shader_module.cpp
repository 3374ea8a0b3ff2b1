#include "gpu/pipeline/shader_module.h"

#include "gpu/timeline/device_timeline.h"
#include "gpu/timeline/trace_span.h"

namespace ngpu::gpu {
namespace {

constexpr std::pair<FeatureName, wgsl::Extension> kExtensions[] = {
    {FeatureName::ShaderF16, wgsl::Extension::F16},
    {FeatureName::ClipDistances, wgsl::Extension::ClipDistances},
    {FeatureName::DualSourceBlending, wgsl::Extension::DualSourceBlending},
    {FeatureName::Subgroups, wgsl::Extension::Subgroups},
    {FeatureName::PrimitiveIndex, wgsl::Extension::PrimitiveIndex},
    {FeatureName::SubgroupSizeControl, wgsl::Extension::SubgroupSizeControl},
    {FeatureName::AtomicVec2uMinMax, wgsl::Extension::AtomicVec2uMinMax},
};

}  // namespace

EnumSet<wgsl::Extension> extensionsOf(FeatureSet features) {
  EnumSet<wgsl::Extension> extensions;
  for (const auto& [feature, extension] : kExtensions) {
    if (features.has(feature)) extensions.add(extension);
  }
  return extensions;
}

event::Messages messagesOf(const wgsl::Module& module) {
  // By wgsl::Severity.
  constexpr CompilationMessageType kTypes[] = {CompilationMessageType::Error, CompilationMessageType::Warning,
                                               CompilationMessageType::Info};
  event::Messages all;
  for (const wgsl::Diagnostic& diagnostic : module.diagnostics()) {
    all.messages.push_back({kTypes[static_cast<size_t>(diagnostic.severity)], std::string(diagnostic.message),
                            diagnostic.line, diagnostic.column, diagnostic.offset, diagnostic.length});
  }
  return all;
}

Status ShaderModule::init(const GPUShaderModuleDescriptor& descriptor) {
  DeviceTimeline& timeline = device().timeline();
  const TraceSpan span(timeline.events(), "compile", "shader module", label());
  EnumSet<wgsl::Extension> allowed = extensionsOf(device().capabilities().features());
  if (timeline.host().options().printsFromShaders) allowed.add(wgsl::Extension::Print);
  checked_ = timeline.host().shaders().check(descriptor.code, allowed);
  const wgsl::Module& module = *checked_.module;
  weight_.set(timeline.host().eventSink().heldBytes, module.bytesHeld());
  if (!module.ok()) return invalid("The WGSL has errors.\n{}", module.formatDiagnostics());

  const uint64_t mostIterations = timeline.adapter().offer.mitigations.shaders.loopIterationLimit;
  if (mostIterations > 0 && module.longestVisibleLoop() > mostIterations) {
    timeline.events().notify(event::Warning{
        fmt::format("{}: {}", *this, policy::longLoopWarning(module.longestVisibleLoop(), mostIterations))});
  }
  return {};
}

Result<const wgsl::EntryPoint*> ShaderModule::findEntryPoint(wgsl::Stage stage,
                                                             std::optional<std::string_view> name) const {
  NGPU_TRY(usable());
  const wgsl::EntryPoint* found = nullptr;
  size_t matches = 0;
  for (const wgsl::EntryPoint& entryPoint : checked_.module->entryPoints()) {
    if (entryPoint.stage != stage || (name && entryPoint.name != *name)) continue;
    found = &entryPoint;
    matches++;
  }
  if (matches == 1) return found;

  std::string present;
  for (const wgsl::EntryPoint& entryPoint : checked_.module->entryPoints()) {
    present += fmt::format("{}@{} {}", present.empty() ? "" : ", ", nameOf(entryPoint.stage), entryPoint.name);
  }
  if (present.empty()) present = "none";
  if (name) return invalid("{} has no @{} entry point named '{}'. It has: {}.", *this, nameOf(stage), *name, present);
  return invalid("entryPoint is left out, so {} must have exactly one @{} entry point. It has: {}.", *this,
                 nameOf(stage), present);
}

Status ShaderModule::getCompilationInfo(Request request) {
  device().timeline().events().answer(request, checked_.module ? Payload(messagesOf(*checked_.module)) : Payload());
  return {};
}

}  // namespace ngpu::gpu
