#include "gpu/encoding/compute_pass.h"

#include "gpu/device.h"
#include "gpu/pipeline/compute_pipeline.h"

namespace ngpu::gpu {

Status ComputePassEncoder::init(CommandEncoder& parent, const GPUComputePassDescriptor& descriptor) {
  constexpr const char* kCall = "GPUCommandEncoder.beginComputePass";
  if (beginPass(parent, kCall)) absorb(kCall, begin(descriptor));
  return {};
}

Status ComputePassEncoder::begin(const GPUComputePassDescriptor& descriptor) {
  cmd::BeginComputePass command;
  NGPU_TRY_ASSIGN(command.timestamps, useTimestampWrites(descriptor.timestampWrites));
  commands().append(command);
  return {};
}

Status ComputePassEncoder::setPipeline(ComputePipeline* pipeline) {
  NGPU_TRY(bindPipeline(*pipeline));
  commands().append(cmd::SetComputePipeline{pipeline->compiled().compute()});
  return {};
}

Status ComputePassEncoder::dispatchWorkgroups(uint32_t x, uint32_t y, uint32_t z) {
  if (bindingsChanged()) NGPU_TRY(validateDispatch(nullptr));
  NGPU_TRY(device().capabilities().checkAtMost("A workgroup count", std::max({x, y, z}),
                                               &Limits::maxComputeWorkgroupsPerDimension));
  const uint64_t most = static_cast<const ComputePipeline*>(pipeline())->mostWorkgroups();
  if (most != 0 && __uint128_t{x} * y * z > most) {
    return invalid(
        "{} x {} x {} workgroups would overflow the workgroup_index or global_invocation_index that {} uses.", x, y, z,
        *pipeline());
  }
  commands().append(cmd::Dispatch{x, y, z});
  return {};
}

Status ComputePassEncoder::dispatchWorkgroupsIndirect(Buffer* buffer, uint64_t offset) {
  NGPU_TRY(useIndirectArguments(*buffer, offset, 3));
  NGPU_TRY(validateDispatch(buffer));
  commands().append(cmd::DispatchIndirect{buffer->backend(), offset});
  return {};
}

Status ComputePassEncoder::validateDispatch(Buffer* indirectBuffer) {
  NGPU_TRY(validateBindings());
  const PipelineLayout& layout = pipeline()->layout();
  if (!layout.hasWritableEntry()) return {};
  UsageScope scope(device());
  for (uint32_t index = 0; index < layout.groupCount(); index++) {
    if (layout.shapeAt(index)) scope.add(*groupAt(index));
  }
  if (indirectBuffer) scope.add(*indirectBuffer, Use::Read);
  return scope.validate();
}

}  // namespace ngpu::gpu
