// Memory that a small JS object keeps alive outside any budget. The garbage collector is told of it, so that dropped
// modules and pipelines are collected before they pile up.
#pragma once

#include <atomic>
#include <cstdint>

namespace ngpu::gpu {

class CollectorWeight {
 public:
  CollectorWeight() = default;
  CollectorWeight(const CollectorWeight&) = delete;
  ~CollectorWeight() {
    if (total_) *total_ -= bytes_;
  }

  // At most once. `total` is EventSink::heldBytes.
  void set(std::atomic<int64_t>& total, uint64_t bytes) {
    total_ = &total;
    bytes_ = static_cast<int64_t>(bytes);
    total += bytes_;
  }

 private:
  std::atomic<int64_t>* total_ = nullptr;
  int64_t bytes_ = 0;
};

}  // namespace ngpu::gpu
