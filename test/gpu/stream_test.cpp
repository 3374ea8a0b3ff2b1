#include <gtest/gtest.h>

#include "gpu/driver.h"

namespace ngpu::gpu {
namespace {

using enum Opcode;
using namespace std::string_view_literals;

constexpr uint32_t kReadable = BufferUsage::kMapRead | BufferUsage::kCopyDst;

Words buffer(uint32_t id, uint64_t size, uint32_t usage) {
  return Words().add(Device_createBuffer, id, "ledger"sv, 0, size, usage);
}

TEST(Stream, WritesAndMapsABufferOnEitherThread) {
  for (const bool atOnce : {true, false}) {
    Driver driver;
    ASSERT_TRUE(driver.openDevice());
    driver.run(buffer(1, 8, kReadable)
                   .add(Queue_writeBuffer, 1, uint64_t{4}, "word"sv)
                   .add(Buffer_mapAsync, 1, 7, MapMode::kRead, uint64_t{0}, 0),
               atOnce);
    driver.await<event::Mapped>();
    std::array<uint8_t, 8> bytes{};
    ASSERT_TRUE(driver.device().readMapping(7, 0, bytes));
    EXPECT_EQ(std::string(bytes.begin(), bytes.end()), "\0\0\0\0word"sv);
    EXPECT_FALSE(driver.device().readMapping(7, 4, bytes));
    driver.device().releaseMapping(7);
    EXPECT_FALSE(driver.device().readMapping(7, 0, bytes));
  }
}

TEST(Stream, AnErrorGoesToTheInnermostScopeOfItsKind) {
  Driver driver;
  ASSERT_TRUE(driver.openDevice());
  driver.run(Words()
                 .add(Device_pushErrorScope, int(ErrorFilter::Validation))
                 .add(Device_pushErrorScope, int(ErrorFilter::Internal)));
  driver.run(buffer(1, 4, 0).add(Device_popErrorScope, 1).add(Device_popErrorScope, 2));
  driver.await<event::Done>();
  EXPECT_EQ(
      driver.await<event::Error>().message,
      "GPUDevice.createBuffer of GPUBuffer \"ledger\": usage is 0, and must have at least one GPUBufferUsage flag.");
}

TEST(Stream, ALossRefundsTheBudget) {
  Driver driver({.memoryBudget = 1000});
  ASSERT_TRUE(driver.openDevice());
  driver.run(buffer(1, 600, kReadable));
  driver.run(buffer(2, 600, kReadable));
  EXPECT_EQ(driver.await<event::Error>().kind, ErrorKind::OutOfMemory);
  EXPECT_EQ(driver.host().budget().used(), 600u);
  driver.device().lose(DeviceLostReason::Unknown, "Unplugged.");
  EXPECT_EQ(driver.await<event::Lost>().message, "Unplugged.");
  EXPECT_EQ(driver.host().budget().used(), 0u);
}

TEST(Stream, AMalformedOneLosesTheDeviceAndNothingElse) {
  const std::pair<Words, std::string_view> cases[] = {
      {Words().add(static_cast<Opcode>(9999)), "an unknown opcode"},
      {Words().add(Device_createBuffer, 1, 0, 0), "a command that is cut short"},
      {Words().add(Device_createBuffer, 1, 1000), "bytes that run past its end"},
      {buffer(0, 4, kReadable), "a new object without an id of its own"},
      {buffer(1, 4, kReadable).add(Device_createCommandEncoder, 1, 0), "a new object without an id of its own"},
      {buffer(1 << 30, 4, kReadable), "a value out of range"},
      {buffer(1, UINT64_MAX, kReadable), "a value out of range"},
      {Words().add(Device_pushErrorScope, 3), "a value out of range"},
      {Words().add(Queue_submit, 1 << 30, 0), "a value out of range"},
      {Words().add(Buffer_destroy, 5), "an id that names no object of the right class"},
      {Words().add(Buffer_destroy, 0), "an id that names no object of the right class"},
      {buffer(1, 4, kReadable).add(Texture_destroy, 1), "an id that names no object of the right class"},
      {buffer(1, 4, kReadable).add(Device_release, 1).add(Buffer_unmap, 1),
       "an id that names no object of the right class"},
      {Words().add(Device_relabel, 1, 0), "an id that names no object"},
      {Words().add(RenderPassEncoder_setViewport, -1, 1, 0, 0x7FC00000, 0, 0, 0, 0, 0), "a number that is not finite"},
  };
  for (const auto& [words, fault] : cases) {
    Driver driver;
    ASSERT_TRUE(driver.openDevice());
    driver.run(words);
    EXPECT_EQ(driver.await<event::Lost>().message, fmt::format("The command stream has {}.", fault));
  }
}

}  // namespace
}  // namespace ngpu::gpu
