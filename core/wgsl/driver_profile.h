// What the compiler must know of a driver. The defaults describe one with no fault; policy/driver_faults.cpp says
// which driver departs from them.
#pragma once

#include <cstdint>

#include "base/enum_set.h"

namespace ngpu::wgsl {

// A way in which the compiler steers around a driver's fault.
enum class ShaderWorkaround : uint8_t {
  // Under per-sample shading, the driver gives the w of the position at the pixel's centre, so it is not moved there.
  KeepPositionW,
  // Negation and abs() of f32 are done on the sign bit.
  EditSignBits,
  // The shader zeroes its workgroup variables by itself, and does not leave that to the driver.
  ZeroWorkgroupsByStores,
  // Large constants are read from a hidden buffer.
  TablesInBuffer,
};

// It is hashed as bytes, so it has no padding.
struct DriverProfile {
  // How deep the driver lets control flow nest. SPIR-V itself allows this many levels.
  uint32_t maxNesting = 1023;
  // How many bytes of arrays the driver can give one invocation, in the function and private address spaces.
  uint32_t maxArrayBytes = 4 << 20;
  // Of the arrays that the driver itself makes for each call that reads or writes texels.
  uint32_t arrayBytesPerTexelCall = 0;
  // The driver silently ends loops after this many iterations. 0: it does not.
  uint32_t loopIterationLimit = 0;
  // How large a loop may be once it is unrolled, as passes/budget_unrolling.cpp weighs it. 0: the driver decides.
  uint32_t unrollBudget = 0;
  // A larger array is zeroed or copied by a loop. The default is all that the specification promises a function, so
  // portable shaders get no extra loop.
  uint32_t maxBytesStoredAtOnce = 8192;
  // How many bytes of stack one invocation can have for its arrays, texel calls and values together. 0: any number.
  uint64_t maxFrameBytes = 0;
  EnumSet<ShaderWorkaround> workarounds;
};

}  // namespace ngpu::wgsl
