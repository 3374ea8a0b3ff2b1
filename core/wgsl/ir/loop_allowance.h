// Where the compiler may add a loop, or keep one rolled, on a driver that ends an invocation's loops after
// DriverProfile::loopIterationLimit iterations in all. Such a loop uses up iterations that the shader may need.
#pragma once

#include <vector>

#include "wgsl/ir/ir.h"

namespace ngpu::wgsl::ir {

class LoopAllowance {
 public:
  // Before findRanges(), every loop is taken to be endless.
  explicit LoopAllowance(const Module& module);

  // Whether a loop of this many iterations can be afforded at the node. If so, it is charged for.
  bool take(const Node& place, uint64_t iterations);

 private:
  uint64_t left_;
  std::vector<uint32_t> runs_;  // By node id: how often one invocation gets there at most. Empty without a limit.
};

}  // namespace ngpu::wgsl::ir
