// The features and limits of a device, and the errors for going past them, which say when the adapter has more.
#pragma once

#include "base/status.h"
#include "model/formats.h"

namespace ngpu::gpu {

class Capabilities {
 public:
  using Limit = uint64_t Limits::*;

  Capabilities(FeatureSet features, const Limits& limits, FeatureSet adapterFeatures, const Limits& adapterLimits)
      : features_(features), limits_(limits), adapterFeatures_(adapterFeatures), adapterLimits_(adapterLimits) {}

  FeatureSet features() const { return features_; }
  const Limits& limits() const { return limits_; }
  bool isCore() const { return features_.has(FeatureName::CoreFeaturesAndLimits); }
  bool allows(TextureFormat format) const;
  bool formatCan(TextureFormat format, uint16_t anyOfCaps) const { return infoOf(format).caps(features_) & anyOfCaps; }

  // Each `what` is the subject of the message.
  Status requireFeature(FeatureName feature, std::string_view what) const;
  Status requireCore(std::string_view what) const { return requireFeature(FeatureName::CoreFeaturesAndLimits, what); }
  // "The format 'x' cannot <ability>."
  Status requireFormatCap(TextureFormat format, uint16_t anyOfCaps, std::string_view ability) const;

  Status checkAtMost(std::string_view what, uint64_t value, Limit limit) const {
    return value <= limits_.*limit ? Status() : pastLimit(what, value, "is over", limit);
  }
  Status checkBelow(std::string_view what, uint64_t value, Limit limit) const {
    return value < limits_.*limit ? Status() : pastLimit(what, value, "is not below", limit);
  }
  Status checkAligned(std::string_view what, uint64_t value, Limit limit) const {
    return (value & (limits_.*limit - 1)) == 0 ? Status() : pastLimit(what, value, "is not a multiple of", limit);
  }

 private:
  [[gnu::cold]] Status pastLimit(std::string_view what, uint64_t value, std::string_view relation, Limit limit) const;
  std::string howToGet(FeatureName feature) const;

  FeatureSet features_;
  Limits limits_;
  FeatureSet adapterFeatures_;
  Limits adapterLimits_;
};

}  // namespace ngpu::gpu
