// Switches for tests: they force the paths of a discrete GPU on a software driver, check our use of Vulkan, and make
// the driver fail. They are process-wide, start out as NAVIGATOR_GPU_DEBUG gives them, and are listed in
// docs/backend.md. Any thread.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/status.h"

namespace ngpu::vulkan {

struct DebugSwitches {
  // Read when a device is created.
  bool unmappable = false;
  bool nonCoherent = false;
  bool dirtyMemory = false;
  bool noRobustness2 = false;
  float tickNs = 0;          // Stands in for the driver's timestamp period, unless 0.
  uint32_t maxSamplers = 0;  // Likewise for its maxSamplerAllocationCount.
  // Read when an instance is opened.
  bool validate = false;
  std::string faults;  // As AdapterProperties::forcedFaults.
  // Read at both.
  bool intercept = false;  // Calls are counted and may be failed.
};

DebugSwitches debugSwitches();

// Replaces all switches with a comma-separated list, spelt as in NAVIGATOR_GPU_DEBUG, and restarts the count of calls.
//   fail=N[:RESULT]            fails the Nth call from now with which a device allocates or creates
//   fail=vkName[@N][:RESULT]   fails the Nth call of that function
// RESULT is device-lost, host-memory or device-memory (the default).
Status setDebugSwitches(std::string_view list);

// Of instances and devices created under `intercept` or `fail`.
struct InterceptCounts {
  int64_t liveObjects = 0;
  uint64_t failuresInjected = 0;  // Since setDebugSwitches().
};
InterceptCounts interceptCounts();
// How often a function, such as "vkCmdPipelineBarrier2", was called since setDebugSwitches().
uint64_t interceptedCalls(std::string_view function);

}  // namespace ngpu::vulkan
