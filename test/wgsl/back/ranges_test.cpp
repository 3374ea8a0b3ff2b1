// Which checks range analysis may leave out. A check that is wrongly left out shows on no software driver.
#include <gtest/gtest.h>

#include "wgsl/back/support.h"

namespace ngpu::wgsl::back {
namespace {

// `n` and `s` are unknown, and `a` has eight elements.
std::string shaderWith(std::string_view body) {
  return fmt::format(R"(
    @group(0) @binding(0) var<uniform> input: vec4u;
    var<workgroup> a: array<u32, 8>;
    fn reset(p: ptr<function, u32>) {{ *p = 0; }}
    @compute @workgroup_size(8, 16)
    fn main(@builtin(local_invocation_id) id: vec3u, @builtin(local_invocation_index) index: u32) {{
      let n = input.x;
      let s = i32(input.y);
      {}
    }})",
                     body);
}

bool changes(std::string_view pass, std::string_view body) {
  return ("\n" + changeMadeBy(pass, shaderWith(body))).find("\n+") != std::string::npos;
}

TEST(Ranges, LoopsThatCountToABoundGetNoGuard) {
  for (const char* body : {
           "for (var i = 0u; i < n; i++) {}",
           "for (var i = s; s * 2 > i; i += 1) { if (n == 1) { continue; } }",
           "for (var i = 0; i <= 100; i += 7) {}",
           "for (var i = n; i > 0; i--) {}",
           "for (var i = s; i >= 0; i -= 3) {}",
           "for (var i = index; i < n / 2; i += 128) {}",
           "for (var i = n; i > 0; i >>= 1) {}",
           "for (var i = 64; i >= 1; i /= 2) {}",
           "var i = 0u; while (i < n) { a[0] += i; i++; }",
           "var i = 0u; loop { if (i >= n) { break; } continuing { i++; } }",
       }) {
    EXPECT_FALSE(changes("guardLoops", body)) << body;
  }
}

TEST(Ranges, LoopsThatMayNotEndGetAGuard) {
  for (const char* body : {
           "for (var i = 0u; i <= n; i++) {}",
           "for (var i = 0u; i < n; i += 2) {}",
           "for (var i = 0u; i < 8; i += n) {}",
           "for (var i = 0u; i < 8; i += n % 2) {}",
           "for (var i = 0u; i <= 0xffffffff; i++) {}",
           "for (var i = 0; i <= 0x7fffffff; i++) {}",
           "for (var i = n; i >= 0; i--) {}",
           "for (var i = n; i > 0; i -= 2) {}",
           "for (var i = n; i >= 0; i >>= 1) {}",
           "for (var i = n; i > 0; i /= 1) {}",
           "for (var i = 0u; i < 8; i++) { i--; }",
           "for (var i = 0u; i < 8; i++) { reset(&i); }",
           "for (var i = 0u; i < 8; i = n + 1) {}",
           "for (var i = 0.0; i < 1e9; i += 1) {}",
           "var i = 0u; while (i < 8) { if (n == 1) { continue; } i++; }",
           "var i = 0u; while (i < 8) { switch (n) { default: { continue; } case 1: {} } i++; }",
           "var i = 0u; while (i < 8) { if (n == 1) { i++; } }",
           "var i = 0u; let first = i; while (first < 8) { i++; }",
           "var i = 0u; let first = i; while (i < 8) { i = first + 1; }",
           "var i = 0u; loop { if (n == 1) { continue; } if (i >= 8) { break; } continuing { i++; } }",
           "var i = 0u; loop { if (n == 1) { if (i >= 8) { break; } } i++; }",
           "loop { var i = 0u; if (i >= 8) { break; } i++; }",
       }) {
    EXPECT_TRUE(changes("guardLoops", body)) << body;
  }
}

TEST(Ranges, IndicesInBoundsAreNotClamped) {
  for (const char* body : {
           "a[id.x] = 1;",
           "a[id.y / 2] = 1;",
           "a[index >> 4] = 1;",
           "a[7 - id.x] = 1;",
           "a[n % 8] = 1;",
           "a[s & 7] = 1;",
           "a[(n & 3) * 2 + id.z + 1] = 1;",
           "a[(n & 3) | 4] = 1;",
           "a[min(n, 7)] = 1;",
           "a[clamp(s, 0, 7)] = 1;",
           "a[select(1, 7, n == 0)] = 1;",
           "var i = id.x; a[i] = 1;",
           "for (var i = 0; i < 8; i++) { a[i] = 1; }",
           "for (var i = 7; i >= 0; i--) { a[i] = 1; }",
           "for (var i = 0u; i < 2; i++) { for (var j = 0u; j < 4; j++) { a[i * 4 + j] = 1; } }",
       }) {
    EXPECT_FALSE(changes("clampIndices", body)) << body;
  }
}

TEST(Ranges, IndicesThatMayBeOutOfBoundsAreClamped) {
  for (const char* body : {
           "a[id.y] = 1;",
           "a[id.yx.x] = 1;",
           "a[id.x + 1] = 1;",
           "a[id.x - 1] = 1;",
           "a[index >> 3] = 1;",
           "a[index >> (n & 63)] = 1;",
           "a[index / (n & 31)] = 1;",
           "a[s % 8] = 1;",
           "a[s & -8] = 1;",
           "a[(n & 7) ^ 8] = 1;",
           "a[min(s, 7)] = 1;",
           "a[clamp(n, 9u + id.z, 12u)] = 1;",
           "a[(id.x * 0x40000000) >> 28] = 1;",
           "var i = id.x; if (n == 0) { i = n + 9; } a[i] = 1;",
           "for (var i = 0; i <= 8; i++) { a[i] = 1; }",
           "for (var i = s; i < 8; i++) { a[i] = 1; }",
           "var i = 0; for (; i < 8; i++) {} a[i] = 1;",
           "var i = 0; while (i < 8) { i++; a[i] = 1; }",
           "var i = 0; loop { a[i] = 1; if (i >= 8) { break; } i++; }",
           "var i = 0; loop { if (i >= 8) { break; } continuing { i++; a[i] = 1; } }",
       }) {
    EXPECT_TRUE(changes("clampIndices", body)) << body;
  }
}

TEST(Ranges, IntegerOperationsAreGuardedOnlyWhereTheyCanBeUndefined) {
  for (const char* body : {"a[0] = n / 3 + n % (id.x + 1);", "a[0] = u32(s / 2);", "a[0] = (n << 31) >> id.y;",
                           "a[0] = extractBits(n, id.x, 25);", "a[0] = u32(i32(id.x) / -1);"}) {
    EXPECT_FALSE(changes("defineIntegers", body)) << body;
  }
  for (const char* body : {"a[0] = n / id.x;", "a[0] = u32(s / -1);", "a[0] = u32(s % 2);", "a[0] = n << index;",
                           "a[0] = extractBits(n, id.x, 26);"}) {
    EXPECT_TRUE(changes("defineIntegers", body)) << body;
  }
}

}  // namespace
}  // namespace ngpu::wgsl::back
