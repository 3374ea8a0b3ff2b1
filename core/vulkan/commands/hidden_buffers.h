// Gives the shaders of one submission their hidden buffers (see HiddenBuffers in descriptors.h).
//
// Each pipeline gets zeroed host memory for its reports once in a submission, so submissions in flight never share any,
// and nothing is copied or cleared on the GPU. The addresses travel in push constants.
#pragma once

#include <cstdint>
#include <vector>

#include "vulkan/pipeline/pipelines.h"

namespace ngpu::vulkan {

class HiddenBufferBinder {
 public:
  explicit HiddenBufferBinder(Context& context) : context_(context) {}

  // May be called inside a render pass.
  Status bindForDraws(Pipeline& pipeline) { return pipeline.hidden.empty() ? Status() : bind(pipeline); }
  // May record, and declares a use to the barriers, so it comes just before they are flushed for the dispatch.
  Status bindForDispatch(Pipeline& pipeline, uint64_t workgroups) {
    return pipeline.hidden.empty() ? Status() : bindWithShadow(pipeline, workgroups);
  }
  // After the last command.
  void finish();

 private:
  Status bind(Pipeline& pipeline);
  Status bindWithShadow(Pipeline& pipeline, uint64_t workgroups);
  Status allocateReports(Pipeline::HiddenStage& stage);
  Status prepareTables(Pipeline::HiddenStage& stage);

  Context& context_;
  std::vector<Owned<Buffer>> chunks_;  // Of reports.
  Mapping lastChunk_;
  uint64_t usedOfLastChunk_ = 0;
  Owned<Buffer> shadow_;
};

}  // namespace ngpu::vulkan
