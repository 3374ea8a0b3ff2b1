#include "wgsl/instrument/reports.h"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "wgsl/problem.h"
#include "wgsl/program.h"

namespace ngpu::wgsl {
namespace {

using Words = std::span<const uint32_t>;

constexpr uint32_t kMaxElementsShown = 256;

std::string textOfIntegers(Words words, ScalarKind kind = ScalarKind::U32) {
  std::string text;
  for (const uint32_t word : words) text += (text.empty() ? "" : ", ") + textOf(kind, laneFromBits(kind, word));
  return words.size() == 1 ? text : fmt::format("({})", text);
}

std::string textOfValue(const Type* type, const WordLayout& layout, Words words) {
  if (type->isScalar()) {
    const ScalarKind kind = WordLayout::storedKindOf(type);
    return textOf(kind, laneFromBits(kind, words[0]));
  }
  const bool isStruct = type->kind == TypeKind::Struct;
  const uint32_t shown = isStruct ? type->count : std::min(type->count, kMaxElementsShown);
  std::string parts;
  for (uint32_t i = 0; i < shown; i++) {
    if (i > 0) parts += ", ";
    if (isStruct) parts += fmt::format("{}: ", type->members[i].name);
    parts += textOfValue(type->part(i), layout, words.subspan(layout.offsetOf(type, i)));
  }
  if (shown < type->count) parts += fmt::format(", and {} more", type->count - shown);
  if (type->kind == TypeKind::Array) return fmt::format("[{}]", parts);
  return isStruct ? fmt::format("{}({})", type->name, parts) : fmt::format("({})", parts);
}

std::string timesText(uint64_t count) { return count == 1 ? "once" : fmt::format("{} times", count); }

class ReportReader {
 public:
  ReportReader(const HiddenData& hidden, Words words)
      : hidden_(hidden), words_(words), stage_(hidden.shader.entryPoint->stage) {}

  std::vector<Report> read() const {
    std::map<std::string, std::pair<const ReportSite*, uint64_t>> byPlace;
    for (const ReportSite& site : hidden_.sites) {
      if (words_[site.offset] == 0) continue;
      byPlace.try_emplace(placeOf(site), &site, 0).first->second.second += words_[site.offset];
    }
    std::vector<Report> reports;
    for (const auto& [place, found] : byPlace) {
      Report& report = reports.emplace_back(Report{.kind = found.first->kind, .place = place, .count = found.second});
      report.message = messageOf(*found.first, report);
    }
    std::stable_sort(reports.begin(), reports.end(), [](const Report& a, const Report& b) {
      return std::tie(a.line, a.column) < std::tie(b.line, b.column);
    });
    return reports;
  }

 private:
  struct Record {
    Words invocation;
    Words payload;
  };

  std::string_view source() const { return hidden_.shader.module->program().source; }

  Record recordOf(const ReportSite& site, uint32_t position = 0) const {
    const uint32_t header = invocationWords(stage_);
    const uint32_t size = header + site.payloadWords;
    const Words record = words_.subspan(site.offset + 1 + position * size, size);
    return {record.first(header), record.subspan(header)};
  }

  const ReportSite& otherSiteOf(const ReportSite& race) const {
    return hidden_.sites[recordOf(race).payload[0] % hidden_.sites.size()];
  }

  // Either access of a race may be the one that finds it.
  std::string placeOf(const ReportSite& site) const {
    const auto nameOfSite = [](const ReportSite& one) {
      return fmt::format("{}-{}.{}.{}", one.span.begin, one.span.end, static_cast<int>(one.kind),
                         static_cast<int>(one.role));
    };
    std::string name = nameOfSite(site);
    if (site.kind != SiteKind::Race) return name;
    const std::string other = nameOfSite(otherSiteOf(site));
    return fmt::format("{} {}", std::min(name, other), std::max(name, other));
  }

  std::string textOfInvocation(Words id) const {
    if (stage_ == Stage::Vertex) return fmt::format("vertex {} of instance {}", id[0], id[1]);
    return fmt::format("{} {}", stage_ == Stage::Fragment ? "pixel" : "invocation", textOfIntegers(id));
  }

  // The problem with its source lines and carets. Gives the report its line and column.
  std::string excerpt(const Problem& problem, Report& report) const {
    std::vector<Diagnostic> diagnostics;
    std::vector<Span> spans;
    locateProblems(source(), {&problem, 1}, diagnostics, spans);
    report.line = diagnostics[0].line;
    report.column = diagnostics[0].column;
    std::string text;
    for (size_t i = 0; i < spans.size(); i++) text += formatDiagnostic(source(), diagnostics[i], spans[i]);
    return text;
  }

  std::string warn(Span span, std::string message, Report& report, std::vector<Note> notes = {}) const {
    return excerpt({span, std::move(message), std::move(notes), Severity::Warning}, report);
  }

  std::string messageOf(const ReportSite& site, Report& report) const {
    switch (site.kind) {
      case SiteKind::Index:
      case SiteKind::Texel:
        return warn(site.span, site.kind == SiteKind::Index ? describeIndex(site) : describeTexel(site), report) +
               fmt::format("This happened {}, first in {}.", timesText(report.count),
                           textOfInvocation(recordOf(site).invocation));
      case SiteKind::Race:
        return describeRace(site, report);
      case SiteKind::Print:
        return describePrint(site, report);
      case SiteKind::LoopLimit:
        return describeLoopLimit(site, report);
      case SiteKind::RaceLimit:
        break;
    }
    return warn(site.span, "the check for races was dropped part of the way through", report) +
           fmt::format("{} workgroups passed more barriers than it can count. A smaller dispatch is checked further.",
                       report.count);
  }

  std::string describeIndex(const ReportSite& site) const {
    const Words payload = recordOf(site).payload;
    const Expr& access = *site.source;
    const ScalarKind kind = access.kind == ExprKind::Index ? access.operand(1).type->scalar : ScalarKind::U32;
    return describe("index {} is out of range for {} of length {}", textOfIntegers(payload.first(1), kind),
                    access.operand(0).type, payload[1]);
  }

  std::string describeTexel(const ReportSite& site) const {
    const Words payload = recordOf(site).payload;
    const Type* type = site.source->operand(findTextureArgument(*site.source, site.role)).type;
    const std::string given = textOfIntegers(payload.first(type->lanes), type->scalar);
    const std::string extent = textOfIntegers(payload.subspan(type->lanes));
    if (site.role == TextureRole::Coords)
      return fmt::format("texel {} is out of range for a texture of size {}", given, extent);
    const std::string_view what = site.role == TextureRole::Level        ? "level"
                                  : site.role == TextureRole::ArrayIndex ? "layer"
                                                                         : "sample";
    return fmt::format("{0} {1} is out of range for a texture whose {0} count is {2}", what, given, extent);
  }

  // The access that comes later in the source is named first, since the barrier is usually missing before it.
  std::string describeRace(const ReportSite& site, Report& report) const {
    const auto [id, payload] = recordOf(site);
    const auto [x, y, z] = hidden_.shader.workgroupSize;
    const std::array<uint32_t, 3> workgroup = {id[0] / x, id[1] / y, id[2] / z};
    struct Access {
      const ReportSite* site;
      uint32_t invocation;
      std::string_view verb() const { return site->isWrite ? "writes" : "reads"; }
    };
    Access later = {&site, (id[2] % z * y + id[1] % y) * x + id[0] % x};
    Access earlier = {&otherSiteOf(site), payload[1]};
    if (later.site->span.begin < earlier.site->span.begin) std::swap(later, earlier);
    const Note note = {earlier.site->span, fmt::format("local invocation {} {} the same memory here, with no "
                                                       "workgroupBarrier() in between",
                                                       earlier.invocation, earlier.verb())};
    const std::string problem =
        fmt::format("race on '{}': local invocation {} {} it here", site.variable, later.invocation, later.verb());
    const bool bothWrite = later.site->isWrite && earlier.site->isWrite;
    return warn(later.site->span, problem, report, {note}) +
           fmt::format("This happened {}, for example in workgroup {}.{}", timesText(report.count),
                       textOfIntegers(workgroup), bothWrite ? " It is a race even if both write the same value." : "");
  }

  std::string describePrint(const ReportSite& site, Report& report) const {
    std::vector<Record> records(std::min<uint64_t>(report.count, site.capacity));
    for (uint32_t i = 0; i < records.size(); i++) records[i] = recordOf(site, i);
    std::stable_sort(records.begin(), records.end(), [](const Record& a, const Record& b) {
      return std::lexicographical_compare(a.invocation.rbegin(), a.invocation.rend(), b.invocation.rbegin(),
                                          b.invocation.rend());
    });
    std::string text = excerpt({site.span, "print ran " + timesText(report.count), {}, Severity::Info}, report);
    for (auto [invocation, payload] : records) {
      text += textOfInvocation(invocation);
      const char* separator = ": ";
      for (const Expr* argument : site.source->operands()) {
        const WordLayout layout(argument->type);
        text += fmt::format("{}{} = {}", std::exchange(separator, ", "),
                            source().substr(argument->span.begin, argument->span.end - argument->span.begin),
                            textOfValue(argument->type, layout, payload));
        payload = payload.subspan(layout.sizeOf(argument->type));
      }
      text += '\n';
    }
    if (records.size() < report.count)
      return text + fmt::format("{} more were dropped.", report.count - records.size());
    text.pop_back();
    return text;
  }

  std::string describeLoopLimit(const ReportSite& site, Report& report) const {
    return warn(site.span, "the driver cut a loop short here, so the results are wrong", report) +
           fmt::format(
               "This driver allows one invocation {} iterations for all its loops together, and {} {} used them up. "
               "Update to Mesa 25 or later, or split the work over more invocations or dispatches. See \"Loops on old "
               "lavapipe\" in docs/drivers.md.",
               hidden_.loopIterationLimit, report.count, report.count == 1 ? "invocation" : "invocations");
  }

  const HiddenData& hidden_;
  const Words words_;
  const Stage stage_;
};

}  // namespace

std::vector<Report> readReports(const HiddenData& hidden, std::span<const uint32_t> words) {
  return ReportReader(hidden, words).read();
}

}  // namespace ngpu::wgsl
