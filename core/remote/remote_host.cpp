#include "remote/remote_host.h"

#include <stdexcept>

#include "remote/supervisor.h"

namespace ngpu::remote {
namespace {

class RemoteDevice final : public protocol::DeviceService {
 public:
  RemoteDevice(std::shared_ptr<RemoteHost> host, std::shared_ptr<Session> session, DeviceId id)
      : host_(std::move(host)), session_(std::move(session)), id_(id) {}

  bool execute(protocol::Batch batch, protocol::BatchCost cost) override { return session_->execute(id_, batch, cost); }
  void lose(DeviceLostReason reason, std::string message) override {
    session_->lose(id_, {reason, std::move(message)});
  }
  void abandon() override { session_->abandon(id_); }
  protocol::MemoryUsage memoryUsage() override { return session_->memoryUsage(id_); }
  void readTexture(uint32_t id, std::span<uint8_t> texels) override { session_->readTexture(id_, id, texels); }
  void expectMapping(uint32_t mapping, uint64_t offset, uint64_t size) override {
    session_->expectMapping(id_, mapping, offset, size);
  }
  bool readMapping(uint32_t mapping, uint64_t offset, std::span<uint8_t> bytes) override {
    return session_->readMapping(id_, mapping, offset, bytes);
  }
  bool writeMapping(uint32_t mapping, uint64_t offset, Bytes bytes) override {
    return session_->writeMapping(id_, mapping, offset, bytes);
  }
  void releaseMapping(uint32_t mapping) override { session_->releaseMapping(id_, mapping); }

 private:
  const std::shared_ptr<RemoteHost> host_;  // The process ends with it.
  const std::shared_ptr<Session> session_;
  const DeviceId id_;
};

}  // namespace

RemoteHost::RemoteHost(policy::Options options, bool sandbox, std::shared_ptr<gpu::EventSink> eventSink,
                       platform::Launch (*launch)())
    : options_(std::move(options)),
      sandbox_(sandbox),
      eventSink_(std::move(eventSink)),
      launch_(launch),
      losses_(std::make_shared<gpu::LossPolicy>(options_.lossLimit)) {}

RemoteHost::~RemoteHost() {
  if (session_) session_->close();
}

void RemoteHost::findAdapters(protocol::Address address, const policy::AdapterRequest& wanted) {
  const bool needsProcess = !session_ || session_->hasEnded();  // Asked first, as its end may reach the lossLimit.
  std::optional<std::string> refusal =
      options_.enabled ? losses_->refusal() : policy::chooseAdapters({}, options_, wanted).warning;
  if (refusal) return eventSink_->mailbox.post({address, protocol::event::Adapters{{}, std::move(*refusal)}});
  if (needsProcess) startSession();
  session_->findAdapters(address, wanted);
}

void RemoteHost::startSession() {
  const std::shared_ptr ring = platform::SharedMemory::create(sizeof(RingMemory));
  session_ = std::make_shared<Session>(options_, sandbox_, ring, eventSink_, losses_);
  if (session_->hasEnded()) return;
  platform::Launch launch = launch_();
  if (sandbox_) launch.environment = platform::driverEnvironment(std::move(launch.environment));
  startProcess(std::move(launch), ring, session_);
}

std::shared_ptr<protocol::DeviceService> RemoteHost::openDevice(protocol::Address address, protocol::AdapterId adapter,
                                                                FeatureSet features, const Limits& limits) {
  if (!session_) throw std::invalid_argument("The adapter is not of this GPU object.");
  const DeviceId id = session_->openDevice(address, adapter, features, limits);
  return std::make_shared<RemoteDevice>(shared_from_this(), session_, id);
}

protocol::CompileCounts RemoteHost::compileCounts() {
  return session_ ? session_->compileCounts() : protocol::CompileCounts{};
}

void RemoteHost::crashProcess() {
  if (session_) session_->end("The GPU process was killed by crashGpuProcess() (SIGKILL).");
}

}  // namespace ngpu::remote
