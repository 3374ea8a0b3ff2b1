// The features and limits that an adapter shows: the driver's own, a tier, or the standard's minimum.
#pragma once

#include <cstdint>
#include <vector>

#include "model/adapter_properties.h"
#include "policy/options.h"

namespace ngpu::policy {

struct Capabilities {
  FeatureSet features;
  Limits limits;
  uint32_t subgroupMinSize = 4;
  uint32_t subgroupMaxSize = 128;
  bool operator==(const Capabilities&) const = default;
};

// The features with all that they require.
FeatureSet withDependencies(FeatureSet features);

// Everything that LimitsMode::Tiered can show, best first.
std::vector<Capabilities> tiers();

// Never more than the driver has, and always within the specification's "adapter capability guarantees".
// Hiding a feature also hides those that require it. `level` matters to LimitsMode::Minimum alone.
Capabilities capabilitiesOf(const AdapterProperties& adapter, const Options& options, FeatureLevel level);

}  // namespace ngpu::policy
