// Host memory that shows a large MAP_READ buffer, and that JS may have as its mapped range, without a copy.
//
// The buffer's true contents stay in the GPU's memory, so whatever JS writes to the window is discarded: the GPU fills
// it again before the next mapping. A window that JS can still reach is never filled again, but replaced.
#pragma once

#include "vulkan/device.h"

namespace ngpu::vulkan {

class ReadbackWindow {
 public:
  // Whether a buffer of this size gains from one, on this device.
  static bool suits(const Context& context, uint64_t size);

  ReadbackWindow(Context& context, Buffer& source) : context_(context), source_(source) {}

  Status allocate();
  // A range of the source is about to change.
  void invalidate(uint64_t offset, uint64_t size);
  // A copy to a range of the source has been recorded. Passes a large one on at once, so that a mapping need not queue
  // behind later work.
  Status mirror(uint64_t offset, uint64_t size);
  Result<Mapping> map(uint64_t offset, uint64_t size);

 private:
  Status refresh(uint64_t begin, uint64_t end);

  Context& context_;
  Buffer& source_;
  Owned<Buffer> host_;
  // These bytes equal the source's, once the recorded work has run.
  uint64_t currentBegin_ = 0;
  uint64_t currentEnd_ = 0;
};

}  // namespace ngpu::vulkan
