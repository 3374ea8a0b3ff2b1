// Short-lived ranges of the backend's own buffers. A range is good until the open submission has completed.
//
// Ranges are cut from one chunk after another, and a chunk comes round again once the GPU is done with it.
#pragma once

#include <list>

#include "vulkan/memory/memory.h"

namespace ngpu::vulkan {

class ChunkRing {
 public:
  struct Chunk {
    Owned<Buffer> buffer;
    Owned<BindGroup> group;  // Binds the whole of it for the internal shaders. Made when first needed.
  };

  struct Slice {
    Buffer* buffer = nullptr;
    uint64_t offset = 0;  // A multiple of 16.
    uint64_t size = 0;
    Chunk* chunk = nullptr;

    // These three are for host memory.
    uint8_t* host() const;
    void flush() const;
    void store(const void* data) const;
  };

  ChunkRing(Context& context, MemoryUse use) : context_(context), use_(use) {}

  // Needs a recording.
  Result<Slice> allocate(uint64_t size);
  // Gives back the idle chunks, but for some that were used lately.
  void trim();
  void dropIdle() { idle_.clear(); }
  void clear();

 private:
  Status advance(uint64_t size);
  void reportBusyBytes();

  Context& context_;
  MemoryUse use_;
  std::list<Chunk> busy_;  // In order of last use.
  std::list<Chunk> idle_;  // The most lately used first.
  uint64_t busyBytes_ = 0;
  uint64_t used_ = 0;  // Of the last busy chunk.
};

}  // namespace ngpu::vulkan
