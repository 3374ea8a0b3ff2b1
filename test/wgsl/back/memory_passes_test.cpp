// The IR before and after the steps that deal with pointers, variables and buffers.
#include <gtest/gtest.h>

#include "wgsl/back/support.h"

namespace ngpu::wgsl::back {
namespace {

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

}  // namespace
}  // namespace ngpu::wgsl::back
