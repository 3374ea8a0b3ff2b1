// The parent's dealings with one GPU process, from its start to its end. It starts no process and no thread itself.
//
// Nothing that the child sends is trusted: whatever breaks the protocol ends the session. When a session ends, each of
// its devices is lost, every wait returns, and mapped ranges stay readable.
#pragma once

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "gpu/event_sink.h"
#include "gpu/loss_policy.h"
#include "remote/device_record.h"

namespace ngpu::remote {

class Session {
 public:
  // With no ring, it has ended already.
  Session(const policy::Options& options, bool sandbox, std::shared_ptr<platform::SharedMemory> ring,
          std::shared_ptr<gpu::EventSink> eventSink, std::shared_ptr<gpu::LossPolicy> losses);

  // For the JS thread, as in protocol/services.h (session_calls.cpp).

  // If the session ends first, the answer is event::Lost, or event::Refused when the child never started.
  void findAdapters(protocol::Address address, const policy::AdapterRequest& wanted);
  DeviceId openDevice(protocol::Address address, protocol::AdapterId adapter, FeatureSet features,
                      const Limits& limits);
  protocol::CompileCounts compileCounts();
  bool execute(DeviceId id, protocol::Batch batch, protocol::BatchCost cost);
  void lose(DeviceId id, protocol::event::Lost loss);
  void abandon(DeviceId id);
  protocol::MemoryUsage memoryUsage(DeviceId id);
  void readTexture(DeviceId id, uint32_t texture, std::span<uint8_t> texels);
  void expectMapping(DeviceId id, uint32_t mapping, uint64_t offset, uint64_t size);
  bool readMapping(DeviceId id, uint32_t mapping, uint64_t offset, std::span<uint8_t> bytes);
  bool writeMapping(DeviceId id, uint32_t mapping, uint64_t offset, Bytes bytes);
  void releaseMapping(DeviceId id, uint32_t mapping);

  // For the threads that attend to the child (session.cpp).

  // The child must last until the session has ended.
  void attach(platform::ChildProcess& child);
  // One thread at a time. The bytes may end anywhere in a message.
  void receive(Bytes bytes);
  void noteDisconnected();
  // Blocks until the session has ended, or the child has disconnected. It ends a session whose child falls silent.
  void supervise();

  // Any thread.

  // `cause` is a sentence. Only the first counts.
  void end(const std::string& cause);
  // For when JS has let go of everything. It is no loss.
  void close();
  bool hasEnded();

 private:
  using Lock = std::unique_lock<std::mutex>;

  static constexpr const char* kBrokeProtocol = "The GPU process broke the protocol, and was killed.";
  // Beyond any adapter's maxBufferSize, which is the child's word.
  static constexpr uint64_t kMaxMappingBytes = uint64_t{1} << 53;

  // These all need the lock.

  // For posting. The session must not have ended.
  Outbox& outbox();
  // Null once it is abandoned.
  DeviceRecord* findDevice(DeviceId id);
  bool isAlive(DeviceId id);
  // Waits for room. False when the device is lost first.
  bool postWithData(Lock& lock, DeviceId id, const Request& request, Bytes first, Bytes second = {});
  BlockRef takeBlockOrLose(DeviceId id, uint64_t size);
  // For the request just posted. Nothing when the session ends first, or the device, if there is one, is abandoned.
  template <class Value>
  std::optional<Value> awaitReply(Lock& lock, DeviceId id);
  void beginLoss(DeviceId id, protocol::event::Lost loss);
  void announceLoss(DeviceRecord& device);
  void dropFromChild(DeviceId id, DeviceRecord& device);
  void endLocked(const std::string& cause, bool isLoss = true);
  void failSearch(protocol::Address address);
  void syncSharedState();
  void deliver(protocol::Event event);

  // False for what the child must not send.
  bool handle(Bytes encoded);
  bool handle(message::Started& started);
  bool handle(protocol::Event& event);
  bool handle(message::Mapped& mapped);
  bool handle(message::Reply& reply);
  bool handle(message::Progress&);
  bool handle(message::Heartbeat& heartbeat);
  bool handle(message::Overrun& overrun);
  bool handleAdapters(protocol::Event& event);

  const double watchdogMs_;
  const std::shared_ptr<gpu::EventSink> eventSink_;
  const std::shared_ptr<gpu::LossPolicy> losses_;
  std::vector<uint8_t> unparsed_;  // receive()'s.

  std::mutex mutex_;
  std::condition_variable progress_;   // For the JS thread.
  std::condition_variable attention_;  // For supervise().
  std::unique_ptr<Outbox> outbox_;     // Null once the session has ended.
  std::string cause_;
  bool hasStarted_ = false;
  bool isDisconnected_ = false;
  bool isQuiet_ = false;  // The child has read everything, has no work, and sends no heartbeat.
  std::chrono::milliseconds silence_{};
  std::string sandboxWarning_;

  std::map<uint32_t, protocol::Address> searches_;
  uint32_t lastSearch_ = 0;
  std::map<DeviceId, DeviceRecord> devices_;
  DeviceId lastDevice_ = 0;
  uint64_t repliesOwed_ = 0;
  message::Reply lastReply_;
  int64_t heldBytes_ = 0;
  uint64_t undeliveredBytes_ = 0;
};

}  // namespace ngpu::remote
