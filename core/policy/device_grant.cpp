#include "policy/device_grant.h"

#include <algorithm>
#include <bit>

#include "base/status.h"

namespace ngpu::policy {
namespace {

Status checkFeatures(FeatureSet supported, FeatureSet required) {
  for (size_t i = 0; i < kEnumCount<FeatureName>; i++) {
    const auto feature = static_cast<FeatureName>(i);
    if (required.has(feature) && !supported.has(feature)) {
      return invalid("requiredFeatures has {}, which this adapter lacks. Check adapter.features first.", feature);
    }
  }
  return {};
}

Status applyLimit(const RequiredLimit& required, const Limits& supported, Limits& granted) {
  const LimitInfo* limit = std::find_if(std::begin(kLimits), std::end(kLimits),
                                        [&](const LimitInfo& row) { return row.name == required.name; });
  if (limit == std::end(kLimits)) return invalid("requiredLimits has '{}', which is not a limit.", required.name);
  const uint64_t value = required.value;
  if (limit->kind == LimitClass::Alignment && (!std::has_single_bit(value) || value > UINT32_MAX)) {
    return invalid("requiredLimits.{} ({}) is not a power of 2 below 2^32.", limit->name, value);
  }
  if (limit->isBetter(value, supported.*limit->member)) {
    return invalid("requiredLimits.{} ({}) is better than this adapter's limit ({}).", limit->name, value,
                   supported.*limit->member);
  }
  if (limit->isBetter(value, granted.*limit->member)) granted.*limit->member = value;
  return {};
}

// A limit for every stage is at least those of single stages, and in core mode they are all the same.
void reconcile(uint64_t& everyStage, uint64_t& vertex, uint64_t& fragment, bool core) {
  everyStage = std::max({everyStage, vertex, fragment});
  if (core) vertex = fragment = everyStage;
}

Grant refuse(Refusal refusal, const std::string& why) { return {.refusal = refusal, .message = why}; }

}  // namespace

Grant grantDevice(const Capabilities& adapter, FeatureLevel level, bool consumed, FeatureSet requiredFeatures,
                  std::span<const RequiredLimit> requiredLimits) {
  if (const Status status = checkFeatures(adapter.features, requiredFeatures); !status.ok()) {
    return refuse(Refusal::TypeError, status.message());
  }
  if (consumed) {
    return refuse(Refusal::OperationError, "This adapter has already given a device. Call requestAdapter() again.");
  }

  Grant grant = {.features = withDependencies(requiredFeatures)};
  if (level == FeatureLevel::Core) grant.features.add(FeatureName::CoreFeaturesAndLimits);
  const bool core = grant.features.has(FeatureName::CoreFeaturesAndLimits);
  Limits& limits = grant.limits;
  limits = defaultLimits(core ? FeatureLevel::Core : FeatureLevel::Compatibility);
  for (const RequiredLimit& required : requiredLimits) {
    if (const Status status = applyLimit(required, adapter.limits, limits); !status.ok()) {
      return refuse(Refusal::OperationError, status.message());
    }
  }
  reconcile(limits.maxStorageBuffersPerShaderStage, limits.maxStorageBuffersInVertexStage,
            limits.maxStorageBuffersInFragmentStage, core);
  reconcile(limits.maxStorageTexturesPerShaderStage, limits.maxStorageTexturesInVertexStage,
            limits.maxStorageTexturesInFragmentStage, core);
  return grant;
}

}  // namespace ngpu::policy
