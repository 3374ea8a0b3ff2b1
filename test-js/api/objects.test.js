// GPU objects in the hands of Node's own tools, and of programs that mistake them for plain ones.
'use strict';

const assert = require('node:assert/strict');
const { AsyncLocalStorage } = require('node:async_hooks');
const { before, test } = require('node:test');
const { inspect } = require('node:util');
const { markAsUncloneable } = require('node:worker_threads');
const { createQuiet, openDevice, storageBuffer } = require('../support/gpu.js');

let device;
before(async () => (device = await openDevice()));

test('printing never throws, and follows depth and cycles as for any object', () => {
  const buffer = storageBuffer(device, 16);
  assert.equal(inspect(buffer, { depth: null }), inspect(buffer));
  assert.equal(inspect({ buffer }, { depth: 0 }), '{ buffer: [GPUBuffer] }');
  for (const object of [buffer, device, device.features, device.limits, new GPUValidationError('')]) {
    const name = object.constructor.name;
    for (const odd of [new Proxy(object, {}), Object.create(object)]) assert.match(inspect(odd), RegExp(`^${name}`));
  }
  const mesh = { buffer };
  Object.assign(buffer, { mesh, self: buffer });
  assert.equal(inspect(mesh, { depth: Infinity }).match(/Circular/g).length, 2);
});

test('a wrong receiver or argument is named', () => {
  const { createCommandEncoder } = device;
  const texture = device.createTexture({ size: [1, 1], format: 'r8unorm', usage: GPUTextureUsage.COPY_DST });
  const cases = [
    [() => createCommandEncoder(), /GPUDevice.createCommandEncoder: this must be a GPUDevice, and is undefined.*bind/],
    [() => new Proxy(device, {}).queue, /GPUDevice.queue: this must be a GPUDevice, and is a Proxy/],
    [() => Object.create(texture).width, /is derived from a GPUTexture/],
    [() => device.features.has.call(device, ''), /GPUSupportedFeatures.has: this must be .* and is a GPUDevice/],
    [() => GPUCanvasContext.prototype.getCurrentTexture.call({}), /must be a GPUCanvasContext, and is a plain object/],
    [() => device.queue.writeBuffer(texture, 0, new Uint8Array(4)), /buffer must be a GPUBuffer, and is a GPUTexture/],
    [() => device.queue.submit([device.createCommandEncoder()]), /GPUCommandBuffer, and is a GPUCommandEncoder/],
  ];
  for (const [call, message] of cases) assert.throws(call, { name: 'TypeError', message });
});

test('cloning one is a DataCloneError', { skip: !markAsUncloneable && 'needs Node 22.10' }, () => {
  for (const object of [device, device.features, storageBuffer(device, 4)]) {
    assert.throws(() => structuredClone({ object }), { name: 'DataCloneError' });
  }
});

test('listeners see the AsyncLocalStorage of the call that made the device', async () => {
  const storage = new AsyncLocalStorage();
  const own = await storage.run('tenant', () => openDevice(createQuiet().gpu));
  const seen = new Promise((resolve) => (own.onuncapturederror = () => resolve(storage.getStore())));
  own.createBuffer({ size: 4, usage: 0 });
  assert.equal(await seen, 'tenant');
});
