// What comes from the child, and the session's end.
#include "remote/session.h"

#include <algorithm>
#include <cstring>

#include "platform/system.h"

namespace ngpu::remote {
namespace {

namespace event = protocol::event;
using std::chrono::milliseconds;

// How long a child may leave its work without a heartbeat. A watchdog shortens it, down to the minimum.
constexpr milliseconds kMaxSilence(10'000);
constexpr milliseconds kMinSilence(2'000);
constexpr milliseconds kMaxStartUp(30'000);
constexpr milliseconds kSpareBlockLifetime(3'000);

// Events wait for the event loop. Past the first of these, notifications are dropped; past the second, the child is.
constexpr uint64_t kMaxNotificationBytes = 64 << 20;
constexpr uint64_t kMaxUndeliveredBytes = 256 << 20;

// Roughly what the process costs, so that a dropped GPU object is collected.
constexpr int64_t kProcessBytes = 32 << 20;
constexpr int64_t kMaxHeldBytes = int64_t{1} << 40;

std::string warningOf(platform::SandboxGaps gaps) {
  if (!gaps.files && !gaps.systemCalls) return "";
  if (platform::kSystem != platform::System::Linux) return "The GPU process has no sandbox on this system.";
  return fmt::format(
      "The GPU process's sandbox is incomplete.{}{}",
      gaps.files ? " Landlock is not available, so it can read and write whatever files you can." : "",
      gaps.systemCalls ? " seccomp is not available, so it can use the network and start processes." : "");
}

}  // namespace

Session::Session(const policy::Options& options, bool sandbox, std::shared_ptr<platform::SharedMemory> ring,
                 std::shared_ptr<gpu::EventSink> eventSink, std::shared_ptr<gpu::LossPolicy> losses)
    : watchdogMs_(options.watchdogMs), eventSink_(std::move(eventSink)), losses_(std::move(losses)) {
  std::vector<uint8_t> encoded;
  Encoder(encoded).put(options);
  if (!ring || encoded.size() > kMaxInlineData) {
    cause_ = fmt::format("The GPU process could not be started ({}).",
                         ring ? "the options take more than 1 MiB" : "the system gave no shared memory");
    return;
  }
  outbox_ = std::make_unique<Outbox>(std::move(ring));
  outbox_->post(request::Start{sandbox}, encoded);
}

void Session::attach(platform::ChildProcess& child) {
  const Lock lock(mutex_);
  if (outbox_) outbox_->attach(child);
}

void Session::receive(Bytes bytes) {
  if (hasEnded()) return;
  unparsed_.insert(unparsed_.end(), bytes.begin(), bytes.end());
  Bytes rest = unparsed_;
  for (uint32_t length = 0; rest.size() >= sizeof(length); rest = rest.subspan(sizeof(length) + length)) {
    std::memcpy(&length, rest.data(), sizeof(length));
    if (length <= kMaxMessageBytes && rest.size() - sizeof(length) < length) break;
    const Lock lock(mutex_);
    if (outbox_ && (length > kMaxMessageBytes || !handle(rest.subspan(sizeof(length), length)))) {
      endLocked(kBrokeProtocol);
    }
    if (!outbox_) return std::vector<uint8_t>().swap(unparsed_);
  }
  unparsed_.erase(unparsed_.begin(), unparsed_.end() - static_cast<ptrdiff_t>(rest.size()));
}

bool Session::handle(Bytes encoded) {
  std::optional<Message> message = Decoder::decode<Message>(encoded);
  if (!message || std::holds_alternative<message::Started>(*message) == hasStarted_) return false;
  if (!std::holds_alternative<message::Heartbeat>(*message)) silence_ = {};
  if (eventSink_->undelivered() == 0) undeliveredBytes_ = 0;
  const uint64_t before = undeliveredBytes_;
  if (!std::visit([this](auto& kind) { return this->handle(kind); }, *message)) return false;
  if (undeliveredBytes_ != before) undeliveredBytes_ += encoded.size();
  syncSharedState();
  return undeliveredBytes_ <= kMaxUndeliveredBytes;
}

bool Session::handle(message::Started& started) {
  hasStarted_ = true;
  sandboxWarning_ = warningOf(started.gaps);
  return true;
}

bool Session::handle(protocol::Event& event) {
  const DeviceId id = event.address.target;
  if (id == 0) return handleAdapters(event);
  DeviceRecord* device = findDevice(id);
  if (!device || device->isLossAnnounced) return id <= lastDevice_;  // It may have been on its way.
  if (!device->admit(event)) return false;

  if (auto* loss = std::get_if<event::Lost>(&event.payload)) {
    beginLoss(id, {DeviceLostReason::Unknown, std::move(loss->message)});
    dropFromChild(id, *device);
    announceLoss(*device);
    return true;
  }
  const bool mayBeDropped = event.address.request == 0 && !std::holds_alternative<event::Idle>(event.payload);
  if (mayBeDropped && undeliveredBytes_ > kMaxNotificationBytes) return true;
  deliver({{device->target, event.address.request}, std::move(event.payload)});
  return true;
}

bool Session::handleAdapters(protocol::Event& event) {
  auto* found = std::get_if<event::Adapters>(&event.payload);
  const auto search = searches_.find(event.address.request);
  if (!found || search == searches_.end()) return false;
  for (protocol::AdapterDescription& adapter : found->adapters) adapter.id.generation = losses_->generation();
  if (!sandboxWarning_.empty()) deliver({{search->second.target}, event::Warning{std::exchange(sandboxWarning_, "")}});
  deliver({search->second, std::move(event.payload)});
  searches_.erase(search);
  return true;
}

bool Session::handle(message::Mapped& mapped) {
  DeviceRecord* device = findDevice(mapped.address.target);
  if (!device || device->isLossAnnounced) return mapped.address.target <= lastDevice_;
  if (!device->admit(mapped)) return false;
  eventSink_->mailbox.post({{device->target, mapped.address.request}, event::Mapped{}});
  return true;
}

bool Session::handle(message::Reply& reply) {
  if (repliesOwed_ == 0) return false;
  repliesOwed_--;
  lastReply_ = reply;
  progress_.notify_all();
  return true;
}

bool Session::handle(message::Progress&) {
  outbox_->flush();
  progress_.notify_all();
  return true;
}

bool Session::handle(message::Heartbeat& heartbeat) {
  outbox_->flush();
  isQuiet_ = !heartbeat.isBusy && outbox_->isAllReadAt(heartbeat.position);
  // Otherwise it has no work, and yet leaves requests unread.
  if (heartbeat.isBusy || isQuiet_) silence_ = {};
  // A child with nothing left to do has answered whatever blocks the JS thread.
  return !isQuiet_ || (repliesOwed_ == 0 && searches_.empty() && outbox_->hasRoom());
}

bool Session::handle(message::Overrun& overrun) {
  endLocked(fmt::format("The watchdog killed the GPU process, because a {} ran for more than {} ms (watchdogMs).",
                        overrun.inCompile ? "shader's compilation" : "submission", watchdogMs_));
  return true;
}

void Session::deliver(protocol::Event event) {
  undeliveredBytes_ += sizeof(event);
  eventSink_->mailbox.post(std::move(event));
}

void Session::syncSharedState() {
  if (outbox_) outbox_->publishUndelivered(eventSink_->undelivered());
  if (outbox_ && outbox_->isCorrupt()) endLocked(kBrokeProtocol);
  const int64_t held = outbox_ ? kProcessBytes + std::clamp<int64_t>(outbox_->heldBytesOfChild(), 0, kMaxHeldBytes) : 0;
  if (held != heldBytes_) eventSink_->heldBytes += held - std::exchange(heldBytes_, held);
}

void Session::noteDisconnected() {
  const Lock lock(mutex_);
  isDisconnected_ = true;
  attention_.notify_all();
}

void Session::supervise() {
  const double watchdog = watchdogMs_ > 0 ? watchdogMs_ : kMaxSilence.count();
  const milliseconds patience(
      static_cast<int64_t>(std::clamp<double>(watchdog, kMinSilence.count(), kMaxSilence.count())));
  const auto isOver = [this] { return !outbox_ || isDisconnected_; };
  const auto isNeeded = [&] { return isOver() || !isQuiet_; };
  Lock lock(mutex_);
  while (!isOver()) {
    if (isQuiet_) {
      if (!outbox_->hasSpareBlocks()) attention_.wait(lock, isNeeded);
      if (!attention_.wait_for(lock, kSpareBlockLifetime, isNeeded)) outbox().dropSpareBlocks();
    } else if (!attention_.wait_for(lock, kHeartbeatPeriod, isOver) && !isQuiet_) {
      // Periods are counted, and not the clock's time, which runs on while this process is itself suspended.
      silence_ += kHeartbeatPeriod;
      const milliseconds limit = hasStarted_ ? patience : kMaxStartUp;
      if (silence_ > limit)
        endLocked(fmt::format("The GPU process did not respond for {} ms, and was killed.", limit.count()));
      syncSharedState();
    }
  }
}

void Session::end(const std::string& cause) {
  const Lock lock(mutex_);
  endLocked(cause);
}

void Session::close() {
  const Lock lock(mutex_);
  endLocked("The GPU object was dropped.", false);
}

bool Session::hasEnded() {
  const Lock lock(mutex_);
  return !outbox_;
}

void Session::endLocked(const std::string& cause, bool isLoss) {
  if (!outbox_) return;
  outbox_.reset();
  cause_ = cause;
  eventSink_->heldBytes -= std::exchange(heldBytes_, 0);
  if (isLoss && hasStarted_) losses_->recordLoss();
  for (auto& [id, device] : devices_) {
    if (!device.loss) device.loss = {DeviceLostReason::Unknown, cause};
    announceLoss(device);
  }
  for (const auto& [number, address] : std::exchange(searches_, {})) failSearch(address);
  progress_.notify_all();
  attention_.notify_all();
}

void Session::failSearch(protocol::Address address) {
  if (hasStarted_) return deliver({address, event::Lost{DeviceLostReason::Unknown, cause_}});
  deliver({address, event::Refused{ErrorKind::Internal, cause_}});
}

void Session::announceLoss(DeviceRecord& device) {
  if (std::exchange(device.isLossAnnounced, true)) return;
  std::erase_if(device.mappings, [](const auto& entry) { return !entry.second.isFilled; });
  deliver({{device.target}, *device.loss});
  progress_.notify_all();
}

}  // namespace ngpu::remote
