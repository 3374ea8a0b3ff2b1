// What the host program has decided for one GPU object, with presets and environment variables already applied.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/adapter_properties.h"

namespace ngpu::policy {

// These two are numbered as js/host/options.js lists their choices.
enum class Identifiers : uint8_t { Full, Masked, None };
enum class LimitsMode : uint8_t { Native, Tiered, Minimum };

// Matches an adapter when every field that is not empty matches. Letter case is ignored.
struct BlockRule {
  std::string vendor;
  std::string architecture;
  std::string name;         // Part of the adapter's name.
  std::string driverBelow;  // Numbers joined by dots.
};

struct LossLimit {
  uint32_t count = 0;
  double withinMs = 0;
};

struct Options {
  bool enabled = true;
  std::string adapter;
  std::optional<uint32_t> adapterIndex;
  std::string embeddedDriverPath;  // Empty when there is none, or the host does not want it.
  std::vector<BlockRule> blocklist;
  Identifiers identifiers = Identifiers::Full;
  LimitsMode limits = LimitsMode::Native;
  FeatureSet hideFeatures;
  double watchdogMs = 0;  // 0: never.
  std::optional<uint64_t> memoryBudget;
  uint64_t timestampStepNs = 0;  // 0: exact.
  std::optional<LossLimit> lossLimit;
  std::string cachePartition;
  // The diagnostics that run in shaders.
  bool checksBounds = false;
  bool checksRaces = false;
  bool printsFromShaders = false;
  bool traces = false;
};

}  // namespace ngpu::policy
