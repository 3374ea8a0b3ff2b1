// The one table of known driver faults, and what is done about each. No other code asks which driver it is on.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/adapter_properties.h"
#include "model/workarounds.h"
#include "wgsl/driver_profile.h"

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

// All that is done differently on one driver. The defaults do nothing.
struct Mitigations {
  wgsl::DriverProfile shaders;
  Workarounds backend;
  uint64_t maxStorageBindingSize = UINT64_MAX;
};

struct DriverFault {
  std::string_view id;
  std::string_view symptom;  // A sentence that names no vendor or driver, so that it is safe under masking.
  std::string_view remedy;   // Likewise: what is done about it, or what the user can do.
  Response response = Response::Workaround;
  void (*mitigate)(Mitigations&) = nullptr;
};

std::vector<const DriverFault*> faultsOf(const AdapterProperties& adapter);

Mitigations mitigationsFor(const AdapterProperties& adapter);

// The warning for a shader with a loop of `iterations`, on an adapter whose loopIterationLimit is less.
std::string longLoopWarning(uint64_t iterations, uint64_t limit);

}  // namespace ngpu::policy
