// A run of SPIR-V instructions, as words.
#pragma once

#include <spirv/unified1/spirv.hpp>

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

namespace ngpu::wgsl::spirv {

using Id = uint32_t;
using Words = std::vector<uint32_t>;

class Section {
 public:
  // The operands are those of all the lists, in order.
  void add(spv::Op op, std::initializer_list<uint32_t> first = {}, std::span<const uint32_t> rest = {}) {
    add(op, first, {}, rest);
  }

  [[gnu::noinline]] void add(spv::Op op, std::initializer_list<uint32_t> first, std::initializer_list<uint32_t> second,
                             std::span<const uint32_t> rest) {
    const size_t length = 1 + first.size() + second.size() + rest.size();
    hasOverflowed_ |= length > spv::OpCodeMask;
    words_.push_back(static_cast<uint32_t>(length << spv::WordCountShift) | op);
    for (const uint32_t word : first) words_.push_back(word);
    for (const uint32_t word : second) words_.push_back(word);
    for (const uint32_t word : rest) words_.push_back(word);
  }

  void append(const Section& other) {
    words_.insert(words_.end(), other.words_.begin(), other.words_.end());
    hasOverflowed_ |= other.hasOverflowed_;
  }

  const Words& words() const { return words_; }
  // Whether an instruction was longer than its length field can say.
  bool hasOverflowed() const { return hasOverflowed_; }

 private:
  Words words_;
  bool hasOverflowed_ = false;
};

// A string literal: its bytes and at least one zero.
inline Words wordsOf(std::string_view text) {
  Words words(text.size() / 4 + 1);
  for (size_t i = 0; i < text.size(); i++) words[i / 4] |= uint32_t{static_cast<uint8_t>(text[i])} << (8 * (i % 4));
  return words;
}

}  // namespace ngpu::wgsl::spirv
