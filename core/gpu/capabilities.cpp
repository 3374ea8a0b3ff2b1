#include "gpu/capabilities.h"

namespace ngpu::gpu {

bool Capabilities::allows(TextureFormat format) const {
  const std::optional<FeatureName> needed = infoOf(format).requiredFeature;
  return !needed || features_.has(*needed);
}

Status Capabilities::requireFeature(FeatureName feature, std::string_view what) const {
  if (features_.has(feature)) return {};
  if (feature == FeatureName::CoreFeaturesAndLimits) {
    return invalid("{} is not allowed in compatibility mode, and needs the feature {}. {}", what, feature,
                   howToGet(feature));
  }
  return invalid("{} needs the feature {}, which this device was not given. {}", what, feature, howToGet(feature));
}

Status Capabilities::requireFormatCap(TextureFormat format, uint16_t anyOfCaps, std::string_view ability) const {
  if (formatCan(format, anyOfCaps)) return {};
  const std::optional<FeatureName> feature = infoOf(format).featureGranting(anyOfCaps);
  if (!feature) return invalid("The format {} cannot {}.", format, ability);
  return invalid("The format {} cannot {} without the feature {}. {}", format, ability, *feature, howToGet(*feature));
}

Status Capabilities::pastLimit(std::string_view what, uint64_t value, std::string_view relation, Limit limit) const {
  const LimitInfo* info = kLimits;
  while (info->member != limit) info++;
  std::string remedy;
  if (info->isBetter(adapterLimits_.*limit, limits_.*limit)) {
    remedy = fmt::format(" The adapter allows {1}: ask with requestDevice({{ requiredLimits: {{ {0}: {1} }} }}).",
                         info->name, adapterLimits_.*limit);
  }
  return invalid("{} ({}) {} the limit {} ({}).{}", what, value, relation, info->name, limits_.*limit, remedy);
}

std::string Capabilities::howToGet(FeatureName feature) const {
  if (!adapterFeatures_.has(feature)) return "The adapter does not have it.";
  return fmt::format("The adapter has it: ask with requestDevice({{ requiredFeatures: [{}] }}).", feature);
}

}  // namespace ngpu::gpu
