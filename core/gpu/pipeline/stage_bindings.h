// The resources of an entry point, against a pipeline layout: checking them, and deriving the layout 'auto' from them.
#pragma once

#include "gpu/binding/layouts.h"
#include "wgsl/reflection.h"

namespace ngpu::gpu {

// Gives the slot of each of the entry point's resources, in order.
Result<std::vector<uint32_t>> matchBindings(const wgsl::EntryPoint& entryPoint, const PipelineLayout& layout);

// The specification's "default pipeline layout".
Result<Ref<PipelineLayout>> deriveLayout(Device& device, std::span<const wgsl::EntryPoint* const> entryPoints);

}  // namespace ngpu::gpu
