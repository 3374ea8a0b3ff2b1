// The mappings that JS has been told of, each under the number of the request that made it. Any thread.
//
// They outlive their buffers and a loss of the device, so that a mapped range can always be read.
#pragma once

#include <mutex>
#include <unordered_map>

#include "base/math.h"
#include "vulkan/device.h"

namespace ngpu::gpu {

class MappingTable {
 public:
  void add(uint32_t id, vulkan::Mapping memory, uint64_t offset, uint64_t size) {
    const std::lock_guard lock(mutex_);
    entries_.insert_or_assign(id, Entry{std::move(memory), offset, size});
  }

  void remove(uint32_t id) {
    std::unique_lock lock(mutex_);
    const auto removed = entries_.extract(id);
    lock.unlock();  // Dropping the last mapping of a lost device reaches the driver.
  }

  // Empty unless the mapping exists and holds the range.
  vulkan::Mapping find(uint32_t id, uint64_t offset, uint64_t size) {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(id);
    if (found == entries_.end()) return {};
    const Entry& entry = found->second;
    return offset >= entry.offset && fitsWithin(offset - entry.offset, size, entry.size) ? entry.memory
                                                                                         : vulkan::Mapping();
  }

 private:
  struct Entry {
    vulkan::Mapping memory;
    uint64_t offset;
    uint64_t size;
  };

  std::mutex mutex_;
  std::unordered_map<uint32_t, Entry> entries_;
};

}  // namespace ngpu::gpu
