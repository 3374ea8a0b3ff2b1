#include "gpu/pipeline/compute_pipeline.h"

#include "gpu/pipeline/shader_module.h"
#include "gpu/timeline/device_timeline.h"

namespace ngpu::gpu {

Status ComputePipeline::init(const GPUComputePipelineDescriptor& descriptor) {
  NGPU_TRY(prepare(descriptor));
  return build();
}

Status ComputePipeline::prepare(const GPUComputePipelineDescriptor& descriptor) {
  const GPUProgrammableStage& stage = descriptor.compute;
  const wgsl::EntryPoint* entryPoint = nullptr;
  NGPU_TRY_ASSIGN(entryPoint, stage.module->findEntryPoint(wgsl::Stage::Compute, stage.entryPoint));
  NGPU_TRY(chooseLayout(descriptor, {&entryPoint, 1}));
  std::vector<ShaderRecipe> shaders(1);
  NGPU_TRY_ASSIGN(shaders[0], prepareStage(stage, *entryPoint));
  NGPU_TRY(validateWorkgroup(shaders[0].specialization));
  adopt(std::move(shaders), std::nullopt);
  return {};
}

Status ComputePipeline::validateWorkgroup(const wgsl::Specialization& shader) {
  const Capabilities& capabilities = device().capabilities();
  const auto [x, y, z] = shader.workgroupSize;
  NGPU_TRY(capabilities.checkAtMost("The x of @workgroup_size", x, &Limits::maxComputeWorkgroupSizeX));
  NGPU_TRY(capabilities.checkAtMost("The y of @workgroup_size", y, &Limits::maxComputeWorkgroupSizeY));
  NGPU_TRY(capabilities.checkAtMost("The z of @workgroup_size", z, &Limits::maxComputeWorkgroupSizeZ));
  const uint64_t invocations = uint64_t{x} * y * z;
  NGPU_TRY(capabilities.checkAtMost("The number of invocations in a workgroup", invocations,
                                    &Limits::maxComputeInvocationsPerWorkgroup));
  NGPU_TRY(capabilities.checkAtMost("The size of the workgroup variables", shader.workgroupStorageSize,
                                    &Limits::maxComputeWorkgroupStorageSize));

  const policy::Offer& adapter = device().timeline().adapter().offer;
  if (const uint32_t size = shader.subgroupSize; size != 0) {
    if (size < adapter.subgroupMinSize || size > adapter.subgroupMaxSize) {
      return invalid("@subgroup_size ({}) is not from the adapter's subgroupMinSize ({}) to its subgroupMaxSize ({}).",
                     size, adapter.subgroupMinSize, adapter.subgroupMaxSize);
    }
  }

  mostWorkgroups_ = mostWorkgroupsOf(shader);
  return {};
}

}  // namespace ngpu::gpu
