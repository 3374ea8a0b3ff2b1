// What a driver says about one of its devices, in WebGPU's terms and before any host policy.
//
// The rules between features and between limits need not hold yet: policy::capabilitiesOf() sees to those.
#pragma once

#include <cstdint>
#include <string>

#include "base/enum_set.h"
#include "model/enums.h"
#include "model/limits.h"

namespace ngpu {

using FeatureSet = EnumSet<FeatureName>;

enum class AdapterType : uint8_t { Discrete, Integrated, Virtual, Other, Software };

struct AdapterProperties {
  std::string name;
  std::string driverName;
  std::string driverInfo;
  uint32_t vendorId = 0;
  uint32_t deviceId = 0;
  uint32_t driverId = 0;       // A VkDriverId.
  uint32_t driverVersion = 0;  // Packed as the vendor packs it.
  AdapterType type = AdapterType::Other;
  // Why WebGPU cannot run on it, as a clause: "it has Vulkan 1.2, and 1.3 is needed". Empty when it can.
  std::string unusableBecause;
  // Has CoreFeaturesAndLimits unless the device is good for compatibility mode only.
  FeatureSet features;
  Limits limits;
  uint32_t subgroupMinSize = 4;
  uint32_t subgroupMaxSize = 128;
  bool isEmbedded = false;  // The software driver inside the package.
  // For tests: ids of faults that the driver is taken to have, joined by '+'.
  std::string forcedFaults;
};

}  // namespace ngpu
