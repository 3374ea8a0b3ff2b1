// The features and limits of a new device: the checks of requestDevice() and the specification's "a new device".
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "policy/capabilities.h"

namespace ngpu::policy {

// An entry of requiredLimits whose value is not undefined.
struct RequiredLimit {
  std::string name;
  uint64_t value = 0;
};

enum class Refusal : uint8_t { None, TypeError, OperationError };

struct Grant {
  Refusal refusal = Refusal::None;
  std::string message;  // Of a refusal.
  FeatureSet features;
  Limits limits;
};

// `level` is the one that the adapter was requested with. `consumed`: the adapter has already given a device.
Grant grantDevice(const Capabilities& adapter, FeatureLevel level, bool consumed, FeatureSet requiredFeatures,
                  std::span<const RequiredLimit> requiredLimits);

}  // namespace ngpu::policy
