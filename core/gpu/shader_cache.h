// Checked modules and their SPIR-V, shared by the devices of one GPU object and by no one else. Any thread.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "base/lru_cache.h"
#include "gpu/compile_clock.h"
#include "wgsl/compile.h"

namespace ngpu::gpu {

struct CheckedModule {
  std::shared_ptr<const wgsl::Module> module;
  Digest key;
};

// How findings name a shader module.
struct ModuleName {
  Digest key;
  std::string label;
  std::string description;
};

// One stage of one pipeline, ready to be compiled.
struct ShaderRecipe {
  wgsl::Specialization specialization;
  wgsl::SpirvOptions options;
  Digest specializationKey;
  ModuleName module;

  Digest key() const;
};

struct CompiledShader {
  std::vector<uint32_t> spirv;
  wgsl::HiddenData hidden;
};

class ShaderCache {
 public:
  // The work that was really done.
  struct Counts {
    std::atomic<uint64_t> modules = 0;
    std::atomic<uint64_t> shaders = 0;
    std::atomic<uint64_t> pipelines = 0;
  };

  explicit ShaderCache(std::string_view partition);

  CheckedModule check(std::string_view source, EnumSet<wgsl::Extension> allowed);
  Result<std::shared_ptr<const CompiledShader>> compile(const ShaderRecipe& recipe);
  // A module of the backend's own: one entry point, whose resources keep their binding numbers.
  Result<std::vector<uint32_t>> compileInternal(std::string_view source, const wgsl::DriverProfile& driver);
  Counts& counts() { return counts_; }
  CompileClock& clock() { return clock_; }

 private:
  const uint64_t salt_;
  Counts counts_;
  CompileClock clock_;
  std::mutex mutex_;
  LruCache<std::shared_ptr<const wgsl::Module>> modules_;
  LruCache<std::shared_ptr<const CompiledShader>> shaders_;
};

}  // namespace ngpu::gpu
