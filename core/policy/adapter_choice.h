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
  Mitigations mitigations;
  uint32_t adapterIndex = 0;  // The value of that option which picks it.
};

struct Choice {
  std::vector<Offer> offers;  // Best first.
  // A sentence for each adapter that is not offered. These texts name adapters only under Identifiers::Full.
  std::vector<std::string> passedOver;
  // Why there is no offer, or why the best is a software adapter that nobody asked for. Otherwise empty.
  std::string warning;
};

// Whether the adapter option asks for the embedded driver, so that the system's need not be opened.
bool namesEmbeddedDriver(const Options& options);
// Whether the system has no adapter that could serve the request, whatever the host's options are.
bool needsEmbeddedDriver(std::span<const AdapterProperties> adapters, const AdapterRequest& request);

// How far the search for the system's adapters got.
struct Search {
  bool foundLoader = true;
  std::string problem;  // A clause, when the loader is too old or failed.
};

// With options.enabled false the answer needs no list, so no driver need be opened for it.
Choice chooseAdapters(std::span<const AdapterProperties> adapters, const Options& options,
                      const AdapterRequest& request, const Search& search = {});

}  // namespace ngpu::policy
