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
               R"(
+ $a: ptr<private, array<i32, 2>>
+ fn f() -> i32
+   return 1
+ fn main()
+   %1: i32 = call f
+   %2: u32 = convert %1
+   %3: ptr<private, i32> = index $a, %2
+   %4: i32 = load %3
+   %5: i32 = call f
+   %6: i32 = + %4, %5
+   store %3, %6
+   %7: ptr<private, i32> = element $a, 0
+   %8: i32 = load %7
+   %9: bool = > %8, 0
+   %10: ptr<function, bool> = var
+   store %10, %9
+   %11: bool = ! %9
+   if %11
+     %12: i32 = call f
+     %13: bool = > %12, 0
+     store %10, %13
+   end
+   %14: bool = load %10
)");
}

TEST(Translate, ZeroesAVariableEachTimeItIsDeclared) {
  expectChange(
      "translate",
      compute("override n = 3;",
              "for (var i = 0; i < n * 2; i++) { var v: vec2f; switch (i) { case 1, 2: { continue; } default: {} } }"),
      R"(
+ fn main()
+   %i.1: ptr<function, i32> = var
+   store %i.1, 0
+   loop
+     %2: i32 = load %i.1
+     %3: bool = < %2, 6
+     %4: bool = ! %3
+     if %4
+       break
+     end
+     %v.5: ptr<function, vec2<f32>> = var
+     store %v.5, vec2<f32>(0, 0)
+     %6: i32 = load %i.1
+     switch %6
+     case 1 2
+       continue
+     case default
+     end
+   continuing
+     %7: i32 = load %i.1
+     %8: i32 = + %7, 1
+     store %i.1, %8
+   end
)");
}

TEST(LowerStageIo, TurnsParametersAndResultIntoVariables) {
  expectChange("lowerStageIo", R"(enable f16;
    struct Io { @location(0) colour: f16, @builtin(sample_mask) mask: u32 }
    @fragment fn main(input: Io) -> Io { return Io(-input.colour, input.mask); })",
               R"(
- fn main(%input.1: Io) -> Io
-   %2: f16 = element %input.1, 0
-   %3: f16 = - %2
-   %4: u32 = element %input.1, 1
-   %5: Io = construct %3, %4
-   return %5
+ $colour: ptr<input, f32>
+ $mask: ptr<input, array<u32, 1>>
+ $colour: ptr<output, f32>
+ $mask: ptr<output, array<u32, 1>>
+ fn main()
+   %6: f32 = load $colour
+   %7: f16 = convert %6
+   %8: ptr<input, u32> = element $mask, 0
+   %9: u32 = load %8
+   %10: Io = construct %7, %9
+   %3: f16 = - %7
+   %5: Io = construct %3, %9
+   %11: f32 = convert %3
+   store $colour, %11
+   %12: ptr<output, u32> = element $mask, 0
+   store %12, %9
+   return
)");
}

TEST(LowerStageIo, ComputesLinearIndices) {
  expectChange("lowerStageIo", "@compute @workgroup_size(4, 2) fn main(@builtin(global_invocation_index) i: u32) {}",
               R"(
- fn main(%i.1: u32)
+ $num_workgroups: ptr<input, vec3<u32>>
+ $global_invocation_id: ptr<input, vec3<u32>>
+ fn main()
+   %2: vec3<u32> = load $num_workgroups
+   %3: vec3<u32> = * %2, vec3<u32>(4, 2, 1)
+   %4: vec3<u32> = load $global_invocation_id
+   %5: u32 = element %4, 2
+   %6: u32 = element %3, 1
+   %7: u32 = * %5, %6
+   %8: u32 = element %4, 1
+   %9: u32 = + %7, %8
+   %10: u32 = element %3, 0
+   %11: u32 = * %9, %10
+   %12: u32 = element %4, 0
+   %13: u32 = + %11, %12
)");
}

TEST(LowerStageIo, MovesPositionToThePixelCentreOnlyWhenShadingPerSample) {
  const std::string source = "@fragment fn main(@builtin(position) p: vec4f, @builtin(sample_index) i: u32) {}";
  expectChange("lowerStageIo", source, R"(
- fn main(%p.1: vec4<f32>, %i.2: u32)
+ $p: ptr<input, vec4<f32>>
+ $i: ptr<input, u32>
+ fn main()
+   %3: vec4<f32> = load $p
+   %4: vec2<f32> = swizzle %3, xy
+   %5: vec2<f32> = floor %4
+   %6: vec2<f32> = + %5, vec2<f32>(0.5, 0.5)
+   %7: vec2<f32> = - %6, %4
+   %8: f32 = element %3, 2
+   %9: f32 = dpdxFine %8
+   %10: f32 = dpdyFine %8
+   %11: vec2<f32> = construct %9, %10
+   %12: f32 = dot %11, %7
+   %13: f32 = + %8, %12
+   %14: f32 = element %3, 3
+   %15: vec4<f32> = construct %6, %13, %14
+   %16: u32 = load $i
)",
               {.multisampled = true});
  EXPECT_EQ(occurrences(irAfter("lowerStageIo", source), "floor"), 0);
}

TEST(EmbedSalt, AddsAWayOutThatTheDriverMustKeep) {
  expectChange("embedSalt", "@fragment fn main() -> @location(0) f32 { return 1; }", R"(
  $result: ptr<output, f32>
+ $position: ptr<input, vec4<f32>>
  fn main()
+   %1: vec4<f32> = load $position
+   %2: vec2<f32> = swizzle %1, xy
+   %3: vec2<u32> = bitcast %2
+   %4: vec2<bool> = == %3, vec2<u32>(2147483653, 2147483648)
+   %5: bool = all %4
+   if %5
+     store $result, 1234f
+     return
+   end
    store $result, 1f
    return
)",
               {.salt = 5});
}

TEST(SpecializePointers, CopiesAFunctionOnceForEachShapeOfPath) {
  expectChange(
      "specializePointers",
      compute("struct S { a: u32, b: array<u32, 4> } var<workgroup> w: S; fn put(p: ptr<workgroup, u32>) { *p = 1; }",
              "put(&w.b[1]); put(&w.b[w.a]); put(&w.a);"),
      R"(
  $w: ptr<workgroup, S>
- fn put(%p.1: ptr<workgroup, u32>)
-   store %p.1, 1u
+ fn put.2(%2: u32)
+   %3: ptr<workgroup, array<u32, 4>> = element $w, 1
+   %4: ptr<workgroup, u32> = index %3, %2
+   store %4, 1u
+ fn put.3()
+   %5: ptr<workgroup, u32> = element $w, 0
+   store %5, 1u
  fn main()
    %6: ptr<workgroup, array<u32, 4>> = element $w, 1
    %7: ptr<workgroup, u32> = element %6, 1
-   call put %7
+   call put.2 1u
    %8: ptr<workgroup, array<u32, 4>> = element $w, 1
    %9: ptr<workgroup, u32> = element $w, 0
    %10: u32 = load %9
    %11: ptr<workgroup, u32> = index %8, %10
-   call put %11
+   call put.2 %10
    %12: ptr<workgroup, u32> = element $w, 0
-   call put %12
+   call put.3
)");
}

TEST(SpecializePointers, PassesWholeLocalsAndNoTextures) {
  expectChange("specializePointers",
               compute("@group(0) @binding(0) var t: texture_1d<f32>; fn measure(p: ptr<function, u32>, image: "
                       "texture_1d<f32>) { *p = textureDimensions(image); }",
                       "var a: array<u32, 2>; measure(&a[1], t);"),
               R"(
  $t: ptr<handle, texture_1d<f32>>
- fn measure(%p.1: ptr<function, u32>, %image.2: ptr<handle, texture_1d<f32>>)
-   %3: u32 = textureDimensions texture: %image.2
-   store %p.1, %3
+ fn measure.2(%4: ptr<function, array<u32, 2>>, %5: u32)
+   %6: ptr<function, u32> = index %4, %5
+   %7: u32 = textureDimensions texture: $t
+   store %6, %7
  fn main()
    %a.8: ptr<function, array<u32, 2>> = var
    store %a.8, array<u32, 2>()
    %9: ptr<function, u32> = element %a.8, 1
-   call measure %9, $t
+   call measure.2 %a.8, 1u
)");
}

TEST(UnpackHalfImmediates, CopiesThemToAPrivateVariable) {
  expectChange("unpackHalfImmediates", compute("enable f16; var<immediate> data: vec2h;", "_ = data.y;"), R"(
- $data: ptr<immediate, vec2<f16>>
+ $data: ptr<private, vec2<f16>>
+ $packed: ptr<immediate, buffer<4>>
  fn main()
-   %1: ptr<immediate, f16> = element $data, 1
+   %2: ptr<immediate, vec2<f16>> = bufferView $packed, 0u
+   %3: vec2<f16> = load %2
+   store $data, %3
+   %1: ptr<private, f16> = element $data, 1
    %4: f16 = load %1
)");
}

TEST(LowerBufferViews, AccessesCellsAtAlignedOffsets) {
  expectChange("lowerBufferViews",
               compute("@group(0) @binding(0) var<storage, read_write> bytes: buffer;",
                       "let v = bufferView<vec2f>(&bytes, bufferLength(&bytes) / 2); v.y = v.x;"),
               R"(
- $bytes: ptr<storage, buffer>
+ $bytes: ptr<storage, array<u32>>
  fn main()
-   %1: u32 = bufferLength $bytes
-   %2: u32 = / %1, 2u
-   %3: ptr<storage, vec2<f32>> = bufferView $bytes, %2
-   %4: ptr<storage, f32> = element %3, 1
-   %5: ptr<storage, f32> = element %3, 0
-   %6: f32 = load %5
-   store %4, %6
+   %7: u32 = arrayLength $bytes
+   %8: u32 = * %7, 4u
+   %2: u32 = / %8, 2u
+   %9: u32 = & %2, 4294967288u
+   %10: u32 = / %9, 4u
+   %11: u32 = + %10, 0u
+   %12: ptr<storage, u32> = index $bytes, %11
+   %13: u32 = load %12
+   %14: f32 = bitcast %13
+   %15: u32 = bitcast %14
+   %16: u32 = / %9, 4u
+   %17: u32 = + %16, 1u
+   %18: ptr<storage, u32> = index $bytes, %17
+   store %18, %15
)");
}

TEST(LowerBufferViews, UsesHalfCellsWhenAViewHasF16) {
  expectChange("lowerBufferViews",
               compute("enable f16; var<workgroup> bytes: buffer<8>;",
                       "*bufferView<f16>(&bytes, 2) = f16(*bufferView<u32>(&bytes, 4));"),
               R"(
- $bytes: ptr<workgroup, buffer<8>>
+ $bytes: ptr<workgroup, array<f16, 4>>
  fn main()
-   %1: ptr<workgroup, f16> = bufferView $bytes, 2u
-   %2: ptr<workgroup, u32> = bufferView $bytes, 4u
-   %3: u32 = load %2
-   %4: f16 = convert %3
-   store %1, %4
+   %5: ptr<workgroup, f16> = element $bytes, 2
+   %6: f16 = load %5
+   %7: ptr<workgroup, f16> = element $bytes, 3
+   %8: f16 = load %7
+   %9: vec2<f16> = construct %6, %8
+   %10: u32 = bitcast %9
+   %4: f16 = convert %10
+   %11: ptr<workgroup, f16> = element $bytes, 1
+   store %11, %4
)");
}

TEST(ClampFragDepth, TakesTheRangeFromPushConstants) {
  expectChange("clampFragDepth",
               "var<immediate> depth: f32; @fragment fn main() -> @builtin(frag_depth) f32 { return depth; }", R"(
- $depth: ptr<immediate, f32>
  $result: ptr<output, f32>
+ $push_constants: ptr<immediate, PushConstants>
  fn main()
-   %1: f32 = load $depth
-   store $result, %1
+   %2: ptr<immediate, f32> = element $push_constants, 0
+   %1: f32 = load %2
+   %3: ptr<immediate, f32> = element $push_constants, 1
+   %4: f32 = load %3
+   %5: ptr<immediate, f32> = element $push_constants, 2
+   %6: f32 = load %5
+   %7: f32 = max %1, %4
+   %8: f32 = min %7, %6
+   store $result, %8
    return
)",
               {.depthRangeOffset = 4});
}

TEST(ZeroVariables, InitializesGlobals) {
  expectChange(
      "zeroVariables",
      compute("var<private> p: i32; var<private> q = 2; var<workgroup> w: vec2u; var<private> large: array<u32, 4096>;",
              "_ = &p; _ = &q; _ = &w; _ = &large;"),
      R"(
- $p: ptr<private, i32>
+ $p: ptr<private, i32> = 0
  $q: ptr<private, i32> = 2
- $w: ptr<workgroup, vec2<u32>>
+ $w: ptr<workgroup, vec2<u32>> = vec2<u32>(0, 0)
  $large: ptr<private, array<u32, 4096>>
  fn main()
+   store $large, array<u32, 4096>()
)");
}

TEST(SplitLargeStores, LoopsOverLargeArrays) {
  const std::string declarations = "var<workgroup> w: array<u32, 4096>;";
  expectChange("splitLargeStores", compute(declarations, "var copy = w;"), R"(
  $w: ptr<workgroup, array<u32, 4096>> = array<u32, 4096>()
  fn main()
    %1: array<u32, 4096> = load $w
    %copy.2: ptr<function, array<u32, 4096>> = var
-   store %copy.2, %1
+   %3: ptr<function, u32> = var
+   store %3, 0u
+   loop
+     %4: u32 = load %3
+     %5: bool = >= %4, 4096u
+     if %5
+       break
+     end
+     %6: u32 = load %3
+     %7: ptr<function, u32> = index %copy.2, %6
+     %8: ptr<workgroup, u32> = index $w, %6
+     %9: u32 = load %8
+     store %7, %9
+   continuing
+     %10: u32 = load %3
+     %11: u32 = + %10, 1u
+     store %3, %11
+   end
)");
  for (const auto& [body, loops] : {std::pair{"var zeroed: array<u32, 4096>;", 1},
                                    {"var small: array<u32, 2048>;", 0},
                                    {"let old = w; w[0] = 1; var copy = old;", 0}}) {
    EXPECT_EQ(occurrences(irAfter("splitLargeStores", compute(declarations, body)), "loop"), loops) << body;
  }
}

TEST(PreservePadding, SplitsOnlyWhatHasPadding) {
  expectChange("preservePadding",
               compute(R"(
    struct Dense { a: vec3f, b: f32 }
    struct S { dense: Dense, m: mat2x3f }
    @group(0) @binding(0) var<storage, read_write> s: S;
    var<private> p: S;)",
                       "s = p; p = S();"),
               R"(
  $s: ptr<storage, S>
  $p: ptr<private, S> = S()
  fn main()
    %1: S = load $p
-   store $s, %1
+   %2: ptr<storage, Dense> = element $s, 0
+   %3: Dense = element %1, 0
+   store %2, %3
+   %4: ptr<storage, mat2x3<f32>> = element $s, 1
+   %5: mat2x3<f32> = element %1, 1
+   %6: ptr<storage, vec3<f32>> = element %4, 0
+   %7: vec3<f32> = element %5, 0
+   store %6, %7
+   %8: ptr<storage, vec3<f32>> = element %4, 1
+   %9: vec3<f32> = element %5, 1
+   store %8, %9
    store $p, S()
)");
}

TEST(SpillIndexedValues, StoresAValueOnceWhereItIsMade) {
  expectChange("spillIndexedValues",
               compute("var<private> p: array<mat2x2f, 2>; var<private> i: u32; const table = array(1u, 0u);",
                       "let a = p; let n = table[i]; loop { _ = a[n][n].x + a[i][1][n]; break; }"),
               R"(
  $p: ptr<private, array<mat2x2<f32>, 2>> = array<mat2x2<f32>, 2>()
  $i: ptr<private, u32> = 0u
+ $constant1: ptr<private, array<u32, 2>> = array<u32, 2>(1u, 0u)
  fn main()
    %1: array<mat2x2<f32>, 2> = load $p
+   %2: ptr<function, array<mat2x2<f32>, 2>> = var
+   store %2, %1
    %3: u32 = load $i
-   %4: u32 = index array<u32, 2>(1u, 0u), %3
+   %5: ptr<private, u32> = index $constant1, %3
+   %6: u32 = load %5
    loop
-     %7: mat2x2<f32> = index %1, %4
-     %8: vec2<f32> = index %7, %4
-     %9: f32 = element %8, 0
+     %10: ptr<function, mat2x2<f32>> = index %2, %6
+     %11: mat2x2<f32> = load %10
+     %12: ptr<function, vec2<f32>> = index %10, %6
+     %13: vec2<f32> = load %12
+     %9: f32 = element %13, 0
      %14: u32 = load $i
-     %15: mat2x2<f32> = index %1, %14
-     %16: vec2<f32> = element %15, 1
-     %17: f32 = index %16, %4
+     %18: ptr<function, mat2x2<f32>> = index %2, %14
+     %19: mat2x2<f32> = load %18
+     %20: ptr<function, vec2<f32>> = element %18, 1
+     %21: vec2<f32> = load %20
+     %17: f32 = index %21, %6
      %22: f32 = + %9, %17
      break
    continuing
    end
)");
}

TEST(FindRanges, FollowsLoopCounters) {
  expectChange("findRanges", compute("", "for (var i = 2; i < 10; i++) { _ = i * 3; }"), R"(
  fn main()
    %i.1: ptr<function, i32> = var
    store %i.1, 2
-   loop
+   loop  [finite]
      %2: i32 = load %i.1
      %3: bool = < %2, 10
      %4: bool = ! %3
      if %4
        break
      end
-     %5: i32 = load %i.1
-     %6: i32 = * %5, 3
+     %5: i32 = load %i.1  [2, 9]
+     %6: i32 = * %5, 3  [6, 27]
    continuing
-     %7: i32 = load %i.1
-     %8: i32 = + %7, 1
+     %7: i32 = load %i.1  [2, 9]
+     %8: i32 = + %7, 1  [3, 10]
      store %i.1, %8
    end
)");
}

TEST(GuardLoops, CountsIterationsIn64Bits) {
  expectChange("guardLoops", compute("var<private> go: bool;", "loop { continuing { break if go; } }"), R"(
  $go: ptr<private, bool> = false
  fn main()
+   %1: ptr<function, u32> = var
+   store %1, 0u
+   %2: ptr<function, u32> = var
+   store %2, 0u
    loop
+     %3: u32 = load %1
+     %4: u32 = + %3, 1u
+     %5: bool = == %4, 0u
+     %6: u32 = convert %5
+     %7: u32 = load %2
+     %8: u32 = + %7, %6
+     store %1, %4
+     store %2, %8
+     %9: bool = == %8, 4294967295u
+     if %9
+       break
+     end
    continuing
      %10: bool = load $go
    end, break if %10
)");
}

TEST(ClampIndices, LeavesOnlyRuntimeSizedArraysToRobustness2) {
  const std::string source = compute("@group(0) @binding(0) var<storage> a: array<vec2i>;", "_ = a[3][a[0].x];");
  expectChange("clampIndices", source, R"(
  $a: ptr<storage, array<vec2<i32>>>
  fn main()
-   %1: ptr<storage, vec2<i32>> = index $a, 3u
+   %2: u32 = arrayLength $a
+   %3: u32 = - %2, 1u
+   %4: u32 = min 3u, %3
+   %5: ptr<storage, vec2<i32>> = index $a, %4
    %6: ptr<storage, vec2<i32>> = index $a, 0u
    %7: ptr<storage, i32> = element %6, 0
    %8: i32 = load %7
    %9: u32 = convert %8
-   %10: ptr<storage, i32> = index %1, %9
-   %11: i32 = load %10
+   %12: u32 = min %9, 1u
+   %13: ptr<storage, i32> = index %5, %12
+   %11: i32 = load %13
)");
  const std::string robust = irAfter("clampIndices", source, {.robustBuffers = true});
  EXPECT_EQ(occurrences(robust, "arrayLength"), 0);
  EXPECT_EQ(occurrences(robust, "min"), 1);
}

TEST(BoundTexels, ClampsLoadsAndSkipsStores) {
  const std::string source = compute(R"(
    @group(0) @binding(0) var source: texture_2d_array<f32>;
    @group(0) @binding(1) var out: texture_storage_1d<r32float, write>;)",
                                     "textureStore(out, 9, textureLoad(source, vec2u(5), 6, 7));");
  expectChange("boundTexels", source, R"(
  $out: ptr<handle, texture_storage_1d<r32float, write>>
  $source: ptr<handle, texture_2d_array<f32>>
  fn main()
-   %1: vec4<f32> = textureLoad texture: $source, coords: vec2<u32>(5, 5), layer: 6u, level: 7u
-   textureStore texture: $out, coords: 9u, texel: %1
+   %2: u32 = textureNumLevels texture: $source
+   %3: u32 = - %2, 1u
+   %4: u32 = min 7u, %3
+   %5: vec2<u32> = textureDimensions texture: $source, level: %4
+   %6: vec2<u32> = - %5, vec2<u32>(1, 1)
+   %7: vec2<u32> = min vec2<u32>(5, 5), %6
+   %8: u32 = textureNumLayers texture: $source
+   %9: u32 = - %8, 1u
+   %10: u32 = min 6u, %9
+   %1: vec4<f32> = textureLoad texture: $source, coords: %7, layer: %10, level: %4
+   %11: u32 = textureDimensions texture: $out
+   %12: bool = < 9u, %11
+   %13: bool = all %12
+   if %13
+     textureStore texture: $out, coords: 9u, texel: %1
+   end
)");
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
               R"(
  $depth: ptr<handle, texture_depth_2d_array>
  $s: ptr<handle, sampler>
  $colour: ptr<handle, texture_2d<f32>>
  fn main()
-   %1: u32 = textureNumLayers texture: $depth
-   %2: f32 = convert %1
-   %3: f32 = textureSample texture: $depth, sampler: $s, coords: vec2<f32>(0, 0), layer: %2
-   %4: vec4<f32> = textureSampleBias texture: $colour, sampler: $s, coords: vec2<f32>(0, 0), bias: %3
-   %5: vec4<f32> = textureSampleBaseClampToEdge texture: $colour, sampler: $s, coords: vec2<f32>(0, 0)
+   %6: vec3<u32> = textureDimensions texture: $depth, level: 0u
+   %7: u32 = element %6, 2
+   %2: f32 = convert %7
+   %8: vec3<f32> = construct vec2<f32>(0, 0), %2
+   %9: vec4<f32> = textureSample texture: $depth, sampler: $s, coords: %8
+   %10: f32 = element %9, 0
+   %11: f32 = max %10, -16f
+   %12: f32 = min %11, 15.99f
+   %4: vec4<f32> = textureSampleBias texture: $colour, sampler: $s, coords: vec2<f32>(0, 0), bias: %12
+   %13: vec2<u32> = textureDimensions texture: $colour, level: 0u
+   %14: vec2<f32> = convert %13
+   %15: vec2<f32> = / vec2<f32>(0.5, 0.5), %14
+   %16: vec2<f32> = - vec2<f32>(1, 1), %15
+   %17: vec2<f32> = max vec2<f32>(0, 0), %15
+   %18: vec2<f32> = min %17, %16
+   %5: vec4<f32> = textureSampleLevel texture: $colour, sampler: $s, coords: %18, level: 0f
)");
}

TEST(LowerTextures, FitsTexelsToTheirFormat) {
  expectChange("lowerTextures",
               compute(R"(
    @group(0) @binding(0) var bgra: texture_storage_1d<bgra8unorm, read_write>;
    @group(0) @binding(1) var small: texture_storage_1d<rgba8sint, write>;)",
                       "textureStore(bgra, 0, textureLoad(bgra, 1)); textureStore(small, 0, vec4(300));"),
               R"(
  $bgra: ptr<handle, texture_storage_1d<bgra8unorm, read_write>>
  $small: ptr<handle, texture_storage_1d<rgba8sint, write>>
  fn main()
-   %1: vec4<f32> = textureLoad texture: $bgra, coords: 1u
-   textureStore texture: $bgra, coords: 0u, texel: %1
-   textureStore texture: $small, coords: 0u, texel: vec4<i32>(300, 300, 300, 300)
+   %2: vec4<f32> = textureLoad texture: $bgra, coords: 1u
+   %3: vec4<f32> = swizzle %2, zyxw
+   %4: vec4<f32> = swizzle %3, zyxw
+   textureStore texture: $bgra, coords: 0u, texel: %4
+   %5: vec4<i32> = max vec4<i32>(300, 300, 300, 300), vec4<i32>(-128, -128, -128, -128)
+   %6: vec4<i32> = min %5, vec4<i32>(127, 127, 127, 127)
+   textureStore texture: $small, coords: 0u, texel: %6
)",
               {.robustImages = true});
}

TEST(DefineIntegers, GuardsDivisionAndRemainder) {
  expectChange("defineIntegers", compute("var<private> i: i32; var<private> u: u32;", "i %= i; u /= u;"), R"(
  $i: ptr<private, i32> = 0
  $u: ptr<private, u32> = 0u
  fn main()
    %1: i32 = load $i
    %2: i32 = load $i
-   %3: i32 = % %1, %2
-   store $i, %3
+   %4: bool = == %2, 0
+   %5: bool = == %1, -2147483648
+   %6: bool = == %2, -1
+   %7: bool = & %5, %6
+   %8: bool = | %4, %7
+   %9: i32 = select %2, 1, %8
+   %10: i32 = / %1, %9
+   %11: i32 = * %10, %9
+   %12: i32 = - %1, %11
+   store $i, %12
    %13: u32 = load $u
    %14: u32 = load $u
-   %15: u32 = / %13, %14
+   %16: bool = == %14, 0u
+   %17: u32 = select %14, 1u, %16
+   %15: u32 = / %13, %17
    store $u, %15
)");
}

TEST(DefineIntegers, BoundsShiftsBitFieldsAndConversions) {
  expectChange(
      "defineIntegers",
      compute("enable f16; var<private> f: f32;", "let u = u32(f); _ = extractBits(i32(f) << u, u, u) + i32(f16(f));"),
      R"(
  $f: ptr<private, f32> = 0f
  fn main()
    %1: f32 = load $f
-   %2: u32 = convert %1
+   %3: f32 = clamp %1, 0f, 4294967000f
+   %2: u32 = convert %3
    %4: f32 = load $f
-   %5: i32 = convert %4
-   %6: i32 = << %5, %2
-   %7: i32 = extractBits %6, %2, %2
+   %8: f32 = clamp %4, -2147483600f, 2147483500f
+   %5: i32 = convert %8
+   %9: u32 = & %2, 31u
+   %6: i32 = << %5, %9
+   %10: u32 = min %2, 32u
+   %11: u32 = - 32u, %10
+   %12: u32 = min %2, %11
+   %7: i32 = extractBits %6, %10, %12
    %13: f32 = load $f
    %14: f16 = convert %13
-   %15: i32 = convert %14
+   %16: f16 = clamp %14, -65504h, 65504h
+   %15: i32 = convert %16
    %17: i32 = + %7, %15
)");
}

TEST(ExpandOperations, WritesOutWhatHasNoInstruction) {
  expectChange("expandOperations",
               compute("var<private> v: vec2i; var<private> m: mat2x2f;",
                       "let x = v; _ = bool(countLeadingZeros(clamp(dot(x, x), x.x, 9))); m += m;"),
               R"(
  $v: ptr<private, vec2<i32>> = vec2<i32>(0, 0)
  $m: ptr<private, mat2x2<f32>> = mat2x2<f32>(0, 0, 0, 0)
  fn main()
    %1: vec2<i32> = load $v
-   %2: i32 = dot %1, %1
+   %3: vec2<i32> = * %1, %1
+   %4: i32 = element %3, 0
+   %5: i32 = element %3, 1
+   %6: i32 = + %4, %5
    %7: i32 = element %1, 0
-   %8: i32 = clamp %2, %7, 9  [-2147483648, 9]
-   %9: i32 = countLeadingZeros %8
-   %10: bool = convert %9
+   %11: i32 = max %6, %7
+   %12: i32 = min %11, 9
+   %13: u32 = convert %12
+   %14: u32 = firstLeadingBit %13
+   %15: u32 = - 31u, %14
+   %16: i32 = convert %15
+   %17: bool = != %16, 0
    %18: mat2x2<f32> = load $m
    %19: mat2x2<f32> = load $m
-   %20: mat2x2<f32> = + %18, %19
-   store $m, %20
+   %21: vec2<f32> = element %18, 0
+   %22: vec2<f32> = element %19, 0
+   %23: vec2<f32> = + %21, %22
+   %24: vec2<f32> = element %18, 1
+   %25: vec2<f32> = element %19, 1
+   %26: vec2<f32> = + %24, %25
+   %27: mat2x2<f32> = construct %23, %26
+   store $m, %27
)");
}

TEST(FlattenControlFlow, NumbersTheStretchesOfDeepFunctions) {
  // A chain of conditional calls makes the shader deep, so that a function small enough to read is flattened.
  std::string declarations = R"(
    var<private> a: array<u32, 2>;
    fn f0() -> u32 { let n = a[0]; if (n > 1) { let m = n & 1; let p = &a[m]; if (n > 2) { return m; } *p = 1; } return 0; })";
  for (int i = 0; i < 56; i++)
    declarations += fmt::format("fn f{}() -> u32 {{ if (a[0] > 0) {{ f{}(); }} return 1; }}", i + 1, i);
  const std::string listing = changeMadeBy("flattenControlFlow", compute(declarations, "f56();"));
  EXPECT_EQ("\n" + listing.substr(0, listing.find("  fn f1()")), R"(
  $a: ptr<private, array<u32, 2>> = array<u32, 2>()
  fn f0() -> u32
-   %1: ptr<private, u32> = element $a, 0
-   %2: u32 = load %1
-   %3: bool = > %2, 1u
-   if %3
-     %4: u32 = & %2, 1u  [0, 1]
-     %5: ptr<private, u32> = index $a, %4
-     %6: bool = > %2, 2u
-     if %6
-       return %4
-     end
-     store %5, 1u
+   %7: ptr<function, u32> = var
+   store %7, 0u
+   %8: ptr<function, u32> = var
+   store %8, 0u
+   %9: ptr<private, u32> = element $a, 0
+   %10: u32 = load %9
+   %11: bool = > %10, 1u
+   %12: u32 = select 2u, 1u, %11
+   store %7, %12
+   %13: u32 = load %7
+   %14: bool = == %13, 1u
+   if %14
+     %15: u32 = & %10, 1u  [0, 1]
+     %16: ptr<function, u32> = var
+     store %16, %15
+     %17: ptr<private, u32> = index $a, %15
+     %18: bool = > %10, 2u
+     %19: u32 = select 4u, 3u, %18
+     store %7, %19
    end
-   return 0u
+   %20: u32 = load %7
+   %21: bool = == %20, 3u
+   if %21
+     %22: u32 = load %16
+     store %8, %22
+     store %7, 0u
+   end
+   %23: u32 = load %7
+   %24: bool = == %23, 4u
+   if %24
+     %25: u32 = load %16
+     %26: ptr<private, u32> = index $a, %25
+     store %26, 1u
+     store %7, 2u
+   end
+   %27: u32 = load %7
+   %28: bool = == %27, 2u
+   if %28
+     store %8, 0u
+     store %7, 0u
+   end
+   %29: u32 = load %8
+   return %29
)");
  EXPECT_EQ(occurrences(listing.substr(listing.find("  fn f1()")), "\n+"), 0);
}

TEST(RemoveDeadCode, KeepsEffects) {
  expectChange("removeDeadCode",
               compute("var<workgroup> a: atomic<u32>; var<private> p: u32;", "_ = atomicAdd(&a, 1) + p;"), R"(
  $a: ptr<workgroup, atomic<u32>> = atomic<u32>()
- $p: ptr<private, u32> = 0u
  fn main()
    %1: u32 = atomicAdd $a, 1u
-   %2: u32 = load $p
-   %3: u32 = + %1, %2
)");
}

}  // namespace
}  // namespace ngpu::wgsl::back
