#include <gtest/gtest.h>

#include <thread>

#include "policy/adapter_choice.h"
#include "policy/device_grant.h"
#include "policy/hardware.h"
#include "policy/loss_history.h"
#include "policy/memory_budget.h"

namespace ngpu::policy {
namespace {

using namespace hardware;
using enum FeatureName;

constexpr FeatureLevel kCore = FeatureLevel::Core;
constexpr FeatureLevel kCompatibility = FeatureLevel::Compatibility;

void expectNoBetter(const Limits& limits, const Limits& bound) {
  for (const LimitInfo& limit : kLimits) {
    EXPECT_FALSE(limit.isBetter(limits.*limit.member, bound.*limit.member)) << limit.name;
  }
}

TEST(Capabilities, TiersNumberAtMost32AndEachIsAValidAdapter) {
  EXPECT_LE(tiers().size(), 32u);
  for (const Capabilities& tier : tiers()) {
    expectNoBetter(defaultLimits(tier.features.has(CoreFeaturesAndLimits) ? kCore : kCompatibility), tier.limits);
    // An adapter that is exactly the tier needs no mending to keep the guarantees, and lands in that tier.
    const AdapterProperties exact = {.features = tier.features, .limits = tier.limits};
    EXPECT_EQ(capabilitiesOf(exact, {}, kCore), tier);
    EXPECT_EQ(capabilitiesOf(exact, {.limits = LimitsMode::Tiered}, kCore), tier);
  }
}

TEST(Capabilities, TieredShowsATierThatTheDriverMeets) {
  const std::vector<Capabilities> all = tiers();
  const std::pair<AdapterProperties, size_t> cases[] = {{rtx4090(), 0},  {rx6800(), 0},       {irisXe(), 0},
                                                        {lavapipe(), 6}, {swiftShader(), 23}, {raspberryPi5(), 30}};
  for (const auto& [adapter, tier] : cases) {
    const Capabilities shown = capabilitiesOf(adapter, {.limits = LimitsMode::Tiered}, kCompatibility);
    EXPECT_EQ(shown, all[tier]) << adapter.name;
    EXPECT_TRUE(adapter.features.hasAll(shown.features));
    expectNoBetter(shown.limits, adapter.limits);
  }
}

TEST(Capabilities, NativeKeepsTheGuaranteesAndWorkarounds) {
  const Capabilities amd = capabilitiesOf(rx6800(), {}, kCore);
  EXPECT_EQ(amd.limits.maxStorageBufferBindingSize, 4 * kGiB - 4);
  EXPECT_EQ(amd.limits.minStorageBufferOffsetAlignment, 32u);
  EXPECT_EQ(amd.limits.maxBindingsPerBindGroup, 2u * (1024 + 16 + 64 + 64 + 12));
  EXPECT_EQ(amd.subgroupMinSize, 32u);
  EXPECT_EQ(capabilitiesOf(rtx4090(), {}, kCore).limits.maxStorageBufferBindingSize, 2 * kGiB - 4);
}

TEST(Capabilities, NativeMendsWhatDoesNotAgree) {
  AdapterProperties adapter = rx6800();
  adapter.features.remove(TextureCompressionBc);
  adapter.limits.maxBufferSize = kGiB;
  adapter.limits.maxUniformBufferBindingSize = 2 * kGiB;
  adapter.limits.maxVertexBufferArrayStride = 2051;
  adapter.limits.maxComputeWorkgroupSizeZ = 4096;
  const auto [features, limits, subgroupMin, subgroupMax] = capabilitiesOf(adapter, {}, kCore);
  EXPECT_FALSE(features.has(TextureCompressionBcSliced3d));
  EXPECT_EQ(limits.maxUniformBufferBindingSize, kGiB);
  EXPECT_EQ(limits.maxStorageBufferBindingSize, kGiB);
  EXPECT_EQ(limits.maxVertexBufferArrayStride, 2048u);
  EXPECT_EQ(limits.maxComputeWorkgroupSizeZ, 1024u);
}

TEST(Capabilities, MinimumIsTheDefaultsOfTheLevel) {
  const Options options = {.limits = LimitsMode::Minimum};
  EXPECT_EQ(capabilitiesOf(rtx4090(), options, kCore), (Capabilities{{CoreFeaturesAndLimits}, defaultLimits(kCore)}));
  const Capabilities least = {{}, defaultLimits(kCompatibility)};
  EXPECT_EQ(capabilitiesOf(rtx4090(), options, kCompatibility), least);
  EXPECT_EQ(capabilitiesOf(raspberryPi5(), options, kCore), least);
}

TEST(Capabilities, HidingAFeatureHidesThoseThatRequireIt) {
  const Capabilities shown = capabilitiesOf(rtx4090(), {.hideFeatures = {Rg11b10ufloatRenderable, Subgroups}}, kCore);
  FeatureSet expected = rtx4090().features;
  for (const auto gone :
       {Rg11b10ufloatRenderable, TextureFormatsTier1, TextureFormatsTier2, Subgroups, SubgroupSizeControl}) {
    expected.remove(gone);
  }
  EXPECT_EQ(shown.features, expected);
  EXPECT_EQ(std::pair(shown.subgroupMinSize, shown.subgroupMaxSize), std::pair(4u, 128u));
}

Grant ask(FeatureLevel level, FeatureSet features, const std::vector<RequiredLimit>& limits = {},
          bool consumed = false) {
  const Offer offer = chooseAdapters(std::vector{rtx4090()}, {}, {.featureLevel = level}).offers.at(0);
  return grantDevice(offer, offer.defaultLevel, consumed, features, limits);
}

TEST(DeviceGrant, GivesOnlyWhatWasAskedForAndWhatThatRequires) {
  const Grant grant = ask(kCore, {TextureFormatsTier2},
                          {{"maxBufferSize", kGiB}, {"maxBindGroups", 1}, {"minUniformBufferOffsetAlignment", 1024}});
  Limits expected = defaultLimits(kCore);
  expected.maxBufferSize = kGiB;
  EXPECT_EQ(grant.refusal, Refusal::None);
  EXPECT_EQ(grant.limits, expected);
  EXPECT_EQ(grant.features,
            (FeatureSet{CoreFeaturesAndLimits, TextureFormatsTier2, TextureFormatsTier1, Rg11b10ufloatRenderable}));
}

TEST(DeviceGrant, TheCoreFeatureLiftsCompatibilityLimits) {
  EXPECT_EQ(ask(kCompatibility, {}).features, FeatureSet());
  EXPECT_EQ(ask(kCompatibility, {}).limits, defaultLimits(kCompatibility));
  EXPECT_EQ(ask(kCompatibility, {CoreFeaturesAndLimits}).limits, defaultLimits(kCore));
}

TEST(DeviceGrant, StageLimitsFollowEachOther) {
  const std::vector<RequiredLimit> required = {{"maxStorageBuffersInFragmentStage", 12}};
  const auto stages = [](const Limits& limits) {
    return std::array{limits.maxStorageBuffersPerShaderStage, limits.maxStorageBuffersInVertexStage,
                      limits.maxStorageBuffersInFragmentStage};
  };
  EXPECT_EQ(stages(ask(kCore, {}, required).limits), (std::array<uint64_t, 3>{12, 12, 12}));
  EXPECT_EQ(stages(ask(kCompatibility, {}, required).limits), (std::array<uint64_t, 3>{12, 0, 12}));
}

TEST(DeviceGrant, Refuses) {
  const std::tuple<Grant, Refusal, std::string> cases[] = {
      {ask(kCore, {TextureCompressionAstc}, {{"nonsense", 1}}, true), Refusal::TypeError, "'texture-compression-astc'"},
      {ask(kCore, {}, {}, true), Refusal::OperationError, "requestAdapter()"},
      {ask(kCore, {}, {{"nonsense", 1}}), Refusal::OperationError, "'nonsense'"},
      {ask(kCore, {}, {{"maxBindGroups", 5}}), Refusal::OperationError, "(5) is better than this adapter's limit (4)"},
      {ask(kCore, {}, {{"minStorageBufferOffsetAlignment", 16}}), Refusal::OperationError, "(32)"},
      {ask(kCore, {}, {{"minStorageBufferOffsetAlignment", 0}}), Refusal::OperationError, "power of 2"},
      {ask(kCore, {}, {{"minStorageBufferOffsetAlignment", 257}}), Refusal::OperationError, "power of 2"},
      {ask(kCore, {}, {{"minStorageBufferOffsetAlignment", 4 * kGiB}}), Refusal::OperationError, "below 2^32"},
  };
  for (const auto& [grant, refusal, part] : cases) {
    EXPECT_EQ(grant.refusal, refusal) << part;
    EXPECT_PRED2(containsIgnoringCase, grant.message, part);
  }
}

TEST(MemoryBudget, TakesAllOrNothing) {
  MemoryBudget budget(100);
  EXPECT_TRUE(budget.reserve(60).ok());
  EXPECT_EQ(budget.reserve(41).kind(), ErrorKind::OutOfMemory);
  EXPECT_FALSE(budget.reserve(UINT64_MAX).ok());
  EXPECT_TRUE(budget.reserve(40).ok());
  budget.release(60);
  EXPECT_EQ(budget.used(), 40u);
  EXPECT_TRUE(MemoryBudget().reserve(1024 * kGiB).ok());
}

TEST(MemoryBudget, ThreadsTogetherGetExactlyTheBudget) {
  MemoryBudget budget(10000);
  std::atomic<int> granted = 0;
  const auto take = [&] {
    while (budget.reserve(1).ok()) granted++;
  };
  std::thread other(take);
  take();
  other.join();
  EXPECT_EQ(granted, 10000);
}

TEST(LossHistory, RefusesUntilLossesAgeOut) {
  LossHistory history(LossLimit{.count = 2, .withinMs = 1000});
  history.record(0);
  EXPECT_FALSE(history.refusal(1));
  history.record(400);
  EXPECT_PRED2(containsIgnoringCase, history.refusal(750).value_or(""), "Ask again in 250 ms");
  EXPECT_FALSE(history.refusal(1000));
  history.record(1100);
  EXPECT_TRUE(history.refusal(1399));
  EXPECT_FALSE(history.refusal(1400));

  LossHistory unlimited;
  unlimited.record(0);
  EXPECT_FALSE(unlimited.refusal(0));
}

}  // namespace
}  // namespace ngpu::policy
