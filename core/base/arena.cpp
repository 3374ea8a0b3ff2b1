#include "base/arena.h"

#include <algorithm>

namespace ngpu {
namespace {

constexpr size_t kFirstBlockSize = 1000;
constexpr size_t kLargestOrdinaryBlock = 1 << 16;

}  // namespace

struct Arena::Block {
  Block* previous;
  size_t size;

  static void freeChain(Block* block) {
    while (block) ::operator delete(std::exchange(block, block->previous));
  }
};

Arena::~Arena() { Block::freeChain(newest_); }

void* Arena::allocateInNewBlock(size_t size, size_t alignment) {
  const size_t blockSize =
      std::max(std::clamp(reserved_, kFirstBlockSize, kLargestOrdinaryBlock), sizeof(Block) + size + alignment);
  newest_ = new (::operator new(blockSize)) Block{newest_, blockSize};
  reserved_ += blockSize;
  next_ = reinterpret_cast<uintptr_t>(newest_ + 1);
  end_ = reinterpret_cast<uintptr_t>(newest_) + blockSize;
  return allocate(size, alignment);
}

void Arena::reset() {
  if (!newest_) return;
  if (newest_->size > kLargestOrdinaryBlock) {
    *this = Arena();
    return;
  }
  Block::freeChain(std::exchange(newest_->previous, nullptr));
  reserved_ = newest_->size;
  next_ = reinterpret_cast<uintptr_t>(newest_ + 1);
}

void Arena::rewind(Mark mark) {
  while (newest_ != mark.block) {
    reserved_ -= newest_->size;
    ::operator delete(std::exchange(newest_, newest_->previous));
  }
  next_ = mark.next;
  end_ = mark.end;
}

void Arena::swap(Arena& other) noexcept {
  std::swap(newest_, other.newest_);
  std::swap(next_, other.next_);
  std::swap(end_, other.end_);
  std::swap(reserved_, other.reserved_);
}

}  // namespace ngpu
