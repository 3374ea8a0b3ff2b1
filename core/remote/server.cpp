#include "remote/server.h"

#include <atomic>
#include <cstdio>
#include <exception>
#include <map>
#include <stdexcept>
#include <thread>

#include "gpu/host.h"
#include "loop/threads.h"
#include "platform/exit.h"
#include "platform/process.h"
#include "remote/ring.h"
#include "remote/served_device.h"

namespace ngpu::remote {
namespace {

// event::Idle only lets the parent exit, and costs it two wake-ups, so it waits for a pause in the requests.
constexpr std::chrono::milliseconds kIdleDelay(2);

std::shared_ptr<platform::SharedMemory> required(std::unique_ptr<platform::SharedMemory> memory) {
  if (!memory) throw std::runtime_error("shared memory could not be mapped");
  memory->closeHandle();
  return memory;
}

// Never destroyed.
class Server final : public gpu::EventSink {
 public:
  [[noreturn]] void run() {
    for (;;) {
      awaitRequest();
      const RingReader::Frame frame = ring_.front();
      if (!isBeating_.exchange(true)) isBeating_.notify_one();
      data_ = frame.data;
      std::visit([this](const auto& request) { this->handle(request); }, frame.request);
      ring_.state().heldBytes = heldBytes.load();
      ring_.pop();
      if (ring_.state().parentWaits.exchange(0) != 0) send(message::Progress{});
    }
  }

  void post(protocol::Event event) override {
    if (event.address.target == 0) return send(std::move(event));
    if (const auto device = findDevice(event.address.target)) device->forward(std::move(event));
  }

  size_t undelivered() override { return ring_.state().undeliveredEvents; }

 private:
  void awaitRequest() {
    while (ring_.isEmpty()) {
      ring_.state().childSleeps = 1;
      const auto timeout = owesIdle_ ? std::optional(kIdleDelay) : std::nullopt;
      if (!ring_.isEmpty() || parent_->awaitWake(ring_.state().childSleeps, timeout)) continue;
      owesIdle_ = false;
      for (const auto& [id, device] : devices_) device->reportIdle();
    }
  }

  void send(const Message& message) {
    const std::vector<uint8_t> frame = frameOf(message);
    const std::lock_guard lock(sendMutex_);
    ring_.state().heldBytes = heldBytes.load();
    parent_->write(frame);
  }

  // On a thread of its own, which sleeps while there is no work.
  [[noreturn]] void beat() {
    for (;;) {
      isBeating_.wait(false);
      std::this_thread::sleep_for(kHeartbeatPeriod);
      if (host_->hasCompileOverrun()) send(message::Overrun{true});
      isBeating_ = false;
      // In this order, since a request may start a task before it counts as read.
      const uint64_t position = ring_.state().consumed;
      const bool isBusy = position != ring_.state().written || loop::hasUnfinishedTasks();
      if (isBusy) isBeating_ = true;
      send(message::Heartbeat{isBusy, position});
    }
  }

  std::shared_ptr<ServedDevice> findDevice(DeviceId id) {
    const std::lock_guard lock(devicesMutex_);
    const auto found = devices_.find(id);
    return found == devices_.end() ? nullptr : found->second;
  }

  protocol::DeviceService& serviceOf(DeviceId id) const { return devices_.at(id)->service(); }
  std::span<uint8_t> dataInBlock() const { return blocks_.at(data_.block)->bytes().first(data_.sizeInBlock); }
  Bytes data() const { return data_.block ? dataInBlock() : data_.first; }

  void handle(const request::Start& start) {
    policy::Options options = Decoder::decode<policy::Options>(data()).value();
    message::Started started{};
    if (start.sandbox) {
      // A partition must share nothing with another, and a child that is taken over could poison a cache for them all.
      started.gaps = platform::enterSandbox(
          {.readableFiles = {options.embeddedDriverPath}, .hasDiskCache = options.cachePartition.empty()});
    }
    host_ = std::make_shared<gpu::Host>(std::move(options), std::shared_ptr<gpu::EventSink>(this, [](auto*) {}),
                                        [this] { send(message::Overrun{false}); });
    send(started);
    std::thread([this] { beat(); }).detach();
  }

  void handle(const request::AddBlock& add) { blocks_[add.block] = required(parent_->borrow(add.token, add.size)); }
  void handle(const request::DropBlock& drop) { blocks_.erase(drop.block); }
  void handle(const request::FindAdapters& find) { host_->findAdapters({0, find.number}, find.wanted); }

  void handle(const request::OpenDevice& open) {
    const DeviceId id = open.address.target;
    const auto device = std::make_shared<ServedDevice>(id, [this](const Message& message) { send(message); });
    {
      const std::lock_guard lock(devicesMutex_);
      devices_[id] = device;
    }
    device->setService(host_->openDevice(open.address, {open.adapter}, open.features, open.limits));
  }

  void handle(const request::Execute& execute) {
    const std::span words(reinterpret_cast<const uint32_t*>(data().data()), execute.wordCount);
    devices_.at(execute.device)->execute({words, data().subspan(words.size_bytes())}, execute.cost);
    owesIdle_ = true;
  }

  // The parent knows the reason and the message.
  void handle(const request::Lose& lose) { serviceOf(lose.device).lose(DeviceLostReason::Destroyed, ""); }

  void handle(const request::Abandon& abandon) {
    std::unique_lock lock(devicesMutex_);
    const auto removed = devices_.extract(abandon.device);
    lock.unlock();
    removed.mapped()->abandon();
  }

  void handle(const request::ExpectMapping& mapping) {
    devices_.at(mapping.address.target)->expectMapping(mapping, mapping.block ? blocks_.at(mapping.block) : nullptr);
  }
  void handle(const request::WriteMapping& write) {
    serviceOf(write.address.target).writeMapping(write.address.request, write.offset, data());
  }
  void handle(const request::ReleaseMapping& release) {
    serviceOf(release.address.target).releaseMapping(release.address.request);
  }

  void handle(const request::GetMemoryUsage& get) { send(message::Reply{serviceOf(get.device).memoryUsage()}); }
  void handle(const request::GetCompileCounts&) { send(message::Reply{host_->compileCounts()}); }
  void handle(const request::ReadTexture& read) {
    serviceOf(read.device).readTexture(read.texture, dataInBlock());
    send(message::Reply{});
  }

  const std::unique_ptr<platform::ParentProcess> parent_ = platform::ParentProcess::connect();
  const std::shared_ptr<platform::SharedMemory> memory_ = required(parent_->firstMemory(sizeof(RingMemory)));
  RingReader ring_{*reinterpret_cast<RingMemory*>(memory_->bytes().data())};
  std::shared_ptr<gpu::Host> host_;
  std::mutex sendMutex_;
  std::atomic<bool> isBeating_ = false;

  // Only run() changes these, so it reads the devices without their lock.
  std::mutex devicesMutex_;
  std::map<DeviceId, std::shared_ptr<ServedDevice>> devices_;
  std::map<BlockId, std::shared_ptr<platform::SharedMemory>> blocks_;
  RequestData data_;
  bool owesIdle_ = false;
};

}  // namespace

void serveParent() {
  try {
    (new Server)->run();
  } catch (const std::exception& exception) {
    std::fprintf(stderr, "navigator-gpu: the GPU process failed: %s\n", exception.what());
    platform::exitAtOnce(1);
  }
}

}  // namespace ngpu::remote
