// The types that generated descriptors are made of. What they point at lasts only as long as their command.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <variant>

namespace ngpu::gpu {

using Bytes = std::span<const uint8_t>;

// An object that may be absent. A plain pointer in a descriptor is never null.
template <class T>
struct Nullable {
  T* object = nullptr;

  operator T*() const { return object; }
  T* operator->() const { return object; }
};

template <class T>
struct RecordEntry {
  std::string_view key;
  T value{};
};

// What an event must quote to answer a command.
struct Request {
  uint32_t number = 0;
};

// The id that JS chose for the object that a command makes.
struct NewId {
  uint32_t id = 0;
};

}  // namespace ngpu::gpu
