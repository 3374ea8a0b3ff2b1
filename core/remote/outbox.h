// The parent's requests on their way to the child, and the blocks of shared memory that carry large data.
//
// Nothing here blocks: what does not fit in the ring waits in a queue. One thread at a time may use it.
#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "platform/process.h"
#include "remote/ring.h"

namespace ngpu::remote {

struct Block {
  BlockId id;
  std::unique_ptr<platform::SharedMemory> memory;

  uint8_t* start() const { return memory->bytes().data(); }
  uint64_t size() const { return memory->bytes().size(); }
};
// A block is not given out again while one of these holds it.
using BlockRef = std::shared_ptr<Block>;

class Outbox {
 public:
  explicit Outbox(std::shared_ptr<platform::SharedMemory> ring);

  // Until then, requests only collect.
  void attach(platform::ChildProcess& child);

  // The data is at most kMaxInlineData, and is copied.
  void post(const Request& request, Bytes first = {}, Bytes second = {});
  // The data is the start of the block, which is held until the child is done with the request.
  void post(const Request& request, BlockRef block, uint64_t size);
  // Holds the block until the child is done with the requests so far.
  void holdUntilRead(BlockRef block);
  // Sends what has found room since.
  void flush();

  // It may hold old data. Null when the system has no memory to give.
  BlockRef takeBlock(uint64_t size);
  bool hasSpareBlocks() const;
  void dropSpareBlocks(uint64_t bytesKept = 0);

  // Whether more may be posted. If not, the child is asked for message::Progress.
  bool hasRoom();
  bool isAllReadAt(uint64_t position) const { return queue_.empty() && position == ring_.written(); }
  // The child has claimed an impossible position.
  bool isCorrupt() const { return isCorrupt_; }
  int64_t heldBytesOfChild() const { return ring_.state().heldBytes; }
  void publishUndelivered(uint64_t events) { ring_.state().undeliveredEvents = events; }

 private:
  struct Queued {
    Request request;
    std::vector<uint8_t> data;
    BlockRef block;  // That of the data, or of request::AddBlock.
    uint64_t sizeInBlock = 0;
    bool isLent = false;
  };
  struct Hold {
    uint64_t untilRequests;
    BlockRef block;
    uint64_t uploadBytes;
  };

  void refresh();
  bool write(const Request& request, const RequestData& data);
  bool write(Queued& queued);

  const std::shared_ptr<platform::SharedMemory> memory_;
  RingWriter ring_;
  platform::ChildProcess* child_ = nullptr;
  bool isCorrupt_ = false;

  std::deque<Queued> queue_;
  std::deque<uint64_t> unreadEnds_;  // Where each request in the ring ends.
  uint64_t requestsRead_ = 0;

  std::vector<BlockRef> blocks_;  // Used longest ago first.
  BlockId lastBlock_ = 0;
  std::deque<Hold> holds_;
  uint64_t unreadUploadBytes_ = 0;
};

}  // namespace ngpu::remote
