#include "policy/memory_budget.h"

#include "base/math.h"

namespace ngpu::policy {

Status MemoryBudget::reserve(uint64_t bytes) {
  uint64_t used = used_.load(std::memory_order_relaxed);
  do {
    if (!fitsWithin(used, bytes, limit_)) {
      return fail(ErrorKind::OutOfMemory,
                  "{} more bytes would pass the memoryBudget of {} bytes, of which buffers and textures hold {}. "
                  "Call destroy() on those that are no longer needed.",
                  bytes, limit_, used);
    }
  } while (!used_.compare_exchange_weak(used, used + bytes, std::memory_order_relaxed));
  return {};
}

}  // namespace ngpu::policy
