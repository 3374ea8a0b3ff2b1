// A large MAP_READ buffer whose mapped bytes are lent out.
#include <algorithm>
#include <random>

#include "vulkan/harness.h"

namespace ngpu::vulkan {
namespace {

constexpr uint64_t kMiB = 1 << 20;
constexpr uint64_t kSize = 4 * kMiB;

Owned<Buffer> lendable(const Gpu& gpu) {
  return must(gpu->createBuffer(kSize, BufferUsage::kMapRead, Lending::Wanted));
}

Mapping mapAndWait(const Gpu& gpu, Buffer& buffer, uint64_t offset = 0, uint64_t size = kSize) {
  Mapping mapping = must(gpu->map(buffer, offset, size));
  must(gpu->wait(mapping.readyAt()));
  return mapping;
}

bool isAll(std::span<const uint8_t> bytes, uint8_t value) {
  return !bytes.empty() && std::ranges::equal(bytes, Bytes(bytes.size(), value));
}

TEST(ReadbackWindow, ShowsEveryWriteOfTheGpuAndNoneOfTheBorrower) {
  const Gpu gpu("unmappable,dirty-memory");
  const Owned<Buffer> buffer = lendable(gpu);
  const Owned<Buffer> source = gpu.buffer(kSize);
  Bytes expected(kSize);
  std::mt19937 random(1);
  constexpr uint64_t kStep = kSize / 8;
  for (uint8_t round = 1; round <= 80; round++) {
    const uint64_t offset = random() % 8 * kStep;
    const uint64_t size = std::min(kSize - offset, (1 + random() % 6) * kStep);
    const uint64_t action = random() % 6;
    uint8_t* const model = &expected[offset];
    if (action < 2) {
      const Mapping mapping = mapAndWait(gpu, *buffer, offset, size);
      const std::span<uint8_t> lent = mapping.lend(offset, size);
      ASSERT_EQ(lent.size(), size);
      ASSERT_EQ(std::memcmp(lent.data(), model, size), 0) << int{round};
      std::memset(lent.data(), 0xEE, size);
    } else if (action == 2) {
      gpu.run(cmd::ClearBuffer{buffer.get(), offset, size});
      std::memset(model, 0, size);
    } else {
      std::memset(model, round, size);
      must(gpu->writeBuffer(action == 3 ? *buffer : *source, offset, {model, size}));
      if (action > 3) gpu.run(cmd::CopyBufferToBuffer{source.get(), offset, buffer.get(), offset, size});
    }
  }
}

TEST(ReadbackWindow, AMappingAfterALargeCopyDoesNotQueueBehindLaterWork) {
  const Gpu gpu("unmappable");
  const Owned<Buffer> buffer = lendable(gpu);
  const Owned<Buffer> source = gpu.buffer(kSize);
  gpu.run(cmd::CopyBufferToBuffer{source.get(), 0, buffer.get(), 0, kSize});
  gpu.run(cmd::ClearBuffer{source.get(), 0, 4});
  EXPECT_EQ(mapAndWait(gpu, *buffer).readyAt(), 1u);
  EXPECT_EQ(gpu->lastSubmitted(), 2u);
}

TEST(ReadbackWindow, ALoanThatIsKeptNeverChanges) {
  const int64_t liveBefore = liveObjects();
  Mapping kept;
  {
    const Gpu gpu("unmappable");
    const Owned<Buffer> buffer = lendable(gpu);
    const Owned<Buffer> source = gpu.buffer(kSize);
    for (const uint8_t value : {1, 2}) {
      must(gpu->writeBuffer(*source, 0, Bytes(kSize, value)));
      gpu.run(cmd::CopyBufferToBuffer{source.get(), 0, buffer.get(), 0, kSize});
      const Mapping mapping = mapAndWait(gpu, *buffer);
      EXPECT_TRUE(isAll(mapping.lend(0, kSize), value));
      if (!kept) kept = mapping;
    }
  }
  EXPECT_TRUE(isAll(kept.lend(0, kSize), 1));
  kept = {};
  EXPECT_EQ(liveObjects(), liveBefore);
}

TEST(ReadbackWindow, IsDoneWithoutWhereItCannotBeHad) {
  for (const char* switches : {"discrete", "unmappable,fail=vkAllocateMemory"}) {
    const Gpu gpu(switches);
    const Mapping mapping = mapAndWait(gpu, *lendable(gpu));
    EXPECT_TRUE(mapping.lend(0, kSize).empty()) << switches;
    EXPECT_TRUE(isAll(mapping.read(0, kSize), 0));
  }
}

}  // namespace
}  // namespace ngpu::vulkan
