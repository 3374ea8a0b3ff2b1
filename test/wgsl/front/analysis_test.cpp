// Alias analysis, uniformity analysis, and the trip counts of loops.
#include <gtest/gtest.h>

#include "wgsl/front/support.h"

namespace ngpu::wgsl::front {
namespace {

constexpr std::string_view kWithPointerFunctions = R"(
  var<private> x: array<i32, 2>;
  var<private> y: i32;
  var<workgroup> counter: atomic<i32>;
  alias P = ptr<private, i32>;
  fn copy(to: P, source: P) { *to = *source; }
  fn sum(a: P, b: P) -> i32 { return *a + *b; }
  fn setFirst(a: P, unused: P) { *a = 1; }
  fn getY() -> i32 { return y; }
  fn setFromY(p: P) { *p = getY(); }
  fn storeInY(p: P) { y = *p; }
  fn addY(p: P) -> i32 { return *p + y; }
  fn forward(a: P, b: P) { let c = &*a; copy(c, b); }
  fn bump(p: ptr<workgroup, atomic<i32>>) { atomicAdd(p, atomicLoad(&counter)); }
  fn f() { $ })";

TEST(Aliasing, Calls) {
  const std::initializer_list<Case> cases = {
      {"copy(&x[0], &y); sum(&y, &y); addY(&y); setFromY(&x[0]); storeInY(&x[0]);"},
      {"setFirst(&y, &y);"},
      {"copy(&x[0], `&x[1]`);", "aliases another argument"},
      {"let p = &y; forward(p, `&y`);", "aliases another argument"},
      {"setFromY(`&y`);", "writes the variable through it, and also reads"},
      {"storeInY(`&y`);", "reads the variable through it, and also writes"},
      {"bump(`&counter`);", "aliases 'counter'"},
  };
  expectCases(kWithPointerFunctions, cases);
}

TEST(Aliasing, FollowsMoreThan64Variables) {
  std::string source = "fn put(p: ptr<private, i32>) { *p = v99; }\n", calls;
  for (int i = 0; i < 100; i++) {
    source += "var<private> v" + std::to_string(i) + ": i32;\n";
    if (i < 99) calls += "put(&v" + std::to_string(i) + ");";
  }
  expectCases(source + "fn f() {" + calls + "$}", {{""}, {"put(`&v99`);", "aliases 'v99'"}});
}

// `same` is uniform and `varies` is not.
constexpr std::string_view kInComputeShader = R"(
  enable subgroups;
  @group(0) @binding(0) var<uniform> same: u32;
  @group(0) @binding(1) var<storage, read_write> data: array<u32>;
  @group(0) @binding(2) var image: texture_storage_2d<r32uint, read_write>;
  var<workgroup> flags: array<u32, 2>;
  var<workgroup> counter: atomic<u32>;
  fn sync() { workgroupBarrier(); }
  fn syncIf(a: u32) { if a > 0 { sync(); } }
  fn syncIfAt(p: ptr<function, u32>) { syncIf(*p); }
  fn first(a: u32, b: u32) -> u32 { return a; }
  fn store(p: ptr<function, u32>, a: u32) { *p = a; }
  fn spoil(p: ptr<function, u32>) { if data[0] > 0 { *p = 1; return; } }
  @compute @workgroup_size(8) fn main(@builtin(local_invocation_index) varies: u32, @builtin(workgroup_id) group: vec3u,
                                      @builtin(subgroup_id) subgroup: u32) { var v = 0u; $ })";

TEST(Uniformity, ControlFlow) {
  const std::initializer_list<Case> cases = {
      {"if same > 0 { sync(); } if varies > 0 { v = 1; } sync();"},
      {"if varies > 0 { sync(); }", "'workgroupBarrier' must only be called from uniform control flow"},
      {"if varies > 0 {} else if same > 0 { sync(); }", "uniform control flow"},
      {"if varies > 0 { return; } sync();", "uniform control flow"},
      {"if same > 0 { return; } else if varies > 0 { v = 1; } sync();"},
      {"switch varies { case 0 { break; } default {} } sync();"},
      {"switch varies { case 0 { return; } default {} } sync();", "uniform control flow"},
      {"for (var i = 0u; i < varies; i++) {} sync();"},
      {"for (var i = 0u; i < varies; i++) { sync(); }", "uniform control flow"},
      {"loop { sync(); if varies > 0 { break; } }", "uniform control flow"},
      {"loop { sync(); continuing { break if varies > 0; } }", "uniform control flow"},
      {"loop { sync(); if varies > 0 { break; } break; }"},
      {"loop { if same > 0 { break; } if varies > 0 { return; } } sync();", "uniform control flow"},
      {"_ = varies > 0 && workgroupUniformLoad(&flags[0]) > 0;", "uniform control flow"},
      {"if true || varies > 0 { sync(); }", "uniform control flow"},
      {"return; if varies > 0 { sync(); }"},
  };
  expectCases(kInComputeShader, cases);
}

TEST(Uniformity, Values) {
  const std::initializer_list<Case> cases = {
      {"syncIf(same + group.x + arrayLength(&data) + workgroupUniformLoad(&flags[same]) + "
       "textureDimensions(image).x);"},
      {"syncIf(data[0]);", "uniform control flow"},
      {"syncIf(atomicLoad(&counter));", "uniform control flow"},
      {"syncIf(textureLoad(image, vec2(0)).x);", "uniform control flow"},
      {"syncIf(array(1u, 2u)[varies]);", "uniform control flow"},
      {"_ = workgroupUniformLoad(`&flags[varies]`);", "this argument of 'workgroupUniformLoad' must be uniform"},
      {"syncIf(first(same, varies));"},
      {"syncIf(first(varies, same));", "uniform control flow"},
  };
  expectCases(kInComputeShader, cases);
}

TEST(Uniformity, Variables) {
  const std::initializer_list<Case> cases = {
      {"v = varies; v = same; syncIf(v);"},
      {"var w = vec3(varies); w.zxy = vec3(same); syncIf(w.x);"},
      {"var w = vec3(varies); w.xy = vec2(same); syncIf(w.x);", "uniform control flow"},
      {"var w = vec3(same); w.xy[varies] = same; syncIf(w.z);", "uniform control flow"},
      {"v = varies; v += same; syncIf(v);", "uniform control flow"},
      {"if varies > 0 { v = 1; } syncIf(v);", "uniform control flow"},
      {"v = varies; if same > 0 { v = 1; } else { v = 2; } syncIf(v);"},
      {"v = varies; if same > 0 { v = 1; } syncIf(v);", "uniform control flow"},
      {"v = varies; if same > 0 {} else { v = 1; } syncIf(v);", "uniform control flow"},
      {"if same > 0 { v = varies; return; } syncIf(v);"},
      {"if same > 0 { v = varies; } else { syncIf(v); }"},
      {"switch same { case 0 { v = varies; if same > 1 { break; } v = 0; } default {} } syncIf(v);",
       "uniform control flow"},
      {"while same > 0 { syncIf(v); v = varies; }", "uniform control flow"},
      {"while same > 0 { syncIf(v); v = varies; v = 0; }"},
      {"while same > 0 { syncIf(v); v = varies; if same > 1 { continue; } v = 0; }", "uniform control flow"},
      {"loop { if same > 0 { break; } v = varies; } syncIf(v);", "uniform control flow"},
      {"v = varies; loop { v = 0; if same > 0 { break; } v = varies; } syncIf(v);"},
      {"while same > 0 { var w = 0u; syncIf(w); w = varies; }"},
      {"var a = array(varies); a[0] = 0; syncIf(a[0]);", "uniform control flow"},
      {"var a = array(0u, 0u); let p = &a[varies]; *p = 0; syncIf(a[0]);", "uniform control flow"},
      {"v = varies; let p = &v; *p = 0; syncIfAt(p);"},
      {"v = varies; syncIfAt(&v);", "uniform control flow"},
      {"v = varies; store(&v, same); syncIf(v);"},
      {"store(&v, varies); syncIf(v);", "uniform control flow"},
      {"var a = array(varies); store(&a[0], 0); syncIf(a[0]);", "uniform control flow"},
      {"spoil(&v); syncIf(v);", "uniform control flow"},
      {"while same > 0 { syncIf(v); spoil(&v); }", "uniform control flow"},
  };
  expectCases(kInComputeShader, cases);
}

TEST(Uniformity, Subgroups) {
  const std::initializer_list<Case> cases = {
      {"if subgroup > 0 && subgroupAny(same > 0) { _ = subgroupShuffleUp(varies, subgroup); }"},
      {"syncIf(subgroup);", "uniform control flow"},
      {"syncIf(subgroupAdd(same));", "uniform control flow"},
      {"if varies > 0 { _ = `subgroupAdd(1)`; }", "within the subgroup"},
      {"if subgroupElect() { _ = subgroupAdd(1); }", "within the subgroup"},
      {"if subgroupAdd(varies) > 0 { _ = subgroupAdd(1); }", "within the subgroup"},
      {"_ = subgroupShuffleDown(1, `varies`);", "must be uniform"},
      {"@diagnostic(off, subgroup_uniformity) if varies > 0 { _ = subgroupShuffleXor(1, varies); }"},
  };
  expectCases(kInComputeShader, cases);
}

TEST(Uniformity, Filters) {
  const std::initializer_list<Case> cases = {
      {"fn f() { _ = `dpdx(1.0)`; }", "'dpdx' must only be called from uniform control flow"},
      {"diagnostic(off, derivative_uniformity); fn f() { _ = dpdx(1.0); }"},
      {"@diagnostic(off, derivative_uniformity) fn f() { _ = dpdx(1.0); }"},
      {"fn f() { loop @diagnostic(off, derivative_uniformity) { continuing { break if dpdx(1.0) > 0; } } }"},
      {"fn f() { switch i32(`dpdx(1.0)`) @diagnostic(off, derivative_uniformity) { default {} } }",
       "uniform control flow"},
      {"fn f() { @diagnostic(off, derivative_uniformity) {} _ = `dpdx(1.0)`; }", "uniform control flow"},
      {"fn g() { _ = `dpdx(1.0)`; } @diagnostic(off, derivative_uniformity) fn f() { g(); }", "uniform control flow"},
      {"diagnostic(off, derivative_uniformity); fn f() @diagnostic(error, derivative_uniformity) { _ = "
       "dpdx(1.0); }",
       "uniform"},
  };
  expectCases("$ @fragment fn main(@location(0) x: f32) { if x > 0 { f(); } }", cases);
}

TEST(Uniformity, AFilterCanMakeAWarning) {
  const auto module = check(
      "diagnostic(warning, derivative_uniformity); @fragment fn f(@location(0) x: f32) { if x > 0 { _ = dpdx(x); } }");
  EXPECT_TRUE(module->ok());
  EXPECT_EQ(module->diagnostics()[0].severity, Severity::Warning);
  EXPECT_EQ(module->entryPoints().size(), 1);
}

TEST(Uniformity, ExplainsTheChainOfCauses) {
  const auto module = check(R"(fn sync() { workgroupBarrier(); }
    @compute @workgroup_size(8) fn main(@builtin(local_invocation_index) index: u32) {
      var count = 0u;
      count = index;
      if count > 0 { sync(); }
    })");
  std::string chain;
  for (const Diagnostic& step : module->diagnostics()) chain += std::to_string(step.line) + ": " + step.message + "\n";
  EXPECT_EQ(chain,
            "1: 'workgroupBarrier' must only be called from uniform control flow\n"
            "5: it is reached through this call to 'sync'\n"
            "5: control flow depends on this value, which may be non-uniform\n"
            "4: 'count' may become non-uniform in this assignment\n"
            "4: the shader input 'index' may differ between invocations\n");
}

TEST(TripCount, IsKnownForACounterWithConstantBounds) {
  const std::pair<const char*, uint64_t> loops[] = {
      {"for (var i = 0; i < 70000; i++) {}", 70000},
      {"for (var i: u32; i <= 10; i += 5) {}", 3},
      {"for (var i = 10; 0 < i; i = i - 3) {}", 4},
      {"for (var i = -5; i != 5; i++) { for (var j = 0; j < 3; j++) {} }", 10},
      {"for (var i = 0; i > 10; i++) {}", 0},
      {"for (var i = 0; i < n; i++) {}", 0},
      {"for (var i = 0; i < 10; i++) { i *= 2; }", 0},
      {"for (var i = 0; i < 10; i++) { break; }", 0},
  };
  for (const auto& [loop, trips] : loops) {
    const auto module = check(std::string("fn f(n: i32) {") + loop + "}");
    EXPECT_TRUE(module->ok()) << loop;
    EXPECT_EQ(module->longestVisibleLoop(), trips) << loop;
  }
}

}  // namespace
}  // namespace ngpu::wgsl::front
