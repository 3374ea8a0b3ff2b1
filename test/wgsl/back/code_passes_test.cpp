// The IR before and after the steps that deal with control flow and arithmetic.
#include <gtest/gtest.h>

#include "wgsl/back/support.h"

namespace ngpu::wgsl::back {
namespace {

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
