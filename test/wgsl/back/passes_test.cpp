// The IR before and after each pass. In a listing, "-" marks what the pass removes and "+" what it adds.
#include <gtest/gtest.h>

#include "wgsl/back/support.h"

namespace ngpu::wgsl::back {
namespace {

void expectChange(std::string_view step, const std::string& source, std::string_view listing,
                  const SpirvOptions& options = {}) {
  EXPECT_EQ("\n" + changeMadeBy(step, source, options), listing);
}

TEST(Translate, EvaluatesLeftToRightAndShortCircuits) {
  expectChange("translate",
               compute("var<private> a: array<i32, 2>; fn f() -> i32 { return 1; } fn unused() {}",
                       "a[f()] += f(); _ = a[0] > 0 || f() > 0;"),
               R"(@@)");
}

TEST(Translate, ZeroesAVariableEachTimeItIsDeclared) {
  expectChange(
      "translate",
      compute("override n = 3;",
              "for (var i = 0; i < n * 2; i++) { var v: vec2f; switch (i) { case 1, 2: { continue; } default: {} } }"),
      R"(@@)");
}

TEST(LowerStageIo, TurnsParametersAndResultIntoVariables) {
  expectChange("lowerStageIo", R"(enable f16;
    struct Io { @location(0) colour: f16, @builtin(sample_mask) mask: u32 }
    @fragment fn main(input: Io) -> Io { return Io(-input.colour, input.mask); })",
               R"(@@)");
}

TEST(LowerStageIo, ComputesLinearIndices) {
  expectChange("lowerStageIo", "@compute @workgroup_size(4, 2) fn main(@builtin(global_invocation_index) i: u32) {}",
               R"(@@)");
}

TEST(LowerStageIo, MovesPositionToThePixelCentreOnlyWhenShadingPerSample) {
  const std::string source = "@fragment fn main(@builtin(position) p: vec4f, @builtin(sample_index) i: u32) {}";
  expectChange("lowerStageIo", source, R"(@@)", {.multisampled = true});
  EXPECT_EQ(occurrences(irAfter("lowerStageIo", source), "floor"), 0);
}

TEST(SpecializePointers, CopiesAFunctionOnceForEachShapeOfPath) {
  expectChange(
      "specializePointers",
      compute("struct S { a: u32, b: array<u32, 4> } var<workgroup> w: S; fn set(p: ptr<workgroup, u32>) { *p = 1; }",
              "set(&w.b[1]); set(&w.b[w.a]); set(&w.a);"),
      R"(@@)");
}

TEST(SpecializePointers, PassesWholeLocalsAndNoTextures) {
  expectChange("specializePointers",
               compute("@group(0) @binding(0) var t: texture_1d<f32>; fn get(p: ptr<function, u32>, image: "
                       "texture_1d<f32>) { *p = textureDimensions(image); }",
                       "var a: array<u32, 2>; get(&a[1], t);"),
               R"(@@)");
}

TEST(UnpackHalfImmediates, CopiesThemToAPrivateVariable) {
  expectChange("unpackHalfImmediates", compute("enable f16; var<immediate> data: vec2h;", "_ = data.y;"), R"(@@)");
}

TEST(LowerBufferViews, AccessesCellsAtAlignedOffsets) {
  expectChange("lowerBufferViews",
               compute("@group(0) @binding(0) var<storage, read_write> bytes: buffer;",
                       "let v = bufferView<vec2f>(&bytes, bufferLength(&bytes) / 2); v.y = v.x;"),
               R"(@@)");
}

TEST(LowerBufferViews, UsesHalfCellsWhenAViewHasF16) {
  expectChange("lowerBufferViews",
               compute("enable f16; var<workgroup> bytes: buffer<8>;",
                       "*bufferView<f16>(&bytes, 2) = f16(*bufferView<u32>(&bytes, 4));"),
               R"(@@)");
}

TEST(ClampFragDepth, TakesTheRangeFromPushConstants) {
  expectChange("clampFragDepth",
               "var<immediate> depth: f32; @fragment fn main() -> @builtin(frag_depth) f32 { return depth; }", R"(@@)",
               {.depthRangeOffset = 4});
}

TEST(ZeroVariables, InitializesGlobalsAndLoopsOverLargeArrays) {
  expectChange("zeroVariables",
               compute("var<private> p: i32; var<private> q = 2; var<workgroup> w: vec2u;",
                       "var large: array<u32, 4096>; _ = &p; _ = &w; _ = q;"),
               R"(@@)");
}

TEST(PreservePadding, SplitsOnlyWhatHasPadding) {
  expectChange("preservePadding",
               compute(R"(
    struct Dense { a: vec3f, b: f32 }
    struct S { dense: Dense, m: mat2x3f }
    @group(0) @binding(0) var<storage, read_write> s: S;
    var<private> p: S;)",
                       "s = p; p = S();"),
               R"(@@)");
}

TEST(SpillIndexedValues, StoresAValueOnceWhereItIsMade) {
  expectChange("spillIndexedValues",
               compute("var<private> p: array<mat2x2f, 2>; var<private> i: u32; const table = array(1u, 0u);",
                       "let a = p; let n = table[i]; loop { _ = a[n][n].x + a[i][1][n]; break; }"),
               R"(@@)");
}

TEST(FindRanges, FollowsLoopCounters) {
  expectChange("findRanges", compute("", "for (var i = 2; i < 10; i++) { _ = i * 3; }"), R"(@@)");
}

TEST(GuardLoops, CountsIterationsIn64Bits) {
  expectChange("guardLoops", compute("var<private> go: bool;", "loop { continuing { break if go; } }"), R"(@@)");
}

TEST(ClampIndices, LeavesOnlyRuntimeSizedArraysToRobustness2) {
  const std::string source = compute("@group(0) @binding(0) var<storage> a: array<vec2i>;", "_ = a[3][a[0].x];");
  expectChange("clampIndices", source, R"(@@)");
  const std::string robust = irAfter("clampIndices", source, {.robustBuffers = true});
  EXPECT_EQ(occurrences(robust, "arrayLength"), 0);
  EXPECT_EQ(occurrences(robust, "min"), 1);
}

TEST(BoundTexels, ClampsLoadsAndSkipsStores) {
  const std::string source = compute(R"(
    @group(0) @binding(0) var source: texture_2d_array<f32>;
    @group(0) @binding(1) var out: texture_storage_1d<r32float, write>;)",
                                     "textureStore(out, 9, textureLoad(source, vec2u(5), 6, 7));");
  expectChange("boundTexels", source, R"(@@)");
  const std::string robust = irAfter("boundTexels", source, {.robustImages = true});
  EXPECT_EQ(occurrences(robust, "textureDimensions"), 0);
  EXPECT_EQ(occurrences(robust, "textureNumLevels"), 1);
}

TEST(LowerTextures, ShapesSamplingAsSpirvDoes) {
  expectChange("lowerTextures", R"(
    @group(0) @binding(0) var depth: texture_depth_2d_array;
    @group(0) @binding(1) var colour: texture_2d<f32>;
    @group(0) @binding(2) var s: sampler;
    @fragment fn main() {
      let d = textureSample(depth, s, vec2f(), textureNumLayers(depth));
      _ = textureSampleBias(colour, s, vec2f(), d);
      _ = textureSampleBaseClampToEdge(colour, s, vec2f());
    })",
               R"(@@)");
}

TEST(LowerTextures, FitsTexelsToTheirFormat) {
  expectChange("lowerTextures",
               compute(R"(
    @group(0) @binding(0) var bgra: texture_storage_1d<bgra8unorm, read_write>;
    @group(0) @binding(1) var small: texture_storage_1d<rgba8sint, write>;)",
                       "textureStore(bgra, 0, textureLoad(bgra, 1)); textureStore(small, 0, vec4(300));"),
               R"(@@)", {.robustImages = true});
}

TEST(DefineIntegers, GuardsDivisionAndRemainder) {
  expectChange("defineIntegers", compute("var<private> i: i32; var<private> u: u32;", "i %= i; u /= u;"), R"(@@)");
}

TEST(DefineIntegers, BoundsShiftsBitFieldsAndConversions) {
  expectChange(
      "defineIntegers",
      compute("enable f16; var<private> f: f32;", "let u = u32(f); _ = extractBits(i32(f) << u, u, u) + i32(f16(f));"),
      R"(@@)");
}

TEST(ExpandOperations, WritesOutWhatHasNoInstruction) {
  expectChange("expandOperations",
               compute("var<private> v: vec2i; var<private> m: mat2x2f;",
                       "let x = v; _ = bool(countLeadingZeros(clamp(dot(x, x), x.x, 9))); m += m;"),
               R"(@@)");
}

TEST(RemoveDeadCode, KeepsEffects) {
  expectChange("removeDeadCode",
               compute("var<workgroup> a: atomic<u32>; var<private> p: u32;", "_ = atomicAdd(&a, 1) + p;"), R"(@@)");
}

}  // namespace
}  // namespace ngpu::wgsl::back
