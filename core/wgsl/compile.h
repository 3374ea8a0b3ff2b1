// The compiler's back door: SPIR-V for one entry point of one pipeline. The entry point is always named "main".
//
// An external texture is one sampled 2D image, since its colours are converted when it is imported.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "wgsl/driver_profile.h"
#include "wgsl/instrument/reports.h"
#include "wgsl/module.h"

namespace ngpu::wgsl {

// A descriptor set, and a Vulkan binding number in it.
struct BindingPoint {
  uint32_t group = 0;
  uint32_t binding = 0;
  bool operator==(const BindingPoint&) const = default;
};

// What a shader reports as it runs. Without Print, calls of print() are dropped.
enum class Check : uint8_t { Bounds, Races, Print };

struct SpirvOptions {
  // The Vulkan binding number of each of EntryPoint::resources, in order. The descriptor set is the group.
  std::vector<uint32_t> bindings;
  // Immediates start at push constant offset 0. A shader that writes frag_depth clamps it to two f32 at this offset.
  uint32_t depthRangeOffset = 0;
  bool writesPointSize = false;
  bool multisampled = false;
  // robustness2: the driver keeps buffer, and image, accesses within the binding, so the shader need not.
  bool robustBuffers = false;
  bool robustImages = false;
  // Storage buffers whose device addresses are in the push constants, in this order, 8 bytes each from `addressOffset`.
  std::vector<BindingPoint> addressedBuffers;
  uint32_t addressOffset = 0;
  // Where the addresses of the hidden buffers start in the push constants. 0: there are none, and so no checks.
  uint32_t hiddenAddressOffset = 0;
  EnumSet<Check> checks;
  DriverProfile driver;
  // Unless it is 0, its low 45 bits or more go into the code, so that the driver's cache keeps salts apart.
  uint64_t salt = 0;
  // Checks the IR after every step, as tests and fuzzing do. It does not change the result.
  bool validatesIr = false;
};

// Fails only with an internal error, for a shader past the limits of the back end. `hidden` is needed when the
// options allow hidden buffers.
Result<std::vector<uint32_t>> compileToSpirv(const Specialization& specialization, const SpirvOptions& options,
                                             HiddenData* hidden = nullptr);

struct IrSnapshot {
  std::string_view step;  // "translate", or the name of a pass.
  std::string text;
};

// The IR after each step of compileToSpirv(), as far as that gets.
std::vector<IrSnapshot> traceIr(const Specialization& specialization, const SpirvOptions& options);

}  // namespace ngpu::wgsl
