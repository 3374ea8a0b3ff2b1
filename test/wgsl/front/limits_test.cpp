// Very large and very deep modules, each checked and specialised on a thread with a small stack.
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <pthread.h>

#include "wgsl/front/support.h"
#include "wgsl/limits.h"
#include "wgsl/repeat.h"
#include "wgsl/syntax/name_table.h"
#include "wgsl/syntax/symbols.h"

namespace ngpu::wgsl::front {
namespace {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr size_t kStackSize = 4 << 20;
#else
constexpr size_t kStackSize = 512 << 10;
#endif

constexpr int kLong = 20000;

std::string nest(std::string_view open, std::string_view core, std::string_view close, int depth) {
  return repeat(open, depth) + std::string(core) + repeat(close, depth);
}

// The barrier brings in uniformity analysis.
std::string shader(const std::string& body, const std::string& declarations = "") {
  return "override o = 1; @compute @workgroup_size(1) fn main() { var x = 1; var v = vec2(1); " + body +
         " workgroupBarrier(); }" + declarations;
}

// Replaces the source with its first error, or with nothing.
void* replaceWithError(void* argument) {
  auto& text = *static_cast<std::string*>(argument);
  const auto module = check(text);
  if (module->ok()) {
    const auto result = specialize(module, module->entryPoints()[0], {});
    text = result.ok() ? "" : result.status().message();
  } else {
    text = module->diagnostics()[0].message;
  }
  return nullptr;
}

std::string errorOf(std::string source) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackSize);
  pthread_t thread;
  if (pthread_create(&thread, &attributes, replaceWithError, &source) != 0) return "no thread";
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  return source;
}

void expectError(const std::string& source, std::string_view part) {
  const std::string error = errorOf(source);
  EXPECT_NE(error.find(part), std::string::npos) << error.substr(0, 200) << "\nfor " << source.substr(0, 200);
}

TEST(FrontLimits, ChainsHaveNoLimitOfTheirOwn) {
  const std::string sources[] = {
      shader("x = 1" + repeat(" + x * 2", kLong) + ";"),
      shader("x = 1" + repeat(" + o", kLong) + ";"),
      shader("const_assert 0" + repeat(" + 1", kLong) + fmt::format(" == {};", kLong)),
      shader("_ = x > 0" + repeat(" && x != {0}", kLong) + ";"),
      shader("if x < 0 {}" + repeat(" else if x == {0} {{ x = {1}; }}", kLong)),
      shader("let p0 = &x;" + repeat("let p{1} = p{0}; *p{1} = 1;", kLong)),
      shader(repeat("var v{0} = 0;", kLong) + "loop {" + repeat("v{0} = x; if x > 0 {{ break; }}", kLong) + "}"),
      shader(repeat("var v{0} = 0; while v{0} < x {{ v{0}++; }}", kLong)),
      shader("f0(&x);", repeat("fn f{0}(p: ptr<function, i32>) {{ f{1}(p); }}", kLong) +
                            fmt::format("fn f{}(p: ptr<function, i32>) {{ *p = 1; }}", kLong)),
      shader("x = c0;", repeat("const c{0} = c{1} + 1;", kLong) + fmt::format("const c{} = 0;", kLong)),
      shader("x = c0;", repeat("override c{0} = c{1} + 1;", kLong) + fmt::format("override c{} = 0;", kLong)),
      shader("x = A0();", repeat("alias A{0} = A{1};", kLong) + fmt::format("alias A{} = i32;", kLong)),
      shader(nest("/*", " ", "*/", kLong)),
  };
  for (const std::string& source : sources) EXPECT_EQ(errorOf(source), "") << source.substr(0, 200);
}

TEST(FrontLimits, ExpressionsNestUpToTheLimit) {
  const std::array<const char*, 3> forms[] = {
      {"(", "x", ")"},     {"~", "x", ""},   {"abs(", "x", ")"},  {"abs(", "o", ")"},  {"i32(", "1", ")"},
      {"same(", "x", ")"}, {"v[", "x", "]"}, {"x + (", "x", ")"}, {"o * (", "o", ")"}, {"", "v", ".yx"},
  };
  for (const auto& [open, core, close] : forms) {
    const auto nested = [&, open = open, core = core, close = close](int depth) {
      const std::string statement = "_ = " + nest(open, core, close, depth) + ";";
      return shader(nest("if x > 0 {{", statement, "}}", kMaxBlockDepth - 1), "fn same(a: i32) -> i32 { return a; }");
    };
    EXPECT_EQ(errorOf(nested(kMaxExpressionDepth - 1)), "") << open;
    expectError(nested(kMaxExpressionDepth), "nested more than 256 levels");
    expectError(nested(kLong), "nested more than 256 levels");
  }
}

TEST(FrontLimits, BlocksNestUpToTheLimit) {
  const std::pair<const char*, const char*> forms[] = {
      {"{{", "}}"},
      {"if x > 0 {{}} else {{", "}}"},
      {"for (var i = 0; i < x; i++) {{", "}}"},
      {"loop {{", "break; }}"},
      {"switch x {{ default {{", "}} }}"},
  };
  for (const auto& [open, close] : forms) {
    EXPECT_EQ(errorOf(shader(nest(open, "x++;", close, kMaxBlockDepth - 1))), "") << open;
    expectError(shader(nest(open, "x++;", close, kMaxBlockDepth)), "nested more than 255 deep");
  }
}

TEST(FrontLimits, TypesNestUpToTheLimit) {
  const auto nested = [](int depth) {
    return shader(
        fmt::format("var a = c{0}; var s: S{0};", depth),
        "const c0 = 1; alias S0 = i32;" + repeat("const c{1} = array(c{0}); struct S{1} {{ a: S{0} }}", depth));
  };
  EXPECT_EQ(errorOf(nested(kMaxTypeDepth)), "");
  expectError(nested(kMaxTypeDepth + 1), "nested more than 253 deep");
  expectError(shader("var a: " + nest("array<", "i32", ", 1>", kLong) + ";"), "nested more than 256 levels");
}

TEST(FrontLimits, ListsGrowUpToTheLimit) {
  const std::pair<std::string (*)(int), int> forms[] = {
      {[](int count) { return shader("", "fn f(" + repeat("p{0}: i32,", count) + ") {}"); }, kMaxParameters},
      {[](int count) {
         return shader("var s: S;" + repeat("s.m{0} = 1;", count), "struct S {" + repeat("m{0}: i32,", count) + "}");
       },
       kMaxStructMembers},
      {[](int count) { return shader("switch x { case " + repeat("{0},", count) + " default {} }"); },
       kMaxCaseSelectors},
      {[](int count) { return shader("_ = array(" + repeat("{0},", count) + ")[x];"); }, kMaxConstructorArguments},
  };
  for (const auto& [make, limit] : forms) {
    EXPECT_EQ(errorOf(make(limit)), "");
    expectError(make(limit + 1), std::to_string(limit));
  }
}

TEST(FrontLimits, SizesAreBounded) {
  EXPECT_EQ(errorOf(shader("var a: array<f32, 1 << 20>;")), "");
  expectError(shader("var a: array<f32, (1 << 20) + 1>;"), "the limit for a value is 4194304");
  expectError(shader("", "alias A = array<array<f32, 65536>, 16384>;"), "the limit is 4294967295");
  expectError(shader("", "struct S { @size(4294967295u) a: f32, b: f32 }"), "the limit is 4294967295");
  expectError(shader("", "const c0 = 1;" + repeat("const c{1} = array(c{0}, c{0});", 40)), "the limit for a value");
  expectError(std::string(kMaxSourceBytes + 1, ' '), "the limit is 67108864");
}

TEST(FrontLimits, SharedPartsOfConstantsStayShared) {
  const auto module =
      check(shader(repeat("_ = c19[x];", 100), "const c0 = 1;" + repeat("const c{1} = array(c{0}, c{0});", 19)));
  EXPECT_TRUE(module->ok());
  EXPECT_LT(module->bytesHeld(), 100'000);
}

TEST(FrontLimits, QuadraticAnalysisIsCutShort) {
  // Each of 3,000 variables is carried around each of 250 loops.
  const std::string loops = nest("while x > 0 {{", repeat("v{0} = 1;", 3000), "}}", 250);
  expectError(shader(repeat("var v{0} = 0;", 3000) + loops), "too complex");
}

TEST(FrontLimits, WhatEachEntryPointRepeatsIsCounted) {
  const std::string members = "struct S {" + repeat("@location({0}) m{0}: f32,", 4000) + "}";
  expectError(members + repeat("@fragment fn e{0}(s: S) {{}}", 600), "too complex");
  const std::string resources =
      repeat("@group(0) @binding({0}) var s{0}: sampler;", 4000) + "fn f() {" + repeat("_ = s{0};", 4000) + "}";
  expectError(resources + repeat("@fragment fn e{0}() {{ f(); }}", 600), "too complex");
}

TEST(FrontLimits, NamesChosenToCollideAreCutShort) {
  std::string declarations;
  for (int i = 0; i < 200000; i++) {
    const std::string name = "c" + std::to_string(i);
    if (SymbolTable::firstSlotOf(hashOfName(name)) % 8192 < 64) declarations += "const " + name + " = 0;";
  }
  expectError(shader("", declarations), "names hash like");
}

TEST(FrontLimits, SizesFromOverridesCannotAddUpToZero) {
  expectError(shader(repeat("w{0}[0][0] = 1;", 4),
                     "override n = 1u << 31;" + repeat("var<workgroup> w{0}: array<array<u32, (1 << 29)>, n>;", 4)),
              "takes 4611686018427387904 bytes, and the limit is 4294967295");
}

size_t bytesHeldFor(int functions, bool areCalled) {
  const auto module = check(shader(
      areCalled ? repeat("f{0}(v);", functions) : "",
      repeat("fn f{0}(a: vec2i) -> i32 {{ var s = {0}; s += dot(a, a.yx) * (a.x - a.y * s); return s * s + 1; }}",
             functions)));
  EXPECT_TRUE(module->ok());
  return module->bytesHeld();
}

TEST(FrontLimits, MemoryIsLinear) { EXPECT_LT(bytesHeldFor(10000, true), 11 * bytesHeldFor(1000, true)); }

TEST(FrontLimits, BodiesThatNoEntryPointReachesAreNotKept) {
  EXPECT_LT(3 * bytesHeldFor(1000, false), bytesHeldFor(1000, true));
}

}  // namespace
}  // namespace ngpu::wgsl::front
