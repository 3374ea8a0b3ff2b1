'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { loseDevice } = require('navigator-gpu');
const { errorOf, openDevice } = require('../support/gpu.js');
const { assertNear, clear, imageData, upload, valuesOfPng } = require('./support.js');

let device;
before(async () => (device = await openDevice()));

const element = (width, height) => Object.assign(document.createElement('canvas'), { width, height });
const nextFrame = () => new Promise((resolve) => requestAnimationFrame(() => setImmediate(resolve)));
const pixelsOf = async (canvas) => valuesOfPng(await (await canvas.convertToBlob()).arrayBuffer());

function configured(canvas, configuration = {}) {
  const context = canvas.getContext('webgpu');
  context.configure({ device, format: 'rgba8unorm', ...configuration });
  return context;
}

async function isUsable(texture) {
  const encode = () => {
    const encoder = device.createCommandEncoder();
    encoder.beginRenderPass({ colorAttachments: [{ view: texture, loadOp: 'load', storeOp: 'store' }] }).end();
    device.queue.submit([encoder.finish()]);
  };
  return (await errorOf(device, encode)) === null;
}

test('a canvas has one context, and none for WebGL', () => {
  for (const canvas of [new OffscreenCanvas(1, 1), element(1, 1)]) {
    assert.equal(canvas.getContext('webgl2'), null);
    const context = canvas.getContext('webgpu');
    assert.ok(context instanceof GPUCanvasContext);
    assert.equal(context.canvas, canvas);
    assert.equal(canvas.getContext('webgpu'), context);
    assert.equal(canvas.getContext('2d'), null);
  }
  assert.throws(() => new GPUCanvasContext(), TypeError);
  assert.throws(() => new OffscreenCanvas(1, 1).getContext('3d'), TypeError);
  assert.throws(() => new OffscreenCanvas(-1, 1), TypeError);
});

test('the configuration has its defaults, and is a copy', () => {
  const context = new OffscreenCanvas(2, 3).getContext('webgpu');
  assert.equal(context.getConfiguration(), null);
  assert.throws(() => context.getCurrentTexture(), { name: 'InvalidStateError' });
  context.configure({ device, format: 'bgra8unorm' });
  context.getConfiguration().viewFormats.push('bgra8unorm-srgb');
  assert.deepEqual(context.getConfiguration(), {
    alphaMode: 'opaque',
    colorSpace: 'srgb',
    device,
    format: 'bgra8unorm',
    toneMapping: { mode: 'standard' },
    usage: GPUTextureUsage.RENDER_ATTACHMENT,
    viewFormats: [],
  });
  const { width, height, format, usage } = context.getCurrentTexture();
  assert.deepEqual([width, height, format, usage], [2, 3, 'bgra8unorm', GPUTextureUsage.RENDER_ATTACHMENT]);
  context.unconfigure();
  assert.throws(() => context.getCurrentTexture(), { name: 'InvalidStateError' });
});

test('a bad configuration throws or is a validation error, as the specification divides them', async () => {
  const canvas = new OffscreenCanvas(1, 1);
  assert.throws(() => configured(canvas, { format: 'bgra8unorm-srgb' }), /viewFormats/);
  assert.throws(() => configured(canvas, { viewFormats: ['bc1-rgba-unorm'] }), TypeError);
  assert.throws(() => configured(canvas, { usage: 0x30 }), /TRANSIENT_ATTACHMENT/);
  assert.equal(canvas.getContext('webgpu').getConfiguration(), null);
  assert.ok(await errorOf(device, () => configured(canvas, { viewFormats: ['r8unorm'] })));
  assert.ok(await errorOf(device, () => configured(new OffscreenCanvas(0, 1))));
});

for (const format of ['rgba8unorm', 'bgra8unorm', 'rgba16float']) {
  test(`${format} is read by its alpha mode`, async () => {
    const expected = { opaque: [102, 51, 0, 255], premultiplied: [255, 128, 0, 102] };
    for (const [alphaMode, pixel] of Object.entries(expected)) {
      const canvas = new OffscreenCanvas(1, 1);
      clear(configured(canvas, { format, alphaMode }), [0.4, 0.2, 0, 0.4]);
      assertNear(await pixelsOf(canvas), pixel, format === 'rgba16float' ? 1 : 0);
    }
  });
}

test('the current texture expires with the frame, and the picture stays', async () => {
  const canvas = element(1, 1);
  const context = configured(canvas);
  const texture = context.getCurrentTexture();
  clear(context, [0, 1, 0, 1]);
  assert.equal(context.getCurrentTexture(), texture);
  await nextFrame();
  assert.equal(await isUsable(texture), false);
  assert.deepEqual(valuesOfPng(Buffer.from(canvas.toDataURL().split(',')[1], 'base64')), [0, 255, 0, 255]);
  assert.notEqual(context.getCurrentTexture(), texture);
  assert.deepEqual(await upload(device, canvas), [0, 0, 0, 255]);
});

test('a frame callback does not get a texture from before its frame', async () => {
  const context = configured(element(1, 1));
  const early = context.getCurrentTexture();
  await new Promise(requestAnimationFrame);
  assert.notEqual(context.getCurrentTexture(), early);
});

test('destroying the current texture keeps the picture', async () => {
  const canvas = new OffscreenCanvas(1, 1);
  const context = configured(canvas);
  clear(context, [0, 1, 0, 1]);
  context.getCurrentTexture().destroy();
  assert.deepEqual(await pixelsOf(canvas), [0, 255, 0, 255]);
});

test('setting a size, even the same one, replaces the texture', async () => {
  const changes = [
    [new OffscreenCanvas(1, 1), (canvas) => (canvas.width = 1), 1],
    [element(1, 1), (canvas) => (canvas.width = 5), 5],
    [element(1, 1), (canvas) => canvas.setAttribute('WIDTH', '7'), 7],
    [element(1, 1), (canvas) => canvas.removeAttribute('width'), 300],
  ];
  for (const [canvas, change, width] of changes) {
    const context = configured(canvas);
    const texture = context.getCurrentTexture();
    change(canvas);
    assert.equal(context.getCurrentTexture().width, width);
    assert.equal(await isUsable(texture), false);
  }
});

test('transferToImageBitmap moves the picture, and bitmaprenderer shows it', async () => {
  const canvas = new OffscreenCanvas(1, 1);
  assert.throws(() => canvas.transferToImageBitmap(), { name: 'InvalidStateError' });
  clear(configured(canvas, { alphaMode: 'premultiplied' }), [0, 0, 1, 1]);
  const bitmap = canvas.transferToImageBitmap();
  assert.deepEqual(await pixelsOf(canvas), [0, 0, 0, 0]);
  const target = new OffscreenCanvas(1, 1);
  target.getContext('bitmaprenderer').transferFromImageBitmap(bitmap);
  assert.equal(bitmap.width, 0);
  assert.deepEqual(await pixelsOf(target), [0, 0, 255, 255]);
});

test('an element shows what its OffscreenCanvas draws', async () => {
  const canvas = element(1, 1);
  const offscreen = canvas.transferControlToOffscreen();
  offscreen.width = 2;
  clear(configured(offscreen), [1, 0, 0, 1]);
  assert.deepEqual(await upload(device, canvas), [255, 0, 0, 255, 255, 0, 0, 255]);
  for (const misuse of [() => canvas.getContext('2d'), () => (canvas.width = 3)]) {
    assert.throws(misuse, { name: 'InvalidStateError' });
  }
});

test('a context draws again with a new device after a loss', async () => {
  const canvas = new OffscreenCanvas(1, 1);
  const first = await openDevice();
  const context = configured(canvas, { device: first });
  clear(context, [1, 0, 0, 1]);
  loseDevice(first);
  await first.lost;
  assert.deepEqual(await pixelsOf(canvas), [0, 0, 0, 255]);
  clear(configured(canvas), [0, 1, 0, 1]);
  assert.deepEqual(await pixelsOf(canvas), [0, 255, 0, 255]);
});

test('Display P3 survives a PNG file', async () => {
  const canvas = new OffscreenCanvas(1, 1);
  clear(configured(canvas, { colorSpace: 'display-p3' }), [1, 0, 0, 1]);
  const bitmap = await createImageBitmap(await canvas.convertToBlob());
  assert.deepEqual(await upload(device, bitmap, { colorSpace: 'display-p3' }), [255, 0, 0, 255]);
});

test('JPEG and WebP are written, and any other type as PNG', async () => {
  const canvas = element(8, 8);
  clear(configured(canvas), [0.2, 0.4, 0.8, 1]);
  for (const [asked, given] of [['image/jpeg'], ['IMAGE/WEBP', 'image/webp'], ['image/x-unknown', 'image/png']]) {
    const blob = await new Promise((resolve) => canvas.toBlob(resolve, asked));
    assert.equal(blob.type, given ?? asked);
    assertNear(await upload(device, await createImageBitmap(blob), { size: [1, 1] }), [51, 102, 204, 255], 3);
  }
  assert.equal(element(0, 1).toDataURL(), 'data:,');
  await assert.rejects(new OffscreenCanvas(0, 1).convertToBlob(), { name: 'IndexSizeError' });
});

test('a 2D context draws shapes and every kind of image', async () => {
  const gpuCanvas = new OffscreenCanvas(1, 1);
  clear(configured(gpuCanvas), [0, 1, 0, 1]);
  const canvas = element(4, 1);
  const context = canvas.getContext('2d');
  assert.ok(context instanceof CanvasRenderingContext2D);
  assert.equal(context.canvas, canvas);
  context.fillStyle = 'red';
  context.fill(new Path2D('M0 0h1v1h-1z'));
  context.drawImage(gpuCanvas, 1, 0);
  context.putImageData(imageData([0, 0, 255, 255], 1), 2, 0);
  context.fillStyle = context.createPattern(await createImageBitmap(imageData([9, 8, 7, 255], 1)), 'repeat');
  context.fillRect(3, 0, 1, 1);
  const read = context.getImageData(0, 0, 4, 1);
  assert.ok(read instanceof ImageData);
  assert.deepEqual([...read.data], [255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 9, 8, 7, 255]);
  canvas.width = 1;
  assert.equal(context.fillStyle, '#000000');
  assert.deepEqual(await upload(device, canvas), [0, 0, 0, 0]);
});
