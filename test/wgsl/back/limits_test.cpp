// Large shaders: those within the limits compile to code of linear size, and those past them fail with a message.
#include <gtest/gtest.h>

#include "wgsl/back/support.h"

namespace ngpu::wgsl::back {
namespace {

// In `pattern`, {0} is the number of the repetition and {1} that of the next.
std::string repeated(int count, std::string_view pattern) {
  std::string text;
  for (int i = 0; i < count; i++) text += fmt::format(fmt::runtime(pattern), i, i + 1);
  return text;
}

std::string chainOfCalls(int count, std::string_view body) {
  return compute(repeated(count, fmt::format("fn f{{0}}(p: ptr<function, u32>) {{{{ {} }}}}\n", body)) +
                     fmt::format("fn f{}(p: ptr<function, u32>) {{ *p += 1; }}", count),
                 "var v: array<u32, 2>; f0(&v[1]);");
}

TEST(BackEndLimits, SizeIsLinear) {
  const std::pair<const char*, std::string (*)(int)> shapes[] = {
      {"else if",
       [](int n) { return compute("var<private> x: i32;", repeated(n, "if (x == {0}) {{ x = {1}; }} else ") + "{}"); }},
      {"sum", [](int n) { return compute("var<private> x: i32;", "x = x" + repeated(n, " + x / {1}") + ";"); }},
      {"&&",
       [](int n) { return compute("var<private> x: i32;", "x = i32(x > 0" + repeated(n, " && x != {0}") + ");"); }},
      {"calls", [](int n) { return chainOfCalls(n / 2, "f{1}(p);"); }},
      {"table",
       [](int n) {
         return compute("var<private> x: i32; const t = array(" + repeated(n, "{0}, ") + ");",
                        repeated(n, "x = t[x];"));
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

TEST(BackEndLimits, OnlyLoopsAndCallsCanNestTooDeepForTheDriver) {
  const SpirvOptions driver = {.maxNesting = 80};
  const auto nested = [](int depth, std::string_view opening) {
    return compute("var<private> x: i32;", repeated(depth, opening) + std::string(depth, '}'));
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
  const std::string types = "struct S0 { a: vec3f }" + repeated(17, "struct S{1} {{ a: S{0}, b: S{0} }}");
  EXPECT_EQ(
      compile(compute(types + "@group(0) @binding(0) var<storage, read_write> s: S17;", repeated(50, "s = s;"))).error,
      "Entry point 'main' needs more than the limit of 2097152 operations.");
}

TEST(BackEndLimits, ParametersPastSpirvsLimitAreRefused) {
  const std::string callee = "fn f(" + repeated(200, "p{0}: ptr<function, u32>,") + ") {}";
  EXPECT_EQ(compile(compute(callee, "var v: array<u32, 200>; f(" + repeated(200, "&v[{0}],") + ");")).error,
            "Function 'f' has 400 parameters when each index in a pointer argument counts as one. The limit is 255.");
}

}  // namespace
}  // namespace ngpu::wgsl::back
