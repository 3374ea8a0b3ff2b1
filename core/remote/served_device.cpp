#include "remote/served_device.h"

#include <algorithm>

#include "base/assert.h"

namespace ngpu::remote {

void ServedDevice::execute(protocol::Batch batch, protocol::BatchCost cost) {
  const bool isAwaited = service_->execute(batch, cost);
  const std::lock_guard lock(mutex_);
  received_++;
  if (isAwaited) awaited_++;
}

void ServedDevice::expectMapping(const request::ExpectMapping& mapping, std::shared_ptr<platform::SharedMemory> block) {
  const std::lock_guard lock(mutex_);
  mappings_[mapping.address.request] = {mapping.offset, mapping.size, std::move(block)};
}

void ServedDevice::abandon() {
  service_->abandon();
  const std::lock_guard lock(mutex_);
  mappings_.clear();
}

void ServedDevice::forward(protocol::Event event) {
  std::unique_lock lock(mutex_);
  if (std::holds_alternative<protocol::event::Mapped>(event.payload)) return sendMapping(event.address.request);
  if (const auto* idle = std::get_if<protocol::event::Idle>(&event.payload)) {
    finished_ = std::max(finished_, idle->batches);
    lock.unlock();
    return reportIdle();
  }
  mappings_.erase(event.address.request);
  lock.unlock();
  send_(std::move(event));
}

void ServedDevice::reportIdle() {
  const std::lock_guard lock(mutex_);
  if (finished_ < awaited_ || reported_ == received_) return;
  reported_ = received_;
  send_(protocol::Event{{id_}, protocol::event::Idle{reported_}});
}

void ServedDevice::sendMapping(uint32_t mapping) {
  const auto found = mappings_.extract(mapping);
  if (!found) return;  // The device has been abandoned.
  const auto& [offset, size, block] = found.mapped();
  message::Mapped mapped{{id_, mapping}, std::vector<uint8_t>(block ? 0 : size)};
  const bool isRead = service_->readMapping(mapping, offset, block ? block->bytes().first(size) : mapped.bytes);
  NGPU_ASSERT(isRead);
  send_(std::move(mapped));
}

}  // namespace ngpu::remote
