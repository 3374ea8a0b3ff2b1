// Tokens, grammar, scopes, and how diagnostics are placed and printed.
#include <gtest/gtest.h>

#include "wgsl/front/support.h"

namespace ngpu::wgsl::front {
namespace {

TEST(Syntax, Words) {
  const std::initializer_list<Case> cases = {
      {"const Δέλτα = 1; const 朝焼け = Δέλτα; const 𐰓𐰏𐰇 = 朝焼け; const _a = 1;"},
      {"const\u0085a\u200e=\u20281;"},
      {"const `class` = 1;", "reserved word"},
      {"const `__a` = 1;", "two underscores"},
      {"const `_` = 1;", "expected a name"},
      {"const `loop` = 1;", "found the keyword 'loop'"},
      {"const a😀 = 1;", "invalid character U+1F600"},
      {"const \u0301a = 1;", "invalid character U+0301"},
      {"const \xff = 1;", "not valid UTF-8"},
      {"const \xc1\x81 = 1;", "not valid UTF-8"},
      {"\ufeffconst a = 1;", "byte-order mark"},
      {"const a = true `?` 1 : 2;", "use select"},
      {"/* a /* nested */ b */ // to the end"},
      {"// ends here\u2028const a = b;", "'b' is not declared"},
      {"`/*` a /* b */", "never closed"},
  };
  expectCases("$", cases);
}

TEST(Syntax, Literals) {
  const std::initializer_list<Case> cases = {
      {"0x1p4 == 16 && 0X.8 == 0.5 && 0x1.8p1f == 3 && 0x1f == 31 && 0x1p-24h > 0"},
      {"01. == 1 && .5e1 == 5 && 1e-2f == 0.01f && 0h == 0 && 1.e+2 == 100"},
      {"9223372036854775807 > 0 && 4294967295u > 0 && 2147483647i > 0"},
      {"1e-400 == 0 && 0x1p-2000 == 0 && 0.000e999999999999 == 0 && 5e-324 > 0"},
      {"`9223372036854775808` > 0", "cannot be represented as abstract-int"},
      {"`2147483648i` > 0", "cannot be represented as i32"},
      {"`0x100000000u` > 0", "cannot be represented as u32"},
      {"`1e309` > 0", "too large for abstract-float"},
      {"`3.5e38f` > 0", "too large for f32"},
      {"`65505h` > 0", "too large for f16"},
      {"`0x1.00000001p0f` > 0", "exactly as f32"},
      {"`0x1p-25h` > 0", "exactly as f16"},
      {"`012` > 0", "cannot start with a zero"},
      {"`1.0u` > 0", "not a valid suffix"},
      {"`1e` > 0", "not a valid suffix"},
  };
  expectCases("enable f16; const_assert $;", cases);
}

TEST(Syntax, TemplateLists) {
  const std::initializer_list<Case> cases = {
      {"var v: array<vec2<f32>>= v;", "'v' is not declared"},
      {"var v: array<vec2<f32>,2>= array<vec2<f32>,2,>();"},
      {"_ = a < b || b > a; _ = a<b && b>a; _ = (a < b) == (b > a);"},
      {"_ = array<i32, 1 << 2>(); _ = array<i32, select(1, 2, a > b)>(); _ = array<i32, i32(a <= b)>();"},
      {"var x = 8; x >>= 1; x <<= 1; _ = x >> 1 >= a;"},
      {"_ = vec2(a < b, b > `a`);", "expected ',' or ')'"},
      {"_ = vec2<`>`();", "a template argument"},
  };
  expectCases("const a = 1; const b = 2; fn f() { $ }", cases);
}

TEST(Syntax, Operators) {
  const std::initializer_list<Case> cases = {
      {"const_assert 1 + 2 * 3 == 7 && 7 - 2 - 1 == 4 && 1 << 2 < 5 && -2 * -2 == 4;"},
      {"const_assert 3--1 == 4 && --1 == 1;"},
      {"(v)++; *&v -= 1; _ = *&*&v;"},
      {"_ = a & a `|` a;", "mixing '&' and '|'"},
      {"_ = t && t `||` t;", "mixing '&&' and '||'"},
      {"_ = a + a `<<` 1;", "mixing '+' and '<<'"},
      {"_ = a == a `==` t;", "mixing '==' and '=='"},
      {"_ = v`++`;", "a statement of its own"},
      {"v `+` 1;", "expected an assignment or a call"},
  };
  expectCases("fn f(a: i32, t: bool) { var v = 1; $ }", cases);
}

TEST(Syntax, Declarations) {
  const std::initializer_list<Case> cases = {
      {"enable f16,; requires buffer_view, linear_indexing; diagnostic(off, a.b,); ;; alias A = f16;"},
      {"const a = 1; `enable` f16;", "before all declarations"},
      {"enable `f61`;", "did you mean 'f16'"},
      {"requires `magic`;", "unknown language extension"},
      {"`let` a = 1;", "use 'const' at module scope"},
      {"const a`;`", "an initializer"},
      {"struct `S` {}", "at least one member"},
      {"struct S { a: i32`;` }", "expected ',' or '}'"},
      {"fn f() { `override` a = 1; }", "only allowed at module scope"},
      {"fn f() {``", "found the end of the source"},
      {"fn f() { if true { } `fn` g() {}", "only allowed at module scope"},
      {"fn f()`;` fn g() {}", "expected '{'"},
      {"fn f() { /* } /* } */ */ /**/_ = 4 /2/ /* { */ 1; // {\n} fn g() {/**/}"},
      {"@`vertx` fn f() {}", "did you mean 'vertex'"},
      {"@`const` fn f() {}", "only for built-in functions"},
      {"@compute`(`) fn f() {}", "takes no arguments"},
      {"@fragment `@fragment` fn f() {}", "given twice"},
      {"`@workgroup_size(1, 1, 1, 1)` @compute fn f() {}", "at most 3"},
      {"`@id(1)` const a = 1;", "cannot be applied"},
      {"fn f() { `@diagnostic(off, a.b)` return; }", "cannot be applied"},
      {"fn f() { `switch` 1 { case 1 {} } }", "needs a 'default'"},
      {"fn f() { switch 1 { default {} case 1, `default` {} } }", "only one 'default'"},
      {"fn f() { loop { `break` if true; } }", "last statement of a 'continuing'"},
      {"fn f() { loop { continuing { break if true; `_` = 1; } } }", "expected '}'"},
  };
  expectCases("$", cases);
}

TEST(Syntax, Scopes) {
  const std::initializer_list<Case> cases = {
      {"fn f() -> A { return g(c); } fn g(x: A) -> A { return x; } const c = A(); alias A = S; struct S { a:"
       " i32 }"},
      {"const a = 1; fn f() { const a = a + 1; { const a = a + 1; const_assert a == 3; } const_assert a == "
       "2; }"},
      {"fn f(i32: i32, b: i32) {} fn min() {} const read = 1;"},
      {"fn f() { for (var i = 0; i < 2; i++) { var i = 1.0; } }"},
      {"const a = 1; fn `a`() {}", "already declared"},
      {"fn f(a: i32) { var `a` = 1; }", "already declared"},
      {"struct S { a: i32, `a`: i32 }", "already declared"},
      {"fn f() { { let a = 1; } _ = `a`; }", "not declared"},
      {"fn f() { let colour = 1; _ = `color`; }", "did you mean 'colour'"},
      {"const a = `normalise`(vec2(1.0));", "did you mean 'normalize'"},
      {"const a = b; const b = `a`;", "(a -> b -> a)"},
      {"fn f() { `f`(); }", "no recursion"},
      {"struct S { a: array<`S`, 1> }", "depends on itself"},
      {"const private = 1; var<`private`> a: i32;", "expected an address space, but 'private' is a constant"},
      {"fn f(max: i32) { _ = `max`(1, 2); }", "'max' is a parameter"},
      {"const a = `f32`;", "expected a value, but 'f32' is a type"},
  };
  expectCases("$", cases);
}

TEST(Syntax, RejectsANullCharacterEvenInAComment) {
  EXPECT_EQ(check(std::string("// \0", 4))->diagnostics()[0].message, "invalid character U+0000");
}

TEST(Diagnostics, CountInUtf16AndByEveryKindOfLineBreak) {
  const auto module = check("//😀\r\n\r\v\u2028/*é😀*/ const a = 𐰓b;");
  const Diagnostic& error = module->diagnostics()[0];
  EXPECT_EQ(error.line, 5);
  EXPECT_EQ(error.column, 19);
  EXPECT_EQ(error.offset, 27);
  EXPECT_EQ(error.length, 3);
}

TEST(Diagnostics, ShowTheLineWithCaretsAndNotes) {
  EXPECT_EQ(check("fn f() {\n\tlet é = 1;\n\té = 2;\n}")->formatDiagnostics(),
            "3:2: error: cannot assign to 'é'; only what is declared with 'var' can change\n\té = 2;\n\t^\n"
            "2:6: note: it is declared here\n\tlet é = 1;\n\t    ^\n");
}

TEST(Diagnostics, ShowOnlyPartOfALongLine) {
  const std::string padding(5000, ' ');
  const std::string text = check(padding + "const a = b;" + padding)->formatDiagnostics();
  EXPECT_LT(text.size(), 500);
  EXPECT_NE(text.find("const a = b;"), std::string::npos);
}

TEST(Diagnostics, ListTheNearestOverloadFirst) {
  const auto module = check("fn f(t: texture_2d_array<f32>, s: sampler) { _ = textureSample(t, s, vec2f()); }");
  const std::string& message = module->diagnostics()[0].message;
  EXPECT_TRUE(message.starts_with(
      "no overload of 'textureSample' takes (texture_2d_array<f32>, sampler, vec2<f32>). The nearest are:\n"
      "  textureSample(t: texture_2d_array<f32>, s: sampler, coords: vec2<f32>, array_index: i32|u32, "
      "offset?: vec2<i32>) -> vec4<f32>\n"))
      << message;
}

TEST(Diagnostics, NameTheFeatureThatAnExtensionNeeds) {
  const auto module = Module::check("enable f16;", {Extension::Subgroups});
  EXPECT_FALSE(module->ok());
  EXPECT_NE(module->formatDiagnostics().find("'shader-f16'"), std::string::npos);
}

TEST(Diagnostics, WarnOfAnUnknownRule) {
  const auto module = check("diagnostic(off, derivative_uniformty);");
  EXPECT_TRUE(module->ok());
  ASSERT_EQ(module->diagnostics().size(), 1);
  EXPECT_EQ(module->diagnostics()[0].severity, Severity::Warning);
}

}  // namespace
}  // namespace ngpu::wgsl::front
