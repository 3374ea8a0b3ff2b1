#include "gpu/shader_cache.h"

#include "vulkan/debug/debug.h"

namespace ngpu::gpu {
namespace {

constexpr size_t kModuleBytes = 24 << 20;
constexpr size_t kShaderBytes = 8 << 20;
constexpr size_t kEntryOverhead = 256;

size_t bytesHeldBy(const CompiledShader& shader) {
  const wgsl::HiddenData& hidden = shader.hidden;
  return (shader.spirv.capacity() + hidden.tables.capacity()) * sizeof(uint32_t) +
         hidden.sites.capacity() * sizeof(wgsl::ReportSite) +
         (hidden.shader.module ? hidden.shader.module->bytesHeld() : 0);
}

}  // namespace

Digest ShaderRecipe::key() const {
  Hasher hasher;
  hasher.add(specializationKey, options.writesPointSize, options.multisampled, options.robustBuffers,
             options.robustImages, options.addressedBuffers.size(), options.driver, options.checks);
  for (const uint32_t binding : options.bindings) hasher.add(binding);
  return hasher.digest();
}

ShaderCache::ShaderCache(std::string_view partition)
    : salt_(partition.empty() ? 0 : digestOf(partition).low), modules_(kModuleBytes), shaders_(kShaderBytes) {}

CheckedModule ShaderCache::check(std::string_view source, EnumSet<wgsl::Extension> allowed) {
  const Digest key = digestOf(source, allowed.bits());
  std::unique_lock lock(mutex_);
  if (auto module = modules_.find(key)) return {std::move(module), key};
  lock.unlock();

  counts_.modules++;
  const CompileClock::Timer timer(clock_);
  auto module = wgsl::Module::check(std::string(source), allowed);
  lock.lock();
  modules_.insert(key, module, module->bytesHeld() + kEntryOverhead);
  return {std::move(module), key};
}

Result<std::shared_ptr<const CompiledShader>> ShaderCache::compile(const ShaderRecipe& recipe) {
  const Digest key = recipe.key();
  std::unique_lock lock(mutex_);
  if (auto shader = shaders_.find(key)) return shader;
  lock.unlock();

  counts_.shaders++;
  wgsl::SpirvOptions options = recipe.options;
  options.salt = salt_;
  options.validatesIr = vulkan::debugSwitches().validate;
  CompiledShader compiled;
  NGPU_TRY_ASSIGN(compiled.spirv, wgsl::compileToSpirv(recipe.specialization, options, &compiled.hidden));
  const size_t cost = bytesHeldBy(compiled) + kEntryOverhead;
  auto shader = std::make_shared<const CompiledShader>(std::move(compiled));
  lock.lock();
  shaders_.insert(key, shader, cost);
  return shader;
}

Result<std::vector<uint32_t>> ShaderCache::compileInternal(std::string_view source, const wgsl::DriverProfile& driver) {
  const auto module = wgsl::Module::check(std::string(source), {});
  if (!module->ok()) return fail(ErrorKind::Internal, "{}", module->formatDiagnostics());
  const wgsl::EntryPoint& entryPoint = module->entryPoints().front();
  wgsl::Specialization specialization;
  NGPU_TRY_ASSIGN(specialization, wgsl::specialize(module, entryPoint, {}));
  wgsl::SpirvOptions options{.driver = driver, .salt = salt_};
  for (const wgsl::Resource& resource : entryPoint.resources) options.bindings.push_back(resource.binding);
  return wgsl::compileToSpirv(specialization, options);
}

}  // namespace ngpu::gpu
