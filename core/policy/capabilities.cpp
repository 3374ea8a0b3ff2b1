#include "policy/capabilities.h"

#include <algorithm>
#include <array>

#include "policy/driver_faults.h"

namespace ngpu::policy {
namespace {

using enum FeatureName;

struct Dependency {
  FeatureName feature;
  FeatureName required;
};

// A feature's row comes before the row of what it requires, so one pass in order finds the indirect ones.
constexpr Dependency kDependencies[] = {
    {TextureFormatsTier2, TextureFormatsTier1},
    {TextureFormatsTier1, Rg11b10ufloatRenderable},
    {TextureCompressionBcSliced3d, TextureCompressionBc},
    {TextureCompressionAstcSliced3d, TextureCompressionAstc},
    {SubgroupSizeControl, Subgroups},
};

constexpr FeatureSet join(std::initializer_list<FeatureSet> sets) {
  FeatureSet all;
  for (const FeatureSet set : sets) all.addAll(set);
  return all;
}

constexpr FeatureSet kCore = {CoreFeaturesAndLimits};
constexpr FeatureSet kBc = {TextureCompressionBc};
constexpr FeatureSet kEtc2AndAstc = {TextureCompressionEtc2, TextureCompressionAstc};
constexpr FeatureSet kCommon = {CoreFeaturesAndLimits, DepthClipControl,      Depth32floatStencil8,
                                TimestampQuery,        IndirectFirstInstance, Rg11b10ufloatRenderable};
constexpr FeatureSet kDesktop = join({kCommon,
                                      kBc,
                                      {TextureCompressionBcSliced3d, Bgra8unormStorage, Float32Filterable,
                                       Float32Blendable, ClipDistances, DualSourceBlending}});
constexpr FeatureSet kFastCompute = {ShaderF16, Subgroups};
constexpr FeatureSet kNewest = {TextureFormatsTier1, TextureFormatsTier2, PrimitiveIndex, TextureComponentSwizzle};

// Best first. Each comes with each of the four sets of limits.
constexpr FeatureSet kFeatureTiers[] = {
    join({kDesktop, kFastCompute, kNewest}),
    join({kDesktop, kFastCompute}),
    kDesktop,
    join({kCommon, kEtc2AndAstc, kFastCompute}),
    join({kCommon, kEtc2AndAstc}),
    join({kCore, kBc}),
    join({kCore, kEtc2AndAstc}),
};

constexpr uint64_t kGiB = uint64_t{1} << 30;

// Best first.
std::array<Limits, 4> limitTiers() {
  const Limits standard = defaultLimits(FeatureLevel::Core);

  Limits wide = standard;
  wide.maxTextureDimension1D = wide.maxTextureDimension2D = 16384;
  wide.maxTextureArrayLayers = 2048;
  wide.maxStorageBuffersPerShaderStage = wide.maxStorageBuffersInVertexStage = wide.maxStorageBuffersInFragmentStage =
      10;
  wide.maxComputeWorkgroupStorageSize = 32768;
  wide.maxComputeInvocationsPerWorkgroup = wide.maxComputeWorkgroupSizeX = wide.maxComputeWorkgroupSizeY = 1024;
  wide.maxColorAttachmentBytesPerSample = 64;
  wide.maxBufferSize = kGiB;

  Limits large = wide;
  large.maxStorageBufferBindingSize = kGiB;
  large.maxStorageTexturesPerShaderStage = large.maxStorageTexturesInVertexStage =
      large.maxStorageTexturesInFragmentStage = 8;

  Limits largest = large;
  largest.maxBufferSize = 2 * kGiB;
  largest.maxStorageBufferBindingSize = 2 * kGiB - 4;
  largest.maxSampledTexturesPerShaderStage = 48;
  largest.maxStorageBuffersPerShaderStage = largest.maxStorageBuffersInVertexStage =
      largest.maxStorageBuffersInFragmentStage = 16;
  largest.maxInterStageShaderVariables = 28;

  return {largest, large, wide, standard};
}

bool meets(const Capabilities& have, const Capabilities& tier) {
  return have.features.hasAll(tier.features) &&
         std::none_of(std::begin(kLimits), std::end(kLimits), [&](const LimitInfo& limit) {
           return limit.isBetter(tier.limits.*limit.member, have.limits.*limit.member);
         });
}

// Also drops each feature that lacks one that it requires.
FeatureSet withhold(FeatureSet features, FeatureSet hidden) {
  for (size_t i = 0; i < kEnumCount<FeatureName>; i++) {
    if (hidden.has(static_cast<FeatureName>(i))) features.remove(static_cast<FeatureName>(i));
  }
  for (auto row = std::rbegin(kDependencies); row != std::rend(kDependencies); ++row) {
    if (!features.has(row->required)) features.remove(row->feature);
  }
  return features;
}

void lowerTo(uint64_t& limit, uint64_t most) { limit = std::min(limit, most); }
void raiseTo(uint64_t& limit, uint64_t least) { limit = std::max(limit, least); }

void keepGuarantees(Limits& limits) {
  const uint64_t bindingsPerStage = limits.maxSampledTexturesPerShaderStage + limits.maxSamplersPerShaderStage +
                                    limits.maxStorageBuffersPerShaderStage + limits.maxStorageTexturesPerShaderStage +
                                    limits.maxUniformBuffersPerShaderStage;
  raiseTo(limits.maxBindingsPerBindGroup, 2 * bindingsPerStage);
  lowerTo(limits.maxBindGroups, limits.maxBindGroupsPlusVertexBuffers);
  lowerTo(limits.maxVertexBuffers, limits.maxBindGroupsPlusVertexBuffers);
  raiseTo(limits.minUniformBufferOffsetAlignment, 32);
  raiseTo(limits.minStorageBufferOffsetAlignment, 32);
  lowerTo(limits.maxUniformBufferBindingSize, limits.maxBufferSize);
  lowerTo(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
  limits.maxStorageBufferBindingSize &= ~uint64_t{3};
  limits.maxVertexBufferArrayStride &= ~uint64_t{3};
  lowerTo(limits.maxComputeWorkgroupSizeX, limits.maxComputeInvocationsPerWorkgroup);
  lowerTo(limits.maxComputeWorkgroupSizeY, limits.maxComputeInvocationsPerWorkgroup);
  lowerTo(limits.maxComputeWorkgroupSizeZ, limits.maxComputeInvocationsPerWorkgroup);
}

Capabilities nativeCapabilities(const AdapterProperties& adapter) {
  Capabilities native = {adapter.features, adapter.limits, adapter.subgroupMinSize, adapter.subgroupMaxSize};
  lowerTo(native.limits.maxStorageBufferBindingSize, mitigationsFor(adapter).maxStorageBindingSize);
  keepGuarantees(native.limits);
  return native;
}

Capabilities minimum(FeatureLevel level) {
  return {.features = level == FeatureLevel::Core ? kCore : FeatureSet(), .limits = defaultLimits(level)};
}

}  // namespace

FeatureSet withDependencies(FeatureSet features) {
  for (const Dependency& row : kDependencies) {
    if (features.has(row.feature)) features.add(row.required);
  }
  return features;
}

std::vector<Capabilities> tiers() {
  std::vector<Capabilities> all;
  for (const FeatureSet features : kFeatureTiers) {
    for (const Limits& limits : limitTiers()) all.push_back({.features = features, .limits = limits});
  }
  all.push_back(minimum(FeatureLevel::Core));
  for (const FeatureSet features : {kBc, kEtc2AndAstc, FeatureSet()}) {
    all.push_back({.features = features, .limits = defaultLimits(FeatureLevel::Compatibility)});
  }
  return all;
}

Capabilities capabilitiesOf(const AdapterProperties& adapter, const Options& options, FeatureLevel level) {
  Capabilities shown = nativeCapabilities(adapter);
  if (options.limits == LimitsMode::Minimum) {
    shown = minimum(shown.features.has(CoreFeaturesAndLimits) ? level : FeatureLevel::Compatibility);
  } else if (options.limits == LimitsMode::Tiered) {
    const std::vector<Capabilities> all = tiers();
    // Every usable adapter meets the last tier.
    shown = *std::find_if(all.begin(), all.end() - 1, [&](const Capabilities& tier) { return meets(shown, tier); });
  }
  shown.features = withhold(shown.features, options.hideFeatures);
  if (!shown.features.has(Subgroups)) shown = {.features = shown.features, .limits = shown.limits};
  return shown;
}

}  // namespace ngpu::policy
