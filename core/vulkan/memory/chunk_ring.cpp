#include "vulkan/memory/chunk_ring.h"

#include <algorithm>
#include <cstring>

#include "base/math.h"
#include "vulkan/context.h"
#include "vulkan/resources/buffer.h"

namespace ngpu::vulkan {
namespace {

constexpr uint64_t kChunkSize = 1 << 20;  // A larger request gets a chunk of its own size.
constexpr uint64_t kSmallestBindingLimit = defaultLimits(FeatureLevel::Compatibility).maxStorageBufferBindingSize;
constexpr Serial kMaxIdleSubmissions = 64;
constexpr uint64_t kAlignment = 16;  // The largest texel block.

}  // namespace

uint8_t* ChunkRing::Slice::host() const {
  return buffer->allocation().block->host() + buffer->allocation().offset + offset;
}

void ChunkRing::Slice::flush() const { buffer->allocation().block->flush(buffer->allocation().offset + offset, size); }

void ChunkRing::Slice::store(const void* data) const {
  std::memcpy(host(), data, size);
  flush();
}

void ChunkRing::reportBusyBytes() {
  if (use_ == MemoryUse::Upload) context_.driver->progress->staging.set(busyBytes_);
}

Status ChunkRing::advance(uint64_t size) {
  size = std::max(size, kChunkSize);
  const auto fits = [size](const Chunk& chunk) {
    return size <= chunk.buffer->capacity() && chunk.buffer->capacity() < 2 * size;
  };
  if (const auto found = std::find_if(idle_.begin(), idle_.end(), fits); found != idle_.end()) {
    busy_.splice(busy_.end(), idle_, found);
  } else {
    Owned<Buffer> buffer;
    NGPU_TRY_ASSIGN(buffer, Buffer::createInternal(context_, size, use_));
    busy_.push_back({std::move(buffer)});
  }
  used_ = 0;
  busyBytes_ += busy_.back().buffer->capacity();
  reportBusyBytes();
  return {};
}

Result<ChunkRing::Slice> ChunkRing::allocate(uint64_t size) {
  // The tail of a huge chunk lies past the largest storage binding, where an internal shader could not reach it.
  const uint64_t usable = busy_.empty() ? 0 : std::min(busy_.back().buffer->capacity(), kSmallestBindingLimit);
  if (busy_.empty() || !fitsWithin(used_, size, usable)) NGPU_TRY(advance(size));
  Chunk& chunk = busy_.back();
  const Slice slice{chunk.buffer.get(), used_, size, &chunk};
  // A flush takes whole atoms, and must not write over one that the GPU is reading.
  const uint64_t taken = roundUp(size, std::max(kAlignment, chunk.buffer->allocation().block->atom()));
  used_ += taken;
  chunk.buffer->lastUse = context_.queue.pending();
  context_.queue.hold(taken);
  return slice;
}

void ChunkRing::trim() {
  while (!busy_.empty() && context_.queue.isDone(busy_.front().buffer->lastUse)) {
    busyBytes_ -= busy_.front().buffer->capacity();
    idle_.splice(idle_.begin(), busy_, busy_.begin());
  }
  reportBusyBytes();
  uint64_t kept = 0;
  idle_.remove_if([&](const Chunk& chunk) {
    const Buffer& buffer = *chunk.buffer;
    if (context_.queue.pending() - buffer.lastUse > kMaxIdleSubmissions || kept + buffer.capacity() > kStagingKept)
      return true;
    kept += buffer.capacity();
    return false;
  });
}

void ChunkRing::clear() {
  busy_.clear();
  idle_.clear();
}

}  // namespace ngpu::vulkan
