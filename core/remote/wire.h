// Plain data as bytes, for two processes that run the same build.
//
// The decoder trusts nothing: it checks every length, tag, enum and flag. After the first fault it reads only zeros.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "base/enum_set.h"
#include "model/limits.h"
#include "remote/reflection.h"

namespace ngpu::remote {

using Bytes = std::span<const uint8_t>;

class Encoder {
 public:
  // Appends. Longer strings than `maxText` are cut short.
  explicit Encoder(std::vector<uint8_t>& bytes, size_t maxText = UINT32_MAX) : bytes_(bytes), maxText_(maxText) {}

  template <class T>
  void put(const T& value) {
    if constexpr (std::is_arithmetic_v<T>) {
      append(&value, sizeof(value));
    } else if constexpr (std::is_enum_v<T>) {
      put(static_cast<uint32_t>(value));
    } else {
      std::apply([&](const auto&... members) { (this->put(members), ...); }, membersOf(value));
    }
  }
  void put(const std::string& text) { putCounted(text.data(), std::min(text.size(), maxText_)); }
  void put(const std::vector<uint8_t>& bytes) { putCounted(bytes.data(), bytes.size()); }
  void put(const Limits& limits) { append(&limits, sizeof(limits)); }
  template <class Enum>
  void put(const EnumSet<Enum>& set) {
    put(set.bits());
  }
  template <class T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) put(*value);
  }
  template <class T>
  void put(const std::vector<T>& items) {
    put(static_cast<uint32_t>(items.size()));
    for (const T& item : items) put(item);
  }
  template <class... Kinds>
  void put(const std::variant<Kinds...>& value) {
    put(static_cast<uint32_t>(value.index()));
    std::visit([this](const auto& kind) { this->put(kind); }, value);
  }

 private:
  void append(const void* start, size_t size) {
    const size_t end = bytes_.size();
    bytes_.resize(end + size);
    if (size > 0) std::memcpy(&bytes_[end], start, size);
  }
  void putCounted(const void* start, size_t size) {
    put(static_cast<uint32_t>(size));
    append(start, size);
  }

  std::vector<uint8_t>& bytes_;
  const size_t maxText_;
};

class Decoder {
 public:
  // Nothing unless the bytes are exactly one T. No one else may be able to write to them meanwhile.
  template <class T>
  static std::optional<T> decode(Bytes bytes) {
    Decoder decoder(bytes);
    T value{};
    decoder.get(value);
    if (decoder.failed_ || !decoder.rest_.empty()) return std::nullopt;
    return value;
  }

 private:
  explicit Decoder(Bytes bytes) : rest_(bytes) {}

  template <class T>
  void get(T& value) {
    if constexpr (std::is_arithmetic_v<T>) {
      copyTo(&value, sizeof(value));
    } else if constexpr (std::is_enum_v<T>) {
      value = static_cast<T>(below<uint32_t>(countValues<T>()));
    } else {
      std::apply([&](auto&... members) { (this->get(members), ...); }, membersOf(value));
    }
  }
  void get(bool& value) { value = below<uint8_t>(2) != 0; }
  void get(std::string& text) { getCounted(text); }
  void get(std::vector<uint8_t>& bytes) { getCounted(bytes); }
  void get(Limits& limits) { copyTo(&limits, sizeof(limits)); }
  template <class Enum>
  void get(EnumSet<Enum>& set) {
    constexpr size_t kCount = countValues<Enum>();
    const auto bits = below<uint64_t>(uint64_t{1} << kCount);
    for (size_t i = 0; i < kCount; i++) {
      if (bits >> i & 1) set.add(static_cast<Enum>(i));
    }
  }
  template <class T>
  void get(std::optional<T>& value) {
    if (below<uint8_t>(2) != 0) get(value.emplace());
  }
  // It grows only as items are read, so a count alone cannot claim memory.
  template <class T>
  void get(std::vector<T>& items) {
    for (auto count = below<uint32_t>(rest_.size()); count > 0 && !failed_; count--) get(items.emplace_back());
  }
  template <class... Kinds>
  void get(std::variant<Kinds...>& value) {
    auto remaining = below<uint32_t>(sizeof...(Kinds));
    ((remaining-- == 0 ? get(value.template emplace<Kinds>()) : void()), ...);
  }

  template <class Container>
  void getCounted(Container& container) {
    const Bytes bytes = take(below<uint32_t>(rest_.size()));
    const auto* start = reinterpret_cast<const typename Container::value_type*>(bytes.data());
    container.assign(start, start + bytes.size());
  }
  template <class Number>
  Number below(uint64_t count) {
    Number value = 0;
    copyTo(&value, sizeof(value));
    failed_ |= value >= count;
    return failed_ ? 0 : value;
  }
  void copyTo(void* target, size_t size) {
    if (const Bytes bytes = take(size); !failed_) std::memcpy(target, bytes.data(), size);
  }
  Bytes take(size_t size) {
    failed_ |= size > rest_.size();
    return failed_ ? Bytes() : std::exchange(rest_, rest_.subspan(size)).first(size);
  }

  Bytes rest_;
  bool failed_ = false;
};

}  // namespace ngpu::remote
