#include "vulkan/memory/range_allocator.h"

#include <algorithm>
#include <bit>

#include "base/math.h"

namespace ngpu::vulkan {
namespace {

constexpr uint64_t alignUp(uint64_t value, uint64_t powerOfTwo) { return (value + powerOfTwo - 1) & ~(powerOfTwo - 1); }

}  // namespace

RangeAllocator::RangeAllocator() { heads_.fill(kNone); }

uint32_t RangeAllocator::classOf(uint64_t size) {
  static_assert(kGranule >= 1 << kStepBits);
  const uint32_t level = std::bit_width(size) - 1;
  return (level << kStepBits) | ((size >> (level - kStepBits)) & ((1 << kStepBits) - 1));
}

// The smallest size of the first class in which every range holds the request, wherever that range starts.
uint64_t RangeAllocator::regionSizeFor(uint64_t size, uint64_t alignment) {
  const uint64_t padded = alignUp(std::max(size, kGranule), kGranule) + std::max(alignment, kGranule) - kGranule;
  return alignUp(padded, std::bit_floor(padded) >> kStepBits);
}

RangeAllocator::Id RangeAllocator::findFree(uint64_t size) const {
  const uint32_t sizeClass = classOf(size);
  uint32_t level = sizeClass >> kStepBits;
  uint32_t steps = stepsInUse_[level] & (~0u << (sizeClass & ((1 << kStepBits) - 1)));
  if (steps == 0) {
    const uint64_t levels = levelsInUse_ & (~uint64_t{1} << level);
    if (levels == 0) return kNone;
    level = std::countr_zero(levels);
    steps = stepsInUse_[level];
  }
  return heads_[(level << kStepBits) | std::countr_zero(steps)];
}

RangeAllocator::Id RangeAllocator::newNode(const Node& node) {
  if (spareNodes_.empty()) {
    nodes_.push_back(node);
    return nodes_.size() - 1;
  }
  const Id id = spareNodes_.back();
  spareNodes_.pop_back();
  nodes_[id] = node;
  return id;
}

void RangeAllocator::link(Id id) {
  Node& node = nodes_[id];
  const uint32_t sizeClass = classOf(node.size);
  node.isFree = true;
  node.previousFree = kNone;
  node.nextFree = heads_[sizeClass];
  if (node.nextFree != kNone) nodes_[node.nextFree].previousFree = id;
  heads_[sizeClass] = id;
  stepsInUse_[sizeClass >> kStepBits] |= 1 << (sizeClass & ((1 << kStepBits) - 1));
  levelsInUse_ |= uint64_t{1} << (sizeClass >> kStepBits);
}

void RangeAllocator::unlink(Id id) {
  Node& node = nodes_[id];
  const uint32_t sizeClass = classOf(node.size);
  node.isFree = false;
  (node.previousFree == kNone ? heads_[sizeClass] : nodes_[node.previousFree].nextFree) = node.nextFree;
  if (node.nextFree != kNone) nodes_[node.nextFree].previousFree = node.previousFree;
  if (heads_[sizeClass] != kNone) return;
  const uint32_t level = sizeClass >> kStepBits;
  stepsInUse_[level] &= ~(1 << (sizeClass & ((1 << kStepBits) - 1)));
  if (stepsInUse_[level] == 0) levelsInUse_ &= ~(uint64_t{1} << level);
}

RangeAllocator::Id RangeAllocator::split(Id id, uint64_t size) {
  const Node whole = nodes_[id];
  const Id rest = newNode({whole.region, whole.offset + size, whole.size - size, id, whole.after, kNone, kNone, false});
  if (whole.after != kNone) nodes_[whole.after].before = rest;
  nodes_[id].after = rest;
  nodes_[id].size = size;
  return rest;
}

void RangeAllocator::absorbNext(Id id) {
  Node& node = nodes_[id];
  const Id next = node.after;
  node.size += nodes_[next].size;
  node.after = nodes_[next].after;
  if (node.after != kNone) nodes_[node.after].before = id;
  spareNodes_.push_back(next);
}

RangeAllocator::Id RangeAllocator::addRegion(void* region, uint64_t size) {
  const Id id = newNode({region, 0, size, kNone, kNone, kNone, kNone, false});
  link(id);
  return id;
}

void RangeAllocator::removeRegion(Id id) {
  unlink(id);
  spareNodes_.push_back(id);
}

std::optional<RangeAllocator::Range> RangeAllocator::allocate(uint64_t size, uint64_t alignment) {
  const uint64_t sureSize = regionSizeFor(size, alignment);
  size = alignUp(std::max(size, kGranule), kGranule);
  const auto padding = [&](Id id) { return alignUp(nodes_[id].offset, alignment) - nodes_[id].offset; };

  // The hole that a range of the same size left is in a lower class than a sure fit, and would never be used again.
  Id id = heads_[classOf(size)];
  if (id == kNone || !fitsWithin(padding(id), size, nodes_[id].size)) id = findFree(sureSize);
  if (id == kNone) return std::nullopt;

  unlink(id);
  if (const uint64_t skipped = padding(id)) {
    const Id rest = split(id, skipped);
    link(id);
    id = rest;
  }
  if (nodes_[id].size > size) link(split(id, size));
  return Range{id, nodes_[id].region, nodes_[id].offset};
}

std::optional<RangeAllocator::Id> RangeAllocator::release(Id id) {
  if (const Id after = nodes_[id].after; after != kNone && nodes_[after].isFree) {
    unlink(after);
    absorbNext(id);
  }
  if (const Id before = nodes_[id].before; before != kNone && nodes_[before].isFree) {
    unlink(before);
    absorbNext(before);
    id = before;
  }
  link(id);
  if (nodes_[id].before != kNone || nodes_[id].after != kNone) return std::nullopt;
  return id;
}

}  // namespace ngpu::vulkan
