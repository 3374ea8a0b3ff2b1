// Copies, zeroing and views.
'use strict';

const assert = require('node:assert/strict');
const { assertNear, draw, solid, test, testWith } = require('./studio.js');

const { COPY_SRC, COPY_DST, TEXTURE_BINDING, STORAGE_BINDING, RENDER_ATTACHMENT } = GPUTextureUsage;
const count = (length, from = 1) => Uint8Array.from({ length }, (_, i) => from + i);
const zeros = (length) => Array(length).fill(0);
const decodeSrgb = (byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4;

test('a write with odd strides lands in its box, and the rest is zero', async (s) => {
  const texture = s.texture('r8uint', [3, 3, 2]);
  const layout = { offset: 1, bytesPerRow: 3, rowsPerImage: 3 };
  s.device.queue.writeTexture({ texture, origin: [1, 1, 0] }, count(15), layout, [2, 2, 2]);
  assert.deepEqual(await s.texels(texture), [0, 0, 0, 0, 2, 3, 0, 5, 6, 0, 0, 0, 0, 11, 12, 0, 14, 15]);
});

test('layers are copied to depth slices, and between the mip levels of one texture', async (s) => {
  const layers = s.texture('r8uint', [2, 1, 2]);
  const volume = s.texture('r8uint', [4, 1, 4], { dimension: '3d', mipLevelCount: 2 });
  s.device.queue.writeTexture({ texture: layers }, count(4), { bytesPerRow: 2, rowsPerImage: 1 }, [2, 1, 2]);
  s.submit((encoder) => {
    encoder.copyTextureToTexture({ texture: layers }, { texture: volume, mipLevel: 1 }, [2, 1, 2]);
    encoder.copyTextureToTexture({ texture: volume, mipLevel: 1 }, { texture: volume, origin: [1, 0, 2] }, [2, 1, 2]);
  });
  assert.deepEqual(await s.texels(volume), [...zeros(8), 0, 1, 2, 0, 0, 3, 4, 0]);
});

testWith('texture-compression-bc')('a block of a 2x2 mip level is copied whole into a larger one', async (s) => {
  const make = (mipLevelCount) => s.texture('bc1-rgba-unorm', [8, 8], { mipLevelCount, usage: COPY_SRC | COPY_DST });
  const [small, large] = [make(3), make(1)];
  const buffer = s.buffer(0, 272);
  s.device.queue.writeTexture({ texture: small, mipLevel: 2 }, count(8), {}, [4, 4]);
  s.submit((encoder) => {
    encoder.copyTextureToTexture({ texture: small, mipLevel: 2 }, { texture: large, origin: [4, 4] }, [4, 4]);
    encoder.copyTextureToBuffer({ texture: large }, { buffer, bytesPerRow: 256 }, [8, 8]);
  });
  assert.deepEqual(await s.read(buffer, Uint8Array), [...zeros(264), ...count(8)]);
});

for (const [format, aspect, Type] of [
  ['rgba8unorm', 'all', Uint32Array],
  ['rgb9e5ufloat', 'all', Uint32Array],
  ['stencil8', 'all', Uint8Array],
  ['depth16unorm', 'all', Uint16Array],
  ['depth24plus-stencil8', 'stencil-only', Uint8Array],
]) {
  test(`a new ${format} texture reads as zeros`, async (s) => {
    const texture = s.texture(format, [4, 4, 3], { mipLevelCount: 2, usage: COPY_SRC });
    assert.deepEqual(await s.texels(texture, { Type, aspect, mipLevel: 1 }), zeros(12));
  });
}

test('new textures are zeros to a shader, multisampled and depth ones too', async (s) => {
  const declarations = [
    'a: texture_2d<f32>',
    'b: texture_multisampled_2d<f32>',
    'c: texture_depth_2d',
    'd: texture_storage_2d<r32float, read>',
  ];
  const at = 'vec2(1)';
  const sum = `textureLoad(a, ${at}, 1) + textureLoad(b, ${at}, 3) + textureLoad(c, ${at}, 0) + textureLoad(d, ${at}).x`;
  const textures = [
    s.texture('rgba8unorm', [4, 4], { mipLevelCount: 2 }),
    s.texture('rgba8unorm', [4, 4], { sampleCount: 4 }),
    s.texture('depth24plus', [4, 4]),
    s.texture('r32float', [4, 4], { usage: STORAGE_BINDING }),
  ];
  assert.deepEqual(await s.evaluate(declarations, sum, ...textures), zeros(4));
});

test('a discarded attachment is zeros again, when copied and when loaded', async (s) => {
  const texture = s.texture('r8uint', [2, 1]);
  const discard = () => s.render([{ view: texture, loadOp: 'clear', clearValue: [9, 0, 0, 0], storeOp: 'discard' }]);
  s.device.queue.writeTexture({ texture }, count(2), {}, [2, 1]);
  discard();
  assert.deepEqual(await s.texels(texture), [0, 0]);
  discard();
  s.render([texture], (pass) => {
    pass.setScissorRect(1, 0, 1, 1);
    draw(pass, s.pipeline(solid(7, 'u32'), ['r8uint']));
  });
  assert.deepEqual(await s.texels(texture), [0, 7]);
});

test('drawing to one depth slice, or discarding it, leaves the others as they were', async (s) => {
  const volume = s.texture('r8uint', [1, 1, 4], { dimension: '3d' });
  const clear = (depthSlice, value, storeOp = 'store') => ({
    view: volume,
    depthSlice,
    loadOp: 'clear',
    clearValue: [value, 0, 0, 0],
    storeOp,
  });
  s.render([clear(1, 5), clear(3, 6)]);
  assert.deepEqual(await s.texels(volume), [0, 5, 0, 6]);
  s.render([clear(3, 7, 'discard'), clear(0, 8)]);
  assert.deepEqual(await s.texels(volume), [8, 5, 0, 0]);
});

test('each mip level is drawn from the one above it, in one submission', async (s) => {
  const texture = s.texture('r8uint', [4, 4], { mipLevelCount: 3 });
  s.device.queue.writeTexture({ texture }, count(16, 0), { bytesPerRow: 4 }, [4, 4]);
  const pipeline = s.pipeline(
    `@group(0) @binding(0) var above: texture_2d<u32>;
    @fragment fn sum(@builtin(position) at: vec4f) -> @location(0) u32 {
      let p = vec2u(at.xy) * 2;
      return textureLoad(above, p, 0).x + textureLoad(above, p + 1, 0).x;
    }`,
    ['r8uint'],
  );
  const level = (baseMipLevel) => texture.createView({ baseMipLevel, mipLevelCount: 1 });
  s.submit((encoder) => {
    for (const mip of [1, 2]) {
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view: level(mip), loadOp: 'clear', storeOp: 'store' }],
      });
      draw(pass, pipeline, s.bind(pipeline, level(mip - 1)));
      pass.end();
    }
  });
  assert.deepEqual(await s.texels(texture, { mipLevel: 1 }), [0 + 5, 2 + 7, 8 + 13, 10 + 15]);
  assert.deepEqual(await s.texels(texture, { mipLevel: 2 }), [5 + 25]);
});

test('an sRGB view of a storage texture encodes and decodes', async (s) => {
  const usage = TEXTURE_BINDING | RENDER_ATTACHMENT;
  const texture = s.texture('rgba8unorm', [1, 1], {
    viewFormats: ['rgba8unorm-srgb'],
    usage: usage | STORAGE_BINDING | COPY_SRC,
  });
  const view = texture.createView({ format: 'rgba8unorm-srgb', usage });
  s.render([view], (pass) => draw(pass, s.pipeline(solid(`${decodeSrgb(188)}, 0, 1, 0.2`), ['rgba8unorm-srgb'])));
  assertNear(await s.texels(texture, { components: 4 }), [188, 0, 255, 51], 1);
  assertNear(
    await s.evaluate(['t: texture_2d<f32>'], 'textureLoad(t, vec2(0), 0)', view),
    [decodeSrgb(188), 0, 1, 0.2],
    0.01,
  );
});

test('a cube view takes its faces in order, and samplers filter and wrap', async (s) => {
  const cube = s.texture('r8unorm', [1, 1, 7]);
  s.device.queue.writeTexture({ texture: cube }, count(7, 10), { bytesPerRow: 1, rowsPerImage: 1 }, [1, 1, 7]);
  const faces = cube.createView({ dimension: 'cube', baseArrayLayer: 1 });
  const row = s.texture('r8unorm', [2, 1]);
  s.device.queue.writeTexture({ texture: row }, Uint8Array.of(0, 200), {}, [2, 1]);
  const sampler = s.device.createSampler({ magFilter: 'linear', addressModeU: 'repeat' });
  const at = (texture, place) => `textureSampleLevel(${texture}, s, ${place}, 0).x`;
  const samples = [
    at('c', 'vec3f(1, 0, 0)'),
    at('c', 'vec3f(0, 0, -1)'),
    at('r', 'vec2f(0.375)'),
    at('r', 'vec2f(1.0)'),
  ];
  const declarations = ['c: texture_cube<f32>', 'r: texture_2d<f32>', 's: sampler'];
  assertNear(await s.evaluate(declarations, `255 * vec4f(${samples})`, faces, row, sampler), [11, 16, 50, 100], 1);
});

testWith('texture-component-swizzle')('a swizzle moves colours, and sees depth as (d, 0, 0, 1)', async (s) => {
  const load = (texture, swizzle) =>
    s.evaluate(['t: texture_2d<f32>'], 'textureLoad(t, vec2(0), 0)', texture.createView({ swizzle }));
  const color = s.texture('rgba32float', [1, 1]);
  s.device.queue.writeTexture({ texture: color }, Float32Array.of(2, 3, 4, 5), {}, [1, 1]);
  assert.deepEqual(await load(color, 'a1r0'), [5, 1, 2, 0]);
  const depth = s.texture('depth32float', [1, 1]);
  s.render([], undefined, {
    depthStencilAttachment: { view: depth, depthLoadOp: 'clear', depthClearValue: 0.5, depthStoreOp: 'store' },
  });
  assert.deepEqual(await load(depth, 'agrb'), [1, 0, 0.5, 0]);
});

testWith('bgra8unorm-storage')('a store to a BGRA texture puts blue first', async (s) => {
  const storage = s.texture('bgra8unorm', [2, 1], { usage: STORAGE_BINDING | COPY_SRC });
  const pipeline = s.pipeline(
    `@group(0) @binding(0) var image: texture_storage_2d<bgra8unorm, write>;
    @fragment fn store() -> @location(0) u32 { textureStore(image, vec2(1, 0), vec4f(1, 2, 3, 4) / 255); return 0; }`,
    ['r8uint'],
  );
  s.render([s.texture('r8uint', [1, 1])], (pass) => draw(pass, pipeline, s.bind(pipeline, storage)));
  assert.deepEqual(await s.texels(storage, { components: 4 }), [0, 0, 0, 0, 3, 2, 1, 4]);
});
