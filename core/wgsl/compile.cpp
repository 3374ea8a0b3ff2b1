#include "wgsl/compile.h"

#include <cstdio>
#include <cstdlib>

#include "wgsl/instrument/passes.h"
#include "wgsl/ir/print.h"
#include "wgsl/ir/translate.h"
#include "wgsl/ir/validate.h"
#include "wgsl/passes/passes.h"
#include "wgsl/spirv/write.h"

namespace ngpu::wgsl {
namespace {

struct Pass {
  std::string_view name;
  void (*run)(ir::Module&);
};

constexpr Pass kPasses[] = {
    {"lowerStageIo", ir::lowerStageIo},
    {"lowerPrint", ir::lowerPrint},
    {"checkBounds", ir::checkBounds},
    {"embedSalt", ir::embedSalt},
    // From here on, every pointer can be followed to its variable within its function.
    {"specializePointers", ir::specializePointers},
    {"unpackHalfImmediates", ir::unpackHalfImmediates},
    {"lowerBufferViews", ir::lowerBufferViews},
    {"clampFragDepth", ir::clampFragDepth},
    {"checkRaces", ir::checkRaces},
    {"moveTables", ir::moveTables},
    {"zeroVariables", ir::zeroVariables},
    {"splitLargeStores", ir::splitLargeStores},
    {"preservePadding", ir::preservePadding},
    {"spillIndexedValues", ir::spillIndexedValues},
    // The passes above make loops and indices, and those below make none.
    {"findRanges", ir::findRanges},
    {"watchLoops", ir::watchLoops},
    {"loadHiddenAddresses", ir::loadHiddenAddresses},
    {"guardLoops", ir::guardLoops},
    {"clampIndices", ir::clampIndices},
    {"addressBuffers", ir::addressBuffers},
    {"boundTexels", ir::boundTexels},
    {"lowerTextures", ir::lowerTextures},
    {"defineIntegers", ir::defineIntegers},
    {"tameHyperbolics", ir::tameHyperbolics},
    {"expandOperations", ir::expandOperations},
    {"wrapSignedIntegers", ir::wrapSignedIntegers},
    {"editSignBits", ir::editSignBits},
    {"removeDeadCode", ir::removeDeadCode},
    {"budgetUnrolling", ir::budgetUnrolling},
    {"flattenControlFlow", ir::flattenControlFlow},
};

// Adds the IR to `history`, if that is not null, after translation and after each pass.
Status lower(ir::Module& module, std::vector<IrSnapshot>* history) {
  const auto finish = [&](std::string_view step) -> Status {
    NGPU_TRY(ir::checkGrowth(module));
    NGPU_TRY(ir::checkHiddenSizes(module));
    if (history) history->push_back({step, ir::print(module)});
    const Status validity = module.options.validatesIr ? ir::validate(module) : Status();
    if (validity.ok()) return {};
    return fail(ErrorKind::Internal, "The compiler's step '{}' made invalid code. {}", step, validity.message());
  };
  ir::translate(module);
  NGPU_TRY(finish("translate"));
  NGPU_TRY(ir::checkInlinedSize(module));
  for (const Pass& pass : kPasses) {
    pass.run(module);
    NGPU_TRY(finish(pass.name));
  }
  return ir::checkLoweredLimits(module);
}

void printChanges(const std::vector<IrSnapshot>& history) {
  std::string text;
  for (size_t i = 0; i < history.size(); i++) {
    const bool hasChanged = i == 0 || history[i].text != history[i - 1].text;
    if (hasChanged) text += fmt::format("; after {}\n{}\n", history[i].step, history[i].text);
  }
  std::fputs(text.c_str(), stderr);
}

}  // namespace

Result<std::vector<uint32_t>> compileToSpirv(const Specialization& specialization, const SpirvOptions& options,
                                             HiddenData* hidden) {
  static const bool kPrintsIr = std::getenv("NAVIGATOR_GPU_PRINT_IR");
  if (kPrintsIr) printChanges(traceIr(specialization, options));
  ir::Module module(specialization, options);
  NGPU_TRY(lower(module, nullptr));
  if (hidden) *hidden = std::move(module.hidden);
  return spirv::write(module);
}

std::vector<IrSnapshot> traceIr(const Specialization& specialization, const SpirvOptions& options) {
  std::vector<IrSnapshot> history;
  ir::Module module(specialization, options);
  static_cast<void>(lower(module, &history));
  return history;
}

}  // namespace ngpu::wgsl
