#include "policy/adapter_choice.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "policy/driver_advice.h"

namespace ngpu::policy {
namespace {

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
  offer.mitigations = mitigationsFor(adapter);
  return offer;
}

struct Objection {
  std::string clause;
  bool anotherDriverHelps = true;
  bool picksAnother = false;  // The program asked for some other adapter, so this is no surprise to it.
};

struct Candidate {
  const AdapterProperties* adapter;
  Offer offer;
  std::optional<Objection> objection;

  bool isCore() const { return adapter->features.has(FeatureName::CoreFeaturesAndLimits); }
  // Of the software drivers lavapipe comes first, whichever the loader lists first: it has more features.
  auto order(std::optional<PowerPreference> preference) const {
    return std::tuple(rankOf(adapter->type, preference), offer.isFallback && offer.identity.vendor != "mesa",
                      offer.index);
  }
};

std::optional<Objection> whyUnusable(const AdapterProperties& adapter) {
  if (!adapter.unusableBecause.empty()) return Objection{adapter.unusableBecause};
  for (const DriverFault* fault : faultsOf(adapter)) {
    if (fault->response != Response::Block) continue;
    return Objection{fmt::format("it is on the built-in blocklist ({})", fault->id)};
  }
  return std::nullopt;
}

std::optional<Objection> objectionOfHost(const AdapterProperties& adapter, const Offer& offer, const Options& options) {
  if (!isNamed(adapter, options.adapter)) {
    return Objection{"its name does not contain the text of the adapter option (NAVIGATOR_GPU_ADAPTER)", false, true};
  }
  if (auto objection = whyUnusable(adapter)) return objection;
  for (size_t i = 0; i < options.blocklist.size(); i++) {
    if (!matches(options.blocklist[i], adapter, offer.identity)) continue;
    return Objection{fmt::format("it matches entry {} of the blocklist option", i), false};
  }
  return std::nullopt;
}

std::optional<Objection> objectionOfRequest(const Offer& offer, const Options& options, const AdapterRequest& request) {
  if (options.adapterIndex && offer.adapterIndex != *options.adapterIndex) {
    return Objection{fmt::format("its index is {}, and the adapterIndex option (NAVIGATOR_GPU_ADAPTER_INDEX) is {}",
                                 offer.adapterIndex, *options.adapterIndex),
                     false, true};
  }
  if (request.forceFallbackAdapter && !offer.isFallback) {
    return Objection{"forceFallbackAdapter asks for a software adapter", true, true};
  }
  if (request.featureLevel == FeatureLevel::Core && !offer.features.has(FeatureName::CoreFeaturesAndLimits)) {
    return Objection{"it lacks 'core-features-and-limits'; ask with featureLevel: 'compatibility'", false};
  }
  return std::nullopt;
}

// Indices do not depend on the request. They follow listAdapters(), and then come those for compatibility mode only.
std::vector<Candidate> judge(std::span<const AdapterProperties> adapters, const Options& options,
                             const AdapterRequest& request) {
  std::vector<Candidate> candidates;
  for (size_t index = 0; index < adapters.size(); index++) {
    Offer offer = offerOf(adapters[index], index, options, request.featureLevel);
    std::optional<Objection> objection = objectionOfHost(adapters[index], offer, options);
    candidates.push_back({&adapters[index], std::move(offer), std::move(objection)});
  }
  std::sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
    return std::pair(!a.isCore(), a.order({})) < std::pair(!b.isCore(), b.order({}));
  });
  uint32_t adapterIndex = 0;
  for (Candidate& candidate : candidates) {
    if (candidate.objection) continue;
    candidate.offer.adapterIndex = adapterIndex++;
    candidate.objection = objectionOfRequest(candidate.offer, options, request);
  }
  std::sort(candidates.begin(), candidates.end(), [&](const Candidate& a, const Candidate& b) {
    return a.order(request.powerPreference) < b.order(request.powerPreference);
  });
  return candidates;
}

constexpr std::string_view kNoAdapter = "There is no WebGPU adapter.";

Choice none(std::string_view why) { return {.warning = fmt::format("{} {}", kNoAdapter, why)}; }

std::string whyNoDevice(const Search& search) {
  if (!search.foundLoader)
    return fmt::format("The Vulkan loader, {}, was not found. {}", kAdvice.loaderName, kAdvice.installLoader);
  if (!search.problem.empty())
    return fmt::format("The system's Vulkan is of no use: {}. {}", search.problem, kAdvice.installDriver);
  return fmt::format("The Vulkan loader found no driver with a device. {}", kAdvice.installDriver);
}

}  // namespace

bool namesEmbeddedDriver(const Options& options) { return containsIgnoringCase(options.adapter, "swiftshader"); }

bool needsEmbeddedDriver(std::span<const AdapterProperties> adapters, const AdapterRequest& request) {
  return std::none_of(adapters.begin(), adapters.end(), [&](const AdapterProperties& adapter) {
    return !whyUnusable(adapter) && (!request.forceFallbackAdapter || adapter.type == AdapterType::Software);
  });
}

Choice chooseAdapters(std::span<const AdapterProperties> adapters, const Options& options,
                      const AdapterRequest& request, const Search& search) {
  if (!options.enabled) return none("The host has turned WebGPU off with the enabled option (NAVIGATOR_GPU_ENABLED).");
  if (adapters.empty()) return none(whyNoDevice(search));

  Choice choice;
  std::string allReasons;
  std::string unexpectedReasons;  // For GPUs.
  bool anotherDriverHelps = false;
  for (auto& [adapter, offer, objection] : judge(adapters, options, request)) {
    if (!objection) {
      choice.offers.push_back(std::move(offer));
      continue;
    }
    const std::string name = options.identifiers == Identifiers::Full ? '"' + adapter->name + '"' : "An adapter";
    const std::string& reason = choice.passedOver.emplace_back(
        fmt::format("{} was passed over: {}.", name, scrub(objection->clause, *adapter, options.identifiers)));
    allReasons += " " + reason;
    if (!offer.isFallback && !objection->picksAnother) unexpectedReasons += " " + reason;
    anotherDriverHelps |= objection->anotherDriverHelps;
  }

  if (choice.offers.empty()) {
    choice.warning = fmt::format("{}{}", kNoAdapter, allReasons);
    if (anotherDriverHelps) choice.warning += fmt::format(" {}", kAdvice.installDriver);
    return choice;
  }
  const Offer& best = choice.offers[0];
  if (!best.isFallback || request.forceFallbackAdapter) return choice;
  if (adapters[best.index].isEmbedded && options.adapter.empty()) {
    choice.warning = fmt::format("WebGPU runs on the CPU, with the slow driver inside the package.{} {}", allReasons,
                                 adapters.size() == 1 ? whyNoDevice(search) : std::string(kAdvice.installDriver));
  } else if (!unexpectedReasons.empty()) {
    choice.warning = "WebGPU runs on the CPU, though there is a GPU." + unexpectedReasons;
  }
  return choice;
}

}  // namespace ngpu::policy
