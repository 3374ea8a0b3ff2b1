#include "gpu/host.h"

#include <algorithm>
#include <chrono>

#include "gpu/timeline/device_timeline.h"
#include "loop/threads.h"

namespace ngpu::gpu {
namespace {

double nowMs() {
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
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

Host::Host(policy::Options options, std::shared_ptr<EventSink> eventSink)
    : options_(std::move(options)),
      eventSink_(std::move(eventSink)),
      budget_(options_.memoryBudget),
      shaders_(options_.cachePartition),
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
    self->eventSink_->mailbox.post({address, std::move(answer)});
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
  expireAdapters();
  const std::lock_guard lock(mutex_);
  losses_.record(nowMs());
}

event::Adapters Host::chooseAdapters(const policy::AdapterRequest& wanted) {
  if (!options_.enabled) return {{}, policy::chooseAdapters({}, options_, wanted).warning};
  {
    const std::lock_guard lock(mutex_);
    if (auto refusal = losses_.refusal(nowMs())) return {{}, std::move(*refusal)};
  }

  const auto instance = vulkan::Instance::open();
  const vulkan::Availability availability = instance->availability();
  if (availability == vulkan::Availability::TooOld && instance->adapters().empty()) {
    return {{},
            fmt::format("No adapter: {}. Install a Vulkan 1.3 loader and driver (on Debian and Ubuntu: apt-get "
                        "install libvulkan1 mesa-vulkan-drivers).",
                        instance->problem())};
  }
  if (availability == vulkan::Availability::Failed) return {{}, fmt::format("No adapter: {}.", instance->problem())};
  const auto loader =
      availability == vulkan::Availability::NoLoader ? policy::Loader::Missing : policy::Loader::Present;
  policy::Choice choice = policy::chooseAdapters(instance->adapters(), options_, wanted, loader);

  event::Adapters answer{{}, std::move(choice.warning), std::move(choice.passedOver)};
  if (options_.identifiers == policy::Identifiers::Full) {
    for (const AdapterProperties& adapter : instance->adapters()) {
      if (adapter.type != AdapterType::Software) answer.pciIds.push_back(adapter.vendorId << 16 | adapter.deviceId);
    }
  }
  for (policy::Offer& offer : choice.offers) {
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
  return {static_cast<uint32_t>(found - offered_.begin()), generation_};
}

}  // namespace ngpu::gpu
