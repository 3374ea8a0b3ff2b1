'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { computePipeline, dispatch, errorOf, openDevice, read, storageBuffer } = require('../support/gpu.js');
const { encodeTexels } = require('../../js/web/image/texels.js');
const { assertNear, imageData, upload } = require('./support.js');

let device;
before(async () => (device = await openDevice()));

const floats = { format: 'rgba32float', Type: Float32Array, texelBytes: 16 };

test('each format gets its own encoding of (1, 0.2, 0, 0.6)', async () => {
  const cases = [
    ['r8unorm', Uint8Array, [255]],
    ['rg8unorm', Uint8Array, [255, 51]],
    ['rgba8unorm-srgb', Uint8Array, [255, 51, 0, 153]],
    ['bgra8unorm', Uint8Array, [0, 51, 255, 153]],
    ['rgba16float', Uint16Array, [0x3c00, 0x3266, 0, 0x38cd]],
    ['rg32float', Float32Array, [1, Math.fround(0.2)]],
    ['rgb10a2unorm', Uint32Array, [1023 + 205 * 2 ** 10 + 2 * 2 ** 30]],
  ];
  for (const [format, Type, texel] of cases) {
    const texelBytes = texel.length * Type.BYTES_PER_ELEMENT;
    assert.deepEqual(
      await upload(device, imageData([255, 51, 0, 153], 1), { format, Type, texelBytes }),
      texel,
      format,
    );
  }
});

test('small floats round, underflow and saturate', () => {
  const encoding = { premultiplied: false, colorSpace: 'srgb' };
  const encode = (format, Type, values) => [
    ...new Type(
      encodeTexels({ ...encoding, width: 1, height: 1, data: Float32Array.from(values) }, format, encoding).buffer,
    ),
  ];
  assert.deepEqual(encode('rgba16float', Uint16Array, [-2, 2 ** -24, 1e9, 1.99999]), [0xc000, 1, 0x7bff, 0x4000]);
  assert.deepEqual(encode('rg11b10ufloat', Uint32Array, [1, -1, 0.5, 1]), [(15 << 6) + (14 << 27)]);
});

test('origin is counted from the top left, also with flipY', async () => {
  const source = imageData(
    [1, 2, 3, 4, 5, 6].flatMap((red) => [red, 0, 0, 255]),
    2,
  );
  const options = { format: 'r8unorm', texelBytes: 1, origin: [1, 1], size: [1, 2] };
  assert.deepEqual(await upload(device, source, options), [4, 6]);
  assert.deepEqual(await upload(device, source, { ...options, flipY: true }), [6, 4]);
});

test('alpha is multiplied in on request', async () => {
  const source = imageData([255, 100, 0, 51], 1);
  assert.deepEqual(await upload(device, source, { premultipliedAlpha: true }), [51, 20, 0, 51]);
});

test('colours are converted, and not clamped where the format can hold them', async () => {
  // The values are those of CSS Color 4.
  const red = [255, 0, 0, 255];
  const inP3 = await upload(device, imageData(red, 1), { ...floats, colorSpace: 'display-p3' });
  assertNear(inP3, [0.9175, 0.2003, 0.1386, 1], 1e-4);
  const inSrgb = await upload(device, imageData(red, 1, { colorSpace: 'display-p3' }), floats);
  assertNear(inSrgb, [1.0931, -0.2267, -0.1501, 1], 1e-4);
});

test('a bad source throws, and a bad destination is a validation error', async () => {
  const usage = GPUTextureUsage.COPY_DST | GPUTextureUsage.RENDER_ATTACHMENT;
  const copy = (source, size, changes) => {
    const texture = device.createTexture({ size: [2, 2], format: 'rgba8unorm', usage, ...changes });
    device.queue.copyExternalImageToTexture({ source }, { texture }, size);
  };
  const source = new ImageData(1, 1);
  const closed = await createImageBitmap(source);
  closed.close();
  assert.throws(() => copy({}, [1, 1]), TypeError);
  assert.throws(() => copy(source, [2, 1]), { name: 'OperationError' });
  assert.throws(() => copy(source, [1, 1, 2]), { name: 'OperationError' });
  assert.throws(() => copy(closed, [1, 1]), { name: 'InvalidStateError' });
  assert.ok(await errorOf(device, () => copy(source, [1, 1], { format: 'rgba8uint' })));
  assert.ok(await errorOf(device, () => copy(source, [1, 1], { usage: GPUTextureUsage.COPY_DST })));
  assert.equal(await errorOf(device, () => copy(source, [0, 0])), null);
});

const frameOf = (format, bytes, init) =>
  new VideoFrame(Uint8Array.from(bytes), { format, codedWidth: 1, codedHeight: 1, timestamp: 0, ...init });

test('a VideoFrame is made of RGB or YUV pixels', async () => {
  const cases = [
    [frameOf('RGBA', [1, 2, 3, 4]), [1, 2, 3, 4]],
    [frameOf('BGRX', [1, 2, 3, 4]), [3, 2, 1, 255]],
    [frameOf('I420', [63, 102, 240]), [255, 0, 0, 255]],
    [frameOf('I420A', [235, 128, 128, 9]), [255, 255, 255, 9]],
    [frameOf('NV12', [41, 240, 110], { colorSpace: { matrix: 'smpte170m' } }), [0, 0, 255, 255]],
    [frameOf('RGBA', [0, 0, 0, 0, 5, 6, 7, 8], { layout: [{ offset: 4, stride: 4 }] }), [5, 6, 7, 8]],
    [
      frameOf('RGBA', [0, 0, 0, 0, 5, 6, 7, 8], { codedWidth: 2, visibleRect: { x: 1, width: 1, height: 1 } }),
      [5, 6, 7, 8],
    ],
  ];
  for (const [frame, pixel] of cases) assertNear(await upload(device, frame), pixel, 1);
  assert.throws(() => frameOf('RGBA', [1, 2, 3]), /holds 3 bytes/);
  assert.throws(() => frameOf('RGBA', [1, 2, 3, 4], { timestamp: undefined }), /timestamp/);
});

test('a VideoFrame is copied out, and its clone outlives it', async () => {
  const frame = frameOf('RGBA', [1, 2, 3, 4], { timestamp: 40, displayWidth: 2, displayHeight: 3 });
  const clone = frame.clone();
  frame.close();
  assert.throws(() => frame.clone(), { name: 'InvalidStateError' });
  const bytes = new Uint8Array(clone.allocationSize());
  await clone.copyTo(bytes, { format: 'BGRA' });
  assert.deepEqual([clone.timestamp, clone.displayHeight, ...bytes], [40, 3, 3, 2, 1, 4]);
});

test('an external texture shows its frame until that is closed', async () => {
  const code = `@group(0) @binding(0) var frame: texture_external;
    @group(0) @binding(1) var<storage, read_write> color: vec4f;
    @compute @workgroup_size(1) fn main() { color = textureLoad(frame, vec2(0)); }`;
  const pipeline = computePipeline(device, code);
  const color = storageBuffer(device, 16);
  const expected = { srgb: [1, 0, 0, 1], 'display-p3': [0.9175, 0.2003, 0.1386, 1] };
  for (const [colorSpace, values] of Object.entries(expected)) {
    const source = frameOf('RGBA', [255, 0, 0, 255]);
    const texture = device.importExternalTexture({ source, colorSpace, label: 'frame' });
    assert.equal(texture.label, 'frame');
    dispatch(device, pipeline, [texture, color]);
    assertNear(await read(device, color, Float32Array), values, 1e-3);
    source.close();
    assert.ok(await errorOf(device, () => dispatch(device, pipeline, [texture, color])));
    assert.throws(() => device.importExternalTexture({ source }), { name: 'InvalidStateError' });
  }
  assert.throws(() => device.importExternalTexture({ source: new ImageData(1, 1) }), TypeError);
});
