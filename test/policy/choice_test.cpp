#include <gtest/gtest.h>

#include "policy/adapter_choice.h"
#include "policy/hardware.h"

namespace ngpu::policy {
namespace {

using namespace hardware;
using Machine = std::vector<AdapterProperties>;

std::string vendorsFor(const Machine& machine, const Options& options = {}, const AdapterRequest& request = {}) {
  const Choice choice = chooseAdapters(machine, options, request);
  EXPECT_EQ(choice.offers.empty(), choice.warning.starts_with("There is no WebGPU adapter."));
  EXPECT_EQ(choice.offers.size() + choice.passedOver.size(), machine.size());
  std::string vendors;
  for (const Offer& offer : choice.offers) {
    EXPECT_EQ(offer.identity, identify(machine[offer.index]));
    vendors += (vendors.empty() ? "" : " ") + offer.identity.vendor;
  }
  return vendors;
}

TEST(AdapterChoice, PowerPreferenceOrdersGpusAndSoftwareComesLast) {
  const Machine laptop = {swiftShader(), lavapipe(), irisXe(), rtx4090(), rx6800()};
  EXPECT_EQ(vendorsFor(laptop), "nvidia amd intel mesa google");
  EXPECT_EQ(vendorsFor(laptop, {}, {PowerPreference::HighPerformance}), "nvidia amd intel mesa google");
  EXPECT_EQ(vendorsFor(laptop, {}, {PowerPreference::LowPower}), "intel nvidia amd mesa google");
  EXPECT_EQ(vendorsFor(laptop, {}, {.forceFallbackAdapter = true}), "mesa google");
  EXPECT_EQ(vendorsFor({lavapipe(), rtx4090()}, {}, {PowerPreference::LowPower}), "nvidia mesa");
}

TEST(AdapterChoice, CompatibilityHardwareNeedsACompatibilityRequest) {
  const Machine pi = {lavapipe(), raspberryPi5()};
  EXPECT_EQ(vendorsFor(pi), "mesa");
  EXPECT_EQ(vendorsFor(pi, {}, {.featureLevel = FeatureLevel::Compatibility}), "broadcom mesa");
}

TEST(AdapterChoice, FiltersByNameAndBlocklist) {
  const Machine machine = {rtx4090(), rx6800(), irisXe(), haswell(), lavapipe()};
  const std::pair<Options, std::string> cases[] = {
      {{}, "nvidia amd intel mesa"},
      {{.adapter = "geFORCE"}, "nvidia"},
      {{.adapter = "radeon-rx-6800"}, "amd"},
      {{.adapter = "?"}, ""},
      {{.adapter = "4600"}, ""},
      {{.blocklist = {{.vendor = "NVIDIA"}, {.name = "LLVMpipe"}}}, "amd intel"},
      {{.blocklist = {{.vendor = "amd", .architecture = "rdna-2"}}}, "nvidia intel mesa"},
      {{.blocklist = {{.vendor = "amd", .architecture = "rdna-3"}}}, "nvidia amd intel mesa"},
      {{.blocklist = {{.driverBelow = "23.2.1"}}}, "nvidia amd intel"},
      {{.blocklist = {{.driverBelow = "23.10"}}}, "nvidia amd"},
      {{.blocklist = {{.vendor = "nvidia", .driverBelow = "550.54.14"}}}, "nvidia amd intel mesa"},
      {{.blocklist = {{.vendor = "nvidia", .driverBelow = "550.54.15"}}}, "amd intel mesa"},
  };
  for (const auto& [options, expected] : cases) EXPECT_EQ(vendorsFor(machine, options), expected);
}

TEST(AdapterChoice, TheWarningSaysWhyAndWhatToInstall) {
  AdapterProperties old = rx6800();
  old.unusableBecause = "it has Vulkan 1.2, and 1.3 is needed";
  const std::pair<Choice, std::vector<std::string>> cases[] = {
      {chooseAdapters({}, {.enabled = false}, {}), {"NAVIGATOR_GPU_ENABLED"}},
      {chooseAdapters({}, {}, {}, {.foundLoader = false}), {"libvulkan.so.1", "install libvulkan1"}},
      {chooseAdapters({}, {}, {}), {"no driver", "install mesa-vulkan-drivers"}},
      {chooseAdapters(Machine{old}, {}, {}), {"RX 6800", "Vulkan 1.2", "install mesa-vulkan-drivers"}},
      {chooseAdapters(Machine{haswell()}, {}, {}), {"built-in blocklist"}},
      {chooseAdapters(Machine{old, irisXe()}, {.adapter = "x1"}, {}), {"RX 6800", "Xe Graphics", "adapter option"}},
      {chooseAdapters(Machine{irisXe()}, {}, {.forceFallbackAdapter = true}), {"forceFallbackAdapter", "software"}},
      {chooseAdapters(Machine{raspberryPi5()}, {}, {}), {"featureLevel: 'compatibility'"}},
  };
  for (const auto& [choice, parts] : cases) {
    EXPECT_TRUE(choice.offers.empty());
    for (const std::string& part : parts) EXPECT_PRED2(containsIgnoringCase, choice.warning, part);
  }
  const Choice masked = chooseAdapters(Machine{old}, {.identifiers = Identifiers::Masked}, {});
  EXPECT_TRUE(containsIgnoringCase(masked.warning, "Vulkan 1.2"));
  EXPECT_FALSE(containsIgnoringCase(masked.warning, "6800"));
}

TEST(AdapterChoice, WarnsWhenSoftwareIsGivenUnaskedBesideAGpu) {
  AdapterProperties old = rx6800();
  old.unusableBecause = "it has Vulkan 1.2, and 1.3 is needed";
  const struct {
    AdapterProperties gpu;
    Options options;
    const char* reason;
  } cases[] = {
      {old, {}, "it has Vulkan 1.2"},
      {old, {.adapterIndex = 0}, "it has Vulkan 1.2"},
      {haswell(), {}, "it is on the built-in blocklist"},
      {rtx4090(), {.blocklist = {{.vendor = "nvidia"}}}, "it matches entry 0 of the blocklist option"},
      {raspberryPi5(), {}, "it lacks 'core-features-and-limits'"},
  };
  for (const auto& [gpu, options, reason] : cases) {
    const Choice choice = chooseAdapters(Machine{lavapipe(), gpu}, options, {});
    EXPECT_TRUE(choice.offers.at(0).isFallback);
    EXPECT_PRED2(containsIgnoringCase, choice.warning, '"' + gpu.name + "\" was passed over: " + reason);
  }

  const Machine machine = {lavapipe(), old, irisXe()};
  EXPECT_EQ(chooseAdapters(machine, {}, {}).warning, "");
  EXPECT_EQ(chooseAdapters(machine, {.adapter = "llvmpipe"}, {}).warning, "");
  EXPECT_EQ(chooseAdapters(machine, {}, {.forceFallbackAdapter = true}).warning, "");
  EXPECT_EQ(chooseAdapters(Machine{lavapipe(), irisXe()}, {.adapterIndex = 1}, {}).warning, "");
  EXPECT_EQ(chooseAdapters(Machine{lavapipe(), swiftShader()}, {.blocklist = {{.vendor = "mesa"}}}, {}).warning, "");
}

TEST(AdapterChoice, AnIndexPicksTheSameAdapterForEveryRequest) {
  const Machine machine = {lavapipe(), raspberryPi5(), haswell(), irisXe(), rtx4090(), rtx4090()};
  const size_t expected[] = {4, 5, 3, 0, 1};
  for (uint32_t index = 0; index < std::size(expected); index++) {
    for (const auto preference : {PowerPreference::LowPower, PowerPreference::HighPerformance}) {
      const Choice choice =
          chooseAdapters(machine, {.adapterIndex = index}, {preference, false, FeatureLevel::Compatibility});
      ASSERT_EQ(choice.offers.size(), 1u);
      EXPECT_EQ(choice.offers[0].index, expected[index]);
      EXPECT_EQ(choice.offers[0].adapterIndex, index);
    }
  }
  EXPECT_EQ(chooseAdapters(machine, {.adapter = "4090", .adapterIndex = 1}, {}).offers.at(0).index, 5u);
  EXPECT_PRED2(containsIgnoringCase, chooseAdapters(machine, {.adapterIndex = 5}, {}).warning, "adapterIndex");
}

TEST(AdapterChoice, TheEmbeddedDriverStandsInOnlyForUnusableOnes) {
  EXPECT_TRUE(needsEmbeddedDriver({}, {}));
  EXPECT_TRUE(needsEmbeddedDriver(Machine{haswell()}, {}));
  EXPECT_TRUE(needsEmbeddedDriver(Machine{rx6800()}, {.forceFallbackAdapter = true}));
  EXPECT_FALSE(needsEmbeddedDriver(Machine{rx6800()}, {}));
  EXPECT_FALSE(needsEmbeddedDriver(Machine{haswell(), lavapipe()}, {.forceFallbackAdapter = true}));

  AdapterProperties embedded = swiftShader();
  embedded.isEmbedded = true;
  const std::pair<Choice, const char*> cases[] = {
      {chooseAdapters(Machine{embedded}, {}, {}, {.foundLoader = false}), "libvulkan.so.1, was not found"},
      {chooseAdapters(Machine{embedded}, {}, {}, {.problem = "it is too old"}), "it is too old"},
      {chooseAdapters(Machine{haswell(), embedded}, {}, {}), "was passed over: it is on the built-in blocklist"},
  };
  for (const auto& [choice, reason] : cases) {
    for (const char* part : {"runs on the CPU", reason, "mesa-vulkan-drivers"})
      EXPECT_PRED2(containsIgnoringCase, choice.warning, part);
  }
  EXPECT_EQ(chooseAdapters(Machine{embedded}, {.adapter = "swiftshader"}, {}).warning, "");
}

TEST(DriverFaults, SoftwareDriversHaveLimitsOnShaders) {
  const wgsl::DriverProfile profiles[] = {mitigationsFor(lavapipe()).shaders,
                                          mitigationsFor(lavapipe("Mesa 25.0.7-2~bpo12+1 (LLVM 15.0.6)")).shaders,
                                          mitigationsFor(swiftShader()).shaders};
  EXPECT_EQ(profiles[0].loopIterationLimit, 65535u);
  EXPECT_EQ(faultsOf(lavapipe()).at(0)->id, "loops-end-early");
  for (const size_t i : {1, 2}) EXPECT_EQ(profiles[i].loopIterationLimit, 0u);
  for (const size_t i : {0, 1}) EXPECT_EQ(profiles[i].maxNesting, 80u);
  EXPECT_EQ(profiles[2].maxNesting, wgsl::DriverProfile().maxNesting);
  EXPECT_EQ(profiles[1].maxArrayBytes, 256u << 10);
  EXPECT_EQ(profiles[2].maxArrayBytes, 112u << 10);
  EXPECT_EQ(profiles[1].arrayBytesPerTexelCall, 0u);
  EXPECT_EQ(profiles[2].arrayBytesPerTexelCall, 112u);
}

TEST(DriverFaults, EachLavapipeGetsItsOwnWorkarounds) {
  using enum Workaround;
  EXPECT_EQ(mitigationsFor(lavapipe()).backend, Workarounds({ResolveThroughCopy, KeepFreedHeap, InstancePerDevice,
                                                             TrimHeapAfterDevice, EarlyBeginTimestamps}));
  EXPECT_EQ(mitigationsFor(lavapipe("Mesa 25.0.7")).backend,
            Workarounds({DescriptorsInBuffers, AddressStorageBuffers, KeepFreedHeap, InstancePerDevice,
                         TrimHeapAfterDevice, EarlyBeginTimestamps}));
  EXPECT_EQ(mitigationsFor(rx6800()).backend, Workarounds());
}

TEST(DriverFaults, ShaderWorkaroundsGoToTheHardwareThatNeedsThem) {
  using enum wgsl::ShaderWorkaround;
  using Set = EnumSet<wgsl::ShaderWorkaround>;
  AdapterProperties adapter = rx6800();
  EXPECT_EQ(mitigationsFor(adapter).shaders.workarounds, Set{EditSignBits});
  adapter.driverInfo = "Mesa 25.3.0";
  EXPECT_EQ(mitigationsFor(adapter).shaders.workarounds, Set());
  for (const uint32_t vendor : {0x13B5, 0x1010}) {
    adapter = raspberryPi5();
    adapter.vendorId = vendor;
    EXPECT_EQ(mitigationsFor(adapter).shaders.workarounds, Set{ZeroWorkgroupsByStores});
  }
}

TEST(DriverFaults, IntelGen12GetsWorkaroundsByChipAndVersion) {
  using enum Workaround;
  constexpr uint32_t kGen9 = 0x3E92, kGen12lp = 0x9A49, kGen12hp = 0x56A0;
  const struct {
    uint32_t deviceId;
    const char* version;
    Workarounds expected;
  } kCases[] = {
      {kGen12lp, "Mesa 21.1.8", {ClearWholeMipChains}},
      {kGen12lp, "Mesa 21.2.0", {ClearWholeMipChains, ClearBeforeQueryCopies}},
      {kGen12lp, "Mesa 23.0.4", {ClearWholeMipChains, ClearBeforeQueryCopies, DedicateImageMemory}},
      {kGen12lp, "Mesa 23.1.2", {ClearBeforeQueryCopies, DedicateImageMemory}},
      {kGen12lp, "Mesa 23.1.3", {DedicateImageMemory}},
      {kGen12hp, "Mesa 22.3.6", {ClearBeforeQueryCopies}},
      {kGen12hp, "Mesa 23.1.3", {}},
      {kGen9, "Mesa 22.3.6", {}},
  };
  for (const auto& [deviceId, version, expected] : kCases) {
    AdapterProperties adapter = irisXe();
    adapter.deviceId = deviceId;
    adapter.driverInfo = version;
    EXPECT_EQ(mitigationsFor(adapter).backend, expected) << deviceId << " " << version;
  }
}

TEST(DriverFaults, ATestCanForceAnyOnAnyDriver) {
  AdapterProperties adapter = rx6800();
  adapter.forcedFaults = "unaligned-fills+frames-churn-the-heap+devices-share-threads";
  EXPECT_EQ(mitigationsFor(adapter).backend, Workarounds({Workaround::KeepFreedHeap, Workaround::InstancePerDevice}));
}

TEST(DriverFaults, VersionsAreReadAsTheirVendorsWriteThem) {
  EXPECT_EQ(driverVersionOf(rtx4090()), (DriverVersion{550, 54, 14, 0}));
  EXPECT_EQ(driverVersionOf(rx6800()), (DriverVersion{24, 2, 8, 0}));
  EXPECT_EQ(driverVersionOf(lavapipe()), (DriverVersion{22, 3, 6, 0}));
  EXPECT_EQ(driverVersionOf(swiftShader()), (DriverVersion{5, 0, 0, 0}));
  for (const char* bad : {"", "1.", ".1", "1.2.3.4.5", "1.x", "-1", "99999999999"}) {
    EXPECT_FALSE(parseDriverVersion(bad).has_value()) << bad;
  }
}

TEST(Identity, ComesFromIds) {
  const struct {
    uint32_t vendorId, deviceId;
    const char *name, *expected;
  } cases[] = {
      {0x10DE, 0x1B80, "GeForce GTX 1080", "nvidia pascal"},
      {0x10DE, 0x1DB4, "Tesla V100", "nvidia volta"},
      {0x10DE, 0x1EB8, "Tesla T4", "nvidia turing"},
      {0x10DE, 0x2204, "GeForce RTX 3090", "nvidia ampere"},
      {0x10DE, 0x2330, "H100", "nvidia hopper"},
      {0x10DE, 0x2684, "GeForce RTX 4090", "nvidia lovelace"},
      {0x10DE, 0x2B85, "GeForce RTX 5090", "nvidia blackwell"},
      {0x10DE, 0xFFFF, "A later one", "nvidia "},
      {0x1002, 0x67DF, "Radeon RX 580", "amd gcn-4"},
      {0x1002, 0x1638, "Cezanne", "amd gcn-5"},
      {0x1002, 0x731F, "Radeon RX 5700 XT", "amd rdna-1"},
      {0x1002, 0x163F, "AMD Custom GPU 0405", "amd rdna-2"},
      {0x1002, 0x744C, "Radeon RX 7900 XTX", "amd rdna-3"},
      {0x8086, 0x3E92, "UHD Graphics 630", "intel gen-9"},
      {0x8086, 0x9A49, "Iris Xe", "intel gen-12lp"},
      {0x8086, 0x56A0, "Arc A770", "intel gen-12hp"},
      {0x10005, 0, "Apple M2 Max (G14C B1)", "apple m2"},
      {0x106B, 0x0E0603F0, "Apple M1", "apple m1"},
      {0x13B5, 0xA8670000, "Mali-G610", "arm valhall"},
      {0x5143, 0x06030001, "Turnip Adreno (TM) 630", "qualcomm adreno-6xx"},
      {0x14E4, 0xBE485FD3, "V3D 4.2", "broadcom videocore-6"},
      {0x10005, 0, "llvmpipe", "mesa software"},
      {0x1AE0, 0xC0DE, "SwiftShader Device", "google swiftshader"},
      {0x1234, 0x2684, "Unheard of", " "},
  };
  for (const auto& row : cases) {
    const Identity identity = identify({.name = row.name, .vendorId = row.vendorId, .deviceId = row.deviceId});
    EXPECT_EQ(identity.vendor + " " + identity.architecture, row.expected) << row.name;
  }
}

TEST(Identity, IsNormalizedAndMasked) {
  const Identity full = identify(lavapipe());
  EXPECT_EQ(full.device, "llvmpipe-llvm-15-0-6-256-bits");
  EXPECT_EQ(full.description, "llvmpipe (LLVM 15.0.6, 256 bits), Mesa 22.3.6 (LLVM 15.0.6)");
  EXPECT_EQ(normalizeIdentifier(" -Radeon\u2122  RX--"), "radeon-rx");
  EXPECT_EQ(mask(full, Identifiers::Full), full);
  EXPECT_EQ(mask(full, Identifiers::Masked), (Identity{"mesa", "software", "", ""}));
  EXPECT_EQ(mask(full, Identifiers::None), Identity());
}

TEST(Identity, MaskedNamesAreScrubbedFromMessages) {
  const std::string message = "AMD Radeon RX 6800 hung in RADV (Mesa 24.2.8-1ubuntu1), says amd; see amdgpu.";
  EXPECT_EQ(scrub(message, rx6800(), Identifiers::Full), message);
  EXPECT_EQ(scrub(message, rx6800(), Identifiers::Masked),
            "[masked] hung in [masked] ([masked]), says amd; see amdgpu.");
  EXPECT_EQ(scrub(message, rx6800(), Identifiers::None),
            "[masked] hung in [masked] ([masked]), says [masked]; see amdgpu.");
}

}  // namespace
}  // namespace ngpu::policy
