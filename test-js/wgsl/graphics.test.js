// What fragment shaders and texture builtins give on the GPU.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { dispatch, draw, getDevice, requireFeature } = require('./support.js');

const PIXEL = 'let pixel = u32(position.y) * 2 + u32(position.x);';

const rounded = (values) => values.map((value) => Math.round(value * 1000) / 1000);

test('a discarded invocation writes nothing, but still serves derivatives', async () => {
  const code = `@diagnostic(off, derivative_uniformity)
    @fragment fn main(@builtin(position) position: vec4f, @location(0) uv: vec2f) {
      ${PIXEL}
      if (pixel == 1) { discard; }
      out[pixel] = dpdxFine(uv.x * 6);
    }`;
  assert.deepEqual(rounded(await draw(code, 4)), [3, 0, 3, 3]);
});

test("frag_depth is clamped to the viewport's range", async () => {
  const code = `@fragment fn main(@builtin(position) position: vec4f) -> @builtin(frag_depth) f32 {
    out[0] = 1;
    return floor(position.x);
  }`;
  assert.deepEqual(await draw(code, 1, { depthRange: [0.25, 0.75] }), [1, 0.25, 0.75]);
});

test('position is the centre of the pixel for each of its samples', async () => {
  const code = `@fragment fn main(@builtin(position) position: vec4f, @builtin(sample_index) sample: u32) {
    ${PIXEL}
    if (pixel == 1) { for (var i = 0u; i < 4; i++) { out[sample * 4 + i] = position[i]; } }
  }`;
  assert.deepEqual(rounded(await draw(code, 16, { sampleCount: 4 })), Array(4).fill([1.5, 0.5, 0.375, 1]).flat());
});

async function texture(format, size, data, usage = GPUTextureUsage.TEXTURE_BINDING) {
  const device = await getDevice();
  const made = device.createTexture({ format, size, usage: usage | GPUTextureUsage.COPY_DST });
  if (data)
    device.queue.writeTexture({ texture: made }, data, { bytesPerRow: size[0] * 4, rowsPerImage: size[1] }, size);
  return made;
}

function shader(type, body) {
  return `@group(0) @binding(0) var<storage, read_write> out: array<vec4f>;
    @group(0) @binding(1) var t: ${type};
    @group(0) @binding(2) var s: sampler;
    @compute @workgroup_size(1) fn main() { ${body} }`;
}

test('layers are loaded, gathered, counted and clamped', async () => {
  const reds = Uint32Array.of(1, 2, 3, 4, 5, 6, 7, 8);
  const inputs = [await texture('rgba8unorm', [2, 2, 2], reds), (await getDevice()).createSampler()];
  const body = `out[0] = textureGather(0, t, s, vec2(0.5), 1) * 255;
    out[1] = vec4(textureLoad(t, vec2(1, 0), 1, 0).r, textureSampleLevel(t, s, vec2(0.75), -4, 0).r,
                  textureSampleLevel(t, s, vec2(0.25), 9u, 0, vec2(0, 1)).r, 0) * 255;
    out[2] = vec4f(vec4(textureDimensions(t), textureNumLayers(t), textureNumLevels(t)));`;
  const values = await dispatch(shader('texture_2d_array<f32>', body), new Float32Array(12), { inputs });
  assert.deepEqual(rounded(values), [7, 8, 6, 5, 6, 4, 7, 0, 2, 2, 2, 1]);
});

test('textureSampleBaseClampToEdge never wraps', async () => {
  const sampler = (await getDevice()).createSampler({ addressModeU: 'repeat', magFilter: 'linear' });
  const inputs = [await texture('rgba8unorm', [2, 1], Uint32Array.of(255, 0)), sampler];
  const code = shader('texture_2d<f32>', 'out[0] = textureSampleBaseClampToEdge(t, s, vec2(0.0));');
  assert.deepEqual(rounded(await dispatch(code, new Float32Array(4), { inputs })), [1, 0, 0, 0]);
});

/** Runs `stores` on a storage texture of two texels, and gives both as a sampled texture has them. */
async function afterStores(format, scalar, stores) {
  const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.TEXTURE_BINDING;
  const inputs = [await texture(format, [2, 1], null, usage)];
  const store = shader(`texture_storage_2d<${format}, write>`, `let zero = i32(out[0].x); ${stores}`);
  await dispatch(store, new Float32Array(4), { inputs });
  const load = shader(
    `texture_2d<${scalar}>`,
    'for (var i = 0; i < 2; i++) { out[i] = vec4f(textureLoad(t, vec2(i, 0), 0)); }',
  );
  return dispatch(load, new Float32Array(8), { inputs });
}

test('textureStore clamps integers, and does nothing out of bounds', async () => {
  const stores = `textureStore(t, vec2(zero), vec4(300, -300, 5, zero - 5));
    textureStore(t, vec2(zero + 2, 0), vec4(1)); textureStore(t, vec2(zero - 1), vec4(1));`;
  assert.deepEqual(await afterStores('rgba8sint', 'i32', stores), [127, -128, 5, -5, 0, 0, 0, 0]);
});

test('bgra8unorm is stored in its own order', async (t) => {
  if (!(await requireFeature(t, 'bgra8unorm-storage'))) return;
  const values = await afterStores('bgra8unorm', 'f32', 'textureStore(t, vec2(zero), vec4f(1, 0, 0, 1));');
  assert.deepEqual(values, [1, 0, 0, 1, 0, 0, 0, 0]);
});
