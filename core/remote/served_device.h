// One device in the GPU process: turns the events that mean something only here into those that the parent expects.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "platform/shared_memory.h"
#include "remote/messages.h"

namespace ngpu::remote {

class ServedDevice {
 public:
  using Send = std::function<void(const Message&)>;

  ServedDevice(DeviceId id, Send send) : id_(id), send_(std::move(send)) {}

  // For the thread that reads requests.

  void setService(std::shared_ptr<protocol::DeviceService> service) { service_ = std::move(service); }
  protocol::DeviceService& service() const { return *service_; }
  void execute(protocol::Batch batch, protocol::BatchCost cost);
  void expectMapping(const request::ExpectMapping& mapping, std::shared_ptr<platform::SharedMemory> block);
  // No block is written to afterwards.
  void abandon();

  // Any thread.

  void forward(protocol::Event event);
  // The parent cannot know which batches finish at once, so it awaits event::Idle for them all.
  void reportIdle();

 private:
  struct Expected {
    uint64_t offset;
    uint64_t size;
    std::shared_ptr<platform::SharedMemory> block;
  };

  void sendMapping(uint32_t mapping);

  const DeviceId id_;
  const Send send_;
  std::shared_ptr<protocol::DeviceService> service_;

  std::mutex mutex_;
  std::unordered_map<uint32_t, Expected> mappings_;
  // As the parent counts batches.
  uint64_t received_ = 0;
  uint64_t reported_ = 0;
  // As the service counts them.
  uint64_t awaited_ = 0;
  uint64_t finished_ = 0;
};

}  // namespace ngpu::remote
