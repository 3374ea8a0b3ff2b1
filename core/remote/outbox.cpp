#include "remote/outbox.h"

#include <algorithm>
#include <bit>

namespace ngpu::remote {
namespace {

// How far the parent may be ahead of the child.
constexpr uint64_t kMaxUnreadUploadBytes = 64 << 20;
// Touching fresh shared pages costs several times as much as copying into them, so blocks are used again.
constexpr uint64_t kMaxSpareBytes = 256 << 20;

bool isSpare(const BlockRef& block) { return block.use_count() == 1; }

}  // namespace

Outbox::Outbox(std::shared_ptr<platform::SharedMemory> ring)
    : memory_(std::move(ring)), ring_(*reinterpret_cast<RingMemory*>(memory_->bytes().data())) {}

void Outbox::attach(platform::ChildProcess& child) {
  child_ = &child;
  child.wake(ring_.state().childSleeps);
  flush();
}

void Outbox::post(const Request& request, Bytes first, Bytes second) {
  refresh();
  if (queue_.empty() && write(request, {first, second})) return;
  std::vector<uint8_t> data(first.begin(), first.end());
  data.insert(data.end(), second.begin(), second.end());
  queue_.push_back({request, std::move(data)});
  flush();
}

void Outbox::post(const Request& request, BlockRef block, uint64_t size) {
  queue_.push_back({request, {}, block, size});
  holdUntilRead(std::move(block));
  holds_.back().uploadBytes = size;
  unreadUploadBytes_ += size;
  flush();
}

void Outbox::holdUntilRead(BlockRef block) {
  holds_.push_back({requestsRead_ + unreadEnds_.size() + queue_.size(), std::move(block), 0});
}

void Outbox::flush() {
  for (const bool asksForProgress : {false, true}) {
    if (asksForProgress) ring_.state().parentWaits = 1;
    refresh();
    while (!queue_.empty() && write(queue_.front())) queue_.pop_front();
    if (queue_.empty()) return;
  }
}

bool Outbox::hasRoom() {
  flush();
  if (unreadUploadBytes_ > kMaxUnreadUploadBytes) {
    ring_.state().parentWaits = 1;
    refresh();
  }
  return queue_.empty() && unreadUploadBytes_ <= kMaxUnreadUploadBytes;
}

BlockRef Outbox::takeBlock(uint64_t size) {
  refresh();
  const uint64_t capacity = std::bit_ceil(std::max(size, kMaxInlineMapping));
  const auto found = std::find_if(blocks_.rbegin(), blocks_.rend(),
                                  [&](const BlockRef& block) { return isSpare(block) && block->size() == capacity; });
  if (found != blocks_.rend()) {
    std::rotate(found.base() - 1, found.base(), blocks_.end());
    return blocks_.back();
  }
  dropSpareBlocks(kMaxSpareBytes);
  auto memory = platform::SharedMemory::create(capacity);
  if (!memory) return nullptr;
  BlockRef block = blocks_.emplace_back(std::make_shared<Block>(Block{++lastBlock_, std::move(memory)}));
  queue_.push_back({request::AddBlock{block->id, capacity, 0}, {}, block});
  flush();
  return block;
}

bool Outbox::hasSpareBlocks() const { return std::any_of(blocks_.begin(), blocks_.end(), isSpare); }

void Outbox::dropSpareBlocks(uint64_t bytesKept) {
  uint64_t spareBytes = 0;
  for (size_t i = blocks_.size(); i-- > 0;) {
    if (!isSpare(blocks_[i]) || (spareBytes += blocks_[i]->size()) <= bytesKept) continue;
    post(request::DropBlock{blocks_[i]->id});
    blocks_.erase(blocks_.begin() + static_cast<ptrdiff_t>(i));
  }
}

void Outbox::refresh() {
  isCorrupt_ |= !ring_.refresh();
  for (; !unreadEnds_.empty() && unreadEnds_.front() <= ring_.consumed(); unreadEnds_.pop_front()) requestsRead_++;
  for (; !holds_.empty() && holds_.front().untilRequests <= requestsRead_; holds_.pop_front()) {
    unreadUploadBytes_ -= holds_.front().uploadBytes;
  }
}

bool Outbox::write(const Request& request, const RequestData& data) {
  if (!ring_.write(request, data)) return false;
  unreadEnds_.push_back(ring_.written());
  if (child_ && ring_.state().childSleeps.exchange(0) != 0) child_->wake(ring_.state().childSleeps);
  return true;
}

bool Outbox::write(Queued& queued) {
  auto* adding = std::get_if<request::AddBlock>(&queued.request);
  if (!adding) return write(queued.request, {queued.data, {}, queued.block ? queued.block->id : 0, queued.sizeInBlock});
  if (!queued.isLent) {
    const std::optional<uint64_t> token = child_ ? child_->lend(*queued.block->memory) : std::nullopt;
    if (!token) return false;
    adding->token = *token;
    queued.isLent = true;
    queued.block->memory->closeHandle();
  }
  return write(queued.request, {});
}

}  // namespace ngpu::remote
