#include "policy/loss_history.h"

#include <fmt/core.h>

#include <cmath>

namespace ngpu::policy {

void LossHistory::record(double nowMs) {
  if (!limit_) return;
  times_.push_back(nowMs);
  if (times_.size() > limit_->count) times_.erase(times_.begin());
}

std::optional<std::string> LossHistory::refusal(double nowMs) const {
  if (!limit_ || times_.empty() || times_.size() < limit_->count) return std::nullopt;
  const double remainingMs = times_.front() + limit_->withinMs - nowMs;
  if (remainingMs <= 0) return std::nullopt;
  return fmt::format("There is no WebGPU adapter. Device losses have reached the lossLimit of {} within {} ms{}.",
                     limit_->count, limit_->withinMs,
                     std::isinf(remainingMs) ? "" : fmt::format(". Ask again in {} ms", std::ceil(remainingMs)));
}

}  // namespace ngpu::policy
