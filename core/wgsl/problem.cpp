#include "wgsl/problem.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "wgsl/limits.h"
#include "wgsl/syntax/unicode.h"

namespace ngpu::wgsl {
namespace {

constexpr size_t kLongestSuggestion = 63;
// How much of a long line is shown on either side of the start of a span.
constexpr size_t kExcerptReach = 100;

char lowerCase(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 'a' - 'A') : c; }

// Counts insertions, deletions, replacements and swaps of neighbours. Case makes no difference.
size_t editDistance(std::string_view a, std::string_view b) {
  std::array<size_t, kLongestSuggestion + 1> twoAbove{}, above{}, row{};
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); i++) {
    twoAbove = std::exchange(above, row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); j++) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (lowerCase(a[i - 1]) != lowerCase(b[j - 1]))});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], twoAbove[j - 2] + 1);
    }
  }
  return row[b.size()];
}

bool continuesCharacter(char byte) { return (byte & 0xC0) == 0x80; }

uint32_t utf16Length(std::string_view text) {
  uint32_t length = 0;
  for (const char byte : text) length += !continuesCharacter(byte) + (static_cast<uint8_t>(byte) >= 0xF0);
  return length;
}

// Keeps tabs, so that the result lines up under the text.
std::string blanked(std::string_view text, char fill) {
  std::string result;
  for (const char byte : text) {
    if (!continuesCharacter(byte)) result += byte == '\t' && fill == ' ' ? '\t' : fill;
  }
  return result;
}

}  // namespace

void throwProblem(Span span, std::string message) { throw Problem{span, std::move(message)}; }

void throwProblem(Span span, std::string message, Span noteSpan, std::string_view note) {
  Problem problem{span, std::move(message)};
  problem.notes.push_back({noteSpan, std::string(note)});
  throw std::move(problem);
}

std::string suggest(std::string_view name, std::span<const std::string_view> candidates) {
  std::string_view nearest;
  size_t tooFar = name.size() / 3 + 1;
  for (const std::string_view candidate : candidates) {
    const size_t longer = std::max(candidate.size(), name.size());
    if (longer > kLongestSuggestion || longer - std::min(candidate.size(), name.size()) >= tooFar) continue;
    const size_t distance = editDistance(name, candidate);
    if (distance >= tooFar || candidate == name) continue;
    tooFar = distance;
    nearest = candidate;
  }
  return nearest.empty() ? "" : fmt::format("; did you mean '{}'?", nearest);
}

size_t chooseAmong(std::span<const std::string_view> choices, std::string_view name, Span span, std::string_view what) {
  const auto found = std::find(choices.begin(), choices.end(), name);
  if (found != choices.end()) return found - choices.begin();
  std::string hint = suggest(name, choices);
  if (hint.empty()) {
    for (const std::string_view choice : choices) (hint += hint.empty() ? "; the choices are " : ", ") += choice;
  }
  reject(span, "unknown {} '{}'{}", what, name, hint);
}

void locateProblems(std::string_view source, std::span<const Problem> problems, std::vector<Diagnostic>& diagnostics,
                    std::vector<Span>& spans) {
  for (const Problem& problem : problems) {
    diagnostics.push_back({problem.severity, problem.message});
    spans.push_back(problem.span);
    for (const Note& note : problem.notes) {
      diagnostics.push_back({Severity::Info, note.message});
      spans.push_back(note.span);
    }
  }
  std::vector<size_t> order(spans.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return spans[a].begin < spans[b].begin; });

  size_t position = 0;
  uint32_t line = 1, offset = 0, lineOffset = 0;
  for (const size_t index : order) {
    const Span span = spans[index];
    while (position < span.begin) {
      const size_t lineBreak = lineBreakLength(source, position);
      const size_t step = std::max<size_t>(lineBreak, 1);
      offset += utf16Length(source.substr(position, step));
      position += step;
      if (!lineBreak) continue;
      line++;
      lineOffset = offset;
    }
    Diagnostic& diagnostic = diagnostics[index];
    diagnostic.line = line;
    diagnostic.column = offset - lineOffset + 1;
    diagnostic.offset = offset;
    diagnostic.length = utf16Length(source.substr(span.begin, span.end - span.begin));
  }
}

std::string formatDiagnostic(std::string_view source, const Diagnostic& diagnostic, Span span) {
  size_t begin = span.begin - std::min<size_t>(span.begin, kExcerptReach);
  for (size_t position = begin; position < span.begin; position++) {
    if (const size_t lineBreak = lineBreakLength(source, position))
      begin = std::min<size_t>(position + lineBreak, span.begin);
  }
  while (begin < span.begin && continuesCharacter(source[begin])) begin++;
  size_t end = span.begin;
  while (end < source.size() && source[end] && !lineBreakLength(source, end) &&
         (end < span.begin + kExcerptReach || continuesCharacter(source[end]))) {
    end++;
  }

  constexpr std::string_view kSeverities[] = {"error", "warning", "note"};
  const std::string carets = blanked(source.substr(span.begin, std::min<size_t>(span.end, end) - span.begin), '^');
  return fmt::format("{}:{}: {}: {}\n{}\n{}{}\n", diagnostic.line, diagnostic.column,
                     kSeverities[static_cast<size_t>(diagnostic.severity)], diagnostic.message,
                     source.substr(begin, end - begin), blanked(source.substr(begin, span.begin - begin), ' '),
                     carets.empty() ? "^" : carets);
}

void WorkBudget::spend(uint64_t steps, Span span) {
  spent_ += steps;
  if (spent_ > kMaxAnalysisSteps)
    reject(span, "the module is too complex: analysing it takes more than {} steps", kMaxAnalysisSteps);
}

}  // namespace ngpu::wgsl
