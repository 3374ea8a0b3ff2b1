#include <gtest/gtest.h>

#include <vector>

#include "base/arena.h"
#include "base/lru_cache.h"
#include "base/math.h"
#include "base/ref.h"

namespace ngpu {
namespace {

TEST(Arena, KeepsAddressesAndAlignmentAcrossBlocks) {
  struct alignas(32) Wide {
    size_t value;
  };
  Arena arena;
  std::vector<Wide*> made;
  for (size_t i = 0; i < 10000; i++) {
    arena.copyText("odd");
    made.push_back(arena.make<Wide>(i));
  }
  for (size_t i = 0; i < made.size(); i++) {
    ASSERT_EQ(reinterpret_cast<uintptr_t>(made[i]) % alignof(Wide), 0u);
    ASSERT_EQ(made[i]->value, i);
  }
}

TEST(Arena, ResetGivesBackAnUnusuallyLargeBlock) {
  Arena arena;
  arena.makeArray<char>(1 << 20);
  arena.reset();
  EXPECT_EQ(arena.bytesReserved(), 0u);
  int* first = arena.make<int>(1);
  arena.reset();
  EXPECT_EQ(arena.make<int>(2), first);
}

TEST(LruCache, ForgetsWhatWasUsedLeastRecently) {
  LruCache<int> cache(10);
  cache.insert(digestOf("a"), 1, 4);
  cache.insert(digestOf("b"), 2, 4);
  EXPECT_EQ(cache.find(digestOf("a")), 1);
  cache.insert(digestOf("c"), 3, 4);
  cache.insert(digestOf("too costly"), 4, 11);
  EXPECT_EQ(cache.find(digestOf("a")), 1);
  EXPECT_EQ(cache.find(digestOf("b")), 0);
  EXPECT_EQ(cache.find(digestOf("c")), 3);
  EXPECT_EQ(cache.find(digestOf("too costly")), 0);
}

TEST(Ref, DestroysWithTheLastReference) {
  struct Counted : RefCounted {
    explicit Counted(int& destroyed) : destroyed(destroyed) {}
    ~Counted() override { destroyed++; }
    int& destroyed;
  };
  int destroyed = 0;
  Ref first(new Counted(destroyed));
  Ref second = first;
  first = nullptr;
  EXPECT_EQ(destroyed, 0);
  second = first;
  EXPECT_EQ(destroyed, 1);
}

TEST(Math, RangesDoNotOverflow) {
  EXPECT_TRUE(fitsWithin(4, 4, 8));
  EXPECT_FALSE(fitsWithin(4, 5, 8));
  EXPECT_FALSE(fitsWithin(4, UINT64_MAX - 3, 8));
  EXPECT_EQ(divideRoundingUp(UINT64_MAX, 2), uint64_t{1} << 63);
}

}  // namespace
}  // namespace ngpu
