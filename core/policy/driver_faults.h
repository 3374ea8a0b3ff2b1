// The one table of known driver faults.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/adapter_properties.h"
#include "model/workarounds.h"

namespace ngpu::policy {

// Compares part by part, most significant first.
using DriverVersion = std::array<uint32_t, 4>;

// The version as its vendor writes it.
DriverVersion driverVersionOf(const AdapterProperties& adapter);
// One to four numbers joined by dots.
std::optional<DriverVersion> parseDriverVersion(std::string_view text);

enum class Response : uint8_t {
  Workaround,
  Warn,  // Shown by `navigator-gpu info`, and printed when a program visibly runs into it.
  Block,
};

struct DriverFault {
  std::string_view id;
  std::string_view symptom;  // A sentence that names no vendor or driver, so that it is safe under masking.
  std::string_view remedy;   // Likewise: what is done about it, or what the user can do.
  Response response = Response::Warn;
  uint64_t loopIterationLimit = 0;      // 0: none.
  uint32_t nestingLimit = 0;            // Of control flow in a shader. 0: none.
  uint32_t arrayBytesLimit = 0;         // Of the function and private arrays of one invocation. 0: none.
  uint32_t arrayBytesPerTexelCall = 0;  // What the driver adds to those for a call that reads or writes texels.
  uint64_t maxStorageBindingSize = 0;   // 0: the driver's own.
  Workarounds inBackend;
};

std::vector<const DriverFault*> faultsOf(const AdapterProperties& adapter);

Workarounds workaroundsFor(const std::vector<const DriverFault*>& faults);

// The warning for a shader with a loop of `iterations`, on an adapter whose loopIterationLimit is less.
std::string longLoopWarning(uint64_t iterations, uint64_t limit);

}  // namespace ngpu::policy
