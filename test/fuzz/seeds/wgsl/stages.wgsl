enable clip_distances, dual_source_blending, subgroups;
diagnostic(warning, derivative_uniformity);
@group(0) @binding(0) var colors: texture_2d_array<f32>;
@group(0) @binding(1) var depths: texture_depth_cube;
@group(0) @binding(2) var blending: sampler;
@group(0) @binding(3) var comparing: sampler_comparison;
@group(0) @binding(4) var image: texture_storage_2d<rgba8unorm, write>;

struct Varying {
  @builtin(position) @invariant position: vec4f,
  @builtin(clip_distances) planes: array<f32, 2>,
  @location(0) @interpolate(flat) layer: u32,
}
struct Blend { @location(0) @blend_src(0) a: vec4f, @location(0) @blend_src(1) b: vec4f, @builtin(frag_depth, less) z: f32 }

fn shade(t: texture_2d_array<f32>, uv: vec2f, layer: u32) -> vec4f {
  let same = t;
  return textureSample(same, blending, uv, layer, vec2(1)) + textureLoad(t, vec2u(uv), layer, 0);
}

@vertex
fn vertexMain(@location(0) at: vec3f, @builtin(instance_index) layer: u32) -> Varying {
  return Varying(vec4(normalize(at), 1), array(at.x, at.y), layer);
}

@fragment
fn fragmentMain(@builtin(position) at: vec4f, @location(0) @interpolate(flat) layer: u32) -> Blend {
  if subgroupAny(at.z > 0.5) { discard; }
  textureStore(image, vec2i(at.xy), dpdx(at));
  return Blend(shade(colors, at.xy, layer), vec4(textureSampleCompare(depths, comparing, at.xyz, 0.5)), 0);
}
