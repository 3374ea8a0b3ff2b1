'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { computePipeline, dispatch, openDevice, read, storageBuffer } = require('../support/gpu.js');
const { sceneOf, testRules } = require('./scene.js');

const sampled = (s, more) => s.texture('TEXTURE_BINDING', more);
const textureWith =
  (more, usage = 'TEXTURE_BINDING') =>
  (s, value) =>
    s.texture(usage, more(value));
const viewOf = (texture, more) => (s, value) => sampled(s, texture).createView(more(value));
const mapped = (s, ...range) =>
  s
    .buffer('MAP_READ', 16)
    .mapAsync(GPUMapMode.READ, ...range)
    .catch(() => {});

testRules('buffers', [
  [
    /createBuffer of GPUBuffer "b": usage is 0/,
    (s, usage) => s.device.createBuffer({ label: 'b', size: 4, usage }),
    4,
    0,
  ],
  [/usage \(0x404\) has bits/, (s, usage) => s.device.createBuffer({ size: 4, usage }), 4, 0x404],
  [/MAP_READ goes only with COPY_DST/, (s, usage) => s.buffer(usage), 'MAP_READ COPY_DST', 'MAP_READ STORAGE'],
  [/MAP_WRITE goes only with COPY_SRC/, (s, usage) => s.buffer(usage), 'MAP_WRITE COPY_SRC', 'MAP_WRITE COPY_DST'],
  [
    /size \(268435457\) is over the limit maxBufferSize \(268435456\)\. The adapter allows \d+: ask with requestDevice/,
    (s, size) => s.buffer('COPY_SRC', size).destroy(),
    2 ** 28,
    2 ** 28 + 1,
  ],
  [/mapAsync: offset \(4\) is not a multiple of 8/, mapped, 8, 4],
  [/size \(2\) is not a multiple of 4/, (s, size) => mapped(s, 0, size), 4, 2],
  [/runs past the end/, (s, size) => mapped(s, 8, size), 8, 12, 2 ** 53 - 4],
  [
    /mode \(\d\) is neither/,
    (s, mode) =>
      s
        .buffer('MAP_READ')
        .mapAsync(mode)
        .catch(() => {}),
    1,
    0,
    3,
  ],
  [
    /lacks the usage MAP_WRITE/,
    (s, usage) =>
      s
        .buffer(usage)
        .mapAsync(2)
        .catch(() => {}),
    'MAP_WRITE',
    'MAP_READ',
  ],
  [
    /is already 'mapped'/,
    (s, mappedAtCreation) =>
      s
        .buffer('MAP_READ', 4, { mappedAtCreation })
        .mapAsync(1)
        .catch(() => {}),
    false,
    true,
  ],
  [
    /lacks the usage COPY_DST/,
    (s, usage) => s.queue.writeBuffer(s.buffer(usage), 0, new Int32Array(1)),
    'COPY_DST',
    'COPY_SRC',
  ],
  [/bufferOffset \(2\)/, (s, at) => s.queue.writeBuffer(s.buffer('COPY_DST'), at, new Int32Array(1)), 4, 2],
  [
    /writeBuffer: offset \(1024\) plus size/,
    (s, at) => s.queue.writeBuffer(s.buffer('COPY_DST'), at, new Int32Array(1)),
    1020,
    1024,
  ],
  [
    /is mapped/,
    (s, mappedAtCreation) => s.queue.writeBuffer(s.buffer('COPY_DST', 4, { mappedAtCreation }), 0, new Int32Array(1)),
    false,
    true,
  ],
  [
    /GPUBuffer "theirs" belongs to another device/,
    (s, other) =>
      s.queue.writeBuffer((other ? s.foreign : s).buffer('COPY_DST', 4, { label: 'theirs' }), 0, new Int32Array(1)),
    false,
    true,
  ],
  [
    /GPUBuffer "später ✓" is destroyed/,
    (s, destroy) => {
      const buffer = s.buffer('COPY_DST');
      buffer.label = 'später ✓';
      if (destroy) buffer.destroy();
      s.submit((encoder) => encoder.clearBuffer(buffer));
    },
    false,
    true,
  ],
]);

testRules('textures', [
  [/is empty/, textureWith((size) => ({ size })), [1], [0], [1, 0], [1, 1, 0]],
  [/maxTextureDimension2D/, textureWith((size) => ({ size })), [8192, 1], [8193, 1], [1, 8193]],
  [/maxTextureArrayLayers/, textureWith((layers) => ({ size: [1, 1, layers] })), 256, 257],
  [/maxTextureDimension3D/, textureWith((depth) => ({ size: [1, 1, depth], dimension: '3d' })), 2048, 2049],
  [/height and depth of 1/, textureWith((size) => ({ size, dimension: '1d' })), [4], [4, 2], [4, 1, 2]],
  [
    /cannot have the dimension/,
    textureWith(([dimension, format]) => ({ size: [4], dimension, format })),
    ['3d', 'r8unorm'],
    ['3d', 'depth16unorm'],
    ['1d', 'stencil8'],
  ],
  [/mipLevelCount \(\d\) is not from 1 to 3/, textureWith((mipLevelCount) => ({ mipLevelCount })), 3, 0, 4],
  [/sampleCount \(2\) is neither/, textureWith((sampleCount) => ({ sampleCount }), 'RENDER_ATTACHMENT'), 4, 2],
  [
    /multisampled texture must be '2d'/,
    textureWith((more) => ({ sampleCount: 4, ...more }), 'RENDER_ATTACHMENT'),
    {},
    { mipLevelCount: 2 },
    { size: [4, 4, 2] },
  ],
  [
    /must have the usage RENDER_ATTACHMENT and not/,
    (s, usage) => s.texture(usage, { sampleCount: 4 }),
    'RENDER_ATTACHMENT',
    'COPY_SRC',
    'RENDER_ATTACHMENT STORAGE_BINDING',
  ],
  [
    /cannot be multisampled/,
    textureWith((format) => ({ format, sampleCount: 4 }), 'RENDER_ATTACHMENT'),
    'r32float',
    'rgba32float',
  ],
  [
    /'rgb9e5ufloat' cannot have the usage RENDER_ATTACHMENT\./,
    textureWith((format) => ({ format }), 'RENDER_ATTACHMENT'),
    'r8uint',
    'rgb9e5ufloat',
  ],
  [
    /STORAGE_BINDING without the feature 'bgra8unorm-storage'/,
    textureWith((format) => ({ format }), 'STORAGE_BINDING'),
    'rgba8unorm',
    'bgra8unorm',
  ],
  [
    /TRANSIENT_ATTACHMENT goes with/,
    (s, usage) => s.texture(`TRANSIENT_ATTACHMENT ${usage}`),
    'RENDER_ATTACHMENT',
    'COPY_SRC',
    'RENDER_ATTACHMENT COPY_SRC',
  ],
  [/differs from the format/, textureWith((format) => ({ viewFormats: [format] })), 'rgba8unorm-srgb', 'bgra8unorm'],
  [
    /nor one of its viewFormats/,
    (s, viewFormats) => sampled(s, { viewFormats }).createView({ format: 'rgba8unorm-srgb' }),
    ['rgba8unorm-srgb'],
    [],
  ],
  [
    /'depth16unorm' of .* does not have/,
    viewOf({ format: 'depth16unorm' }, (aspect) => ({ aspect })),
    'depth-only',
    'stencil-only',
  ],
  [
    /has the format 'stencil8'/,
    viewOf({ format: 'depth24plus-stencil8' }, (format) => ({ format, aspect: 'stencil-only' })),
    'stencil8',
    'depth24plus-stencil8',
  ],
  [
    /mip levels from number/,
    viewOf({ mipLevelCount: 2 }, (range) => range),
    { baseMipLevel: 1 },
    { baseMipLevel: 2 },
    { mipLevelCount: 3 },
    { baseMipLevel: 2 ** 32 - 1, mipLevelCount: 2 },
  ],
  [/array layers from number/, viewOf({ size: [4, 4, 2] }, (baseArrayLayer) => ({ baseArrayLayer })), 1, 2],
  [/cannot have a '.d' view/, viewOf({}, (dimension) => ({ dimension })), '2d-array', '3d', '1d'],
  [
    /needs a square texture/,
    (s, height) => sampled(s, { size: [4, height, 6] }).createView({ dimension: 'cube' }),
    4,
    2,
  ],
  [
    /is not a multiple of 6/,
    (s, layers) => sampled(s, { size: [4, 4, layers] }).createView({ dimension: 'cube-array' }),
    12,
    8,
  ],
  [/lacks the usage COPY_SRC/, viewOf({}, (usage) => ({ usage })), 4, 1],
  [/A swizzle needs the feature 'texture-component-swizzle'/, viewOf({}, (swizzle) => ({ swizzle })), 'rgba', 'bgra'],
]);

const compressed = (s, size) => sampled(s, { size, format: 'bc1-rgba-unorm' });

testRules(
  'compressed textures',
  [
    [
      /splits the 4 x 4 blocks of 'bc1-rgba-unorm' needs the feature 'texture-compression-unaligned'/,
      compressed,
      [8, 4],
      [6, 4],
      [4, 1],
    ],
    [
      /'texture-compression-bc-sliced-3d'/,
      (s, dimension) => sampled(s, { dimension, format: 'bc1-rgba-unorm' }),
      '2d',
      '3d',
    ],
  ],
  { requiredFeatures: ['texture-compression-bc'] },
);

test("with 'texture-compression-unaligned', the part of a block that lies within the texture is sampled", async () => {
  const requiredFeatures = ['texture-compression-bc', 'texture-compression-unaligned'];
  const device = await openDevice(undefined, { requiredFeatures });
  const texture = sceneOf(device).texture('TEXTURE_BINDING COPY_DST', { size: [6, 1], format: 'bc1-rgba-unorm' });
  // Two blocks of one colour each: red, and blue.
  device.queue.writeTexture({ texture }, Uint32Array.of(0xf800, 0, 0x001f, 0), {}, [8, 4]);
  const code = `@group(0) @binding(0) var image: texture_2d<f32>;
    @group(0) @binding(1) var<storage, read_write> out: array<vec4i, 3>;
    @compute @workgroup_size(1) fn main() {
      out = array(vec4i(textureLoad(image, vec2(3, 0), 0)), vec4i(textureLoad(image, vec2(5, 0), 0)), vec2i(textureDimensions(image)).xyxy);
    }`;
  const out = storageBuffer(device, 48);
  dispatch(device, computePipeline(device, code), [texture, out]);
  assert.deepEqual(await read(device, out), [1, 0, 0, 1, 0, 0, 1, 1, 6, 1, 6, 1]);
  device.destroy();
});

testRules('samplers and query sets', [
  [/lodMinClamp/, (s, lodMinClamp) => s.device.createSampler({ lodMinClamp, lodMaxClamp: 2 }), 2, -1, 3],
  [
    /maxAnisotropy is/,
    (s, maxAnisotropy) => s.device.createSampler({ maxAnisotropy, magFilter: 'linear' }),
    1.4,
    0.5,
    1.5,
  ],
  [/count \(4097\) is over 4096/, (s, count) => s.device.createQuerySet({ type: 'occlusion', count }), 4096, 4097],
]);
