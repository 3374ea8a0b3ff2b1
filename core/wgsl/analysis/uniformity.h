// The specification's uniformity analysis: one graph for each function, summarised for its callers.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "wgsl/problem.h"
#include "wgsl/program.h"

namespace ngpu::wgsl {

class UniformityAnalysis;

class UniformityChecker {
 public:
  // The failures that a diagnostic filter has made less than errors go to `warnings`.
  UniformityChecker(WorkBudget& budget, std::vector<Problem>& warnings);
  ~UniformityChecker();

  // For every function, in the order of Function::id. Keeps no pointer into the body. `writes` is UsageRecorder's.
  void check(const Function& function, std::span<const Variable* const> writes, bool enablesSubgroups);

 private:
  // For the scope of a workgroup or a draw, and for that of a subgroup.
  std::unique_ptr<UniformityAnalysis> wide_, subgroup_;
};

}  // namespace ngpu::wgsl
