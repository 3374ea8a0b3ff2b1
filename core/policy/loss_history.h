// The recent device losses of one GPU object, for the lossLimit option. One thread at a time may use it.
//
// Times are milliseconds on any clock that never goes back.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "policy/options.h"

namespace ngpu::policy {

class LossHistory {
 public:
  explicit LossHistory(std::optional<LossLimit> limit = std::nullopt) : limit_(limit) {}

  // A loss that destroy() did not cause.
  void record(double nowMs);
  // The warning to give in place of an adapter, while the limit is reached.
  std::optional<std::string> refusal(double nowMs) const;

 private:
  std::optional<LossLimit> limit_;
  std::vector<double> times_;  // The newest `count` losses, oldest first.
};

}  // namespace ngpu::policy
