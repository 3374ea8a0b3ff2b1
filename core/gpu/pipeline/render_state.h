// The fixed-function state of a render pipeline: each function validates one part, and resolves it into `state`.
#pragma once

#include "gpu/capabilities.h"
#include "gpu/pipeline/compiled_pipeline.h"

namespace ngpu::gpu {

Status resolveVertexState(const Capabilities& capabilities, const GPUVertexState& vertex,
                          const wgsl::EntryPoint& shader, RenderState& state);
Status resolvePrimitiveState(const Capabilities& capabilities, const GPUPrimitiveState& primitive, RenderState& state);
// After the primitive state.
Status resolveDepthStencilState(const Capabilities& capabilities, const GPUDepthStencilState& tests,
                                RenderState& state);
Status resolveFragmentState(const Capabilities& capabilities, const GPUFragmentState& fragment,
                            const wgsl::EntryPoint& shader, RenderState& state);
// After the fragment state. `fragmentShader` may be null.
Status resolveMultisampleState(const Capabilities& capabilities, const GPUMultisampleState& multisample,
                               const wgsl::EntryPoint* fragmentShader, RenderState& state);

inline bool isStrip(PrimitiveTopology topology) {
  return topology == PrimitiveTopology::LineStrip || topology == PrimitiveTopology::TriangleStrip;
}

}  // namespace ngpu::gpu
