// The SPIR-V itself: that all of the language gives valid modules, and what a software driver would not notice missing.
#include <gtest/gtest.h>

#include "wgsl/back/support.h"
#include "wgsl/types/texel_format.h"

namespace ngpu::wgsl::back {
namespace {

using Parts = std::vector<const char*>;

void expectParts(const std::string& code, const Parts& present, const Parts& absent = {}) {
  for (const char* part : present) EXPECT_GT(occurrences(code, part), 0) << part << " is not in\n" << code;
  for (const char* part : absent) EXPECT_EQ(occurrences(code, part), 0) << part << " is in\n" << code;
}

// For each type: a fragment shader that has a variable `x` of that type, T, and keeps the value of each expression.
void expectValid(const Parts& types, const Parts& expressions) {
  std::string body;
  for (const char* expression : expressions) body += fmt::format("{{ var kept = {}; }}\n", expression);
  for (const char* type : types) {
    const std::string source = fmt::format(
        "enable f16, subgroups; alias T = {}; var<private> x: T; var<private> u: u32; var<private> i: i32;"
        "@fragment fn main() {{ {} }}",
        type, body);
    EXPECT_EQ(compile(source).error, "") << type;
  }
}

TEST(Spirv, NumericBuiltinsAreValid) {
  expectValid({"f32", "vec3f", "f16", "vec2h"}, {"abs(x)",
                                                 "acos(x)",
                                                 "acosh(x)",
                                                 "asin(x)",
                                                 "asinh(x)",
                                                 "atan(x)",
                                                 "atanh(x)",
                                                 "atan2(x, x)",
                                                 "ceil(x)",
                                                 "clamp(x, x, x)",
                                                 "clamp(x, T(0), T(2))",
                                                 "cos(x)",
                                                 "cosh(x)",
                                                 "degrees(x)",
                                                 "distance(x, x)",
                                                 "exp(x)",
                                                 "exp2(x)",
                                                 "floor(x)",
                                                 "fma(x, x, x)",
                                                 "fract(x)",
                                                 "frexp(x)",
                                                 "inverseSqrt(x)",
                                                 "ldexp(x, frexp(x).exp)",
                                                 "length(x)",
                                                 "log(x)",
                                                 "log2(x)",
                                                 "max(x, x)",
                                                 "min(x, x)",
                                                 "mix(x, x, x)",
                                                 "mix(x, x, length(x))",
                                                 "modf(x)",
                                                 "pow(x, x)",
                                                 "radians(x)",
                                                 "round(x)",
                                                 "saturate(x)",
                                                 "sign(x)",
                                                 "sin(x)",
                                                 "sinh(x)",
                                                 "smoothstep(x, x, x)",
                                                 "sqrt(x)",
                                                 "step(x, x)",
                                                 "tan(x)",
                                                 "tanh(x)",
                                                 "trunc(x)",
                                                 "-x % 2"});
  expectValid({"vec3f", "vec3h"}, {"cross(x, x)", "dot(x, x)", "faceForward(x, x, x)", "normalize(x)", "reflect(x, x)",
                                   "refract(x, x, x.x)", "x[u]", "(x + x)[i]", "x.zzyx", "vec4(x.xy, 1, x.z)"});
  expectValid({"i32", "u32", "vec2i", "vec4u"},
              {"abs(x)", "clamp(x, x, x)", "clamp(x, T(1), T(2))", "countLeadingZeros(x)", "countOneBits(x)",
               "countTrailingZeros(x)", "extractBits(x, u, u)", "firstLeadingBit(x)", "firstTrailingBit(x)",
               "insertBits(x, x, u, u)", "max(x, x)", "min(x, x)", "reverseBits(x)", "(~x & x) | (x ^ x)", "x / x % x",
               "2 / x"});
  expectValid({"vec4i"}, {"dot(x, x)", "sign(-x)", "x << vec4(u)", "x >> vec4(u)", "pack4xI8(x)", "pack4xI8Clamp(x)",
                          "pack4xU8(vec4u(x))", "pack4xU8Clamp(vec4u(x))", "unpack4xI8(u)", "unpack4xU8(u)",
                          "dot4I8Packed(u, u)", "dot4U8Packed(u, u)", "bitcast<vec4h>(x.xy)", "bitcast<T>(x)"});
  expectValid(
      {"vec4f"},
      {"pack4x8snorm(x)",   "pack4x8unorm(x)",   "pack2x16snorm(x.xy)", "pack2x16unorm(x.xy)", "pack2x16float(x.xy)",
       "unpack4x8snorm(u)", "unpack4x8unorm(u)", "unpack2x16snorm(u)",  "unpack2x16unorm(u)",  "unpack2x16float(u)",
       "quantizeToF16(x)",  "dpdx(x)",           "dpdxCoarse(x)",       "dpdxFine(x)",         "dpdy(x)",
       "dpdyCoarse(x)",     "dpdyFine(x)",       "fwidth(x)",           "fwidthCoarse(x)",     "fwidthFine(x)"});
}

TEST(Spirv, OperatorsAndConversionsAreValid) {
  expectValid(
      {"bool", "i32", "u32", "f32", "f16"},
      {"bool(x)", "i32(x)", "u32(x)", "f32(x)", "f16(x)", "vec2<bool>(vec2(x))", "vec3h(vec3(x))", "vec4i(vec4(x))",
       "x == x || x != x", "select(x, x, all(x == x))", "select(vec2(x), vec2(x), any(vec2(x) == vec2(x)))"});
  expectValid({"i32", "vec2u", "f32", "vec3h"}, {"x + 1 - x * x", "(x < x) & (x <= x)", "(x > x) | !(x >= x)"});
  expectValid({"mat2x3f", "mat2x3h"},
              {"x + x - x", "2 * x * 3", "x * x[0].xy", "x[1] * x", "x * transpose(x)", "(x + x)[i]",
               "determinant(transpose(x) * x)", "mat2x3f(x)", "mat2x3h(x)", "mat2x2(x[0].x, 1, 2, 3)"});
}

TEST(Spirv, SubgroupBuiltinsAreValid) {
  expectValid({"i32", "vec2u", "f32", "vec3h"},
              {"subgroupAdd(x)", "subgroupExclusiveAdd(x)", "subgroupInclusiveAdd(x)", "subgroupMul(x)",
               "subgroupExclusiveMul(x)", "subgroupInclusiveMul(x)", "subgroupMax(x)", "subgroupMin(x)",
               "subgroupBroadcast(x, 1i)", "subgroupBroadcastFirst(x)", "subgroupShuffle(x, i)",
               "subgroupShuffleDown(x, 1)", "subgroupShuffleUp(x, 1)", "subgroupShuffleXor(x, 1)",
               "quadBroadcast(x, 3i)", "quadSwapDiagonal(x)", "quadSwapX(x)", "quadSwapY(x)"});
  expectValid({"u32"}, {"subgroupAnd(x)", "subgroupOr(x)", "subgroupXor(x)", "subgroupAll(x > 0)", "subgroupAny(x > 0)",
                        "subgroupBallot(x > 0)", "subgroupElect()"});
}

TEST(Spirv, TextureBuiltinsAreValid) {
  const std::pair<const char*, Parts> cases[] = {
      {"1d<f32>", {"Dimensions(t)", "NumLevels(t)", "Load(t, i, u)", "Sample(t, s, f)", "SampleLevel(t, s, f, f)"}},
      {"2d<f32>",
       {"Dimensions(t, i)", "Load(t, vec2(u), i)", "Sample(t, s, v.xy, vec2(-8, 7))",
        "SampleBias(t, s, v.xy, f, vec2(1))", "SampleGrad(t, s, v.xy, v.xy, v.xy, vec2(1))",
        "SampleBaseClampToEdge(t, s, v.xy)"}},
      {"2d_array<i32>",
       {"Dimensions(t)", "NumLayers(t)", "Load(t, vec2(i), i, i)", "Gather(2, t, s, v.xy, u, vec2(1))"}},
      {"3d<f32>", {"Dimensions(t, u)", "Load(t, vec3(i), 0)", "SampleLevel(t, s, v, f, vec3(1))"}},
      {"cube_array<f32>",
       {"Dimensions(t)", "NumLayers(t)", "SampleGrad(t, s, v, i, v, v)", "SampleBias(t, s, v, u, f)"}},
      {"multisampled_2d<u32>", {"Dimensions(t)", "NumSamples(t)", "Load(t, vec2(i), i)"}},
      {"depth_2d_array",
       {"Load(t, vec2(i), u, u)", "Sample(t, s, v.xy, i)", "SampleLevel(t, s, v.xy, i, i)", "Gather(t, s, v.xy, i)",
        "GatherCompare(t, c, v.xy, i, f, vec2(1))", "SampleCompareLevel(t, c, v.xy, i, f, vec2(1))"}},
      {"depth_cube", {"Dimensions(t)", "SampleCompare(t, c, v, f)", "GatherCompare(t, c, v, f)"}},
      {"depth_multisampled_2d", {"NumSamples(t)", "Load(t, vec2(u), u)"}},
      {"external", {"Dimensions(t)", "Load(t, vec2(i))", "SampleBaseClampToEdge(t, s, v.xy)"}},
      {"storage_1d<r32uint, read_write>", {"Dimensions(t)", "Load(t, i)"}},
      {"storage_3d<rgba8unorm, read>", {"Dimensions(t)", "Load(t, vec3(u))"}},
  };
  for (const auto& [type, calls] : cases) {
    std::string body;
    for (const char* call : calls) body += fmt::format("{{ var kept = texture{}; }}", call);
    const std::string source = fmt::format(R"(
      @group(0) @binding(0) var image: texture_{0};
      @group(0) @binding(1) var s: sampler;
      @group(0) @binding(2) var c: sampler_comparison;
      fn call(passed: texture_{0}, v: vec3f, f: f32, i: i32, u: u32) {{ let t = passed; {1} }}
      @fragment fn main() {{ call(image, vec3f(), 0, 0, 0); }})",
                                           type, body);
    for (const bool robust : {false, true}) EXPECT_EQ(compile(source, {.robustImages = robust}).error, "") << type;
  }
}

TEST(Spirv, EveryStorageFormatIsDeclared) {
  for (const std::string_view format : kTexelFormatNames) {
    const std::string declaration =
        fmt::format("@group(0) @binding(0) var t: texture_storage_2d_array<{}, read_write>;", format);
    const std::string body = "var i = 1; i++; textureStore(t, vec2(i), i, textureLoad(t, vec2(0), i));";
    expectParts(disassemble(compute(declaration, body)), {"OpImageRead", "OpImageWrite"}, {"Unknown", "WithoutFormat"});
  }
}

TEST(Spirv, ControlFlowIsValid) {
  for (const char* body : {
           "loop { if (x > 5) { return x; } x *= 2; }",
           "if (x > 0) { return 1; } else if (x < 0) { return 2; } else { return 3; }",
           "loop { return 1; continuing { break if x > 0; } }",
           "loop { let y = x; if (y > 1) { continue; } break; continuing { x = y; break if y > 2 && x > 3; } } return "
           "1;",
           "loop { switch (x) { case 1, -2: { continue; } case 3, default: { if (x > 4) { break; } return 1; } } "
           "break; } return 2;",
           "switch (x) { default: { return 1; } }",
           "loop { continuing { loop { if (x > 0) { break; } } if (x > 1) { discard; } break if true; } } return 1;",
           "for (; x < 3 || x > 9; x++) { loop { return 1; } } return 2;",
       }) {
    const std::string source =
        fmt::format("var<private> x: i32; fn f() -> i32 {{ {} }} @fragment fn main() {{ x = f(); }}", body);
    EXPECT_EQ(compile(source).error, "") << body;
    // Enough returns to have the function flattened.
    std::string deep = source;
    for (int i = 0; i < 60; i++) deep.insert(deep.find("i32 {") + 5, "if (x == 99) { return 0; }");
    EXPECT_EQ(occurrences(irAfter("flattenControlFlow", deep), "return"), 1) << body;
  }
}

TEST(Spirv, BuffersHaveWgslsLayoutAndOtherMemoryHasNone) {
  const std::string code = disassemble(compute(R"(enable f16;
    struct S { a: f32, @align(32) m: array<mat3x2f, 2>, h: vec3h }
    struct Tail { count: u32, items: array<S> }
    @group(1) @binding(0) var<uniform> u: S;
    @group(2) @binding(0) var<storage> input: Tail;
    var<workgroup> w: S;)",
                                               "w = u; w = input.items[arrayLength(&input.items) - 1];"),
                                       {.bindings = {7, 7}});
  expectParts(code,
              {"1 Offset 32", "2 Offset 80", "ArrayStride 24", "ArrayStride 96", "1 MatrixStride 8", "OpCopyLogical",
               "DescriptorSet 1", "DescriptorSet 2", "Binding 7", "NonWritable", "UniformAndStorageBuffer16BitAccess"});
  EXPECT_EQ(occurrences(code, "2 Offset 80"), 1);
  EXPECT_EQ(occurrences(code, "ArrayStride 24"), 1);
}

TEST(Spirv, VariablesStartAsZero) {
  const std::string code = disassemble(compute(
      "var<workgroup> w: atomic<u32>; var<workgroup> f: f32; var<private> p: u32;", "f = 1; atomicStore(&w, p);"));
  expectParts(code, {"OpConstantNull %uint", "OpConstantNull %float", "Private %uint_0"}, {"Workgroup\n"});
}

TEST(Spirv, AtomicsAndBarriersHaveTheirScopes) {
  const std::string declarations = R"(
    @group(0) @binding(0) var<storage, read_write> s: atomic<i32>;
    @group(0) @binding(1) var t: texture_storage_1d<r32uint, read_write>;
    var<workgroup> w: atomic<u32>;)";
  const std::string body = R"(
    atomicMax(&s, 7); atomicMin(&w, 7); atomicCompareExchangeWeak(&w, 5, 6); textureStore(t, 0, vec4(1u));
    atomicAdd(&s, atomicSub(&s, atomicAnd(&s, atomicOr(&s, atomicXor(&s, atomicExchange(&s, atomicLoad(&s)))))));
    _ = workgroupUniformLoad(&w);)";
  const std::string code = disassemble(compute(declarations, body));
  expectParts(code,
              {"OpAtomicSMax %int %_ %uint_1 %uint_0 %int_7", "OpAtomicUMin %uint %_ %uint_2 %uint_0 %uint_7",
               "OpAtomicCompareExchange %uint %_ %uint_2 %uint_0 %uint_0 %uint_6 %uint_5"},
              {"Coherent"});
  EXPECT_EQ(occurrences(code, "OpControlBarrier %uint_2 %uint_2 %uint_264"), 2);

  const std::string ordered = disassemble(compute(declarations, body + "storageBarrier(); textureBarrier();"));
  expectParts(ordered, {"OpControlBarrier %uint_2 %uint_2 %uint_72", "OpControlBarrier %uint_2 %uint_2 %uint_2056"});
  EXPECT_EQ(occurrences(ordered, "Coherent"), 2);
}

TEST(Spirv, OnlyWideAtomicsNeedInt64) {
  const std::string declarations = R"(enable atomic_vec2u_min_max;
    struct S { narrow: atomic<u32>, wide: atomic<vec2u> }
    @group(0) @binding(0) var<storage, read_write> s: S;)";
  expectParts(disassemble(compute(declarations, "atomicStoreMin(&s.wide, vec2(1)); atomicStoreMax(&s.wide, vec2(2));")),
              {"Int64Atomics", "1 Offset 8", "OpAtomicUMin %ulong", "OpAtomicUMax %ulong"});
  expectParts(disassemble(compute(declarations, "")), {}, {"Int64"});
}

TEST(Spirv, VertexInterface) {
  const std::string source = R"(enable f16, clip_distances;
    struct Out { @builtin(position) @invariant p: vec4f, @builtin(clip_distances) d: array<f32, 2>, @location(3) h: vec2h }
    @vertex fn main(@builtin(vertex_index) v: u32, @builtin(instance_index) i: u32, @location(1) h: vec2h) -> Out {
      return Out(vec4f(), array(1, 2), h);
    })";
  expectParts(disassemble(source),
              {"Invariant", "BuiltIn ClipDistance", "Location 3", "Input %v2float", "Output %v2float"},
              {"PointSize", "put %v2half", "Flat"});
  expectParts(disassemble(source, {.writesPointSize = true}), {"BuiltIn PointSize", "OpStore %gl_PointSize %float_1"});
}

TEST(Spirv, FragmentInputs) {
  const std::pair<const char*, Parts> cases[] = {
      {"@location(0) @interpolate(flat, either) x: vec2i", {"Flat"}},
      {"@location(0) @interpolate(linear, centroid) x: f32", {"NoPerspective", "Centroid"}},
      {"@location(0) @interpolate(perspective, sample) x: f32", {"%_ Sample\n", "SampleRateShading"}},
      {"@builtin(position) @invariant x: vec4f", {"BuiltIn FragCoord"}},
      {"@builtin(front_facing) x: bool", {"BuiltIn FrontFacing"}},
      {"@builtin(sample_index) x: u32", {"BuiltIn SampleId", "Flat"}},
      {"@builtin(sample_mask) x: u32", {"BuiltIn SampleMask", "Input %_arr_uint_uint_1"}},
      {"@builtin(primitive_index) x: u32", {"BuiltIn PrimitiveId", "Flat"}},
      {"@builtin(subgroup_size) x: u32", {"BuiltIn SubgroupSize", "Flat"}},
  };
  for (const auto& [input, parts] : cases) {
    expectParts(disassemble(fmt::format("enable primitive_index, subgroups; @fragment fn main({}) {{}}", input)),
                parts);
  }
}

TEST(Spirv, FragmentOutputs) {
  const std::string code = disassemble(R"(enable dual_source_blending;
    struct Out {
      @location(0) @blend_src(0) a: vec4f, @location(0) @blend_src(1) b: vec4f,
      @builtin(frag_depth, greater) depth: f32, @builtin(sample_mask) mask: u32,
    }
    @fragment fn main() -> Out { discard; return Out(); })",
                                       {.depthRangeOffset = 64});
  expectParts(code,
              {"Index 0", "Index 1", "DepthReplacing", "DepthGreater", "0 Offset 64", "1 Offset 68",
               "Output %_arr_uint_uint_1", "OpDemoteToHelperInvocation"},
              {"OpKill", "DepthLess"});
}

TEST(Spirv, ComputeInterface) {
  expectParts(disassemble(R"(enable subgroups; override x = 4; var<workgroup> a: array<u32, x * 3>;
    @compute @workgroup_size(x, 2, 3) fn main(@builtin(global_invocation_index) i: u32, @builtin(num_workgroups) n: vec3u,
        @builtin(subgroup_id) s: u32, @builtin(num_subgroups) m: u32) { a[i] = n.x + s + m; })"),
              {"LocalSize 4 2 3", "OpTypeArray %uint %uint_12", "UMin %_ %uint_11", "BuiltIn SubgroupId",
               "BuiltIn NumSubgroups"});
}

TEST(Spirv, ImmediatesShareOneBlockWithTheDepthRangeAndHoldNoF16) {
  const std::string code = disassemble(R"(enable f16;
    struct S { a: vec3h, b: f32 }
    var<immediate> data: S;
    @fragment fn main() -> @builtin(frag_depth) f32 { return f32(data.a[u32(data.b)]); })",
                                       {.depthRangeOffset = 16});
  EXPECT_EQ(occurrences(code, "OpVariable %_ptr_PushConstant"), 1);
  expectParts(code, {"0 Offset 0", "1 Offset 16"}, {"PushConstant %half", "PushConstant %v3half", "PushConstant16"});
}

TEST(Spirv, FloatInstructionsHaveWgslsMeaning) {
  expectParts(disassemble(compute("var<private> x: f32;", "x = round(x) % x + f32(x != x);")),
              {"RoundEven", "OpFRem", "OpFUnordNotEqual"});
}

TEST(Spirv, ClampIsOneInstructionOnlyForBoundsThatAscend) {
  expectParts(disassemble(compute("var<private> x: f32;", "x = clamp(x, 1, 2);")), {"NClamp"});
  expectParts(disassemble(compute("var<private> x: vec2i;", "let low = vec2(1, 3); x = clamp(x, low, vec2(2));")),
              {"SMax", "SMin"}, {"Clamp"});
}

TEST(Spirv, SaltChangesTheCodeOfEveryStage) {
  for (const char* source :
       {"@compute @workgroup_size(1) fn main(@builtin(num_workgroups) n: vec3u) {}",
        "@vertex fn main(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return vec4f(); }",
        "@fragment fn main() -> @builtin(sample_mask) u32 { return 1; }"}) {
    EXPECT_EQ(disassemble(source, {.salt = 1}), disassemble(source, {.salt = 1}));
    EXPECT_NE(disassemble(source, {.salt = 1}), disassemble(source, {.salt = 1 + (uint64_t{1} << 44)}));
    expectParts(disassemble(source), {}, {"OpIEqual"});
  }
}

}  // namespace
}  // namespace ngpu::wgsl::back
