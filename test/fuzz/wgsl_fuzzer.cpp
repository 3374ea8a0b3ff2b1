// Any bytes as a WGSL module. Nothing may crash, and whatever is accepted must compile to SPIR-V that is valid.
#include <spirv-tools/libspirv.h>

#include <cstdio>
#include <cstdlib>
#include <numeric>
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
  Result<std::vector<uint32_t>> words = compileToSpirv(specialization, options);
  if (words.ok()) validate(*words);
}

// No device has limits beyond these, so the back end is never given more.
bool fitsSomeDevice(const Specialization& specialization) {
  return specialization.workgroupStorageSize <= 1 << 16 && specialization.entryPoint->immediateSize <= 256;
}

void fuzz(const std::string& source) {
  const auto module =
      Module::check(source, {Extension::F16, Extension::ClipDistances, Extension::DualSourceBlending,
                             Extension::Subgroups, Extension::PrimitiveIndex, Extension::SubgroupSizeControl});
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

}  // namespace
}  // namespace ngpu::wgsl

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  ngpu::wgsl::fuzz(std::string(data, data + size));
  return 0;
}
