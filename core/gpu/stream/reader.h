// Reads what js/api/stream.js wrote. JS is not trusted with memory: every length, id, class and enum is checked.
//
// The first fault ends the batch. Reads after it give zeros and nulls, and the generated code asks failed() before it
// uses what it read.
#pragma once

#include <bit>
#include <cmath>
#include <vector>

#include "base/arena.h"
#include "gpu/device.h"

namespace ngpu::gpu {

class Reader {
 public:
  Reader(Device& device, Arena& scratch, std::span<const uint32_t> words, Bytes attachment)
      : device_(device), scratch_(scratch), next_(words.data()), end_(next_ + words.size()), attachment_(attachment) {}

  bool atEnd() const { return next_ == end_; }
  bool failed() const { return failure_ != nullptr; }
  const char* failure() const { return failure_; }
  [[gnu::cold]] void fail(const char* what);
  // Frees what the command's arguments needed.
  void endCommand() {
    if (hasTemporaries_) dropTemporaries();
  }

  Device& device() const { return device_; }

  uint32_t word() {
    if (next_ != end_) return *next_++;
    fail("a command that is cut short");
    return 0;
  }
  uint32_t wordBelow(uint64_t count) {
    const uint32_t value = word();
    if (value < count) return value;
    fail("a value out of range");
    return 0;
  }
  Bytes bytes();
  std::string_view text();

  template <class T>
  std::span<T> list() {
    // No item is shorter than a word.
    const uint32_t count = wordBelow(end_ - next_);
    if (count == 0) return {};
    hasTemporaries_ = true;
    return scratch_.makeArray<T>(count);
  }

  // Null only for id 0, or after a fault.
  template <class T>
  T* object(uint32_t id) {
    Object* found = device_.objectAt(id);
    if (found && found->kind() == T::kKind) return static_cast<T*>(found);
    return static_cast<T*>(unlistedObject(id, [](Device& device) -> Object* { return new T(device); }));
  }

 private:
  Bytes inlineBytes(uint32_t length);
  Object* unlistedObject(uint32_t id, Object* (*make)(Device&));
  void dropTemporaries();

  Device& device_;
  Arena& scratch_;
  const uint32_t* next_;
  const uint32_t* const end_;
  const Bytes attachment_;
  const char* failure_ = nullptr;
  bool hasTemporaries_ = false;
  std::vector<Ref<Object>> standIns_;
};

// Reads and runs one command. Generated.
void dispatch(Reader& reader, Device& device);

inline void read(Reader& reader, uint32_t& value) { value = reader.word(); }
inline void read(Reader& reader, int32_t& value) { value = static_cast<int32_t>(reader.word()); }
inline void read(Reader& reader, bool& value) { value = reader.word() != 0; }
inline void read(Reader& reader, std::string_view& value) { value = reader.text(); }
inline void read(Reader& reader, Bytes& value) { value = reader.bytes(); }
inline void read(Reader& reader, Request& value) { value.number = reader.word(); }

// At most 2^53, as in JS, so that validation can add a few without overflow.
inline void read(Reader& reader, uint64_t& value) {
  value = reader.word();
  value |= uint64_t{reader.wordBelow(1 << 21)} << 32;
}

void read(Reader& reader, float& value);
void read(Reader& reader, double& value);
void read(Reader& reader, NewId& value);
void read(Reader& reader, Object*& value);
// Only those that the device's features allow.
void read(Reader& reader, TextureFormat& value);

template <IdlEnum Enum>
void read(Reader& reader, Enum& value) {
  value = static_cast<Enum>(reader.wordBelow(kEnumCount<Enum>));
}

template <class T>
void read(Reader& reader, Nullable<T>& value) {
  const uint32_t id = reader.word();
  value.object = id == 0 ? nullptr : reader.object<T>(id);
}

template <class T>
void read(Reader& reader, T*& value) {
  value = reader.object<T>(reader.word());
}

template <class T>
void read(Reader& reader, std::optional<T>& value) {
  if (reader.word() != 0) read(reader, value.emplace());
}

template <class T>
void read(Reader& reader, RecordEntry<T>& entry) {
  read(reader, entry.key);
  read(reader, entry.value);
}

template <class T>
void read(Reader& reader, std::span<const T>& value) {
  const std::span<T> items = reader.list<T>();
  for (T& item : items) read(reader, item);
  value = items;
}

template <class... Members>
void read(Reader& reader, std::variant<Members...>& value) {
  uint32_t remaining = reader.wordBelow(sizeof...(Members));
  ((remaining-- == 0 ? read(reader, value.template emplace<Members>()) : void()), ...);
}

}  // namespace ngpu::gpu
