// Which adapters a request gets, and in which order. A pure function of what the drivers report and the host's options.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "policy/capabilities.h"
#include "policy/driver_faults.h"
#include "policy/identity.h"

namespace ngpu::policy {

struct AdapterRequest {
  std::optional<PowerPreference> powerPreference;
  bool forceFallbackAdapter = false;
  FeatureLevel featureLevel = FeatureLevel::Core;
};

// One adapter as the program will see it.
struct Offer : Capabilities {
  size_t index = 0;   // Into the list that was chosen from.
  Identity identity;  // In full; see mask().
  FeatureLevel defaultLevel = FeatureLevel::Core;
  bool isFallback = false;
  std::vector<const DriverFault*> faults;
  uint32_t nestingLimit = 0;            // The driver miscompiles deeper control flow. 0: it does not.
  uint32_t arrayBytesLimit = 0;         // It does not survive more in one invocation. 0: no limit is known.
  uint32_t arrayBytesPerTexelCall = 0;  // Counts towards that.
  uint64_t loopIterationLimit = 0;      // The driver silently ends longer loops. 0: it does not.
};

struct Choice {
  std::vector<Offer> offers;  // Best first.
  std::string warning;        // Why there are none. It names adapters only under Identifiers::Full.
};

// How far the search for adapters got. An empty list with a loader present means that there is no driver.
enum class Loader : uint8_t { Present, Missing };

// With options.enabled false the answer needs no list, so no driver need be opened for it.
Choice chooseAdapters(std::span<const AdapterProperties> adapters, const Options& options,
                      const AdapterRequest& request, Loader loader = Loader::Present);

}  // namespace ngpu::policy
