// What the parent knows of one device in the GPU process: enough to check its events, and to outlive that process.
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "remote/outbox.h"

namespace ngpu::remote {

// A copy of a mapped range, so that it can be read after the child has died.
struct MappedRange {
  uint64_t offset = 0;
  uint64_t size = 0;
  BlockRef block;
  std::vector<uint8_t> bytes;  // If there is no block.
  bool isFilled = false;
};

struct DeviceRecord {
  // Whether the child may send this now. It notes what follows from the event.
  bool admit(const protocol::Event& event);
  bool admit(message::Mapped& mapped);
  // Null unless these bytes of the buffer are mapped.
  const uint8_t* findMapped(uint32_t mapping, uint64_t offset, uint64_t size) const;

  uint32_t target = 0;  // In JS.
  uint64_t maxBufferSize = 0;
  uint64_t batchesSent = 0;
  uint64_t batchesFinished = 0;
  // From when a loss is decided. The parent's own cause wins over the child's.
  std::optional<protocol::event::Lost> loss;
  bool isLossAnnounced = false;
  std::unordered_map<uint32_t, MappedRange> mappings;  // By request.
};

}  // namespace ngpu::remote
