#include "gpu/host.h"

#include <chrono>

#include "loop/threads.h"

namespace ngpu::gpu {
namespace {

double nowMs() {
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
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
  if (instance_) loop::spawn([instance = std::move(instance_)] {});
}

void Host::findAdapters(uint32_t target, uint32_t request, const policy::AdapterRequest& wanted) {
  loop::spawnBounded([self = shared_from_this(), target, request, wanted] {
    event::Adapters answer;
    try {
      answer = self->chooseAdapters(wanted);
    } catch (const std::exception& exception) {
      answer.warning = fmt::format("No adapter: opening the drivers failed ({}).", exception.what());
    }
    self->eventSink_->mailbox.post({target, request, std::move(answer)});
  });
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

  const auto instance = openInstance();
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
    answer.adapters.push_back(
        std::make_shared<Adapter>(Adapter{shared_from_this(), instance, std::move(offer), generation_}));
  }
  return answer;
}

std::shared_ptr<const vulkan::Instance> Host::openInstance() {
  auto instance = vulkan::Instance::open();
  // Holding it makes later requests quick. One that failed is not held, as a driver may be installed meanwhile.
  const std::lock_guard lock(mutex_);
  if (instance->availability() == vulkan::Availability::Available) instance_ = instance;
  return instance;
}

}  // namespace ngpu::gpu
