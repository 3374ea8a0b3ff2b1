// The passes that steer around what drivers get wrong, or are slow at.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include "wgsl/back/support.h"
#include "wgsl/repeat.h"

namespace ngpu::wgsl::back {
namespace {

SpirvOptions with(ShaderWorkaround workaround) { return {.driver = {.workarounds = {workaround}}}; }

TEST(WrapSignedIntegers, WhatMayOverflowIsUnsigned) {
  for (const std::string type : {"i32", "vec3i"}) {
    const std::string result = type == "i32" ? "int" : "v3int";
    const std::string text =
        disassemble(compute(fmt::format("var<private> a: {0}; var<private> b: {0}; var<private> n: {1};", type,
                                        type == "i32" ? "u32" : "vec3u"),
                            "a = abs(-(((a + b) * (a - b)) << n));"));
    for (const std::string op : {"OpIAdd", "OpISub", "OpIMul", "OpShiftLeftLogical"}) {
      EXPECT_GT(occurrences(text, op), 0) << op;
      EXPECT_EQ(occurrences(text, fmt::format("{} %{}", op, result)), 0) << text;
    }
    EXPECT_EQ(occurrences(text, "OpSNegate") + occurrences(text, "SAbs"), 0) << text;
  }
}

TEST(WrapSignedIntegers, ACounterThatCannotOverflowStaysSigned) {
  const std::string text = disassemble(compute("var<private> x: f32;", "for (var i = 0; i < 8; i++) { x *= x; }"));
  EXPECT_EQ(occurrences(text, "OpIAdd %int"), 1);
}

TEST(ExpandOperations, HalvesAreBroadcastAsFloats) {
  const std::string text = disassemble(
      "enable f16, subgroups; var<private> h: f16; var<private> v: vec3h;"
      "@compute @workgroup_size(1) fn main() { h = subgroupBroadcast(h, 1); v = subgroupBroadcast(v, 2u); }");
  EXPECT_EQ(occurrences(text, "OpGroupNonUniformBroadcast"), 2) << text;
  EXPECT_EQ(occurrences(text, "OpGroupNonUniformBroadcast %float"), 1) << text;
  EXPECT_EQ(occurrences(text, "OpGroupNonUniformBroadcast %v3float"), 1) << text;
}

TEST(ExpandOperations, AnExtremeOfAnExtremeIsTheInnerOne) {
  const std::string text = disassemble(
      "enable subgroups; var<private> u: u32; @compute @workgroup_size(1) fn main() {"
      "u = subgroupMax(subgroupMin(subgroupMin(u))); u = subgroupMax(u + subgroupMax(u)); }");
  EXPECT_EQ(occurrences(text, "OpGroupNonUniformUMin"), 1) << text;
  EXPECT_EQ(occurrences(text, "OpGroupNonUniformUMax"), 2) << text;
}

TEST(EditSignBits, NoFloatIsNegatedOrMadeAbsolute) {
  const std::string source =
      compute("var<private> v: vec2f;", "v = -abs(v) * length(v.x) * distance(v.x, v.y) * tanh(-v.y);");
  const std::string plain = disassemble(source);
  EXPECT_EQ(occurrences(plain, "OpFNegate"), 3);
  EXPECT_EQ(occurrences(plain, "FAbs"), 4);
  const std::string text = disassemble(source, with(ShaderWorkaround::EditSignBits));
  EXPECT_EQ(occurrences(text, "OpFNegate") + occurrences(text, "FAbs"), 0);
  EXPECT_EQ(occurrences(text, "OpBitwiseXor"), 3);
  EXPECT_EQ(occurrences(text, "OpBitwiseAnd"), 4);
}

TEST(ZeroVariables, WorkgroupsCanBeZeroedByStores) {
  const std::string source = compute(R"(
    struct S { count: atomic<u32>, cells: array<array<vec3f, 5>, 3>, m: mat2x2f }
    var<workgroup> a: array<S, 7>;
    var<workgroup> flag: bool;)",
                                     "flag = a[1].m[0].x > 0;");
  EXPECT_EQ(occurrences(disassemble(source), "Workgroup %_\n"), 2);
  const std::string text = disassemble(source, with(ShaderWorkaround::ZeroWorkgroupsByStores));
  EXPECT_EQ(occurrences(text, "Workgroup %_\n"), 0);
  EXPECT_EQ(occurrences(text, "OpLoopMerge"), 4);
  EXPECT_EQ(occurrences(text, "OpControlBarrier"), 1);
  EXPECT_EQ(occurrences(disassemble(compute("", ""), with(ShaderWorkaround::ZeroWorkgroupsByStores)), "Barrier"), 0);
}

const SpirvOptions kAddressed = {.robustBuffers = true, .addressedBuffers = {{0, 0}, {0, 1}}, .addressOffset = 80};

constexpr std::string_view kBuffers = R"(
  @group(0) @binding(0) var<storage> input: array<vec2f>;
  @group(0) @binding(1) var<storage, read_write> output: array<f32>;
  @group(0) @binding(2) var<storage> unlisted: array<f32>;
  var<private> i: u32;)";

size_t accessesByAddress(std::string_view declarations, std::string_view body) {
  return occurrences(disassemble(compute(declarations, body), kAddressed), "Aligned");
}

TEST(AddressBuffers, OnlyBuffersWithAComputedIndexAreAddressed) {
  EXPECT_EQ(accessesByAddress(kBuffers, "output[i] = input[i].x + unlisted[i];"), 2);
  EXPECT_EQ(accessesByAddress(kBuffers, "output[1] = input[2].x;"), 0);
  // A buffer that is written is never reached in two ways.
  EXPECT_EQ(accessesByAddress(kBuffers, "output[i] = input[i].x; output[0] = input[0].x;"), 3);
  EXPECT_EQ(accessesByAddress(kBuffers, "output[i] = input[i].x; storageBarrier();"), 1);
}

TEST(AddressBuffers, EveryShapeOfBufferGivesValidCode) {
  const std::string types = R"(enable f16;
    struct Item { m: mat3x2h, h: f16, v: vec3h, w: vec4h, pair: vec2u, list: array<vec3f, 2> }
    struct Sized { first: Item, items: array<Item, 3> }
    struct Tailed { first: Item, items: array<Item> }
    struct Immediates { i: u32, h: f16 }
    var<immediate> given: Immediates;)";
  for (const std::string type : {"Sized", "Tailed"}) {
    EXPECT_GT(
        accessesByAddress(fmt::format("{} @group(0) @binding(1) var<storage, read_write> b: {};", types, type), R"(
      let p = &b.items[given.i];
      b.first = *p; p.h = p.m[given.i].y + p.v.z + p.w[given.i]; p.v = p.v; p.w = p.w; p.pair = p.pair; p.list = p.list;)"),
        10);
  }
  EXPECT_EQ(accessesByAddress("@group(0) @binding(0) var<storage, read_write> b: array<atomic<u32>>;",
                              "atomicAdd(&b[atomicLoad(&b[0])], 1);"),
            0);
}

size_t rolledLoops(std::string_view body, uint32_t loopIterationLimit = 0) {
  const std::string source = compute(R"(
    var<workgroup> tile: array<vec4f, 64>;
    var<private> x: vec4f;
    var<private> n: u32;
    fn upTo(count: u32) { for (var k = 0u; k < count; k++) { x += tile[k]; } }
    fn heavy() { for (var k = 0; k < 4; k++) { x += tile[k]; } })",
                                     body);
  EXPECT_EQ(occurrences(disassemble(source), "DontUnroll"), 0);
  return occurrences(disassemble(source, {.driver = {.loopIterationLimit = loopIterationLimit, .unrollBudget = 1000}}),
                     "DontUnroll");
}

TEST(BudgetUnrolling, ALoopStaysRolledWhenAllItsIterationsAreTooLarge) {
  EXPECT_EQ(rolledLoops("for (var i = 0; i < 32; i++) { x *= x; }"), 0);
  EXPECT_EQ(rolledLoops("for (var i = 0; i < 32; i++) { x += tile[i]; }"), 1);
  EXPECT_EQ(rolledLoops("for (var i = 0; i < 32; i += 8) { x += tile[i]; }"), 0);
  EXPECT_EQ(rolledLoops("for (var i = 0; i < 16; i++) { for (var j = 0; j < 16; j++) { x *= x * x * x * x; } }"), 1);
  EXPECT_EQ(rolledLoops("heavy(); heavy(); heavy(); heavy();"), 0);
  EXPECT_EQ(rolledLoops("for (var i = 0; i < 8; i++) { heavy(); }"), 1);
}

TEST(BudgetUnrolling, ASmallShaderMayUnrollALargerLoop) {
  const std::string loop = "for (var i = 0; i < 16; i++) { x += tile[i]; }";
  EXPECT_EQ(rolledLoops(loop), 0);
  EXPECT_EQ(rolledLoops(loop + loop), 2);
}

TEST(LoopAllowance, NoLoopIsKeptRolledWhereItsIterationsCouldRunOut) {
  const std::string inner = "{ for (var i = 0; i < 32; i++) { x += tile[i]; } }";
  EXPECT_EQ(rolledLoops("for (var j = 0u; j < n; j++)" + inner), 2);
  EXPECT_EQ(rolledLoops("for (var j = 0u; j < n; j++)" + inner, 65535), 1);
  EXPECT_EQ(rolledLoops("for (var j = 0u; j < 5000; j++)" + inner, 65535), 1);
  EXPECT_EQ(rolledLoops("for (var j = 0u; j < 50; j++)" + inner, 65535), 2);
  // The driver unrolls this one once it has inlined the call.
  EXPECT_EQ(rolledLoops("for (var j = 0u; j < n; j++) { upTo(4); }", 65535), 1);
}

TEST(LoopAllowance, NoLoopIsAddedWhereItsIterationsCouldRunOut) {
  const auto loops = [](std::string_view body, uint32_t limit) {
    const std::string source = compute("var<private> n: u32; fn f() { var a: array<u32, 1000>; n = a[n]; }", body);
    return occurrences(disassemble(source, {.driver = {.loopIterationLimit = limit, .maxBytesStoredAtOnce = 512}}),
                       "OpLoopMerge");
  };
  EXPECT_EQ(loops("f();", 65535), 1);
  EXPECT_EQ(loops(repeat("f();", 70), 65535), 0);
  EXPECT_EQ(loops("while (n > 0) { f(); }", 65535), 1);
  EXPECT_EQ(loops("while (n > 0) { f(); }", 0), 2);
}

TEST(BackEndLimits, ValuesThatLiveLongFillTheFrame) {
  const SpirvOptions driver = {.driver = {.maxFrameBytes = 4000}};
  const std::string buffer = "@group(0) @binding(0) var<storage, read_write> b: array<vec4f>;";
  const auto carried = [&](int count) {
    return compute(buffer, repeat("var m{0} = b[0];", count) + "while (m0.x < 9) {" + repeat("m{0} *= m0;", count) +
                               "}" + repeat("b[{0}] = m{0};", count));
  };
  EXPECT_EQ(compile(carried(10), driver).error, "");
  EXPECT_EQ(occurrences(compile(carried(40), driver).error,
                        "of stack for each invocation. The limit on this driver is 4000."),
            1);
  EXPECT_EQ(compile(carried(40)).error, "");
  // Each inlined call has slots of its own.
  const std::string callee = buffer + "fn f() { b[0] += b[1]; }";
  EXPECT_EQ(compile(compute(callee, repeat("f();", 10)), driver).error, "");
  EXPECT_NE(compile(compute(callee, repeat("f();", 100)), driver).error, "");
}

}  // namespace
}  // namespace ngpu::wgsl::back
