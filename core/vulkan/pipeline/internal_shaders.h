// The backend's own compute shaders. Each works in place on a scratch chunk, so user buffers are only ever copied from
// and to, and need no hidden usage or binding. They are compiled when first run.
#pragma once

#include <array>
#include <span>

#include "vulkan/memory/chunk_ring.h"

namespace ngpu::vulkan {

// Positions are counted in 32-bit words from the start of the chunk.
enum class InternalShader : uint8_t {
  // Parameters: position, most workgroups in a dimension, most in all (or 0).
  CheckDispatch,
  // Parameters: position of the DrawChecks, their count, whether firstInstance may be other than 0.
  CheckDraws,
  // Parameters: position, count, multiplier, shift, low and high word of the step (or 0).
  ConvertTimestamps,
};

struct DrawCheck {
  uint32_t position;  // Of the draw's arguments.
  uint32_t isIndexed;
  uint32_t indexCount;  // That the bound range holds.
  uint32_t addedToFirstIndex;
};

class InternalShaders {
 public:
  explicit InternalShaders(Context& context) : context_(context) {}

  // Records a dispatch of at least `invocations`, with its barrier. Replaces the compute bindings and push constants.
  Status run(InternalShader shader, const ChunkRing::Slice& scratch, std::span<const uint32_t> parameters,
             uint32_t invocations);
  // How often run() has been called, for those who track what is bound.
  uint64_t runs() const { return runs_; }
  void clear();

 private:
  Status compile(InternalShader shader);

  Context& context_;
  Owned<BindGroupLayout> groupLayout_;
  Owned<PipelineLayout> layout_;
  std::array<Owned<ComputePipeline>, 3> pipelines_;
  uint64_t runs_ = 0;
};

}  // namespace ngpu::vulkan
