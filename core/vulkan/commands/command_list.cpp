#include "vulkan/commands/command_list.h"

namespace ngpu::vulkan {

void CommandList::grow(size_t units) {
  constexpr size_t kFirstCapacity = 64;
  const size_t used = end_ - begin_;
  const size_t capacity = std::max(kFirstCapacity, 2 * used + units);
  auto* grown = static_cast<Command*>(::operator new(capacity * sizeof(Command)));
  if (used) std::memcpy(grown, begin_, used * sizeof(Command));
  ::operator delete(begin_);
  begin_ = grown;
  end_ = grown + used;
  limit_ = grown + capacity;
}

}  // namespace ngpu::vulkan
