// The IR before and after the steps that deal with the inputs and outputs of a stage, and textures.
#include <gtest/gtest.h>

#include "wgsl/back/support.h"

namespace ngpu::wgsl::back {
namespace {

TEST(LowerStageIo, TurnsParametersAndResultIntoVariables) {
  expectChange("lowerStageIo", R"(enable f16;
    struct Io { @location(0) colour: f16, @builtin(sample_mask) mask: u32 }
    @fragment fn main(input: Io) -> Io { return Io(-input.colour, input.mask); })",
               R"(
- fn main(%input.1: Io) -> Io
-   %2: f16 = element %input.1, 0
-   %3: f16 = - %2
-   %4: u32 = element %input.1, 1
-   %5: Io = construct %3, %4
-   return %5
+ $colour: ptr<input, f32>
+ $mask: ptr<input, array<u32, 1>>
+ $colour: ptr<output, f32>
+ $mask: ptr<output, array<u32, 1>>
+ fn main()
+   %6: f32 = load $colour
+   %7: f16 = convert %6
+   %8: ptr<input, u32> = element $mask, 0
+   %9: u32 = load %8
+   %10: Io = construct %7, %9
+   %3: f16 = - %7
+   %5: Io = construct %3, %9
+   %11: f32 = convert %3
+   store $colour, %11
+   %12: ptr<output, u32> = element $mask, 0
+   store %12, %9
+   return
)");
}

TEST(LowerStageIo, ComputesLinearIndices) {
  expectChange("lowerStageIo", "@compute @workgroup_size(4, 2) fn main(@builtin(global_invocation_index) i: u32) {}",
               R"(
- fn main(%i.1: u32)
+ $num_workgroups: ptr<input, vec3<u32>>
+ $global_invocation_id: ptr<input, vec3<u32>>
+ fn main()
+   %2: vec3<u32> = load $num_workgroups
+   %3: vec3<u32> = * %2, vec3<u32>(4, 2, 1)
+   %4: vec3<u32> = load $global_invocation_id
+   %5: u32 = element %4, 2
+   %6: u32 = element %3, 1
+   %7: u32 = * %5, %6
+   %8: u32 = element %4, 1
+   %9: u32 = + %7, %8
+   %10: u32 = element %3, 0
+   %11: u32 = * %9, %10
+   %12: u32 = element %4, 0
+   %13: u32 = + %11, %12
)");
}

TEST(LowerStageIo, MovesPositionToThePixelCentreOnlyWhenShadingPerSample) {
  const std::string source = "@fragment fn main(@builtin(position) p: vec4f, @builtin(sample_index) i: u32) {}";
  expectChange("lowerStageIo", source, R"(
- fn main(%p.1: vec4<f32>, %i.2: u32)
+ $p: ptr<input, vec4<f32>>
+ $i: ptr<input, u32>
+ fn main()
+   %3: vec4<f32> = load $p
+   %4: vec2<f32> = swizzle %3, xy
+   %5: vec2<f32> = floor %4
+   %6: vec2<f32> = + %5, vec2<f32>(0.5, 0.5)
+   %7: vec2<f32> = - %6, %4
+   %8: f32 = element %3, 2
+   %9: f32 = dpdxFine %8
+   %10: f32 = dpdyFine %8
+   %11: vec2<f32> = construct %9, %10
+   %12: f32 = dot %11, %7
+   %13: f32 = + %8, %12
+   %14: f32 = element %3, 3
+   %15: vec4<f32> = construct %6, %13, %14
+   %16: u32 = load $i
)",
               {.multisampled = true, .driver = {.workarounds = {ShaderWorkaround::KeepPositionW}}});
  EXPECT_EQ(occurrences(irAfter("lowerStageIo", source, {.multisampled = true}), "dpdxFine"), 2);
  EXPECT_EQ(occurrences(irAfter("lowerStageIo", source), "floor"), 0);
}

TEST(EmbedSalt, AddsAWayOutThatTheDriverMustKeep) {
  expectChange("embedSalt", "@fragment fn main() -> @location(0) f32 { return 1; }", R"(
  $result: ptr<output, f32>
+ $position: ptr<input, vec4<f32>>
  fn main()
+   %1: vec4<f32> = load $position
+   %2: vec2<f32> = swizzle %1, xy
+   %3: vec2<u32> = bitcast %2
+   %4: vec2<bool> = == %3, vec2<u32>(2147483653, 2147483648)
+   %5: bool = all %4
+   if %5
+     store $result, 1234f
+     return
+   end
    store $result, 1f
    return
)",
               {.salt = 5});
}

TEST(UnpackHalfImmediates, CopiesThemToAPrivateVariable) {
  expectChange("unpackHalfImmediates", compute("enable f16; var<immediate> data: vec2h;", "_ = data.y;"), R"(
- $data: ptr<immediate, vec2<f16>>
+ $data: ptr<private, vec2<f16>>
+ $packed: ptr<immediate, buffer<4>>
  fn main()
-   %1: ptr<immediate, f16> = element $data, 1
+   %2: ptr<immediate, vec2<f16>> = bufferView $packed, 0u
+   %3: vec2<f16> = load %2
+   store $data, %3
+   %1: ptr<private, f16> = element $data, 1
    %4: f16 = load %1
)");
}

TEST(ClampFragDepth, TakesTheRangeFromPushConstants) {
  expectChange("clampFragDepth",
               "var<immediate> depth: f32; @fragment fn main() -> @builtin(frag_depth) f32 { return depth; }", R"(
- $depth: ptr<immediate, f32>
  $result: ptr<output, f32>
+ $push_constants: ptr<immediate, PushConstants>
  fn main()
-   %1: f32 = load $depth
-   store $result, %1
+   %2: ptr<immediate, f32> = element $push_constants, 0
+   %1: f32 = load %2
+   %3: ptr<immediate, f32> = element $push_constants, 1
+   %4: f32 = load %3
+   %5: ptr<immediate, f32> = element $push_constants, 2
+   %6: f32 = load %5
+   %7: f32 = max %1, %4
+   %8: f32 = min %7, %6
+   store $result, %8
    return
)",
               {.depthRangeOffset = 4});
}

TEST(BoundTexels, ClampsLoadsAndSkipsStores) {
  const std::string source = compute(R"(
    @group(0) @binding(0) var source: texture_2d_array<f32>;
    @group(0) @binding(1) var out: texture_storage_1d<r32float, write>;)",
                                     "textureStore(out, 9, textureLoad(source, vec2u(5), 6, 7));");
  expectChange("boundTexels", source, R"(
  $out: ptr<handle, texture_storage_1d<r32float, write>>
  $source: ptr<handle, texture_2d_array<f32>>
  fn main()
-   %1: vec4<f32> = textureLoad texture: $source, coords: vec2<u32>(5, 5), layer: 6u, level: 7u
-   textureStore texture: $out, coords: 9u, texel: %1
+   %2: u32 = textureNumLevels texture: $source
+   %3: u32 = - %2, 1u
+   %4: u32 = min 7u, %3
+   %5: vec2<u32> = textureDimensions texture: $source, level: %4
+   %6: vec2<u32> = - %5, vec2<u32>(1, 1)
+   %7: vec2<u32> = min vec2<u32>(5, 5), %6
+   %8: u32 = textureNumLayers texture: $source
+   %9: u32 = - %8, 1u
+   %10: u32 = min 6u, %9
+   %1: vec4<f32> = textureLoad texture: $source, coords: %7, layer: %10, level: %4
+   %11: u32 = textureDimensions texture: $out
+   %12: bool = < 9u, %11
+   %13: bool = all %12
+   if %13
+     textureStore texture: $out, coords: 9u, texel: %1
+   end
)");
  const std::string robust = irAfter("boundTexels", source, {.robustImages = true});
  EXPECT_EQ(occurrences(robust, "textureDimensions"), 0);
  EXPECT_EQ(occurrences(robust, "textureNumLevels"), 1);
}

TEST(LowerTextures, ShapesSamplingAsSpirvDoes) {
  expectChange("lowerTextures", R"(
    @group(0) @binding(0) var depth: texture_depth_2d_array;
    @group(0) @binding(1) var colour: texture_2d<f32>;
    @group(0) @binding(2) var s: sampler;
    @fragment fn main() {
      let d = textureSample(depth, s, vec2f(), textureNumLayers(depth));
      _ = textureSampleBias(colour, s, vec2f(), d);
      _ = textureSampleBaseClampToEdge(colour, s, vec2f());
    })",
               R"(
  $depth: ptr<handle, texture_depth_2d_array>
  $s: ptr<handle, sampler>
  $colour: ptr<handle, texture_2d<f32>>
  fn main()
-   %1: u32 = textureNumLayers texture: $depth
-   %2: f32 = convert %1
-   %3: f32 = textureSample texture: $depth, sampler: $s, coords: vec2<f32>(0, 0), layer: %2
-   %4: vec4<f32> = textureSampleBias texture: $colour, sampler: $s, coords: vec2<f32>(0, 0), bias: %3
-   %5: vec4<f32> = textureSampleBaseClampToEdge texture: $colour, sampler: $s, coords: vec2<f32>(0, 0)
+   %6: vec3<u32> = textureDimensions texture: $depth, level: 0u
+   %7: u32 = element %6, 2
+   %2: f32 = convert %7
+   %8: vec3<f32> = construct vec2<f32>(0, 0), %2
+   %9: vec4<f32> = textureSample texture: $depth, sampler: $s, coords: %8
+   %10: f32 = element %9, 0
+   %11: f32 = max %10, -16f
+   %12: f32 = min %11, 15.99f
+   %4: vec4<f32> = textureSampleBias texture: $colour, sampler: $s, coords: vec2<f32>(0, 0), bias: %12
+   %13: vec2<u32> = textureDimensions texture: $colour, level: 0u
+   %14: vec2<f32> = convert %13
+   %15: vec2<f32> = / vec2<f32>(0.5, 0.5), %14
+   %16: vec2<f32> = - vec2<f32>(1, 1), %15
+   %17: vec2<f32> = max vec2<f32>(0, 0), %15
+   %18: vec2<f32> = min %17, %16
+   %5: vec4<f32> = textureSampleLevel texture: $colour, sampler: $s, coords: %18, level: 0f
)");
}

TEST(LowerTextures, FitsTexelsToTheirFormat) {
  expectChange("lowerTextures",
               compute(R"(
    @group(0) @binding(0) var bgra: texture_storage_1d<bgra8unorm, read_write>;
    @group(0) @binding(1) var small: texture_storage_1d<rgba8sint, write>;)",
                       "textureStore(bgra, 0, textureLoad(bgra, 1)); textureStore(small, 0, vec4(300));"),
               R"(
  $bgra: ptr<handle, texture_storage_1d<bgra8unorm, read_write>>
  $small: ptr<handle, texture_storage_1d<rgba8sint, write>>
  fn main()
-   %1: vec4<f32> = textureLoad texture: $bgra, coords: 1u
-   textureStore texture: $bgra, coords: 0u, texel: %1
-   textureStore texture: $small, coords: 0u, texel: vec4<i32>(300, 300, 300, 300)
+   %2: vec4<f32> = textureLoad texture: $bgra, coords: 1u
+   %3: vec4<f32> = swizzle %2, zyxw
+   %4: vec4<f32> = swizzle %3, zyxw
+   textureStore texture: $bgra, coords: 0u, texel: %4
+   %5: vec4<i32> = max vec4<i32>(300, 300, 300, 300), vec4<i32>(-128, -128, -128, -128)
+   %6: vec4<i32> = min %5, vec4<i32>(127, 127, 127, 127)
+   textureStore texture: $small, coords: 0u, texel: %6
)",
               {.robustImages = true});
}

}  // namespace
}  // namespace ngpu::wgsl::back
