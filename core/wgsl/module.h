// The compiler's front door: checking a module once, and fixing its overrides for each pipeline.
//
// A Module and a Specialization never change once made, so any thread may use them.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "base/status.h"
#include "wgsl/reflection.h"

namespace ngpu::wgsl {

enum class Extension : uint8_t {
  F16,
  ClipDistances,
  DualSourceBlending,
  Subgroups,
  PrimitiveIndex,
  SubgroupSizeControl,
  AtomicVec2uMinMax,
  Print,  // The builtin function print(). No directive names it: it is on whenever it is allowed.
};

// The names for navigator.gpu.wgslLanguageFeatures.
std::span<const std::string_view> languageFeatures();

struct Program;

class Module {
 public:
  // Always gives a module; ok() tells whether it has errors. `allowed` is what `enable` may name.
  static std::shared_ptr<const Module> check(std::string source, EnumSet<Extension> allowed);
  ~Module();

  bool ok() const;
  std::span<const Diagnostic> diagnostics() const;
  // Every diagnostic as "line:column: severity: message", with its source line and a caret.
  std::string formatDiagnostics() const;
  std::span<const EntryPoint> entryPoints() const;
  // The largest trip count that any loop visibly has (constant start, bound and step); 0 when none does.
  uint64_t longestVisibleLoop() const;
  size_t bytesHeld() const;
  const Program& program() const { return *program_; }

 private:
  Module();

  std::unique_ptr<Program> program_;
};

// An entry of GPUProgrammableStage.constants. The key is an override's name, or its @id in decimal.
struct OverrideValue {
  std::string_view key;
  double value = 0;
};

struct OverrideResults;

// One entry point with every override-expression that it reaches evaluated.
struct Specialization {
  std::shared_ptr<const Module> module;
  const EntryPoint* entryPoint = nullptr;
  std::array<uint32_t, 3> workgroupSize = {1, 1, 1};
  uint64_t workgroupStorageSize = 0;  // Each variable rounded up to 16 bytes, as the limit counts them.
  uint32_t subgroupSize = 0;          // Of @subgroup_size; 0 when absent.
  std::shared_ptr<const OverrideResults> overrides;
};

// Fails with every pipeline-creation error that needs no device: unknown keys, values that do not fit, overrides left
// without a value, and errors in override-expressions. Limits are the caller's to check.
Result<Specialization> specialize(std::shared_ptr<const Module> module, const EntryPoint& entryPoint,
                                  std::span<const OverrideValue> constants);

}  // namespace ngpu::wgsl
