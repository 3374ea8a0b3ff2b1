#include "wgsl/spirv/write.h"

#include "wgsl/spirv/code_writer.h"

namespace ngpu::wgsl::spirv {
namespace {

constexpr uint32_t kVersion = 0x00010600;
// One of the "universal limits" of SPIR-V.
constexpr uint32_t kMaxBound = 4194303;

spv::ExecutionModel executionModelOf(Stage stage) {
  if (stage == Stage::Vertex) return spv::ExecutionModelVertex;
  return stage == Stage::Fragment ? spv::ExecutionModelFragment : spv::ExecutionModelGLCompute;
}

void writeEntryPoint(Section& section, const ir::Module& module, const CodeWriter& writer) {
  const Id entry = writer.idOf(module.entry());
  Words nameAndInterface = wordsOf("main");
  for (const ir::Node* global : module.globals) nameAndInterface.push_back(writer.variableOf(*global));
  section.add(spv::OpEntryPoint, {executionModelOf(module.stage()), entry}, nameAndInterface);

  const auto addMode = [&](spv::ExecutionMode mode) { section.add(spv::OpExecutionMode, {entry, mode}); };
  if (module.stage() == Stage::Compute) {
    section.add(spv::OpExecutionMode, {entry, spv::ExecutionModeLocalSize}, module.specialization.workgroupSize);
  }
  if (module.stage() == Stage::Fragment) addMode(spv::ExecutionModeOriginUpperLeft);
  for (const ir::Node* global : module.globals) {
    const IoAttributes& io = global->global->io;
    if (io.builtin != BuiltinValue::FragDepth) continue;
    addMode(spv::ExecutionModeDepthReplacing);
    if (io.depthMode == DepthMode::Less) addMode(spv::ExecutionModeDepthLess);
    if (io.depthMode == DepthMode::Greater) addMode(spv::ExecutionModeDepthGreater);
  }
}

}  // namespace

Result<std::vector<uint32_t>> write(const ir::Module& module) {
  Declarations declarations(module);
  const Id extendedInstructions = declarations.newId();
  CodeWriter writer(module, declarations, extendedInstructions);
  for (const ir::Function* function : module.functions) writer.write(*function);

  Section body = declarations.capabilities();
  body.add(spv::OpExtInstImport, {extendedInstructions}, wordsOf("GLSL.std.450"));
  const bool usesAddresses = declarations.isRequired(spv::CapabilityPhysicalStorageBufferAddresses);
  body.add(spv::OpMemoryModel,
           {usesAddresses ? spv::AddressingModelPhysicalStorageBuffer64 : spv::AddressingModelLogical,
            spv::MemoryModelGLSL450});
  writeEntryPoint(body, module, writer);
  body.append(declarations.decorations());
  body.append(declarations.definitions());
  body.append(writer.code());
  if (body.hasOverflowed() || declarations.bound() > kMaxBound) {
    return fail(ErrorKind::Internal,
                "The shader does not fit SPIR-V, which allows {} values in all and {} words in one instruction.",
                kMaxBound, spv::OpCodeMask);
  }

  Words words = {spv::MagicNumber, kVersion, /*generator*/ 0, declarations.bound(), /*schema*/ 0};
  words.insert(words.end(), body.words().begin(), body.words().end());
  return words;
}

}  // namespace ngpu::wgsl::spirv
