// Collects lists of unknown length, which may nest, without allocating for each.
#pragma once

#include <span>
#include <vector>

#include "base/arena.h"

namespace ngpu::wgsl {

template <class T>
class ScratchStack {
 public:
  size_t mark() const { return items_.size(); }
  void push(const T& item) { items_.push_back(item); }

  // Moves what was pushed since the mark into the arena.
  std::span<T> take(size_t mark, Arena& arena) {
    if (mark == items_.size()) return {};
    const std::span<T> taken = arena.copy(std::span(items_).subspan(mark));
    items_.resize(mark);
    return taken;
  }

 private:
  std::vector<T> items_;
};

}  // namespace ngpu::wgsl
