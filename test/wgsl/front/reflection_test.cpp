// What a module tells the API about its entry points, and what overrides do to them.
#include <gtest/gtest.h>

#include <vector>

#include "wgsl/front/support.h"

namespace ngpu::wgsl::front {
namespace {

std::shared_ptr<const Module> checked(const std::string& source) {
  auto module = check(source);
  EXPECT_EQ(module->formatDiagnostics(), "");
  return module;
}

Result<Specialization> specialized(const std::string& source, const std::vector<OverrideValue>& constants = {}) {
  const auto module = checked(source);
  if (!module->ok()) return invalid("not a valid module");
  return specialize(module, module->entryPoints()[0], constants);
}

TEST(Reflection, BindingSizesFollowTheMemoryLayout) {
  const std::pair<std::string, uint64_t> types[] = {
      {"vec3h", 6},         {"vec3f", 12},  {"mat3x3f", 48}, {"mat3x2h", 12}, {"array<vec3f, 2>", 32},
      {"array<vec3f>", 16}, {"Packed", 16}, {"Spaced", 64},  {"Tail", 32},    {"buffer<10>", 10},
  };
  for (const auto& [type, size] : types) {
    const auto module = checked(R"(enable f16;
        struct Packed { a: vec3f, b: f32 }
        struct Spaced { @size(20) a: f32, @align(32) b: f32 }
        struct Tail { a: vec4f, b: array<f32> }
        @compute @workgroup_size(1) fn main() { _ = &v; }
        @group(0) @binding(0) var<storage> v: )" +
                                type + ";");
    EXPECT_EQ(module->entryPoints()[0].resources[0].minBindingSize, size) << type;
  }
}

TEST(Reflection, ARuntimeSizedBufferNeedsItsLargestView) {
  const auto module = checked(R"(
      struct Tail { a: vec4f, b: array<f32> }
      @group(0) @binding(0) var<storage> bytes: buffer;
      fn view(p: ptr<storage, buffer>) { _ = bufferView<Tail>(p, 0); }
      @fragment fn small() { _ = bufferView<u32>(&bytes, 64); }
      @fragment fn large() { _ = bufferView<u32>(&bytes, 0); view(&bytes); })");
  EXPECT_EQ(module->entryPoints()[0].resources[0].minBindingSize, 4);
  EXPECT_EQ(module->entryPoints()[1].resources[0].minBindingSize, 20);
}

TEST(Reflection, ResourcesAndPairsAreFollowedThroughCallsAndLets) {
  const auto module = checked(R"(
      @group(1) @binding(7) var colors: texture_2d<f32>;
      @group(0) @binding(1) var depths: texture_depth_2d;
      @group(0) @binding(2) var nearest: sampler;
      @group(0) @binding(3) var blending: sampler;
      @group(0) @binding(4) var image: texture_storage_3d<rg16sint, write>;
      @group(0) @binding(5) var unused: texture_external;
      fn inner(t: texture_2d<f32>, s: sampler) { _ = textureSample(t, s, vec2f()); }
      fn outer(t: texture_2d<f32>) { let same = t; inner(same, blending); inner(same, blending); }
      fn fetch(t: texture_depth_2d) { _ = dpdxFine(textureLoad(t, vec2(0), 0)); }
      @fragment fn main() { outer(colors); fetch(depths); _ = textureGather(depths, nearest, vec2f()); return; _ = image; })");
  const EntryPoint& entry = module->entryPoints()[0];
  ASSERT_EQ(entry.resources.size(), 5);
  EXPECT_EQ(entry.samplingPairs, (std::vector<SamplingPair>{{0, 3}, {1, 2}}));
  EXPECT_TRUE(entry.usesFineDerivatives);

  const Resource &colors = entry.resources[0], &depths = entry.resources[1], &image = entry.resources[4];
  EXPECT_EQ(std::tuple(colors.group, colors.binding, colors.kind, colors.usedWithTextureLoad),
            std::tuple(1u, 7u, ResourceKind::SampledTexture, false));
  EXPECT_EQ(std::tuple(depths.kind, depths.usedWithTextureLoad), std::tuple(ResourceKind::DepthTexture, true));
  EXPECT_EQ(std::tuple(image.texelFormat, image.access, image.dimension, image.sampledType),
            std::tuple("rg16sint", Access::Write, TextureDimension::D3, ScalarKind::I32));
}

TEST(Reflection, StageValuesHaveTheirDefaultsFilledIn) {
  const auto module = checked(R"(
      enable clip_distances;
      struct Out {
        @builtin(position) position: vec4f,
        @builtin(clip_distances) planes: array<f32, 3>,
        @location(4) @interpolate(flat) id: vec2u,
      }
      @vertex fn main(@builtin(vertex_index) index: u32, @location(2) at: vec3f) -> Out { return Out(); })");
  const EntryPoint& entry = module->entryPoints()[0];
  EXPECT_EQ(entry.builtinInputs, EnumSet{BuiltinValue::VertexIndex});
  EXPECT_EQ(entry.builtinOutputs, (EnumSet{BuiltinValue::Position, BuiltinValue::ClipDistances}));
  EXPECT_EQ(entry.clipDistances, 3);
  ASSERT_EQ(entry.inputs.size() + entry.outputs.size(), 2);
  const StageVariable &at = entry.inputs[0], &id = entry.outputs[0];
  EXPECT_EQ(std::tuple(at.location, at.scalar, at.components, at.sampling),
            std::tuple(2u, ScalarKind::F32, 3u, InterpolationSampling::Center));
  EXPECT_EQ(std::tuple(id.location, id.scalar, id.interpolation, id.sampling),
            std::tuple(4u, ScalarKind::U32, InterpolationType::Flat, InterpolationSampling::First));
}

TEST(Reflection, ImmediateSlotsLeaveOutPadding) {
  const auto module = checked("struct S { a: f32, b: mat2x3f } var<immediate> s: S; @fragment fn main() { _ = s.a; }");
  EXPECT_EQ(module->entryPoints()[0].immediateSize, 48);
  EXPECT_EQ(module->entryPoints()[0].immediateSlots, 0b0111'0111'0001);
}

TEST(Overrides, SizeTheWorkgroupAndItsStorage) {
  const std::string source = R"(
      enable subgroup_size_control;
      override height = width / 2 + u32(vec2(scale, 0).x);
      @id(7) override width: u32 = 8;
      override scale = 1.5;
      alias Tile = array<vec3f, width * height>;
      var<workgroup> tile: Tile;
      var<workgroup> flag: bool;
      var<workgroup> unused: array<f32, 100>;
      @compute @workgroup_size(width, height) @subgroup_size(width / 2) fn main() { _ = tile[0]; _ = flag; })";
  auto defaults = specialized(source);
  ASSERT_TRUE(defaults.ok());
  EXPECT_EQ(defaults->workgroupSize, (std::array<uint32_t, 3>{8, 5, 1}));
  EXPECT_EQ(defaults->workgroupStorageSize, 40 * 16 + 16);
  EXPECT_EQ(defaults->subgroupSize, 4);
  auto given = specialized(source, {{"7", 16.9}, {"scale", 2}});
  ASSERT_TRUE(given.ok());
  EXPECT_EQ(given->workgroupSize, (std::array<uint32_t, 3>{16, 10, 1}));
}

TEST(Overrides, PipelineCreationErrors) {
  struct Row {
    const char* body;
    std::vector<OverrideValue> constants;
    const char* error = nullptr;
  };
  const Row rows[] = {
      {""},
      {"", {{"zer", 1}}, "did you mean 'zero'?"},
      {"", {{"numbered", 1}}, "its key is \"3\""},
      {"", {{"3", -1}}, "cannot be represented as u32"},
      {"", {{"zero", 2147483648}}, "cannot be represented as i32"},
      {"", {{"half", 65519}}},
      {"", {{"half", 65520}}, "cannot be represented as f16"},
      {"_ = numbered;", {}, "has no default"},
      {"_ = inverse;", {}, "division by zero"},
      {"_ = inverse;", {{"inverse", 1}}},
      {"_ = inverse;", {{"zero", 1}}},
      {"_ = initial;", {}, "division by zero"},
      {"_ = zero != 0 && 1 / zero > 0;"},
      {"_ = zero == 0 && 1 / zero > 0;", {}, "division by zero"},
      {"_ = half * 65504 * 2;", {}, "cannot be represented as f16"},
      {"_ = x / zero;", {}, "division by zero"},
      {"x %= zero;", {}, "division by zero"},
      {"_ = x << numbered;", {{"3", 32}}, "from 0 to 31"},
      {"_ = clamp(x, 1, zero);", {}, "greater than the high"},
      {"_ = vec2(x)[zero + 2];", {}, "out of bounds"},
      {"_ = sized[x];", {}, "greater than 0"},
      {"_ = sized[1];", {{"zero", 2}}},
      {"_ = sized[2];", {{"zero", 2}}, "out of bounds"},
      {"_ = &bytes;", {{"zero", 3}}, "multiple of 2"},
      {"_ = bufferView<vec2f>(&bytes, 8);", {{"zero", 12}}, "needs a buffer of 16 bytes"},
      {"", {{"size", 0}}, "at least 1"},
      {"", {{"size", 6}}, "not a multiple of the subgroup size"},
  };
  for (const Row& row : rows) {
    SCOPED_TRACE(row.body);
    const auto result = specialized(std::string(R"(
        enable f16, subgroup_size_control;
        override zero = 0; override inverse = 1 / zero; override half = 1h; override size = 4;
        @id(3) override numbered: u32;
        var<private> initial = 1 % zero;
        var<workgroup> sized: array<f32, zero>;
        var<workgroup> bytes: buffer<zero>;
        @compute @workgroup_size(size) @subgroup_size(4) fn main() { var x = 1; )") +
                                        row.body + "}",
                                    row.constants);
    const std::string message = result.ok() ? "" : result.status().message();
    EXPECT_TRUE(row.error ? message.find(row.error) != std::string::npos : result.ok()) << message;
  }
}

}  // namespace
}  // namespace ngpu::wgsl::front
