// The passes that use hidden buffers: when they add code, and that it is valid. test-js/diagnostics runs that code.
#include <gtest/gtest.h>

#include <string>

#include "wgsl/back/support.h"

namespace ngpu::wgsl::back {
namespace {

SpirvOptions withHiddenBuffers(EnumSet<Check> checks) {
  SpirvOptions options = {.depthRangeOffset = 64, .hiddenAddressOffset = 80, .checks = checks};
  options.driver.workarounds.add(ShaderWorkaround::TablesInBuffer);
  options.driver.loopIterationLimit = 65535;
  return options;
}

bool isInstrumented(const std::string& source, EnumSet<Check> checks) {
  const SpirvOptions options = withHiddenBuffers(checks);
  SpirvOptions plain = options;
  plain.hiddenAddressOffset = 0;
  plain.checks = {};
  const Compilation compilation = compile(source, options);
  EXPECT_EQ(compilation.error, "") << source;
  return compilation.words != compile(source, plain).words;
}

std::string kernelWithMemory(std::string_view body) {
  return std::string(R"(@group(0) @binding(0) var<storage, read_write> io: array<u32>;
    var<workgroup> tile: array<u32, 8>;
    var<workgroup> counter: atomic<u32>;
    @compute @workgroup_size(8) fn main(@builtin(local_invocation_index) i: u32) {)") +
         std::string(body) + "}";
}

std::string tableOf(int count) {
  std::string text = "array(";
  for (int i = 0; i < count; i++) text += std::to_string(i) + "u,";
  return text + ")";
}

TEST(HiddenBuffers, ShaderThatNeedsNoneIsUnchanged) {
  EXPECT_FALSE(isInstrumented(kernelWithMemory("tile[io[i]] = 1; io[i] = tile[0];"), {}));
  EXPECT_FALSE(isInstrumented(kernelWithMemory("io[0] = tile[i] + atomicAdd(&counter, 1);"),
                              {Check::Bounds, Check::Races, Check::Print}));
}

TEST(HiddenBuffers, EachCheckAddsValidCode) {
  EXPECT_TRUE(isInstrumented(kernelWithMemory("io[0] = tile[i + 1];"), {Check::Bounds}));
  EXPECT_TRUE(isInstrumented(kernelWithMemory("tile[i] = 1; workgroupBarrier(); io[0] = tile[0];"), {Check::Races}));
}

TEST(HiddenBuffers, OnlyLoopsThatMayPassTheLimitAreWatched) {
  const auto nested = [](const std::string& bound) {
    return kernelWithMemory("for (var y = 0u; y < 200; y++) { for (var x = 0u; x < " + bound + "; x++) { io[i]++; } }");
  };
  EXPECT_FALSE(isInstrumented(nested("200"), {}));
  EXPECT_TRUE(isInstrumented(nested("400"), {}));
  EXPECT_TRUE(isInstrumented(nested("io[0]"), {}));
}

TEST(HiddenBuffers, OnlyLargeTablesLeaveTheCode) {
  EXPECT_FALSE(isInstrumented(kernelWithMemory("io[i] = " + tableOf(64) + "[io[i]];"), {}));
  const auto sizeWith = [](int count) {
    return compile(kernelWithMemory("io[i] = " + tableOf(count) + "[io[i]];"), withHiddenBuffers({})).words.size();
  };
  EXPECT_GT(sizeWith(100), 0u);
  EXPECT_EQ(sizeWith(4096), sizeWith(100));
}

TEST(HiddenBuffers, AddressesFollowImmediatesAndTheDepthRange) {
  EXPECT_TRUE(isInstrumented(R"(var<immediate> given: vec4f;
    @fragment fn main(@builtin(position) p: vec4f) -> @builtin(frag_depth) f32 {
      for (var i = 0; i < i32(p.y); i++) { if given[i] > 1 { discard; } }
      return given[u32(p.x)];
    })",
                             {Check::Bounds}));
}

TEST(HiddenBuffers, ChecksSurvivePointersAndFlattening) {
  std::string body = "var t = " + tableOf(100) + ";";
  for (int i = 0; i < 70; i++) body += "if io[1] == " + std::to_string(i) + " { put(&tile[io[2]], t[io[3]]); return; }";
  EXPECT_TRUE(isInstrumented("fn put(p: ptr<workgroup, u32>, n: u32) { *p = n; }" + kernelWithMemory(body),
                             {Check::Bounds, Check::Races}));
}

}  // namespace
}  // namespace ngpu::wgsl::back
