// Errors and warnings on their way to the user.
//
// The first error ends compilation: reject() throws a Problem, which only Module::check() and specialize() catch.
#pragma once

#include <fmt/core.h>

#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "wgsl/types/type.h"

namespace ngpu::wgsl {

struct Note {
  Span span;
  std::string message;
};

struct Problem {
  Span span;
  std::string message;
  std::vector<Note> notes;
  Severity severity = Severity::Error;
};

// Types and enumerants appear in messages as WGSL spells them.
template <class T>
auto printable(const T& argument) {
  if constexpr (std::is_enum_v<T> || std::is_convertible_v<T, const Type*>) {
    return nameOf(argument);
  } else {
    return argument;
  }
}

template <class... Args>
using MessageFormat = fmt::format_string<decltype(printable(std::declval<const Args&>()))...>;

template <class... Args>
std::string describe(MessageFormat<Args...> format, const Args&... args) {
  return fmt::format(format, printable(args)...);
}

[[noreturn]] void throwProblem(Span span, std::string message);
[[noreturn]] void throwProblem(Span span, std::string message, Span noteSpan, std::string_view note);

// Out of line, so that its strings take no room in the frames of recursive callers.
template <class... Args>
[[noreturn, gnu::cold, gnu::noinline]] void reject(Span span, MessageFormat<Args...> format, const Args&... args) {
  throwProblem(span, describe<Args...>(format, args...));
}

// "; did you mean 'x'?" for the nearest candidate, or nothing when none is near.
std::string suggest(std::string_view name, std::span<const std::string_view> candidates);

// The position of `name` among `choices`. Otherwise rejects it as an unknown `what`.
size_t chooseAmong(std::span<const std::string_view> choices, std::string_view name, Span span, std::string_view what);

// Appends a Diagnostic for each problem and each note, and the span of each.
void locateProblems(std::string_view source, std::span<const Problem> problems, std::vector<Diagnostic>& diagnostics,
                    std::vector<Span>& spans);

// "line:column: severity: message", the source line, and carets under the span.
std::string formatDiagnostic(std::string_view source, const Diagnostic& diagnostic, Span span);

// Bounds the analyses whose work can grow faster than the source does.
class WorkBudget {
 public:
  void spend(uint64_t steps, Span span);

 private:
  uint64_t spent_ = 0;
};

}  // namespace ngpu::wgsl
