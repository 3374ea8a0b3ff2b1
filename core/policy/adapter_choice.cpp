#include "policy/adapter_choice.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

namespace ngpu::policy {
namespace {

constexpr std::string_view kInstallDriver =
    "Install your GPU's Vulkan driver, or a software one (on Debian and Ubuntu: apt-get install mesa-vulkan-drivers).";

// Lower is better. With no preference the faster GPU wins: a Node program is rarely run to spare a battery.
int rankOf(AdapterType type, std::optional<PowerPreference> preference) {
  const bool lowPower = preference == PowerPreference::LowPower;
  if (type == AdapterType::Discrete) return lowPower ? 1 : 0;
  if (type == AdapterType::Integrated) return lowPower ? 0 : 1;
  return static_cast<int>(type);
}

// A name matches as the driver spells it and as adapter.info.device does.
bool isNamed(const AdapterProperties& adapter, std::string_view part) {
  const std::string identifier = normalizeIdentifier(part);
  return containsIgnoringCase(adapter.name, part) ||
         (!identifier.empty() && containsIgnoringCase(normalizeIdentifier(adapter.name), identifier));
}

bool matches(const BlockRule& rule, const AdapterProperties& adapter, const Identity& identity) {
  const auto fits = [](const std::string& wanted, const std::string& actual) {
    return wanted.empty() || normalizeIdentifier(wanted) == actual;
  };
  const std::optional<DriverVersion> below = parseDriverVersion(rule.driverBelow);
  return fits(rule.vendor, identity.vendor) && fits(rule.architecture, identity.architecture) &&
         isNamed(adapter, rule.name) && (!below || driverVersionOf(adapter) < *below);
}

Offer offerOf(const AdapterProperties& adapter, size_t index, const Options& options, FeatureLevel level) {
  Offer offer = {capabilitiesOf(adapter, options, level)};
  offer.index = index;
  offer.identity = identify(adapter);
  offer.defaultLevel = level;
  offer.isFallback = adapter.type == AdapterType::Software;
  offer.faults = faultsOf(adapter);
  for (const DriverFault* fault : offer.faults) {
    if (fault->nestingLimit) offer.nestingLimit = fault->nestingLimit;
    if (fault->arrayBytesLimit) offer.arrayBytesLimit = fault->arrayBytesLimit;
    offer.arrayBytesPerTexelCall += fault->arrayBytesPerTexelCall;
    if (fault->loopIterationLimit) offer.loopIterationLimit = fault->loopIterationLimit;
  }
  return offer;
}

struct Objection {
  std::string clause;
  bool anotherDriverHelps = true;
};

std::optional<Objection> objectionTo(const AdapterProperties& adapter, const Offer& offer, const Options& options,
                                     const AdapterRequest& request) {
  if (!isNamed(adapter, options.adapter)) {
    return Objection{"its name does not contain the text of the adapter option (NAVIGATOR_GPU_ADAPTER)", false};
  }
  if (!adapter.unusableBecause.empty()) return Objection{adapter.unusableBecause};
  for (const DriverFault* fault : offer.faults) {
    if (fault->response != Response::Block) continue;
    return Objection{fmt::format("it is on the built-in blocklist ({})", fault->id)};
  }
  for (size_t i = 0; i < options.blocklist.size(); i++) {
    if (!matches(options.blocklist[i], adapter, offer.identity)) continue;
    return Objection{fmt::format("it matches entry {} of the blocklist option", i), false};
  }
  if (request.forceFallbackAdapter && !offer.isFallback) {
    return Objection{"forceFallbackAdapter asks for a software adapter"};
  }
  if (request.featureLevel == FeatureLevel::Core && !offer.features.has(FeatureName::CoreFeaturesAndLimits)) {
    return Objection{"it lacks 'core-features-and-limits'; ask with featureLevel: 'compatibility'", false};
  }
  return std::nullopt;
}

Choice none(std::string_view why) { return {.warning = fmt::format("There is no WebGPU adapter. {}", why)}; }

}  // namespace

Choice chooseAdapters(std::span<const AdapterProperties> adapters, const Options& options,
                      const AdapterRequest& request, Loader loader) {
  if (!options.enabled) return none("The host has turned WebGPU off with the enabled option (NAVIGATOR_GPU_ENABLED).");
  if (loader == Loader::Missing) {
    return none(
        "The Vulkan loader, libvulkan.so.1, was not found. Install it and a driver (on Debian and Ubuntu: apt-get "
        "install libvulkan1 mesa-vulkan-drivers).");
  }
  if (adapters.empty()) return none(fmt::format("The Vulkan loader found no driver with a device. {}", kInstallDriver));

  Choice choice;
  std::string reasons;
  bool anotherDriverHelps = false;
  for (size_t index = 0; index < adapters.size(); index++) {
    const AdapterProperties& adapter = adapters[index];
    Offer offer = offerOf(adapter, index, options, request.featureLevel);
    const std::optional<Objection> objection = objectionTo(adapter, offer, options, request);
    if (!objection) {
      choice.offers.push_back(std::move(offer));
      continue;
    }
    const std::string name = options.identifiers == Identifiers::Full ? '"' + adapter.name + '"' : "An adapter";
    reasons += fmt::format("{}{} was passed over: {}.", reasons.empty() ? "" : " ", name,
                           scrub(objection->clause, adapter, options.identifiers));
    anotherDriverHelps |= objection->anotherDriverHelps;
  }
  if (choice.offers.empty()) return none(anotherDriverHelps ? fmt::format("{} {}", reasons, kInstallDriver) : reasons);

  // Of the software drivers lavapipe comes first, whichever the loader lists first: it has more features.
  const auto order = [&](const Offer& offer) {
    return std::tuple(rankOf(adapters[offer.index].type, request.powerPreference),
                      offer.isFallback && offer.identity.vendor != "mesa", offer.index);
  };
  std::sort(choice.offers.begin(), choice.offers.end(),
            [&](const Offer& a, const Offer& b) { return order(a) < order(b); });
  return choice;
}

}  // namespace ngpu::policy
