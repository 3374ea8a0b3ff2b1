// One GPU object whose devices live in a child process. It holds what must outlive a crash: which adapters have
// expired, and the losses that count for lossLimit. A search for adapters starts a child when there is none.
#pragma once

#include <memory>

#include "remote/session.h"

namespace ngpu::remote {

class RemoteHost final : public protocol::HostService, public std::enable_shared_from_this<RemoteHost> {
 public:
  // The child gets the launch's environment, less what the sandbox withholds.
  RemoteHost(policy::Options options, bool sandbox, std::shared_ptr<gpu::EventSink> eventSink,
             platform::Launch (*launch)() = platform::launchOfThisAddon);
  ~RemoteHost() override;

  void findAdapters(protocol::Address address, const policy::AdapterRequest& wanted) override;
  void expireAdapters() override { losses_->expireAdapters(); }
  bool hasExpired(protocol::AdapterId adapter) const override { return losses_->hasExpired(adapter); }
  std::shared_ptr<protocol::DeviceService> openDevice(protocol::Address address, protocol::AdapterId adapter,
                                                      FeatureSet features, const Limits& limits) override;
  protocol::CompileCounts compileCounts() override;
  void crashProcess() override;

 private:
  void startSession();

  const policy::Options options_;
  const bool sandbox_;
  const std::shared_ptr<gpu::EventSink> eventSink_;
  platform::Launch (*const launch_)();
  const std::shared_ptr<gpu::LossPolicy> losses_;
  std::shared_ptr<Session> session_;  // The latest.
};

}  // namespace ngpu::remote
