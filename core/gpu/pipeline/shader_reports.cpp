#include "gpu/pipeline/shader_reports.h"

#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "gpu/timeline/device_timeline.h"

namespace ngpu::gpu {
namespace {

constexpr size_t kMaxUndeliveredReports = 2000;

// By wgsl::SiteKind.
constexpr const char* kFindingKinds[] = {"bounds", "bounds", "race", "print", "loop-limit", "notice"};

// One stage of one pipeline. It outlives the pipeline while a submission is in flight.
struct ReportingStage {
  std::shared_ptr<const CompiledShader> shader;
  ModuleName module;
  // The places that JS has been told of. Only completion callbacks touch it, and they run one at a time.
  std::unordered_set<std::string> knownPlaces;
};

void readFindings(const vulkan::ReportMemory& reports, bool onlyNewPlaces, std::vector<protocol::Finding>& findings) {
  ReportingStage& stage = *static_cast<ReportingStage*>(reports.owner.get());
  const wgsl::HiddenData& hidden = stage.shader->hidden;
  const uint8_t* bytes = reports.memory.read(reports.offset, hidden.reportWords * sizeof(uint32_t)).data();
  for (const wgsl::Report& report :
       readReports(hidden, {reinterpret_cast<const uint32_t*>(bytes), hidden.reportWords})) {
    if (!stage.knownPlaces.insert(report.place).second && onlyNewPlaces) continue;
    findings.push_back({.kind = kFindingKinds[static_cast<size_t>(report.kind)],
                        .place = fmt::format("{:x} {} {}", stage.module.key.low, report.place, stage.module.label),
                        .message = fmt::format("{}: {}", stage.module.description, report.message),
                        .label = stage.module.label,
                        .line = report.line,
                        .column = report.column,
                        .count = report.count});
  }
}

EnumSet<wgsl::Check> checksOf(const policy::Options& options) {
  EnumSet<wgsl::Check> checks;
  if (options.checksBounds) checks.add(wgsl::Check::Bounds);
  if (options.checksRaces) checks.add(wgsl::Check::Races);
  if (options.printsFromShaders) checks.add(wgsl::Check::Print);
  return checks;
}

}  // namespace

bool needsHiddenBuffers(const Adapter& adapter) {
  const wgsl::DriverProfile& driver = adapter.offer.mitigations.shaders;
  return !checksOf(adapter.host->options()).empty() || driver.loopIterationLimit > 0 ||
         driver.workarounds.has(wgsl::ShaderWorkaround::TablesInBuffer);
}

void allowHiddenBuffers(DeviceTimeline& timeline, wgsl::Stage stage, wgsl::SpirvOptions& options) {
  const bool canStore = stage != wgsl::Stage::Vertex || timeline.backend().storesInVertexStage();
  if (!canStore || !needsHiddenBuffers(timeline.adapter())) return;
  options.hiddenAddressOffset = kHiddenAddressOffset + (stage == wgsl::Stage::Fragment ? 2 * sizeof(uint64_t) : 0);
  options.checks = checksOf(timeline.host().options());
}

vulkan::HiddenBuffers hiddenBuffersOf(const ShaderRecipe& recipe, std::shared_ptr<const CompiledShader> shader) {
  const wgsl::HiddenData& hidden = shader->hidden;
  return {.addressOffset = recipe.options.hiddenAddressOffset,
          .reportBytes = hidden.reportWords * sizeof(uint32_t),
          .tables = hidden.tables,
          .shadowSlots = hidden.shadowSlots,
          .shadowSlotBytes = hidden.shadowSlotWords * sizeof(uint32_t),
          .owner = std::make_shared<ReportingStage>(ReportingStage{std::move(shader), recipe.module})};
}

void collectReports(DeviceTimeline& timeline) {
  std::vector<vulkan::ReportMemory> reports = timeline.backend().takeReports();
  if (reports.empty()) return;
  timeline.submissions().whenComplete(timeline.backend().lastSubmitted(), [&timeline, reports = std::move(reports)] {
    // A loop that never yields must not fill memory with repeats.
    const bool onlyNewPlaces = timeline.host().eventSink().undelivered() > kMaxUndeliveredReports;
    event::Findings found;
    for (const vulkan::ReportMemory& one : reports) readFindings(one, onlyNewPlaces, found.findings);
    if (!found.findings.empty()) timeline.events().answer({}, std::move(found));
  });
}

}  // namespace ngpu::gpu
