// A fixed table of names, hashed at compile time, so that a process pays nothing to set it up.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace ngpu::wgsl {

constexpr uint32_t kEmptyNameHash = 2166136261;
constexpr uint32_t extendNameHash(uint32_t hash, char byte) { return (hash ^ static_cast<uint8_t>(byte)) * 16777619; }

constexpr uint32_t hashOfName(std::string_view name) {
  uint32_t hash = kEmptyNameHash;
  for (const char byte : name) hash = extendNameHash(hash, byte);
  return hash;
}

template <class Row, size_t Count>
constexpr std::array<std::string_view, Count> namesOf(const Row (&rows)[Count]) {
  std::array<std::string_view, Count> names;
  for (size_t i = 0; i < Count; i++) names[i] = rows[i].name;
  return names;
}

// Finds, by name, the rows of a constant array of structures that have a `name`.
template <class Row, size_t Count>
class NameTable {
 public:
  constexpr explicit NameTable(const Row (&rows)[Count]) : rows_(rows) {
    for (size_t i = 0; i < Count; i++) {
      size_t slot = hashOfName(rows[i].name) % kSlotCount;
      while (slots_[slot]) slot = (slot + 1) % kSlotCount;
      slots_[slot] = static_cast<uint8_t>(i + 1);
    }
  }

  const Row* find(std::string_view name, uint32_t hash) const {
    for (size_t slot = hash % kSlotCount; slots_[slot]; slot = (slot + 1) % kSlotCount) {
      if (rows_[slots_[slot] - 1].name == name) return &rows_[slots_[slot] - 1];
    }
    return nullptr;
  }

 private:
  static constexpr size_t kSlotCount = 1024;
  static_assert(Count < 256);

  const Row* rows_;
  std::array<uint8_t, kSlotCount> slots_ = {};  // A row's position plus one.
};

}  // namespace ngpu::wgsl
