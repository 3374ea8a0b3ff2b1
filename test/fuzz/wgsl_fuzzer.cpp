// Any bytes as a WGSL module. Nothing may crash, and whatever is accepted must compile to SPIR-V that is valid.
#include <spirv-tools/libspirv.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <random>
#include <string>

#include "wgsl/compile.h"
#include "wgsl/module.h"

namespace ngpu::wgsl {
namespace {

[[noreturn]] void report(const char* finding, const char* detail) {
  std::fprintf(stderr, "%s: %s\n", finding, detail);
  std::abort();
}

void validate(const std::vector<uint32_t>& words) {
  static const spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_3);
  static const spv_validator_options options = [] {
    spv_validator_options made = spvValidatorOptionsCreate();
    spvValidatorOptionsSetUniformBufferStandardLayout(made, true);
    return made;
  }();
  spv_const_binary_t binary{words.data(), words.size()};
  spv_diagnostic diagnostic = nullptr;
  if (spvValidateWithOptions(context, options, &binary, &diagnostic) != SPV_SUCCESS)
    report("invalid SPIR-V", diagnostic->error);
  spvDiagnosticDestroy(diagnostic);
}

// The bits of `choices` pick the options.
void compile(const Specialization& specialization, size_t choices) {
  SpirvOptions options;
  options.bindings.resize(specialization.entryPoint->resources.size());
  std::iota(options.bindings.begin(), options.bindings.end(), 0);
  options.depthRangeOffset = (specialization.entryPoint->immediateSize + 15) / 16 * 16;
  options.writesPointSize = choices & 1;
  options.multisampled = choices & 2;
  options.robustBuffers = options.robustImages = choices & 4;
  if (choices & 8) {
    options.driver = {.unrollBudget = 100,
                      .maxBytesStoredAtOnce = 512,
                      .maxFrameBytes = 1 << 20,
                      .workarounds = {ShaderWorkaround::EditSignBits, ShaderWorkaround::ZeroWorkgroupsByStores}};
    options.addressOffset = options.depthRangeOffset + 8;
    const std::vector<Resource>& resources = specialization.entryPoint->resources;
    for (uint32_t i = 0; i < resources.size() && specialization.entryPoint->stage == Stage::Compute; i++) {
      if (resources[i].kind == ResourceKind::StorageBuffer) options.addressedBuffers.push_back({resources[i].group, i});
    }
  }
  options.validatesIr = true;
  Result<std::vector<uint32_t>> words = compileToSpirv(specialization, options);
  if (words.ok()) return validate(*words);
  const std::string message = words.status().message();
  if (message.find("made invalid code") != std::string::npos) report("invalid IR", message.c_str());
}

// No device has limits beyond these, so the back end is never given more.
bool fitsSomeDevice(const Specialization& specialization) {
  return specialization.workgroupStorageSize <= 1 << 16 && specialization.entryPoint->immediateSize <= 256;
}

void fuzz(const std::string& source) {
  const auto module = Module::check(
      source, {Extension::F16, Extension::ClipDistances, Extension::DualSourceBlending, Extension::Subgroups,
               Extension::PrimitiveIndex, Extension::SubgroupSizeControl, Extension::AtomicVec2uMinMax});
  if (module->formatDiagnostics().empty() && !module->ok()) report("rejected", "with no message");
  for (const Diagnostic& diagnostic : module->diagnostics()) {
    if (diagnostic.offset + diagnostic.length > 2 * source.size())
      report("outside the source", diagnostic.message.c_str());
  }
  for (const EntryPoint& entryPoint : module->entryPoints()) {
    Result<Specialization> specialization = specialize(module, entryPoint, {});
    if (specialization.ok() && fitsSomeDevice(*specialization)) compile(*specialization, source.size());
  }
}

// Changing bytes seldom leaves a valid shader. Putting one piece of it in the place of another often does.
class PieceMutator {
 public:
  PieceMutator(std::string text, unsigned seed) : text_(std::move(text)), random_(seed) {}

  std::string mutate() {
    const bool movesStatement = below(3) == 0;
    const Piece source = movesStatement ? statement() : operand();
    const Piece target = movesStatement ? statement() : operand();
    std::string piece = text_.substr(source.begin, source.end - source.begin);
    if (below(3) == 0) {
      const std::string_view form = movesStatement ? kStatementForms[below(std::size(kStatementForms))]
                                                   : kOperandForms[below(std::size(kOperandForms))];
      const std::string inner = text_.substr(target.begin, target.end - target.begin);
      piece = std::string(form).replace(form.find('$'), 1, inner);
    } else if (movesStatement && below(2) == 0) {
      return text_.insert(target.begin, piece);
    }
    return text_.replace(target.begin, target.end - target.begin, piece);
  }

 private:
  struct Piece {
    size_t begin, end;
  };

  static constexpr std::string_view kStatementForms[] = {"{$}",
                                                         "if false {$} else {}",
                                                         "loop {$ break;}",
                                                         "loop { continuing {$ break if true;} }",
                                                         "for (var n = 0; n < 2; n++) {$ continue;}",
                                                         "switch 0 { default {$ break;} }",
                                                         "$ return;",
                                                         "$ discard;"};
  static constexpr std::string_view kOperandForms[] = {"(*&$)",   "(-$)",     "vec3($).y",   "array($)[0]",
                                                       "($ / 3)", "($ << 1)", "($ && true)", "i32($)",
                                                       "f32($)",  "abs($)",   "$.x",         "$[1]"};

  size_t below(size_t count) { return random_() % count; }
  bool isWordPart(size_t at) const { return std::isalnum(static_cast<uint8_t>(text_[at])) || text_[at] == '_'; }

  // A word, and sometimes the brackets after it.
  Piece operand() {
    size_t begin = below(text_.size()), end = begin;
    while (begin > 0 && isWordPart(begin - 1)) begin--;
    while (isWordPart(end)) end++;
    if ((text_[end] != '(' && text_[end] != '[') || below(2) == 0) return {begin, end};
    for (int depth = 0; end < text_.size();) {
      const char next = text_[end++];
      depth += (next == '(' || next == '[') - (next == ')' || next == ']');
      if (depth == 0) break;
    }
    return {begin, end};
  }

  Piece statement() {
    const size_t end = std::min(text_.find(';', below(text_.size())), text_.size() - 1);
    return {end == 0 ? 0 : text_.find_last_of(";{}", end - 1) + 1, end + 1};
  }

  std::string text_;
  std::minstd_rand random_;
};

}  // namespace
}  // namespace ngpu::wgsl

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed) {
  if (size == 0 || seed % 4 == 0) return LLVMFuzzerMutate(data, size, most);
  const std::string text = ngpu::wgsl::PieceMutator(std::string(data, data + size), seed).mutate();
  return std::copy_n(text.begin(), std::min(text.size(), most), data) - data;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  ngpu::wgsl::fuzz(std::string(data, data + size));
  return 0;
}
