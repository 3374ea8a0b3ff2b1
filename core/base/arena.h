// A bump allocator. Addresses are stable, everything is freed at once, and no destructor runs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>

namespace ngpu {

class Arena {
  struct Block;

 public:
  Arena() = default;
  Arena(Arena&& other) noexcept { swap(other); }
  Arena& operator=(Arena&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Arena();

  void* allocate(size_t size, size_t alignment) {
    const uintptr_t start = (next_ + alignment - 1) & ~(alignment - 1);
    if (start + size > end_) return allocateInNewBlock(size, alignment);
    next_ = start + size;
    return reinterpret_cast<void*>(start);
  }

  template <class T, class... Args>
  T* make(Args&&... args) {
    static_assert(std::is_trivially_destructible_v<T>);
    return new (allocate(sizeof(T), alignof(T))) T{std::forward<Args>(args)...};
  }

  template <class T>
  std::span<T> makeArray(size_t count) {
    static_assert(std::is_trivially_destructible_v<T>);
    T* first = allocateArray<T>(count);
    std::uninitialized_value_construct_n(first, count);
    return {first, count};
  }

  // Copies any contiguous range.
  template <class Range>
  auto copy(const Range& items) {
    using T = std::remove_cvref_t<decltype(*std::data(items))>;
    static_assert(std::is_trivially_destructible_v<T>);
    T* first = allocateArray<T>(std::size(items));
    std::uninitialized_copy_n(std::data(items), std::size(items), first);
    return std::span<T>(first, std::size(items));
  }

  std::string_view copyText(std::string_view text) { return {copy(text).data(), text.size()}; }

  // Forgets every allocation, and keeps the newest block for reuse unless it is unusually large.
  void reset();

  struct Mark {
    Block* block = nullptr;
    uintptr_t next = 0;
    uintptr_t end = 0;
  };
  Mark mark() const { return {newest_, next_, end_}; }
  // Forgets every allocation made since the mark.
  void rewind(Mark mark);

  size_t bytesReserved() const { return reserved_; }

 private:
  template <class T>
  T* allocateArray(size_t count) {
    return static_cast<T*>(allocate(sizeof(T[1]) * count, alignof(T)));
  }
  void* allocateInNewBlock(size_t size, size_t alignment);
  void swap(Arena& other) noexcept;

  Block* newest_ = nullptr;
  uintptr_t next_ = 0;
  uintptr_t end_ = 0;
  size_t reserved_ = 0;
};

}  // namespace ngpu
