// Constant evaluation. A source here is a condition that must hold.
#include <gtest/gtest.h>

#include <cmath>

#include "wgsl/constant/value.h"
#include "wgsl/front/support.h"

namespace ngpu::wgsl::front {
namespace {

constexpr std::string_view kAsserted = "enable f16; struct S { a: i32, b: array<vec2f, 2> } const_assert $;";

TEST(Constants, Integers) {
  const std::initializer_list<Case> cases = {
      {"2147483647i + 1 == -2147483647 - 1 && 0u - 1 == 0xffffffff && 65536u * 65536 == 0"},
      {"0x100000000 * 4 == 0x400000000 && -7 / 2 == -3 && -7 % 2 == -1 && 7u / 2 == 3"},
      {"-i32(-2147483648) == i32(-2147483648) && abs(i32(-2147483648)) < 0 && abs(-3) == 3"},
      {"~0 == -1 && ~0u == 4294967295 && (6 & 3) == 2 && (6 | 3) == 7 && (6 ^ 3) == 5"},
      {"1 << 62 == 0x4000000000000000 && -1i << 31 == -2147483648 && 1u << 31 == 0x80000000"},
      {"-8i >> 1 == -4 && 0x80000000u >> 31 == 1 && -1 >> 100 == -1 && 0 << 100 == 0"},
      {"1 <= 1 && 1 >= 1 && !(1 < 1) && !(1 > 1) && 1 != 2 && true != false && (true | false) && !(true & "
       "false)"},
      {"`9223372036854775807 + 1` > 0", "9223372036854775807 + 1 cannot be represented as abstract-int"},
      {"`-9223372036854775807 - 2` > 0", "cannot be represented"},
      {"`0x100000000 * 0x100000000` > 0", "cannot be represented"},
      {"`i32(-2147483648) / -1` > 0", "cannot be represented as i32"},
      {"`(-9223372036854775807 - 1) % -1` > 0", "cannot be represented"},
      {"`1i << 31` > 0", "cannot be represented as i32"},
      {"`3u << 31` > 0", "cannot be represented as u32"},
      {"`1 << 63` > 0", "cannot be represented"},
      {"all(vec2(1) / `vec2(1, 0)` > vec2())", "division by zero"},
  };
  expectCases(kAsserted, cases);
}

TEST(Constants, Floats) {
  const std::initializer_list<Case> cases = {
      {"0.1 + 0.2 != 0.3 && 0.1f + 0.2f == 0.3f && 16777216f + 1 == 16777216 && 2048h + 1 == 2048 && 2048h +"
       " 3 == 2052"},
      {"5.5 % 2 == 1.5 && -5.5 % 2 == -1.5 && 1 / 4.0 == 0.25 && -0.0 == 0.0"},
      {"`3e38f * 2` > 0", "3e+38 * 2 cannot be represented as f32"},
      {"`60000h + 60000h` > 0", "cannot be represented as f16"},
      {"`1e308 * 10` > 0", "cannot be represented as abstract-float"},
      {"`0.0 / 0.0` > 0", "is undefined"},
      {"`1f % 0` > 0", "is undefined"},
  };
  expectCases(kAsserted, cases);
}

TEST(Constants, Conversions) {
  const std::initializer_list<Case> cases = {
      {"i32(-3.9) == -3 && u32(-1.0) == 0 && u32(-1i) == 0xffffffff && i32(0xffffffffu) == -1 && "
       "u32(4000000000) > 0"},
      {"i32(1e20f) == 2147483520 && u32(1e20f) == 4294967040 && i32(1e20) == 2147483647 && i32(-1e20f) == "
       "-2147483648"},
      {"bool(2) && !bool(-0.0) && f32(true) == 1 && f16(0.1) == 0x1.998p-4 && all(vec2i(vec2(1.5, -2.5)) == "
       "vec2(1, -2))"},
      {"`u32(-1)` > 0", "-1 cannot be represented as u32"},
      {"`2147483648` > 0i", "cannot be represented as i32"},
      {"`f16(65505f)` > 0", "cannot be represented as f16"},
      {"`1e39` > 0f", "cannot be represented as f32"},
      {"array<array<u32, 1>, 1>(`array(-1)`)[0][0] > 0", "cannot be represented as u32"},
  };
  expectCases(kAsserted, cases);
}

TEST(Constants, Composites) {
  const std::initializer_list<Case> cases = {
      {"all(vec4(vec2(1, 2), 3, 4).wzyx == vec4(4, 3, 2, 1)) && vec3(7).z == 7 && all(2 - vec2(1, 2) == "
       "vec2(1, 0))"},
      {"S().b[1].y == 0 && S(1, array(vec2(2, 3), vec2(4, 5))).b[1][0] == 4 && array(1, 2.5)[0] / 2 == 0.5"},
      {"all(mat2x3(1, 2, 3, 4, 5, 6) * vec2(1, 10) == vec3(41, 52, 63))"},
      {"all(vec3(1, 10, 100) * mat2x3(1, 2, 3, 4, 5, 6) == vec2(321, 654))"},
      {"all((mat2x3(1, 2, 3, 4, 5, 6) * mat3x2(1, 0, 0, 1, 1, 10))[2] == vec3(41, 52, 63))"},
      {"all((2 * mat2x2(1, 2, 3, 4) - mat2x2(1, 1, 1, 1))[1] == vec2(5, 7))"},
      {"all(transpose(mat2x3(1, 2, 3, 4, 5, 6))[2] == vec2(3, 6))"},
      {"determinant(mat2x2(1, 2, 3, 4)) == -2 && determinant(mat3x3(2, 0, 1, 1, 3, 2, 1, 1, 4)) == 18"},
      {"determinant(mat4x4(1, 0, 2, -1, 3, 0, 0, 5, 2, 1, 4, -3, 1, 0, 5, 0)) == 30"},
  };
  expectCases(kAsserted, cases);
}

TEST(Constants, NumericBuiltins) {
  const std::initializer_list<Case> cases = {
      {"round(2.5) == 2 && round(-3.5) == -4 && floor(-0.5) == -1 && ceil(0.5) == 1 && trunc(-1.5) == -1 && "
       "fract(-0.25) == 0.75"},
      {"sqrt(9) == 3 && inverseSqrt(4) == 0.5 && pow(2, 10) == 1024 && exp2(3) == 8 && log2(8) == 3 && "
       "exp(0) == 1 && log(1) == 0"},
      {"abs(sin(radians(30)) - 0.5) + abs(cos(radians(60)) - 0.5) + abs(tan(radians(45)) - 1) < 1e-12"},
      {"abs(degrees(asin(0.5)) - 30) + abs(degrees(acos(0.5)) - 60) + abs(degrees(atan(1) + atan2(1, -1)) - "
       "180) < 1e-12"},
      {"abs(sinh(log(2)) - 0.75) + abs(cosh(log(2)) - 1.25) + abs(tanh(log(2)) - 0.6) < 1e-12"},
      {"abs(asinh(0.75) - log(2)) + abs(acosh(1.25) - log(2)) + abs(atanh(0.6) - log(2)) < 1e-12"},
      {"clamp(5, 1, 3) == 3 && min(-1, 1) == -1 && max(1u, 2) == 2 && saturate(1.5) == 1 && sign(-2.5) == -1"
       " && sign(0) == 0"},
      {"mix(2, 4, 0.25) == 2.5 && step(1, 1) == 1 && step(1, 0) == 0 && fma(2, 3, 4) == 10 && smoothstep(4, "
       "0, 1) == 0.84375"},
      {"dot(vec2(1, 2), vec2(3, 4)) == 11 && length(vec2(3, 4)) == 5 && length(-3e38f) == 3e38f && "
       "distance(1, 4) == 3"},
      {"all(cross(vec3(1, 2, 3), vec3(4, 5, 6)) == vec3(-3, 6, -3)) && all(normalize(vec2(0, -2)) == vec2(0,"
       " -1))"},
      {"all(reflect(vec2(1, -1), vec2(0, 1)) == vec2(1, 1)) && faceForward(vec2(1), vec2(1), vec2(1)).x == "
       "-1"},
      {"all(refract(vec2(0, -1), vec2(0, 1), 0.5) == vec2(0, -1)) && all(refract(vec2(1, 0), vec2(0, 1), 2) "
       "== vec2())"},
      {"frexp(12.0).fract == 0.75 && frexp(vec2(1h, 12)).exp.y == 4 && modf(-1.5).fract == -0.5 && "
       "modf(vec2(2.5f)).whole.y == 2"},
      {"array(modf(1.5), modf(2f))[0].fract == 0.5f && ldexp(1.5, 4) == 24 && ldexp(1f, -200) == 0 && "
       "ldexp(1.0, 200i) > 1e60"},
      {"quantizeToF16(0.1) == 0x1.998p-4 && all(select(vec2(1), vec2(2), vec2(true, false)) == vec2(2, 1)) "
       "&& !any(vec2(false))"},
      {"`sqrt(-1)` > 0", "sqrt(-1) is undefined"},
      {"`acos(2)` > 0", "is undefined"},
      {"`pow(-2, 2)` > 0", "is undefined"},
      {"`log(0f)` > 0", "cannot be represented"},
      {"`exp(12h)` > 0", "cannot be represented as f16"},
      {"`length(vec2(1e30f))` > 0", "cannot be represented"},
      {"`normalize(vec2f())`.x > 0", "is undefined"},
      {"`quantizeToF16(70000)` > 0", "cannot be represented as f16"},
  };
  expectCases(kAsserted, cases);
}

TEST(Constants, Bits) {
  const std::initializer_list<Case> cases = {
      {"countLeadingZeros(1u) == 31 && countTrailingZeros(0) == 32 && countOneBits(-1) == 32 && "
       "reverseBits(1) == -2147483648"},
      {"firstLeadingBit(-1) == -1 && firstLeadingBit(-5) == 2 && firstLeadingBit(0u) == 0xffffffff && "
       "firstTrailingBit(12) == 2"},
      {"extractBits(0xf0, 4, 4) == -1 && extractBits(0xf0u, 4, 4) == 15 && extractBits(-7, 0, 32) == -7 && "
       "extractBits(1, 32, 0) == 0"},
      {"insertBits(0xffffu, 0x12, 4, 4) == 0xff2f && insertBits(1, -1, 0, 32) == -1"},
      {"bitcast<u32>(1.0) == 0x3f800000 && bitcast<f32>(0xbf800000u) == -1 && bitcast<u32>(0xffffffff) == "
       "0xffffffff"},
      {"bitcast<u32>(vec2(1h, -2h)) == 0xc0003c00 && all(bitcast<vec4h>(vec2(0x3c00u, 0xc0000000)) == "
       "vec4(1, 0, 0, -2))"},
      {"pack4x8unorm(vec4(0, 0.5, 1, 2)) == 0xffff8000 && pack4x8snorm(vec4(-1, 1, 0, -2)) == 0x81007f81"},
      {"pack2x16unorm(vec2(1, 0.5)) == 0x8000ffff && pack2x16snorm(vec2(-1, 1)) == 0x7fff8001"},
      {"pack2x16float(vec2(1, -2)) == 0xc0003c00 && all(unpack2x16float(0xc0000001) == vec2(0x1p-24, -2))"},
      {"pack4xI8(vec4(-1, 256, 1, 2)) == 0x020100ff && pack4xU8(vec4(257u)) == 0x01010101"},
      {"pack4xI8Clamp(vec4(-200, 200, 1, 2)) == 0x02017f80 && pack4xU8Clamp(vec4(300, 0, 1, 2)) == "
       "0x020100ff"},
      {"all(unpack4xI8(0x020100ff) == vec4(-1, 0, 1, 2)) && unpack4xU8(0xff).x == 255 && "
       "unpack4x8unorm(0xff00).y == 1"},
      {"all(unpack4x8snorm(0x7f8180).xyz == vec3(-1, -1, 1)) && unpack2x16snorm(0x8000).x == -1 && "
       "unpack2x16unorm(0xffff).x == 1"},
      {"dot4U8Packed(0xff000002, 0x02000003) == 516 && dot4I8Packed(0xff000002, 0x02000003) == 4"},
      {"`bitcast<f32>(0x7f800000)` > 0", "infinity or NaN"},
      {"`unpack2x16float(0x7c00)`.x > 0", "infinity or NaN"},
      {"`pack2x16float(vec2(70000))` > 0", "cannot be represented as f16"},
  };
  expectCases(kAsserted, cases);
}

TEST(Constants, EveryF16RoundTripsAndMidpointsGoToEven) {
  constexpr ScalarKind kF16 = ScalarKind::F16;
  for (uint32_t bits = 0; bits < 0x7C00; bits++) {
    const double value = laneFromBits(kF16, bits).f, next = laneFromBits(kF16, bits + 1).f;
    ASSERT_EQ(bitsOf(kF16, {.f = value}), bits);
    ASSERT_EQ(bitsOf(kF16, {.f = -value}), bits | 0x8000);
    ASSERT_EQ(roundTo(kF16, std::isinf(next) ? 65520 : (value + next) / 2), bits % 2 ? next : value);
  }
}

}  // namespace
}  // namespace ngpu::wgsl::front
