// The shared memory through which requests reach the GPU process: a ring of frames, with one writer and one reader.
//
// Positions count bytes and never wrap. The child can write all of this memory, so the parent reads nothing from it
// but single numbers of RingState, which it checks.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "platform/process.h"
#include "remote/messages.h"

namespace ngpu::remote {

inline constexpr uint64_t kRingBytes = 4 << 20;
// More data than this goes through a block.
inline constexpr uint64_t kMaxInlineData = kRingBytes / 4;

// Each side sets its flag, looks once more at the other's position, and only then sleeps.
struct RingState {
  alignas(64) std::atomic<uint64_t> written;
  std::atomic<uint32_t> parentWaits;
  std::atomic<uint64_t> undeliveredEvents;  // Those that wait for the parent's event loop.
  alignas(64) std::atomic<uint64_t> consumed;
  platform::SleepFlag childSleeps;
  std::atomic<int64_t> heldBytes;  // As gpu::EventSink has it.
};

struct RingMemory {
  RingState state;
  uint8_t frames[kRingBytes];
};

// A request's data: two parts that are joined in the ring, or the start of a block.
struct RequestData {
  Bytes first;
  Bytes second;
  BlockId block = 0;
  uint64_t sizeInBlock = 0;
};

class RingWriter {
 public:
  explicit RingWriter(RingMemory& memory) : memory_(memory) {}

  RingState& state() const { return memory_.state; }
  uint64_t written() const { return written_; }
  uint64_t consumed() const { return consumed_; }
  // Looks how far the child is. False if that is impossible.
  bool refresh();
  // False when there is no room.
  bool write(const Request& request, const RequestData& data);

 private:
  RingMemory& memory_;
  uint64_t written_ = 0;
  uint64_t consumed_ = 0;
  std::vector<uint8_t> encoded_;
};

// For the child, which trusts its parent and reads in place.
class RingReader {
 public:
  struct Frame {
    Request request;
    RequestData data;  // With no second part.
  };

  explicit RingReader(RingMemory& memory) : memory_(memory) {}

  RingState& state() const { return memory_.state; }
  bool isEmpty() const { return state().written == state().consumed; }
  // The oldest frame, which must exist. Its data lasts until pop().
  Frame front();
  void pop() { state().consumed = endOfFront_; }

 private:
  RingMemory& memory_;
  uint64_t endOfFront_ = 0;
};

}  // namespace ngpu::remote
