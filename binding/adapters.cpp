// GPU objects and their adapters.
#include "environment.h"
#include "gpu/host.h"
#include "remote/remote_host.h"

namespace ngpu::binding {
namespace {

// By AdapterType, policy::Identifiers and policy::LimitsMode.
constexpr const char* kAdapterTypes[] = {"discrete", "integrated", "virtual", "other", "software"};
constexpr std::string_view kIdentifiers[] = {"full", "masked", "none"};
constexpr std::string_view kLimitsModes[] = {"native", "tiered", "minimum"};

template <class Enum>
Enum choiceOf(Napi::Value value, std::span<const std::string_view> choices) {
  const auto found = std::find(choices.begin(), choices.end(), textOf(value));
  if (found == choices.end()) throw Napi::TypeError::New(value.Env(), "An option is none of its choices.");
  return static_cast<Enum>(found - choices.begin());
}

// From the ResolvedOptions of js/host/options.js.
policy::Options optionsOf(Napi::Object given) {
  policy::Options options{
      .enabled = booleanOf(given.Get("enabled")),
      .adapter = textOf(given.Get("adapter")),
      .embeddedDriverPath = textOf(given.Get("embeddedDriverPath")),
      .identifiers = choiceOf<policy::Identifiers>(given.Get("identifiers"), kIdentifiers),
      .limits = choiceOf<policy::LimitsMode>(given.Get("limits"), kLimitsModes),
      .hideFeatures = featuresOf(given.Get("hideFeatures")),
      .watchdogMs = numberOf(given.Get("watchdogMs")),
      .timestampStepNs = u64Of(given.Get("timestampStepNs")),
      .cachePartition = textOf(given.Get("cachePartition")),
  };
  forEachItem(given.Get("blocklist"), [&](Napi::Value item) {
    const auto rule = item.As<Napi::Object>();
    options.blocklist.push_back({textOf(rule.Get("vendor")), textOf(rule.Get("architecture")), textOf(rule.Get("name")),
                                 textOf(rule.Get("driverBelow"))});
  });
  forEachItem(given.Get("diagnostics"), [&](Napi::Value item) {
    const std::string name = textOf(item);
    options.checksBounds |= name == "bounds";
    options.checksRaces |= name == "races";
    options.printsFromShaders |= name == "print";
  });
  if (const Napi::Value index = given.Get("adapterIndex"); !index.IsNull()) options.adapterIndex = u32Of(index);
  if (const Napi::Value budget = given.Get("memoryBudget"); !budget.IsNull()) options.memoryBudget = u64Of(budget);
  if (const auto limit = given.Get("lossLimit").As<Napi::Object>(); !limit.IsNull()) {
    const auto count = static_cast<uint32_t>(std::min<uint64_t>(u64Of(limit.Get("count")), UINT32_MAX));
    options.lossLimit = {count, numberOf(limit.Get("withinMs"))};
  }
  options.traces = !textOf(given.Get("trace")).empty();
  return options;
}

Napi::Value identityToJs(Napi::Env env, const policy::Identity& identity) {
  return objectOf(env, {{"vendor", toJs(env, identity.vendor)},
                        {"architecture", toJs(env, identity.architecture)},
                        {"device", toJs(env, identity.device)},
                        {"description", toJs(env, identity.description)}});
}

// As the Offer of js/api/adapter.js.
Napi::Value adapterToJs(Napi::Env env, const protocol::AdapterDescription& adapter) {
  const policy::Capabilities& capabilities = adapter.capabilities;
  return objectOf(env, {{"native", Box<HeldAdapter>::wrap(env, {adapter.id, capabilities, adapter.defaultLevel})},
                        {"features", toJs(env, capabilities.features)},
                        {"limits", toJs(env, capabilities.limits)},
                        {"identity", identityToJs(env, adapter.identity)},
                        {"maskedIdentity", identityToJs(env, adapter.maskedIdentity)},
                        {"subgroupMinSize", toJs(env, capabilities.subgroupMinSize)},
                        {"subgroupMaxSize", toJs(env, capabilities.subgroupMaxSize)},
                        {"isFallbackAdapter", Napi::Boolean::New(env, adapter.type == AdapterType::Software)},
                        {"adapterIndex", toJs(env, adapter.adapterIndex)},
                        {"name", toJs(env, adapter.name)},
                        {"driver", toJs(env, adapter.driver)},
                        {"type", toJs(env, kAdapterTypes[static_cast<size_t>(adapter.type)])},
                        {"faults", toJs(env, adapter.faults)}});
}

// (options, isolated, sandbox)
Napi::Value createHost(Call call) {
  const auto& eventSink = Environment::of(call.Env()).eventSink();
  const policy::Options options = optionsOf(call[0].As<Napi::Object>());
  if (!booleanOf(call[1])) return HostBox::wrap(call.Env(), std::make_shared<gpu::Host>(options, eventSink));
  return HostBox::wrap(call.Env(), std::make_shared<remote::RemoteHost>(options, booleanOf(call[2]), eventSink));
}

// (host, target, request, powerPreference, forceFallbackAdapter, compatibility)
Napi::Value findAdapters(Call call) {
  policy::AdapterRequest wanted{.forceFallbackAdapter = booleanOf(call[4]),
                                .featureLevel = booleanOf(call[5]) ? FeatureLevel::Compatibility : FeatureLevel::Core};
  if (!call[3].IsUndefined()) wanted.powerPreference = enumOf<PowerPreference>(call[3]);
  HostBox::unwrap(call[0])->findAdapters({u32Of(call[1]), u32Of(call[2])}, wanted);
  return call.Env().Undefined();
}

Napi::Value expireAdapters(Call call) {
  HostBox::unwrap(call[0])->expireAdapters();
  return call.Env().Undefined();
}

Napi::Value crashProcess(Call call) {
  HostBox::unwrap(call[0])->crashProcess();
  return call.Env().Undefined();
}

Napi::Value compileCounts(Call call) {
  const Napi::Env env = call.Env();
  const protocol::CompileCounts counts = HostBox::unwrap(call[0])->compileCounts();
  return objectOf(env, {{"modules", toJs(env, counts.modules)},
                        {"shaders", toJs(env, counts.shaders)},
                        {"pipelines", toJs(env, counts.pipelines)}});
}

}  // namespace

Napi::Value toJs(Napi::Env env, protocol::event::Adapters& found) {
  return objectOf(
      env, {{"offers", arrayOf(env, found.adapters, [&](const auto& adapter) { return adapterToJs(env, adapter); })},
            {"warning", toJs(env, found.warning)},
            {"passedOver", toJs(env, found.passedOver)},
            {"pciIds", toJs(env, found.pciIds)}});
}

void defineAdapterFunctions(Napi::Object exports) {
  define(exports, "createHost", createHost);
  define(exports, "findAdapters", findAdapters);
  define(exports, "expireAdapters", expireAdapters);
  define(exports, "crashProcess", crashProcess);
  define(exports, "compileCounts", compileCounts);
  define(exports, "defaultLimits", [](Call call) { return toJs(call.Env(), defaultLimits(FeatureLevel::Core)); });
}

}  // namespace ngpu::binding
