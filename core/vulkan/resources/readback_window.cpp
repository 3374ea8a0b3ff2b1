#include "vulkan/resources/readback_window.h"

#include <algorithm>

#include "vulkan/commands/copies.h"
#include "vulkan/context.h"
#include "vulkan/resources/buffer.h"

namespace ngpu::vulkan {
namespace {

// Below this, a copy on the CPU costs about as little as one more on the GPU.
constexpr uint64_t kSmallestWindowed = 4 << 20;
// Above this, video memory is worth more than the copy.
constexpr uint64_t kLargestWindowed = 256 << 20;
constexpr uint64_t kSmallestMirrored = 1 << 20;

}  // namespace

bool ReadbackWindow::suits(const Context& context, uint64_t size) {
  // A software driver's copy is one on the CPU.
  const bool hasOwnEngine =
      context.driver->adapter.type != AdapterType::Software || context.driver->switches.unmappable;
  return size >= kSmallestWindowed && size <= kLargestWindowed && hasOwnEngine &&
         context.memory.hasOrdinaryHostMemory();
}

Status ReadbackWindow::allocate() {
  NGPU_TRY_ASSIGN(host_, Buffer::createInternal(context_, source_.capacity(), MemoryUse::Mappable));
  currentBegin_ = currentEnd_ = 0;
  return {};
}

void ReadbackWindow::invalidate(uint64_t offset, uint64_t size) {
  if (offset < currentEnd_ && currentBegin_ < offset + size) currentBegin_ = currentEnd_ = 0;
}

Status ReadbackWindow::refresh(uint64_t begin, uint64_t end) {
  if (begin >= end) return {};
  NGPU_TRY(context_.record());
  return recordCopy(context_, cmd::CopyBufferToBuffer{&source_, begin, host_.get(), begin, end - begin});
}

Status ReadbackWindow::mirror(uint64_t offset, uint64_t size) {
  invalidate(offset, size);
  if (size < kSmallestMirrored || host_->isPinned()) return {};
  NGPU_TRY(refresh(offset, offset + size));
  if (offset != currentEnd_) currentBegin_ = offset;
  currentEnd_ = offset + size;
  return {};
}

Result<Mapping> ReadbackWindow::map(uint64_t offset, uint64_t size) {
  if (host_->isPinned()) NGPU_TRY(allocate());
  const uint64_t end = offset + size;
  NGPU_TRY(refresh(offset, std::min(end, currentBegin_)));
  NGPU_TRY(refresh(std::max(offset, currentEnd_), end));
  currentBegin_ = currentEnd_ = 0;
  host_->lastUse = std::max(host_->lastUse, source_.lastUse);
  Result<Mapping> mapping = host_->map(offset, size);
  // What JS writes to memory that is not coherent could reach it late, over the next contents.
  if (mapping.ok() && host_->allocation().block->isCoherent()) mapping->allowLending();
  return mapping;
}

}  // namespace ngpu::vulkan
