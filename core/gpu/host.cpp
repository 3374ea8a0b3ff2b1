#include "gpu/host.h"

#include <algorithm>

#include "gpu/timeline/device_timeline.h"
#include "loop/threads.h"

namespace ngpu::gpu {
namespace {

// The adapters of several instances, as one list.
struct Found {
  std::vector<AdapterProperties> properties;
  std::vector<std::pair<std::shared_ptr<const vulkan::Instance>, size_t>> sources;

  void add(const std::shared_ptr<const vulkan::Instance>& instance) {
    for (size_t index = 0; index < instance->adapters().size(); index++) {
      properties.push_back(instance->adapters()[index]);
      sources.emplace_back(instance, index);
    }
  }
};

policy::Search searchOf(const vulkan::Instance& instance) {
  using enum vulkan::Availability;
  const vulkan::Availability availability = instance.availability();
  return {availability != NoLoader, availability == TooOld || availability == Failed ? instance.problem() : ""};
}

protocol::AdapterDescription describe(const Adapter& adapter, policy::Identifiers identifiers) {
  const policy::Offer& offer = adapter.offer;
  const AdapterProperties& properties = adapter.properties();
  protocol::AdapterDescription description{.capabilities = offer,
                                           .defaultLevel = offer.defaultLevel,
                                           .identity = offer.identity,
                                           .maskedIdentity = policy::mask(offer.identity, identifiers),
                                           .type = properties.type,
                                           .adapterIndex = offer.adapterIndex};
  if (identifiers == policy::Identifiers::Full) {
    description.name = properties.name;
    description.driver = properties.driverName + " " + properties.driverInfo;
  }
  for (const policy::DriverFault* fault : offer.faults) {
    description.faults.push_back(fmt::format("{} {}", fault->symptom, fault->remedy));
  }
  return description;
}

}  // namespace

Host::Host(policy::Options options, std::shared_ptr<EventSink> eventSink, loop::Task killProcess)
    : options_(std::move(options)),
      eventSink_(std::move(eventSink)),
      budget_(options_.memoryBudget),
      shaders_(options_.cachePartition),
      killProcess_(std::move(killProcess)),
      losses_(options_.lossLimit) {
  loop::guardExit();  // All background work starts from a host.
}

Host::~Host() {
  // Unloading a driver is as slow as loading it.
  if (!offered_.empty()) loop::spawn([adapters = std::move(offered_)] {});
}

void Host::findAdapters(protocol::Address address, const policy::AdapterRequest& wanted) {
  loop::spawnBounded([self = shared_from_this(), address, wanted] {
    event::Adapters answer;
    try {
      answer = self->chooseAdapters(wanted);
    } catch (const std::exception& exception) {
      answer.warning = fmt::format("No adapter: opening the drivers failed ({}).", exception.what());
    }
    self->eventSink_->post({address, std::move(answer)});
  });
}

std::shared_ptr<protocol::DeviceService> Host::openDevice(protocol::Address address, protocol::AdapterId id,
                                                          FeatureSet features, const Limits& limits) {
  std::unique_lock lock(mutex_);
  Adapter adapter = offered_.at(id.index);
  lock.unlock();
  adapter.host = shared_from_this();
  auto timeline = std::make_shared<DeviceTimeline>(std::move(adapter), features, limits, address.target);
  hasExpired(id) ? timeline->lifecycle().expire() : timeline->open({address.request});
  return timeline;
}

protocol::CompileCounts Host::compileCounts() {
  const ShaderCache::Counts& counts = shaders_.counts();
  return {counts.modules, counts.shaders, counts.pipelines};
}

void Host::recordLoss() {
  if (!killProcess_) losses_.recordLoss();
}

bool Host::hasCompileOverrun() { return options_.watchdogMs > 0 && shaders_.clock().longestMs() > options_.watchdogMs; }

event::Adapters Host::chooseAdapters(const policy::AdapterRequest& wanted) {
  if (!options_.enabled) return {{}, policy::chooseAdapters({}, options_, wanted).warning};
  if (auto refusal = losses_.refusal()) return {{}, std::move(*refusal)};

  Found found;
  const auto addEmbedded = [&] {
    if (!options_.embeddedDriverPath.empty()) found.add(vulkan::Instance::open(options_.embeddedDriverPath));
  };
  policy::Choice choice;
  if (policy::namesEmbeddedDriver(options_)) {
    addEmbedded();
    choice = policy::chooseAdapters(found.properties, options_, wanted);
  }
  if (choice.offers.empty()) {
    const auto system = vulkan::Instance::open();
    if (system->availability() == vulkan::Availability::NoValidationLayer) {
      return {{}, fmt::format("No adapter: {}.", system->problem())};
    }
    found = {};
    found.add(system);
    if (policy::needsEmbeddedDriver(found.properties, wanted)) addEmbedded();
    choice = policy::chooseAdapters(found.properties, options_, wanted, searchOf(*system));
  }

  event::Adapters answer{{}, std::move(choice.warning), std::move(choice.passedOver)};
  if (options_.identifiers == policy::Identifiers::Full) {
    for (const AdapterProperties& adapter : found.properties) {
      if (adapter.type != AdapterType::Software) answer.pciIds.push_back(adapter.vendorId << 16 | adapter.deviceId);
    }
  }
  for (policy::Offer& offer : choice.offers) {
    const auto& [instance, index] = found.sources[offer.index];
    offer.index = index;
    Adapter adapter{nullptr, instance, std::move(offer)};
    answer.adapters.push_back(describe(adapter, options_.identifiers));
    answer.adapters.back().id = remember(std::move(adapter));
  }
  return answer;
}

// The options never change, so an offer follows from the device and the feature level, and the list stays short.
protocol::AdapterId Host::remember(Adapter adapter) {
  const std::lock_guard lock(mutex_);
  auto found = std::find_if(offered_.begin(), offered_.end(), [&](const Adapter& known) {
    return &known.properties() == &adapter.properties() && known.offer.defaultLevel == adapter.offer.defaultLevel;
  });
  if (found == offered_.end()) found = offered_.insert(found, std::move(adapter));
  return {static_cast<uint32_t>(found - offered_.begin()), losses_.generation()};
}

}  // namespace ngpu::gpu
