// Loads `navigator-gpu/web`, and has short ways to fill canvases and read textures.
'use strict';

require('navigator-gpu/web');
const assert = require('node:assert/strict');
const { PNG } = require('pngjs');
const { read, storageBuffer, submit } = require('../support/gpu.js');

function clear(context, clearValue) {
  const view = context.getCurrentTexture().createView();
  submit(context.getConfiguration().device, (encoder) =>
    encoder.beginRenderPass({ colorAttachments: [{ view, clearValue, loadOp: 'clear', storeOp: 'store' }] }).end(),
  );
}

// Copies `source` into a new texture, and gives its texels as numbers of `Type`.
async function upload(device, source, options = {}) {
  const { format = 'rgba8unorm', Type = Uint8Array, texelBytes = 4, origin, flipY, ...destination } = options;
  const [width, height] = options.size ?? [source.displayWidth ?? source.width, source.displayHeight ?? source.height];
  const usage = GPUTextureUsage.COPY_DST | GPUTextureUsage.COPY_SRC | GPUTextureUsage.RENDER_ATTACHMENT;
  const texture = device.createTexture({ size: [width, height], format, usage });
  device.queue.copyExternalImageToTexture({ source, origin, flipY }, { texture, ...destination }, [width, height]);
  const buffer = storageBuffer(device, 256 * height);
  submit(device, (encoder) => encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 256 }, [width, height]));
  const values = await read(device, buffer, Type);
  return values.filter((_, i) => (i * Type.BYTES_PER_ELEMENT) % 256 < width * texelBytes);
}

const imageData = (values, width, settings) =>
  new ImageData(Uint8ClampedArray.from(values), width, undefined, settings);

const pngOf = (values, width) =>
  PNG.sync.write(Object.assign(new PNG({ width, height: values.length / 4 / width }), { data: Buffer.from(values) }));

const valuesOfPng = (bytes) => [...PNG.sync.read(Buffer.from(bytes)).data];

function assertNear(actual, expected, tolerance) {
  const isNear =
    actual.length === expected.length && expected.every((each, i) => Math.abs(each - actual[i]) <= tolerance);
  assert.ok(isNear, `[${actual}] is not within ${tolerance} of [${expected}]`);
}

module.exports = { assertNear, clear, imageData, pngOf, upload, valuesOfPng };
