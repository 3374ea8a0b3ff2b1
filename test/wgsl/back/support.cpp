#include "wgsl/back/support.h"

#include <gtest/gtest.h>
#include <spirv-tools/libspirv.h>

#include <algorithm>
#include <cctype>
#include <map>

namespace ngpu::wgsl::back {
namespace {

spv_const_context context() {
  static const std::unique_ptr<spv_context_t, void (*)(spv_context)> kContext(spvContextCreate(SPV_ENV_VULKAN_1_3),
                                                                              spvContextDestroy);
  return kContext.get();
}

std::string validate(const std::vector<uint32_t>& words) {
  spv_validator_options options = spvValidatorOptionsCreate();
  spvValidatorOptionsSetUniformBufferStandardLayout(options, true);
  spv_const_binary_t binary = {words.data(), words.size()};
  spv_diagnostic diagnostic = nullptr;
  const bool isValid = spvValidateWithOptions(context(), options, &binary, &diagnostic) == SPV_SUCCESS;
  std::string error = isValid ? "" : std::string("spirv-val: ") + diagnostic->error;
  spvDiagnosticDestroy(diagnostic);
  spvValidatorOptionsDestroy(options);
  return error;
}

Compilation run(const std::string& source, SpirvOptions options, std::vector<IrSnapshot>* history) {
  const auto module =
      Module::check(source, {Extension::F16, Extension::ClipDistances, Extension::DualSourceBlending,
                             Extension::Subgroups, Extension::PrimitiveIndex, Extension::AtomicVec2uMinMax});
  if (!module->ok()) return {.error = module->formatDiagnostics()};
  const EntryPoint& entry = module->entryPoints()[0];
  Result<Specialization> specialization = specialize(module, entry, {});
  if (!specialization.ok()) return {.error = specialization.status().message()};
  for (size_t i = options.bindings.size(); i < entry.resources.size(); i++) {
    options.bindings.push_back(entry.resources[i].binding);
  }
  options.validatesIr = true;
  if (history) *history = traceIr(*specialization, options);
  Result<std::vector<uint32_t>> words = compileToSpirv(*specialization, options);
  if (!words.ok()) return {.error = words.status().message()};
  return {validate(*words), *words};
}

std::pair<std::string, std::string> around(std::string_view step, const std::string& source,
                                           const SpirvOptions& options) {
  std::vector<IrSnapshot> history;
  EXPECT_EQ(run(source, options, &history).error, "") << source;
  for (size_t i = 0; i < history.size(); i++) {
    if (history[i].step == step) return {i ? history[i - 1].text : "", history[i].text};
  }
  ADD_FAILURE() << "No step is called " << step;
  return {};
}

std::vector<std::string_view> linesOf(std::string_view text) {
  std::vector<std::string_view> lines;
  for (size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    lines.push_back(text.substr(0, end + 1));
  }
  return lines;
}

std::string merge(const std::vector<std::string_view>& before, const std::vector<std::string_view>& after) {
  // The length of the longest common subsequence of the lines from i and from j on.
  std::vector common(before.size() + 1, std::vector<size_t>(after.size() + 1));
  for (size_t i = before.size(); i-- > 0;) {
    for (size_t j = after.size(); j-- > 0;) {
      common[i][j] = before[i] == after[j] ? common[i + 1][j + 1] + 1 : std::max(common[i + 1][j], common[i][j + 1]);
    }
  }
  std::string listing;
  for (size_t i = 0, j = 0; i < before.size() || j < after.size();) {
    if (i < before.size() && j < after.size() && before[i] == after[j]) {
      listing.append("  ").append(before[i++]);
      j++;
    } else if (j == after.size() || (i < before.size() && common[i + 1][j] >= common[i][j + 1])) {
      listing.append("- ").append(before[i++]);
    } else {
      listing.append("+ ").append(after[j++]);
    }
  }
  return listing;
}

// Replaces each name that starts with "%" by what `rename` gives for the rest of it.
template <class Rename>
std::string renameIds(std::string_view text, Rename rename) {
  std::string result;
  for (size_t i = 0; i < text.size();) {
    result += text[i];
    if (text[i++] != '%') continue;
    const size_t start = i;
    while (i < text.size() && (std::isalnum(text[i]) || text[i] == '_' || text[i] == '.')) i++;
    if (i > start) result += rename(std::string(text.substr(start, i - start)));
  }
  return result;
}

}  // namespace

Compilation compile(const std::string& source, const SpirvOptions& options) { return run(source, options, nullptr); }

std::string disassemble(const std::string& source, const SpirvOptions& options) {
  const auto [error, words] = compile(source, options);
  EXPECT_EQ(error, "") << source;
  spv_text text = nullptr;
  const uint32_t style = SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES | SPV_BINARY_TO_TEXT_OPTION_NO_HEADER;
  if (words.empty() || spvBinaryToText(context(), words.data(), words.size(), style, &text, nullptr)) return "";
  std::string result = renameIds(text->str, [](const std::string& name) { return std::isdigit(name[0]) ? "_" : name; });
  spvTextDestroy(text);
  return result;
}

std::string changeMadeBy(std::string_view step, const std::string& source, const SpirvOptions& options) {
  const auto [before, after] = around(step, source, options);
  std::map<std::string, size_t> numbers;
  return renameIds(merge(linesOf(before), linesOf(after)), [&](const std::string& name) {
    const size_t prefix = name.find('.') + 1;
    return name.substr(0, prefix) +
           std::to_string(numbers.emplace(name.substr(prefix), numbers.size() + 1).first->second);
  });
}

void expectChange(std::string_view step, const std::string& source, std::string_view listing,
                  const SpirvOptions& options) {
  EXPECT_EQ("\n" + changeMadeBy(step, source, options), listing);
}

std::string irAfter(std::string_view step, const std::string& source, const SpirvOptions& options) {
  return around(step, source, options).second;
}

size_t occurrences(std::string_view text, std::string_view part) {
  size_t count = 0;
  for (size_t at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) count++;
  return count;
}

std::string compute(std::string_view declarations, std::string_view body) {
  return fmt::format("{}\n@compute @workgroup_size(1) fn main() {{ {} }}", declarations, body);
}

}  // namespace ngpu::wgsl::back
