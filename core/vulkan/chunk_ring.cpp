#include "vulkan/chunk_ring.h"

#include <cstring>

#include "base/math.h"
#include "vulkan/buffer.h"
#include "vulkan/context.h"

namespace ngpu::vulkan {
namespace {

constexpr uint64_t kChunkSize = 1 << 20;  // A larger request gets a chunk of its own size.
constexpr size_t kMostIdleChunks = 4;
constexpr uint64_t kAlignment = 16;  // The largest texel block.

bool isOversized(const ChunkRing::Chunk& chunk) { return chunk.buffer->capacity() > kChunkSize; }

}  // namespace

uint8_t* ChunkRing::Slice::host() const {
  return buffer->allocation().block->host() + buffer->allocation().offset + offset;
}

void ChunkRing::Slice::flush() const { buffer->allocation().block->flush(buffer->allocation().offset + offset, size); }

void ChunkRing::Slice::store(const void* data) const {
  std::memcpy(host(), data, size);
  flush();
}

Status ChunkRing::advance(uint64_t size) {
  Chunk chunk;
  if (!chunks_.empty() && context_.queue.isDone(chunks_.front().buffer->lastUse) &&
      chunks_.front().buffer->capacity() >= size) {
    chunk = std::move(chunks_.front());
    chunks_.pop_front();
  } else {
    NGPU_TRY_ASSIGN(chunk.buffer, Buffer::createInternal(context_, std::max(size, kChunkSize), use_));
  }
  chunks_.push_back(std::move(chunk));
  used_ = 0;
  return {};
}

Result<ChunkRing::Slice> ChunkRing::allocate(uint64_t size) {
  // Starting over in an idle chunk keeps a light load within a few pages.
  if (!chunks_.empty() && context_.queue.isDone(chunks_.back().buffer->lastUse)) used_ = 0;
  if (chunks_.empty() || !fitsWithin(used_, size, chunks_.back().buffer->capacity())) NGPU_TRY(advance(size));
  Chunk& chunk = chunks_.back();
  const Slice slice{chunk.buffer.get(), used_, size, &chunk};
  // A flush takes whole atoms, and must not write over one that the GPU is reading.
  const uint64_t taken = roundUp(size, std::max(kAlignment, chunk.buffer->allocation().block->atom()));
  used_ += taken;
  chunk.buffer->lastUse = context_.queue.pending();
  context_.queue.hold(taken);
  return slice;
}

void ChunkRing::trim() {
  size_t idle = 0;
  while (idle < chunks_.size() && context_.queue.isDone(chunks_[idle].buffer->lastUse)) idle++;
  if (idle == 0) return;
  if (idle == chunks_.size()) used_ = 0;
  size_t kept = 0;
  const auto isSurplus = [&](const Chunk& chunk) { return isOversized(chunk) || ++kept > kMostIdleChunks; };
  chunks_.erase(std::remove_if(chunks_.begin(), chunks_.begin() + idle, isSurplus), chunks_.begin() + idle);
}

}  // namespace ngpu::vulkan
