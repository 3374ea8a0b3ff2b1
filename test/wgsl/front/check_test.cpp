// The rules on types, declarations, expressions, statements and entry points.
#include <gtest/gtest.h>

#include "wgsl/builtins/table.h"
#include "wgsl/front/support.h"
#include "wgsl/syntax/name_table.h"

namespace ngpu::wgsl::front {
namespace {

TEST(Check, Types) {
  const std::initializer_list<Case> cases = {
      {"alias A = array<atomic<u32>>; alias B = ptr<storage, A, read_write>; alias C = array<(f32), 2u>;"},
      {"alias A = `vec3h`;", "needs 'enable f16;'"},
      {"const a = `1h`;", "needs 'enable f16;'"},
      {"alias A = `vec3`;", "is written vec3<T>"},
      {"alias A = `f32<i32>`;", "no template arguments"},
      {"alias A = mat2x2<`i32`>;", "must be f32 or f16"},
      {"alias A = atomic<`f32`>;", "must be i32 or u32"},
      {"alias A = atomic<`vec2u`>;", "needs 'enable atomic_vec2u_min_max;'"},
      {"alias A = texture_2d<`bool`>;", "f32, i32 or u32"},
      {"alias A = texture_storage_2d<`read`, read>;", "expected a texel format"},
      {"alias A = array<`array<f32>`, 2>;", "cannot hold"},
      {"alias A = array<`sampler`, 2>;", "cannot hold"},
      {"alias A = array<f32, `1 - 1`>;", "greater than 0"},
      {"alias A = array<f32, `2.0`>;", "must be i32 or u32"},
      {"alias A = ptr<function, i32, `read_write`>;", "only the storage address space"},
      {"alias A = ptr<storage, i32, `write`>;", "not 'write'"},
      {"alias A = ptr<private, `atomic<u32>`>;", "atomics must be"},
      {"alias A = ptr<function, `sampler`>;", "textures and samplers"},
      {"struct S { `a`: array<f32>, b: f32 }", "only the last member"},
      {"struct S { a: array<f32> } struct T { s: `S` }", "cannot hold"},
      {"struct S { `@align(3)` a: f32 }", "power of two"},
      {"struct S { `@align(8)` a: vec3f }", "less than 16"},
      {"struct S { `@size(8)` a: vec3f }", "less than 12"},
      {"struct S { `@size(8)` a: array<f32> }", "runtime-sized"},
      {"override n = 1; var<workgroup> a: array<f32, n>; fn f(p: ptr<workgroup, array<f32, n>>) {} fn g() { "
       "f(&a); }"},
      {"override n = 1; var<workgroup> a: array<f32, n>; fn f() { let p: ptr<workgroup, array<f32, (n)>> = "
       "`&a`; }",
       "must be ptr"},
  };
  expectCases("$", cases);
}

TEST(Check, Variables) {
  const std::initializer_list<Case> cases = {
      {"var<private> a = 1; var<workgroup> b: atomic<i32>; var<immediate> c: mat2x2f; override d = 1.5; "
       "@id(0) override e: bool;"},
      {"@group(0) @binding(0) var<uniform> a: array<f32, 3>;"},
      {"var `a`: i32;", "needs an address space"},
      {"var<`function`> a: i32;", "inside a function"},
      {"fn f() { var<`private`> a: i32; }", "at module scope"},
      {"var<private> `a`;", "a type or an initializer"},
      {"var<workgroup> a: i32 = `1`;", "cannot have an initializer"},
      {"var<private> a = 1; var<private> b = 1 + `a`;", "only known when the shader runs"},
      {"override a = 1; const b = 2 * `a`;", "only known when a pipeline is made"},
      {"@group(0) var<uniform> `a`: i32;", "both @group and @binding"},
      {"`@group(0)` @binding(0) var<private> a: i32;", "only for buffers"},
      {"@group(`-1`) @binding(0) var a: sampler;", "cannot be negative"},
      {"@group(0) @binding(0) var<uniform> a: `vec2<bool>`;", "use u32"},
      {"@group(0) @binding(0) var<uniform> a: `array<f32>`;", "only a storage variable"},
      {"@group(0) @binding(0) var<storage> a: `atomic<u32>`;", "atomics must be"},
      {"override n = 1; var<private> a: `array<f32, n>`;", "only a workgroup variable"},
      {"struct S { a: array<u32, 2> } var<immediate> a: `S`;", "cannot hold arrays"},
      {"override a: `vec2f`;", "must be a scalar"},
      {"`@id(65536)` override a = 1;", "at most 65535"},
      {"@id(1) override a = 1; `@id(1)` override b = 1;", "already belongs to 'a'"},
      {"const a: f32 = `1i`;", "convert it with f32(...)"},
      {"const_assert `1 > 2`;", "failed"},
  };
  expectCases("$", cases);
}

constexpr std::string_view kInFunction = R"(
  struct S { count: u32, values: array<f32> }
  @group(0) @binding(0) var<storage> readOnly: S;
  @group(0) @binding(1) var t: texture_2d<f32>;
  @group(0) @binding(2) var s: sampler;
  @group(0) @binding(3) var written: texture_storage_2d<r32uint, write>;
  var<workgroup> counter: atomic<u32>;
  @must_use fn one() -> i32 { return 1; }
  fn nothing(a: f32) {}
  fn f(i: i32, x: f32, yes: bool) { var v: vec3f; var n = 1; $ })";

TEST(Check, Expressions) {
  const std::initializer_list<Case> cases = {
      {"let a: f32 = 1 + 2.5; let b: u32 = 1 + 2; let c: vec3f = v * 2 + 1; let d: vec2f = mat3x2f() * v;"},
      {"let a: vec3f = vec2f() * mat3x2f(); let b: mat4x2f = mat3x2f() * mat4x3f(); let c: vec3<bool> = v < "
       "v;"},
      {"let p = &v; p.x = p[1]; _ = p.zyx; let u = t; let z = s; _ = textureSample(u, z, v.xy);"},
      {"let a: i32 = array(1, 2)[i]; let b: i32 = select(1, 2, yes); let c: i32 = 1 << u32(i);"},
      {"let a: u32 = `1 << u32(i)`;", "must be u32, but is i32"},
      {"let a: f32 = `array(1, 2)[i]`;", "must be f32, but is i32"},
      {"_ = `i + x`;", "no overload of '+' takes (i32, f32)"},
      {"_ = `-1u`;", "no overload of '-'"},
      {"_ = `yes ^ yes`;", "no overload of '^'"},
      {"_ = `v * mat3x2f()`;", "no overload of '*'"},
      {"_ = v.`w`;", "no component 'w'"},
      {"_ = v.`xg`;", "not a swizzle"},
      {"_ = v.`xxxxx`;", "at most four"},
      {"_ = readOnly.`cuont`;", "did you mean 'count'"},
      {"_ = v[`3`];", "out of bounds"},
      {"_ = readOnly.values[`-1`];", "cannot be negative"},
      {"_ = v[`x`];", "must be i32 or u32"},
      {"_ = `x[0]`;", "cannot index"},
      {"_ = `&v.x`;", "vector's component"},
      {"_ = `&i`;", "only a 'var' has memory"},
      {"_ = `&t`;", "texture or sampler"},
      {"_ = `*n`;", "not a pointer"},
      {"_ = `counter`;", "use atomicLoad"},
      {"_ = `readOnly.values`;", "cannot be used as a value"},
      {"_ = i / `0`;", "division by zero"},
      {"n %= `0`;", "division by zero"},
      {"_ = x / 0;"},
      {"_ = i << `32`;", "from 0 to 31"},
      {"_ = false && i / 0 == 1; _ = true || sqrt(-1.0) > 0;"},
      {"_ = false && array<bool, `0`>()[0];", "greater than 0"},
      {"const c = false && `yes`;", "must be a const-expression"},
  };
  expectCases(kInFunction, cases);
}

TEST(Check, Constructors) {
  const std::initializer_list<Case> cases = {
      {"_ = vec4(v.xy, 1, x); _ = vec3u(v); _ = vec2(x); _ = mat2x2(v.xy, v.yz); _ = mat2x2f(1, 2, 3, x); _ "
       "= vec3();"},
      {"let a: array<f32, 2> = array(1, 2.0); let b: vec2u = vec2(); let c: mat2x2f = mat2x2(1, 2, 3, 4);"},
      {"_ = `vec3f(1, 2)`;", "3 components in all"},
      {"_ = vec2f(`i`);", "must be f32, but is i32"},
      {"_ = vec2(x, `i`);", "must be f32, but is i32"},
      {"_ = `mat2x2f(v.xy, 1, 2)`;", "4 scalars, 2 columns"},
      {"_ = `mat2x2`();", "is written mat2x2<T>"},
      {"_ = `f32(v)`;", "one scalar"},
      {"_ = array(i, `x`);", "those before it are i32"},
      {"_ = `array<f32, 2>(1)`;", "has 2 elements"},
      {"_ = `S()`;", "has no constructor"},
  };
  expectCases(kInFunction, cases);
}

TEST(Check, Calls) {
  const std::initializer_list<Case> cases = {
      {"nothing(1); atomicAdd(&counter, 1); atomicLoad(&counter); textureStore(written, vec2(0), vec4(1));"},
      {"let a: u32 = arrayLength(&readOnly.values) + workgroupUniformLoad(&counter); let b: vec2u = "
       "textureDimensions(t, 1u);"},
      {"let a: bool = atomicCompareExchangeWeak(&counter, 0, 1).exchanged; let b: vec3i = frexp(v).exp;"},
      {"`one()`;", "must be used"},
      {"`sin(x)`;", "must be used"},
      {"`f32(i)`;", "must be used"},
      {"_ = `nothing(x)`;", "returns no value"},
      {"nothing(`i`);", "the argument for 'a' of 'nothing' must be f32"},
      {"`nothing()`;", "takes 1 arguments"},
      {"_ = `clamp(x, i, 1)`;", "clamp(T, T, T) -> T"},
      {"_ = `clamp(x, 2, 1)`;", "greater than the high"},
      {"_ = `smoothstep(1, 1, x)`;", "must differ"},
      {"_ = `extractBits(i, 30, 3)`;", "more than the 32 bits"},
      {"_ = ldexp(x, `129`);", "at most 128"},
      {"_ = `sin<f32>`(x);", "no template arguments"},
      {"_ = `bitcast`(x);", "one template argument"},
      {"_ = bitcast<vec2u>(`x`);", "the same size"},
      {"_ = bitcast<`bool`>(x);", "cannot bitcast to bool"},
      {"_ = `textureLoad(written, vec2(0))`;", "read|read_write"},
      {"`textureStore(written, vec2(0), vec4(1.0))`;", "no overload"},
      {"_ = textureSample(t, s, v.xy, `vec2(i)`);", "must be a const-expression"},
      {"_ = textureSample(t, s, v.xy, `vec2(0, 8)`);", "from -8 to 7"},
      {"_ = textureGather(`4`, t, s, v.xy);", "from 0 to 3"},
      {"_ = `subgroupAdd`(x);", "needs 'enable subgroups;'"},
  };
  expectCases(kInFunction, cases);
}

TEST(Check, WideAtomics) {
  const std::initializer_list<Case> cases = {
      {"fn f() { atomicStoreMin(&s.wide, vec2(1, 2)); atomicStoreMax(&s.wide, vec2u()); }"},
      {"fn f() { `atomicStoreMin(&s.narrow, vec2u())`; }", "ptr<storage, atomic<vec2<u32>>>"},
      {"fn f() { `atomicMax(&s.wide, 1u)`; }", "no overload"},
      {"fn f() { _ = `atomicLoad(&s.wide)`; }", "no overload"},
      {"alias A = atomic<`vec2i`>;", "must be i32 or u32"},
      {"var<workgroup> w: `array<S, 2>`;", "must be in var<storage, read_write>"},
  };
  expectCases(R"(enable atomic_vec2u_min_max;
    struct S { narrow: atomic<u32>, wide: atomic<vec2u> }
    @group(0) @binding(0) var<storage, read_write> s: S; $)",
              cases);
}

TEST(Check, SubgroupCalls) {
  const std::initializer_list<Case> cases = {
      {"_ = subgroupBroadcast(1.0, 127); _ = subgroupShuffle(vec2(i), i); _ = quadBroadcast(i, 3u);"},
      {"_ = subgroupBroadcast(1, `i`);", "must be a const-expression"},
      {"_ = quadBroadcast(1, `4`);", "from 0 to 3"},
      {"_ = subgroupShuffleXor(1, `128`);", "from 0 to 127"},
  };
  expectCases("enable subgroup_size_control; fn f(i: u32) { $ }", cases);
}

TEST(Check, BufferViews) {
  const std::initializer_list<Case> cases = {
      {"fn f(i: i32) { let p: ptr<uniform, vec4f> = bufferView<vec4f>(&b, 48); _ = bufferArrayView<Tail>(&b,"
       " i, 32).rest[1]; }"},
      {"fn g(p: ptr<uniform, buffer<32>>, q: ptr<uniform, buffer>) { _ = bufferLength(q); } fn f() { g(&b, "
       "&b); }"},
      {"fn g(p: ptr<uniform, array<u32>>) { _ = arrayLength(p); } fn f() { g(bufferView<array<u32>>(&b, 0));"
       " }"},
      {"var<workgroup> w: buffer<8>; fn f() { *bufferView<u32>(&w, 4) = 1; }"},
      {"fn g(p: ptr<uniform, buffer<128>>) {} fn f() { g(`&b`); }", "must be ptr<uniform, buffer<128>>"},
      {"alias A = buffer<`6`>;", "multiple of 4"},
      {"var<private> p: `buffer<4>`;", "buffers must be"},
      {"fn f() { _ = `b`; }", "cannot be used as a value"},
      {"fn f() { _ = bufferView<vec4f>(&b, `4`); }", "not a multiple of 16"},
      {"fn f() { _ = `bufferView<vec4f>(&b, 64)`; }", "needs a buffer of 80 bytes"},
      {"fn f(i: i32) { _ = `bufferView<array<u32, 17>>(&b, i)`; }", "needs a buffer of 68 bytes"},
      {"fn f() { _ = bufferView<`atomic<u32>`>(&b, 0); }", "cannot be viewed"},
      {"fn f() { _ = bufferArrayView<`u32`>(&b, 0, 4); }", "runtime-sized array"},
      {"fn f() { _ = bufferArrayView<Tail>(&b, 0, `16`); }", "less than the 24 bytes"},
      {"fn f() { _ = bufferArrayView<Tail>(&b, 0, `28`); }", "whole number of elements"},
  };
  expectCases("struct Tail { head: vec4f, rest: array<vec2f> } @group(0) @binding(0) var<uniform> b: buffer<64>; $",
              cases);
}

TEST(Check, Statements) {
  const std::initializer_list<Case> cases = {
      {"v *= 2; v.x += 1; n--; v *= mat3x3f(); _ = &counter; _ = t; _ = 1e300;"},
      {"switch 1 { case 1u, 2, default, { break; } } while yes { switch i { default { continue; } } }"},
      {"loop { if yes { continue; } let a = 1; _ = a; continuing { loop { break; } break if yes; } }"},
      {"`i` = 1;", "cannot assign to 'i'"},
      {"v.xy = vec2f(); v.zyx.yx *= 2; v.zx.y = 1; v.zx[i] += 1; let p = &v; p.bg = v.xx; v.xx.y = 1;"},
      {"`v.xx` = vec2f();", "names a component twice"},
      {"`v.xyx.zx` = vec2f();", "names a component twice"},
      {"v.xy = `v`;", "must be vec2<f32>, but is vec3<f32>"},
      {"let w = v; `w.xy` = vec2f();", "cannot assign to 'w'"},
      {"`(v + v).xy` = vec2f();", "cannot assign to a value"},
      {"_ = `&v.xy`;", "cannot take the address"},
      {"`readOnly.count` = 1;", "declare it with <storage, read_write>"},
      {"`counter` = 1;", "use atomicStore"},
      {"let p = &n; `p` = 1;", "use '*'"},
      {"n = `x`;", "must be i32, but is f32"},
      {"`v.x *= v`;", "gives vec3<f32>"},
      {"v.x`++`;", "only i32 and u32"},
      {"if `i` {}", "must be bool"},
      {"if `v < v` {}", "use all() or any()"},
      {"switch `x` { default {} }", "must be i32 or u32"},
      {"switch i { case `1u`, default {} }", "the selector or an earlier case is i32"},
      {"switch i { case `n`, default {} }", "must be a const-expression"},
      {"switch i { case 2 {} case `1 + 1`, default {} }", "two cases for 2"},
      {"`break`;", "inside a loop or a switch"},
      {"switch i { default { `continue`; } }", "inside a loop"},
      {"`loop` { if yes { continue; } }", "never ends"},
      {"`loop` { continue; break; }", "never ends"},
      {"loop { continuing { `break`; } }", "end the block with 'break if'"},
      {"loop { break; continuing { `continue`; } }", "'continuing' block"},
      {"loop { break; continuing { loop { `return`; } } }", "'continuing' block"},
      {"loop { if yes { `continue`; } let a = yes; continuing { break if a; } }", "skips the declaration of 'a'"},
      {"return `1`;", "has no return type"},
  };
  expectCases(kInFunction, cases);
}

TEST(Check, Functions) {
  const std::initializer_list<Case> cases = {
      {"fn f(a: bool) -> i32 { if a { return 1; } else { return 2; } _ = a; }"},
      {"fn f() -> i32 { loop { return 1; continuing { break if true; } } }"},
      {"fn `f`(a: bool) -> i32 { if a { return 1; } }", "can reach its end"},
      {"fn `f`() -> i32 { while true { return 1; } }", "can reach its end"},
      {"fn f() -> i32 { `return`; }", "must return i32"},
      // What one function leaves behind must outlast its body, which no entry point keeps.
      {"fn f() { const a = array(1); const b: array<u32, 1> = a; } fn g() { const a = array(2); "
       "const b: array<u32, 1> = a; const_assert b[0] == 2; } alias A = array<u32, 1>; const c = array(0);"},
      {"fn f(a: `array<f32>`) {}", "cannot be passed by value"},
      {"fn f() -> `ptr<function, i32>` {}", "cannot return"},
      {"`@must_use` fn f() {}", "returns a value"},
      {"fn f(`@location(0)` a: f32) {}", "only for entry points"},
      {"@fragment fn f() {} fn g() { `f()`; }", "cannot be called"},
      {"@diagnostic(off, a.b) `@diagnostic(off, a.b)` fn f() {}", "already a diagnostic filter"},
      {"diagnostic(off, a.b); diagnostic(off, a.b);"},
      {"diagnostic(off, a.b); `diagnostic(info, a.b)`;", "already a diagnostic filter"},
      {"diagnostic(`none`, a.b);", "unknown severity"},
  };
  expectCases("$", cases);
}

TEST(Check, EntryPoints) {
  const std::initializer_list<Case> cases = {
      {"@vertex fn f(@location(0) a: u32) -> @invariant @builtin(position) vec4f { return vec4f(); }"},
      {"@fragment fn f(@location(0) @interpolate(flat, either) a: u32) -> @builtin(frag_depth, less) f32 { "
       "return 0; }"},
      {"@compute @workgroup_size(1, 2u) fn f(@builtin(workgroup_index) a: u32, "
       "@builtin(global_invocation_index) b: u32) {}"},
      {"@compute fn `f`() {}", "needs @workgroup_size"},
      {"@fragment `@workgroup_size(1)` fn f() {}", "only for a @compute"},
      {"@vertex `@fragment` fn f() {}", "only one shader stage"},
      {"@compute @workgroup_size(1i, `1u`) fn f() {}", "all i32 or all u32"},
      {"@compute @workgroup_size(`0`) fn f() {}", "at least 1"},
      {"@compute @workgroup_size(4) `@subgroup_size(4)` fn f() {}", "needs 'enable subgroup_size_control;'"},
      {"enable subgroup_size_control; @compute @workgroup_size(6) @subgroup_size(`6`) fn f() {}", "power of two"},
      {"@vertex fn `f`() {}", "must return @builtin(position)"},
      {"@compute @workgroup_size(1) fn f(@location(0) `a`: f32) {}", "only built-in inputs"},
      {"@fragment fn f(`a`: f32) {}", "needs @location or @builtin"},
      {"struct A { @location(0) a: f32 } struct B { `a`: A } @fragment fn f(b: B) {}", "nested structures"},
      {"@fragment fn f(@location(0) `a`: vec2u) {}", "needs @interpolate(flat)"},
      {"@fragment fn f(`@location(0)` a: bool) {}", "numeric scalar or vector"},
      {"@fragment fn f(@location(0) @interpolate(flat, `center`) a: f32) {}", "'first' or 'either'"},
      {"@fragment fn f(@builtin(position) `@interpolate(flat)` a: vec4f) {}", "needs @location"},
      {"@fragment fn f(@location(0) `@invariant` a: vec4f) {}", "only for @builtin(position)"},
      {"struct A { @location(1) a: f32 } @fragment fn f(a: A, @location(1) `b`: f32) {}", "used twice"},
      {"struct A { @location(1) a: f32, @location(1) `b`: f32 }", "used twice"},
      {"@fragment fn f(`@builtin(position)` a: vec3f) {}", "must be vec4<f32>"},
      {"@fragment fn f(@builtin(vertex_index) `a`: u32) {}", "not an input of a fragment shader"},
      {"@fragment fn f(@builtin(sample_index) a: u32, @builtin(sample_index) `b`: u32) {}", "an input twice"},
      {"@fragment fn f(@builtin(`frontFacing`) a: bool) {}", "did you mean 'front_facing'"},
      {"@fragment fn f(@builtin(`primitive_index`) a: u32) {}", "needs 'enable primitive_index;'"},
      {"@fragment fn f(@builtin(position, `less`) a: vec4f) {}", "only frag_depth"},
      {"enable clip_distances; struct A { `@builtin(clip_distances)` a: array<f32, 9> }", "at most 8"},
  };
  expectCases("$", cases);
}

TEST(Check, DualSourceBlending) {
  const std::initializer_list<Case> cases = {
      {"@location(0) @blend_src(1) b: vec4f } @fragment fn f() -> A { return A(); }"},
      {"@location(0) @blend_src(1) b: vec4f } @fragment fn f(a: A) {}", "only for the outputs of a fragment"},
      {"@location(0) @blend_src(1) `b`: vec3f }", "one type"},
      {"@location(1) `@blend_src(1)` b: vec4f }", "needs @location(0)"},
      {"@location(0) @blend_src(0) `b`: vec4f }", "just two locations"},
      {"@location(1) b: vec4f }", "just two locations"},
  };
  expectCases("enable dual_source_blending; struct A { @location(0) @blend_src(0) a: vec4f, $", cases);
}

TEST(Check, WhatAStageMayUse) {
  const std::initializer_list<Case> cases = {
      {"@group(0) @binding(0) var<storage> a: u32; @group(0) @binding(0) var<storage> b: u32; fn f() { _ = "
       "a; }"},
      {"@group(0) @binding(0) var a: sampler; @group(0) @binding(0) var `b`: sampler; fn f() { _ = a; _ = b;"
       " }",
       "both are at"},
      {"fn f() { return; `discard`; }", "cannot be used in a vertex shader"},
      {"fn f() { g(); } fn g() { _ = `dpdx(1.0)`; }", "cannot be used in a vertex shader"},
      {"fn f() {} @fragment fn g() { `workgroupBarrier()`; }", "cannot be used in a fragment shader"},
      {"fn f() {} @compute @workgroup_size(1) fn g() { _ = `fwidth(1.0)`; }", "cannot be used in a compute shader"},
      {"var<workgroup> `a`: u32; fn f() { _ = &a; }", "workgroup variable 'a' cannot be used"},
      {"@group(0) @binding(0) var<storage, read_write> `a`: u32; fn f() { _ = a; }", "has read_write access"},
      {"@group(0) @binding(0) var `a`: texture_storage_2d<r32float, write>; fn f() { _ = a; }", "has write access"},
      {"var<immediate> a: u32; var<immediate> `b`: u32; fn f() { _ = a + b; }", "only one immediate"},
  };
  expectCases("@vertex fn v() -> @builtin(position) vec4f { f(); return vec4f(); } $", cases);
}

TEST(BuiltinTable, FollowsTheOrderOfTheEnum) {
  // The first of each group, and the last of all.
  const std::pair<Builtin, std::string_view> landmarks[] = {
      {Builtin::All, "all"},
      {Builtin::Bitcast, "bitcast"},
      {Builtin::ArrayLength, "arrayLength"},
      {Builtin::Dpdx, "dpdx"},
      {Builtin::TextureDimensions, "textureDimensions"},
      {Builtin::AtomicLoad, "atomicLoad"},
      {Builtin::StorageBarrier, "storageBarrier"},
      {Builtin::SubgroupAdd, "subgroupAdd"},
      {Builtin::QuadSwapY, "quadSwapY"},
  };
  for (const auto& [builtin, name] : landmarks) EXPECT_EQ(findBuiltin(name, hashOfName(name)), builtin) << name;
}

TEST(BuiltinTable, CanShowEveryOverloadInAMessage) {
  for (uint32_t i = 0; i < kBuiltinCount; i++) {
    const std::string name(nameOf(static_cast<Builtin>(i)));
    const bool isTemplate = name == "bitcast" || name.ends_with("View");
    const std::string callee = name + (!isTemplate ? "" : name == "bitcast" ? "<u32>" : "<array<u32>>");
    if (static_cast<Builtin>(i) == Builtin::Print) continue;  // It takes any arguments, so it has no overloads.
    const auto module = check("enable subgroups; fn f() { _ = " + callee + "(1, 2, 3, 4, 5, 6, 7, 8); }");
    EXPECT_NE(module->formatDiagnostics().find("\n  " + name), std::string::npos) << module->formatDiagnostics();
  }
}

}  // namespace
}  // namespace ngpu::wgsl::front
