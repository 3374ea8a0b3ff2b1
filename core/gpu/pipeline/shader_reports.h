// Hidden buffers, between the compiler and the backend, and the findings that JS gets when a submission completes.
#pragma once

#include <memory>

#include "gpu/shader_cache.h"
#include "vulkan/descriptors.h"

namespace ngpu::gpu {

class DeviceTimeline;
struct Adapter;

// Whether any shader on the adapter may need hidden buffers: for the host's diagnostics, or for a fault of the driver.
bool needsHiddenBuffers(const Adapter& adapter);
// Sets the options by which the compiler may use them.
void allowHiddenBuffers(DeviceTimeline& timeline, wgsl::Stage stage, wgsl::SpirvOptions& options);

// What the backend must bind for one stage of a pipeline.
vulkan::HiddenBuffers hiddenBuffersOf(const ShaderRecipe& recipe, std::shared_ptr<const CompiledShader> shader);

// Call right after a submit, so that its findings reach JS before anything else that waits for it.
void collectReports(DeviceTimeline& timeline);

}  // namespace ngpu::gpu
