// The driver's side of a pipeline, which equal pipelines of one device share.
//
// It is made and dropped on the timeline, but built once by whichever thread asks first.
#pragma once

#include <mutex>

#include "gpu/binding/layouts.h"
#include "gpu/shader_cache.h"

namespace ngpu::gpu {

// The fixed-function part of a render pipeline, owning what its descriptor only points at.
struct RenderState {
  vulkan::RenderPipelineDescriptor descriptor;
  std::vector<VertexBufferLayout> vertexBuffers;
  std::vector<VertexAttribute> vertexAttributes;
};

struct PipelineRecipe {
  Ref<PipelineLayout> layout;
  std::vector<ShaderRecipe> shaders;  // Compute; or vertex, and perhaps fragment.
  std::optional<RenderState> render;

  Digest key() const;
};

// The most workgroups in one dispatch for which the shader's linear indices still fit a u32. 0 when it uses none.
uint32_t mostWorkgroupsOf(const wgsl::Specialization& shader);

class CompiledPipeline final : public RefCounted {
 public:
  CompiledPipeline(PipelineRecipe recipe, const Digest& key) : key_(key), recipe_(std::move(recipe)) {}

  // Any thread. Later calls give the first one's result.
  Status build(const vulkan::Device& backend, ShaderCache& shaders);

  const Digest& key() const { return key_; }
  // After a build that succeeded, one of these is not null.
  vulkan::ComputePipeline* compute() const { return compute_.get(); }
  vulkan::RenderPipeline* render() const { return render_.get(); }

 private:
  Status buildOnce(const vulkan::Device& backend, ShaderCache& shaders);

  const Digest key_;
  PipelineRecipe recipe_;
  std::mutex mutex_;
  std::optional<Status> result_;
  vulkan::Owned<vulkan::ComputePipeline> compute_;
  vulkan::Owned<vulkan::RenderPipeline> render_;
};

}  // namespace ngpu::gpu
