'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { once } = require('node:events');
const { before, test } = require('node:test');
const sharp = require('sharp');
const { temporaryFolder } = require('../support/child.js');
const { openDevice } = require('../support/gpu.js');
const { assertNear, imageData, pngOf, upload } = require('./support.js');

let device;
before(async () => (device = await openDevice()));

// Premultiplying would change the first two.
const values = [200, 100, 50, 0, 201, 101, 51, 3, 10, 20, 30, 128, 1, 2, 3, 255];
const [first, second, third, fourth] = [0, 4, 8, 12].map((start) => values.slice(start, start + 4));
const raw = () => sharp(Buffer.from(values), { raw: { width: 2, height: 2, channels: 4 } });
const decode = async (bytes, options) => createImageBitmap(new Blob([await bytes]), options);

test('PNG and lossless WebP are decoded exactly', async () => {
  for (const bytes of [pngOf(values, 2), raw().webp({ lossless: true, exact: true }).toBuffer()]) {
    assert.deepEqual(await upload(device, await decode(bytes)), values);
  }
});

test('grey, 16-bit and BMP files are decoded', async () => {
  const grey = sharp(Buffer.of(77), { raw: { width: 1, height: 1, channels: 1 } }).toColourspace('b-w');
  assert.deepEqual(await upload(device, await decode(grey.png().toBuffer())), [77, 77, 77, 255]);

  const deep = sharp(Uint16Array.of(1, 30001, 65535), { raw: { width: 1, height: 1, channels: 3 } });
  const floats = { format: 'rgba32float', Type: Float32Array, texelBytes: 16 };
  const texel = await upload(device, await decode(deep.toColourspace('rgb16').png().toBuffer()), floats);
  assertNear(texel, [1 / 65535, 30001 / 65535, 1, 1], 1e-7);

  const header = '424d3a0000000000000036000000' + '28000000010000000100000001001800' + '00'.repeat(24);
  assert.deepEqual(await upload(device, await decode(Buffer.from(`${header}03020100`, 'hex'))), [1, 2, 3, 255]);
});

test('a JPEG file is turned as its EXIF data says', async () => {
  const wide = sharp({ create: { width: 16, height: 8, channels: 3, background: 'red' } });
  const bitmap = await decode(wide.withMetadata({ orientation: 6 }).jpeg().toBuffer());
  assert.deepEqual([bitmap.width, bitmap.height], [8, 16]);
});

test('a colour profile is obeyed, unless colorSpaceConversion is none', async () => {
  const red = sharp({ create: { width: 1, height: 1, channels: 3, background: 'red' } });
  const file = await red.withIccProfile('p3').png().toBuffer();
  assertNear(await upload(device, await decode(file)), [255, 0, 0, 255], 4);
  assertNear(await upload(device, await decode(file, { colorSpaceConversion: 'none' })), [234, 51, 35, 255], 1);
});

test('createImageBitmap crops, flips, scales and premultiplies', async () => {
  const cases = [
    [
      [1, 1, 2, 1],
      [fourth, [0, 0, 0, 0]],
    ],
    [[2, 1, -1, -1], [second]],
    [[{ imageOrientation: 'flipY' }], [third, fourth, first, second]],
    [
      [0, 1, 2, 1, { resizeWidth: 4, resizeHeight: 1, resizeQuality: 'pixelated' }],
      [third, third, fourth, fourth],
    ],
    // Each colour counts by its alpha: (10 * 128 + 1 * 255) / 383 is 4.
    [[0, 1, 2, 1, { resizeWidth: 1 }], [[4, 8, 12, 191.5]]],
  ];
  for (const [args, pixels] of cases) {
    assertNear(await upload(device, await createImageBitmap(imageData(values, 2), ...args)), pixels.flat(), 0.5);
  }
  const premultiplied = await createImageBitmap(imageData(values, 2), { premultiplyAlpha: 'premultiply' });
  assert.deepEqual(await upload(device, premultiplied, { size: [1, 1] }), [0, 0, 0, 0]);
});

test('an ImageBitmap does not follow later changes to its source', async () => {
  const source = imageData(fourth, 1);
  const made = createImageBitmap(source);
  source.data.fill(9);
  assert.deepEqual(await upload(device, await made), fourth);
});

test('createImageBitmap and ImageData refuse bad input', async () => {
  const source = imageData(values, 2);
  await assert.rejects(createImageBitmap({}), TypeError);
  await assert.rejects(createImageBitmap(source, 0, 0, 0, 1), RangeError);
  await assert.rejects(createImageBitmap(source, { resizeWidth: 0 }), { name: 'InvalidStateError' });
  await assert.rejects(createImageBitmap(source, { premultiplyAlpha: 'yes' }), TypeError);
  for (const bytes of ['not an image', '', pngOf(values, 2).subarray(0, 45)]) {
    await assert.rejects(decode(bytes), { name: 'InvalidStateError', message: /cannot be decoded/ });
  }
  assert.throws(() => new ImageData(0, 1), { name: 'IndexSizeError' });
  assert.throws(() => imageData(values, 3), { name: 'IndexSizeError' });
  assert.throws(() => imageData([1, 2, 3], 1), { name: 'InvalidStateError' });
});

test('an Image loads from a path, a data URL and a blob URL', async (t) => {
  const png = pngOf(values, 2);
  const file = path.join(temporaryFolder(t), 'été 1.png');
  fs.writeFileSync(file, png);
  const dataUrl = `data:image/png;base64,${png.toString('base64')}`;
  for (const src of [file, path.relative('.', file), dataUrl, URL.createObjectURL(new Blob([png]))]) {
    const image = Object.assign(new Image(), { src });
    URL.revokeObjectURL(src);
    assert.equal(image.complete, false);
    await once(image, 'load');
    assert.deepEqual([image.complete, image.naturalWidth, image.height], [true, 2, 2]);
    assert.deepEqual(await upload(device, image), values);
  }
});

test('an Image that fails says why', async () => {
  const image = new Image();
  image.src = 'absent.png';
  const event = await new Promise((resolve) => (image.onerror = resolve));
  assert.match(event.message, /absent\.png: There is no such file/);
  await assert.rejects(image.decode(), { name: 'EncodingError' });
  await assert.rejects(createImageBitmap(image), { name: 'InvalidStateError' });
});
