// Hands out ranges of a set of regions, in constant time: a two-level segregated fit. It knows nothing of Vulkan.
//
// Invariant: the nodes of a region tile it, and no two free nodes are neighbours.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace ngpu::vulkan {

class RangeAllocator {
 public:
  using Id = uint32_t;
  // Sizes and offsets are multiples of this.
  static constexpr uint64_t kGranule = 16;

  struct Range {
    Id id;
    void* region;
    uint64_t offset;
  };

  RangeAllocator();

  // `region` is the caller's name for it. Gives the id of the free range that spans it.
  Id addRegion(void* region, uint64_t size);
  // Takes away a region that is wholly free, by the id that addRegion() or release() gave.
  void removeRegion(Id id);
  // A size of region that is sure to satisfy this request.
  static uint64_t regionSizeFor(uint64_t size, uint64_t alignment);

  // `alignment` is a power of two.
  std::optional<Range> allocate(uint64_t size, uint64_t alignment);
  // Gives the id of the range that spans the region, if all of it is now free.
  std::optional<Id> release(Id id);

 private:
  static constexpr Id kNone = UINT32_MAX;
  static constexpr uint32_t kStepBits = 4;  // Each power of two is split into 16 size classes.
  static constexpr uint32_t kLevels = 64;

  struct Node {
    void* region;
    uint64_t offset;
    uint64_t size;
    Id before, after;           // Its neighbours in the region.
    Id previousFree, nextFree;  // In the list of its size class.
    bool isFree;
  };

  static uint32_t classOf(uint64_t size);
  Id findFree(uint64_t size) const;
  Id newNode(const Node& node);
  void link(Id id);
  void unlink(Id id);
  // Cuts a node short, and gives the new node that holds the rest.
  Id split(Id id, uint64_t size);
  void absorbNext(Id id);

  std::vector<Node> nodes_;
  std::vector<Id> spareNodes_;
  std::array<Id, kLevels << kStepBits> heads_;
  std::array<uint16_t, kLevels> stepsInUse_{};
  uint64_t levelsInUse_ = 0;
};

}  // namespace ngpu::vulkan
