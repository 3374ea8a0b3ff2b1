// What the vertex shader hands to the fragment shader.
#pragma once

#include "gpu/capabilities.h"
#include "wgsl/reflection.h"

namespace ngpu::gpu {

// `fragment` may be null.
Status validateInterStage(const Capabilities& capabilities, const wgsl::EntryPoint& vertex,
                          const wgsl::EntryPoint* fragment, PrimitiveTopology topology);

// As WGSL would declare it: "'@location(0) uv: vec2<f32>'".
std::string describe(const wgsl::StageVariable& variable);

}  // namespace ngpu::gpu
