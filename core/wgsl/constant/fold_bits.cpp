#include <algorithm>
#include <bit>
#include <cmath>

#include "wgsl/constant/folds.h"
#include "wgsl/problem.h"

namespace ngpu::wgsl::fold {
namespace {

template <class Apply>
void eachWord(const Operands& in, Lane* result, Apply apply) {
  eachLane(in, result, [&](uint32_t i) { return in.wrapped(apply(static_cast<uint32_t>(in.at(0, i).i))); });
}

int64_t lowMask(int64_t count) { return (int64_t{1} << count) - 1; }

int64_t fieldOf(int64_t word, int64_t offset, int64_t count, bool isSigned) {
  const int64_t field = word >> offset & lowMask(count);
  return isSigned && count > 0 && field >> (count - 1) ? field - (int64_t{1} << count) : field;
}

// Shares the 32 bits of the result equally between the lanes of the operand.
template <class Encode>
void pack(const Operands& in, Lane* result, Encode encode) {
  const uint32_t width = 32 / in.lanes();
  result->i = 0;
  for (uint32_t i = 0; i < in.lanes(); i++) result->i |= (encode(in.at(0, i), width) & lowMask(width)) << (i * width);
}

template <class Decode>
void unpack(const Operands& in, Lane* result, bool isSigned, Decode decode) {
  const uint32_t width = 32 / in.expr.type->lanes;
  eachLane(in, result, [&](uint32_t i) { return decode(fieldOf(in.at(0).i, i * width, width, isSigned), width); });
}

// The product is rounded to f32, as it is on a GPU.
int64_t quantize(double value, double lowest, int64_t scale) {
  const double scaled = roundTo(ScalarKind::F32, static_cast<double>(scale) * std::clamp(value, lowest, 1.0));
  return static_cast<int64_t>(std::floor(0.5 + scaled));
}

Lane normalized(int64_t field, int64_t scale) {
  return {.f = roundTo(ScalarKind::F32, std::max(static_cast<double>(field) / static_cast<double>(scale), -1.0))};
}

Lane finiteFromBits(const Operands& in, ScalarKind kind, int64_t bits) {
  const Lane lane = laneFromBits(kind, static_cast<uint32_t>(bits));
  if (isFloat(kind) && !std::isfinite(lane.f))
    reject(in.expr.span, "the bits {:#x} are infinity or NaN as {}, which a constant cannot be", bits, kind);
  return lane;
}

}  // namespace

void countLeadingZeros(const Operands& in, Lane* result) {
  eachWord(in, result, [](uint32_t word) { return std::countl_zero(word); });
}

void countOneBits(const Operands& in, Lane* result) {
  eachWord(in, result, [](uint32_t word) { return std::popcount(word); });
}

void countTrailingZeros(const Operands& in, Lane* result) {
  eachWord(in, result, [](uint32_t word) { return std::countr_zero(word); });
}

void firstLeadingBit(const Operands& in, Lane* result) {
  eachWord(in, result, [&](uint32_t word) {
    return 31 - std::countl_zero(in.kind() == ScalarKind::I32 && word >> 31 ? ~word : word);
  });
}

void firstTrailingBit(const Operands& in, Lane* result) {
  eachWord(in, result, [](uint32_t word) { return word ? std::countr_zero(word) : -1; });
}

void reverseBits(const Operands& in, Lane* result) {
  eachWord(in, result, [](uint32_t word) {
    uint32_t reversed = 0;
    for (int bit = 0; bit < 32; bit++) reversed = reversed << 1 | (word >> bit & 1);
    return reversed;
  });
}

void extractBits(const Operands& in, Lane* result) {
  eachWord(in, result,
           [&](uint32_t word) { return fieldOf(word, in.at(1).i, in.at(2).i, in.kind() == ScalarKind::I32); });
}

void insertBits(const Operands& in, Lane* result) {
  const int64_t offset = in.at(2).i, mask = lowMask(in.at(3).i) << offset;
  eachLane(in, result,
           [&](uint32_t i) { return in.wrapped((in.at(0, i).i & ~mask) | (in.at(1, i).i << offset & mask)); });
}

void bitcast(const Operands& in, Lane* result) {
  uint32_t words[4] = {};
  const uint32_t fromWidth = in.type(0)->stride * 8, toWidth = in.expr.type->stride * 8;
  for (uint32_t i = 0; i < in.lanes(); i++)
    words[i * fromWidth / 32] |= bitsOf(in.kind(), in.at(0, i)) << (i * fromWidth % 32);
  eachLane(in, result, [&](uint32_t i) {
    return finiteFromBits(in, in.expr.type->scalar, fieldOf(words[i * toWidth / 32], i * toWidth % 32, toWidth, false));
  });
}

void dotPacked(const Operands& in, Lane* result) {
  const bool isSigned = in.expr.type->scalar == ScalarKind::I32;
  result->i = 0;
  for (int offset = 0; offset < 32; offset += 8)
    result->i += fieldOf(in.at(0).i, offset, 8, isSigned) * fieldOf(in.at(1).i, offset, 8, isSigned);
}

void packSnorm(const Operands& in, Lane* result) {
  pack(in, result, [](Lane lane, uint32_t width) { return quantize(lane.f, -1, lowMask(width - 1)); });
}

void packUnorm(const Operands& in, Lane* result) {
  pack(in, result, [](Lane lane, uint32_t width) { return quantize(lane.f, 0, lowMask(width)); });
}

void packLowBits(const Operands& in, Lane* result) {
  pack(in, result, [](Lane lane, uint32_t) { return lane.i; });
}

void packClamped(const Operands& in, Lane* result) {
  const int64_t lowest = in.kind() == ScalarKind::I32 ? -128 : 0;
  pack(in, result, [&](Lane lane, uint32_t) { return std::clamp(lane.i, lowest, lowest + 255); });
}

void packHalves(const Operands& in, Lane* result) {
  pack(in, result, [&](Lane lane, uint32_t) {
    if (!holdsFloat(ScalarKind::F16, lane.f))
      reject(in.expr.span, "{} cannot be represented as f16", textOf(in.kind(), lane));
    return bitsOf(ScalarKind::F16, {.f = roundTo(ScalarKind::F16, lane.f)});
  });
}

void unpackSnorm(const Operands& in, Lane* result) {
  unpack(in, result, true, [](int64_t field, uint32_t width) { return normalized(field, lowMask(width - 1)); });
}

void unpackUnorm(const Operands& in, Lane* result) {
  unpack(in, result, false, [](int64_t field, uint32_t width) { return normalized(field, lowMask(width)); });
}

void unpackIntegers(const Operands& in, Lane* result) {
  unpack(in, result, in.expr.type->scalar == ScalarKind::I32, [](int64_t field, uint32_t) { return Lane{.i = field}; });
}

void unpackHalves(const Operands& in, Lane* result) {
  unpack(in, result, false, [&](int64_t field, uint32_t) { return finiteFromBits(in, ScalarKind::F16, field); });
}

}  // namespace ngpu::wgsl::fold
