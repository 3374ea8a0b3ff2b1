// Large shaders: those within the limits compile to code of linear size, and those past them fail with a message.
#include <gtest/gtest.h>

#include "wgsl/back/support.h"
#include "wgsl/limits.h"
#include "wgsl/repeat.h"

namespace ngpu::wgsl::back {
namespace {

std::string chainOfCalls(int count, std::string_view body) {
  return compute(repeat(fmt::format("fn f{{0}}(p: ptr<function, u32>) {{{{ {} }}}}\n", body), count) +
                     fmt::format("fn f{}(p: ptr<function, u32>) {{ *p += 1; }}", count),
                 "var v: array<u32, 2>; f0(&v[1]);");
}

TEST(BackEndLimits, SizeIsLinear) {
  const std::pair<const char*, std::string (*)(int)> shapes[] = {
      {"else if",
       [](int n) { return compute("var<private> x: i32;", repeat("if (x == {0}) {{ x = {1}; }} else ", n) + "{}"); }},
      {"sum", [](int n) { return compute("var<private> x: i32;", "x = x" + repeat(" + x / {1}", n) + ";"); }},
      {"&&", [](int n) { return compute("var<private> x: i32;", "x = i32(x > 0" + repeat(" && x != {0}", n) + ");"); }},
      {"calls", [](int n) { return chainOfCalls(n / 2, "f{1}(p);"); }},
      {"table",
       [](int n) {
         return compute("var<private> x: i32; const t = array(" + repeat("{0}, ", n) + ");", repeat("x = t[x];", n));
       }},
  };
  for (const auto& [name, shader] : shapes) {
    const Compilation small = compile(shader(150));
    const Compilation large = compile(shader(1500));
    EXPECT_EQ(small.error + large.error, "") << name;
    EXPECT_LT(large.words.size(), 11 * small.words.size()) << name;
  }
}

TEST(BackEndLimits, LargeArraysAreWalkedByLoops) {
  const Compilation result =
      compile(compute(R"(
    alias Large = array<array<vec3f, 200>, 200>;
    @group(0) @binding(0) var<storage, read_write> padded: Large;
    @group(0) @binding(1) var<storage, read_write> bytes: buffer;
    var<private> zeroed: Large;)",
                      "padded = zeroed; *bufferView<Large>(&bytes, 0) = *bufferView<Large>(&bytes, 16);"));
  EXPECT_EQ(result.error, "");
  EXPECT_LT(result.words.size(), 4000);
}

TEST(BackEndLimits, ValuesPastTheLimitAreRefusedUnlessUnusedOrOnlyCopied) {
  const std::string declarations = R"(
    @group(0) @binding(0) var<storage, read_write> a: array<u32, 2000000>;
    @group(0) @binding(1) var<storage, read_write> b: array<u32, 2000000>;)";
  EXPECT_EQ(compile(compute(declarations, "_ = a; a = b;")).error, "");
  EXPECT_EQ(
      compile(compute(declarations, "let old = a; a[0] = 1; b = old;")).error,
      "Function 'main' uses a whole array<u32, 2000000>, which has 8000000 bytes. The limit for a value is 4194304.");
}

TEST(BackEndLimits, ExponentialInliningIsRefused) {
  EXPECT_EQ(compile(chainOfCalls(10, "f{1}(p); f{1}(p);")).error, "");
  EXPECT_EQ(compile(chainOfCalls(60, "f{1}(p); f{1}(p);")).error,
            "With its calls inlined, function 'f41' has 2621438 operations. The limit is 2097152.");
}

TEST(BackEndLimits, InliningCountsAllThatADriverUnrolls) {
  const std::string declarations = "struct S0 { a: vec3f }" + repeat("struct S{1} {{ a: S{0}, b: S{0} }}", 10) + R"(
    @group(0) @binding(0) var<storage, read_write> padded: S10;
    var<private> x: u32;
    var<private> large: array<vec4u, 2048>;
    fn take(a: array<vec4u, 2048>) { x = a[1].x; })";
  // Each is a few nodes as translated, and is inlined 4,096 times.
  for (const std::string& body :
       {"x = array(" + repeat("y,", 1000) + ")[1];", std::string("padded = S10();"), std::string("take(large);"),
        "switch y { case " + repeat("{0},", 1000) + " {} default {} }"}) {
    const std::string functions =
        "fn f0(y: u32) {" + body + "}" + repeat("fn f{1}(y: u32) {{ f{0}(y); f{0}(y); }}", 12);
    EXPECT_EQ(compile(compute(declarations + functions, "f1(x);")).error, "") << body;
    EXPECT_EQ(occurrences(compile(compute(declarations + functions, "f12(x);")).error, "The limit is 2097152"), 1)
        << body;
  }
}

TEST(BackEndLimits, ArraysOfOneInvocationAddUp) {
  const std::string declarations = R"(
    @group(0) @binding(0) var<storage, read_write> x: u32;
    var<private> kept: array<u32, 100>;
    const table = array<u32, 2>(1, 2);
    fn f() { var scratch: array<u32, 100>; var matrix: mat4x4f; x = scratch[x]; })";
  const SpirvOptions driver = {.driver = {.maxArrayBytes = 1200}};
  EXPECT_EQ(compile(compute(declarations, "f(); f(); x = kept[x];"), driver).error, "");
  EXPECT_EQ(compile(compute(declarations, "f(); f(); x = kept[x] + table[x];"), driver).error,
            "With its calls inlined, 'main' needs 1208 bytes of arrays for each invocation. The limit on this driver "
            "is 1200. Keep large arrays in a buffer.");
}

TEST(BackEndLimits, TexelCallsShareTheRoomOfArraysWhereTheDriverSaysSo) {
  const std::string declarations = R"(
    @group(0) @binding(0) var image: texture_2d<u32>;
    var<private> y: array<u32, 25>;
    fn f() { y[y[0]] = textureLoad(image, vec2u(y[1]), 0).x + textureDimensions(image).x; })";
  const SpirvOptions driver = {.driver = {.maxArrayBytes = 300, .arrayBytesPerTexelCall = 100}};
  EXPECT_EQ(compile(compute(declarations, "f(); f();"), driver).error, "");
  EXPECT_EQ(compile(compute(declarations, "f(); f(); f();"), {.driver = {.maxArrayBytes = 300}}).error, "");
  EXPECT_EQ(compile(compute(declarations, "f(); f(); f();"), driver).error,
            "With its calls inlined, 'main' has 3 calls that read or write texels. Beside its arrays, this driver has "
            "room for 2.");
}

TEST(BackEndLimits, TheDeepestTypeFitsInABlock) {
  const std::string types = "alias S0 = f32;" + repeat("struct S{1} {{ a: S{0} }}", kMaxTypeDepth);
  EXPECT_EQ(
      compile(types + fmt::format(
                          "var<immediate> s: S{}; @fragment fn main() -> @builtin(frag_depth) f32 {{ return s{}; }}",
                          kMaxTypeDepth, repeat(".a", kMaxTypeDepth)),
              {.depthRangeOffset = 16})
          .error,
      "");
}

TEST(BackEndLimits, OnlyLoopsAndCallsCanNestTooDeepForTheDriver) {
  const SpirvOptions driver = {.driver = {.maxNesting = 80}};
  const auto nested = [](int depth, std::string_view opening) {
    return compute("var<private> x: i32;", repeat(opening, depth) + std::string(depth, '}'));
  };
  EXPECT_EQ(compile(nested(200, "if (x > {0}) {{ x++;"), driver).error, "");
  EXPECT_EQ(compile(chainOfCalls(30, "if (*p > 1) {{ if (*p > 2) {{ if (*p > 3) {{ f{1}(p); }} }} }}"), driver).error,
            "");
  EXPECT_EQ(compile(nested(70, "while (x > {0}) {{"), driver).error,
            "Loops and conditional calls nest 71 deep in 'main'. The limit on this driver is 64.");
  EXPECT_EQ(compile(chainOfCalls(70, "if (*p > 1) {{ f{1}(p); }}"), driver).error,
            "Loops and conditional calls nest 70 deep in 'main'. The limit on this driver is 64.");
  EXPECT_EQ(compile(chainOfCalls(70, "if (*p > 1) {{ f{1}(p); }}")).error, "");
}

TEST(BackEndLimits, DeepCallsAreRefused) {
  EXPECT_EQ(compile(chainOfCalls(1100, "f{1}(p);")).error,
            "Calls nest 1001 deep in function 'f99'. The limit is 1000.");
}

TEST(BackEndLimits, ExponentialStoresAreRefused) {
  const std::string types = "struct S0 { a: vec3f }" + repeat("struct S{1} {{ a: S{0}, b: S{0} }}", 17);
  EXPECT_EQ(
      compile(compute(types + "@group(0) @binding(0) var<storage, read_write> s: S17;", repeat("s = s;", 50))).error,
      "Entry point 'main' needs more than the limit of 2097152 operations.");
}

TEST(BackEndLimits, ParametersPastSpirvsLimitAreRefused) {
  const std::string callee = "fn f(" + repeat("p{0}: ptr<function, u32>,", 200) + ") {}";
  EXPECT_EQ(compile(compute(callee, "var v: array<u32, 200>; f(" + repeat("&v[{0}],", 200) + ");")).error,
            "Function 'f' has 400 parameters when each index in a pointer argument counts as one. The limit is 255.");
}

}  // namespace
}  // namespace ngpu::wgsl::back
