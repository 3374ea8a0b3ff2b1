// The bytes that all devices of one GPU object may hold in buffers and textures. Any thread may use it.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "base/status.h"

namespace ngpu::policy {

class MemoryBudget {
 public:
  explicit MemoryBudget(std::optional<uint64_t> limit = std::nullopt) : limit_(limit.value_or(UINT64_MAX)) {}

  // Takes all of the bytes, or none and fails with ErrorKind::OutOfMemory.
  Status reserve(uint64_t bytes);
  void release(uint64_t bytes) { used_.fetch_sub(bytes, std::memory_order_relaxed); }
  uint64_t used() const { return used_.load(std::memory_order_relaxed); }

 private:
  const uint64_t limit_;
  std::atomic<uint64_t> used_ = 0;
};

}  // namespace ngpu::policy
