// What the JS thread asks of the child.
#include "loop/interruption.h"
#include "loop/parallel_copy.h"
#include "remote/session.h"

namespace ngpu::remote {

Outbox& Session::outbox() {
  if (std::exchange(isQuiet_, false)) {
    silence_ = {};
    attention_.notify_all();
  }
  return *outbox_;
}

DeviceRecord* Session::findDevice(DeviceId id) {
  const auto found = devices_.find(id);
  return found == devices_.end() ? nullptr : &found->second;
}

// While a device is alive, so is the session.
bool Session::isAlive(DeviceId id) {
  const DeviceRecord* device = findDevice(id);
  return device && !device->loss;
}

void Session::findAdapters(protocol::Address address, const policy::AdapterRequest& wanted) {
  const Lock lock(mutex_);
  if (!outbox_) return failSearch(address);
  searches_[++lastSearch_] = address;
  outbox().post(request::FindAdapters{lastSearch_, wanted});
}

DeviceId Session::openDevice(protocol::Address address, protocol::AdapterId adapter, FeatureSet features,
                             const Limits& limits) {
  const Lock lock(mutex_);
  DeviceRecord& device = devices_[++lastDevice_] = {.target = address.target, .maxBufferSize = limits.maxBufferSize};
  if (outbox_ && !losses_->hasExpired(adapter)) {
    outbox().post(request::OpenDevice{{lastDevice_, address.request}, adapter.index, features, limits});
  } else {
    device.loss = {DeviceLostReason::Unknown, gpu::kAdapterExpired};
    announceLoss(device);
  }
  return lastDevice_;
}

bool Session::execute(DeviceId id, protocol::Batch batch, protocol::BatchCost cost) {
  const Bytes words(reinterpret_cast<const uint8_t*>(batch.words.data()), batch.words.size_bytes());
  Lock lock(mutex_);
  syncSharedState();
  if (!postWithData(lock, id, request::Execute{id, cost, batch.words.size()}, words, batch.attachment)) return false;
  findDevice(id)->batchesSent++;
  return true;
}

bool Session::postWithData(Lock& lock, DeviceId id, const Request& request, Bytes first, Bytes second) {
  loop::Interruption::wait(progress_, lock, [&] { return !isAlive(id) || outbox_->hasRoom(); });
  if (!isAlive(id)) return false;
  const uint64_t size = first.size() + second.size();
  if (size <= kMaxInlineData) {
    outbox().post(request, first, second);
    return true;
  }
  BlockRef block = takeBlockOrLose(id, size);
  if (!block) return false;
  lock.unlock();
  loop::copyInParallel(block->start(), first);
  loop::copyInParallel(block->start() + first.size(), second);
  lock.lock();
  if (!isAlive(id)) return false;
  outbox().post(request, std::move(block), size);
  return true;
}

BlockRef Session::takeBlockOrLose(DeviceId id, uint64_t size) {
  BlockRef block = outbox().takeBlock(size);
  if (block) return block;
  beginLoss(id, {DeviceLostReason::Unknown, fmt::format("The system refused {} bytes of shared memory.", size)});
  outbox().post(request::Lose{id});
  return nullptr;
}

void Session::lose(DeviceId id, protocol::event::Lost loss) {
  const Lock lock(mutex_);
  if (!isAlive(id)) return;
  beginLoss(id, std::move(loss));
  outbox().post(request::Lose{id});
}

void Session::beginLoss(DeviceId id, protocol::event::Lost loss) {
  if (!isAlive(id)) return;
  if (loss.reason != DeviceLostReason::Destroyed) losses_->recordLoss();
  findDevice(id)->loss = std::move(loss);
}

void Session::abandon(DeviceId id) {
  const Lock lock(mutex_);
  DeviceRecord* device = findDevice(id);
  if (device && !device->isLossAnnounced) dropFromChild(id, *device);
  devices_.erase(id);
}

void Session::dropFromChild(DeviceId id, DeviceRecord& device) {
  outbox().post(request::Abandon{id});
  // The child may be filling one of them right now.
  for (const auto& [number, range] : device.mappings) {
    if (range.block) outbox_->holdUntilRead(range.block);
  }
}

template <class Value>
std::optional<Value> Session::awaitReply(Lock& lock, DeviceId id) {
  repliesOwed_++;
  const auto isPointless = [&] { return id == 0 ? !outbox_ : !isAlive(id); };
  loop::Interruption::wait(progress_, lock, [&] { return repliesOwed_ == 0 || isPointless(); });
  if (isPointless()) return std::nullopt;
  if (const Value* value = std::get_if<Value>(&lastReply_.value)) return *value;
  endLocked(kBrokeProtocol);
  return std::nullopt;
}

protocol::CompileCounts Session::compileCounts() {
  Lock lock(mutex_);
  if (!outbox_) return {};
  outbox().post(request::GetCompileCounts{});
  return awaitReply<protocol::CompileCounts>(lock, 0).value_or(protocol::CompileCounts{});
}

protocol::MemoryUsage Session::memoryUsage(DeviceId id) {
  Lock lock(mutex_);
  if (!isAlive(id)) return {};
  outbox().post(request::GetMemoryUsage{id});
  return awaitReply<protocol::MemoryUsage>(lock, id).value_or(protocol::MemoryUsage{});
}

void Session::readTexture(DeviceId id, uint32_t texture, std::span<uint8_t> texels) {
  Lock lock(mutex_);
  const BlockRef block = isAlive(id) ? takeBlockOrLose(id, texels.size()) : nullptr;
  if (!block) return;
  // A texture that cannot be read leaves them as they are, and the block may hold another device's data.
  loop::copyInParallel(block->start(), texels);
  outbox().post(request::ReadTexture{id, texture}, block, texels.size());
  if (!awaitReply<protocol::event::Done>(lock, id)) return;
  lock.unlock();
  loop::copyInParallel(texels.data(), {block->start(), texels.size()});
}

void Session::expectMapping(DeviceId id, uint32_t mapping, uint64_t offset, uint64_t size) {
  Lock lock(mutex_);
  // Each new block holds a descriptor until the child has been sent it.
  loop::Interruption::wait(progress_, lock, [&] { return !isAlive(id) || outbox_->hasRoom(); });
  if (!isAlive(id)) return;
  MappedRange range{offset, size};
  // A larger range can only be refused.
  if (size > kMaxInlineMapping && size <= std::min(findDevice(id)->maxBufferSize, kMaxMappingBytes)) {
    range.block = takeBlockOrLose(id, size);
    if (!range.block) return;
  }
  outbox().post(request::ExpectMapping{{id, mapping}, offset, size, range.block ? range.block->id : 0});
  findDevice(id)->mappings[mapping] = std::move(range);
}

bool Session::readMapping(DeviceId id, uint32_t mapping, uint64_t offset, std::span<uint8_t> bytes) {
  if (bytes.empty()) return true;
  Lock lock(mutex_);
  const DeviceRecord* device = findDevice(id);
  const uint8_t* source = device ? device->findMapped(mapping, offset, bytes.size()) : nullptr;
  lock.unlock();  // Only this thread releases a range that is filled.
  if (source) loop::copyInParallel(bytes.data(), {source, bytes.size()});
  return source != nullptr;
}

bool Session::writeMapping(DeviceId id, uint32_t mapping, uint64_t offset, Bytes bytes) {
  if (bytes.empty()) return true;
  Lock lock(mutex_);
  const DeviceRecord* device = findDevice(id);
  if (!device || !device->findMapped(mapping, offset, bytes.size())) return false;
  postWithData(lock, id, request::WriteMapping{{id, mapping}, offset}, bytes);
  return true;
}

void Session::releaseMapping(DeviceId id, uint32_t mapping) {
  const Lock lock(mutex_);
  DeviceRecord* device = findDevice(id);
  if (device && device->mappings.erase(mapping) > 0 && !device->isLossAnnounced) {
    outbox().post(request::ReleaseMapping{{id, mapping}});
  }
}

}  // namespace ngpu::remote
