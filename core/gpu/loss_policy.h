// What losses mean for one GPU object: its earlier adapters expire, and they count for lossLimit. Any thread.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>
#include <string>

#include "policy/loss_history.h"
#include "protocol/events.h"

namespace ngpu::gpu {

inline constexpr const char* kAdapterExpired = "The adapter had expired. Call requestAdapter() for a new one.";

class LossPolicy {
 public:
  explicit LossPolicy(std::optional<policy::LossLimit> limit) : history_(limit) {}

  uint64_t generation() const { return generation_; }
  bool hasExpired(protocol::AdapterId adapter) const { return adapter.generation != generation_; }
  void expireAdapters() { generation_++; }

  // For a loss that destroy() did not cause.
  void recordLoss() {
    expireAdapters();
    const std::lock_guard lock(mutex_);
    history_.record(nowMs());
  }

  // The warning to give in place of an adapter, while the limit is reached.
  std::optional<std::string> refusal() {
    const std::lock_guard lock(mutex_);
    return history_.refusal(nowMs());
  }

 private:
  static double nowMs() {
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
  }

  std::atomic<uint64_t> generation_ = 0;
  std::mutex mutex_;
  policy::LossHistory history_;
};

}  // namespace ngpu::gpu
