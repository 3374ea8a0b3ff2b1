// Objects go on working after whatever made them has been collected.
'use strict';

const { test } = require('node:test');
const { inChild } = require('../support/child.js');

test('a device outlives its GPU object and adapter', async () => {
  await inChild(async ({ collect, openDevice, timesSeven, assert }) => {
    const device = await openDevice();
    for (let round = 0; round < 3; round++) {
      await collect();
      assert.equal(await timesSeven(device), 42);
    }
  });
});

test('a queue and a buffer outlive their device', async () => {
  await inChild(async ({ collect, openDevice, readBuffer, assert }) => {
    const { queue, buffer } = await openDevice().then((device) => ({
      queue: device.queue,
      buffer: readBuffer(device, 4),
    }));
    for (let round = 1; round <= 3; round++) {
      await collect();
      queue.writeBuffer(buffer, 0, Int32Array.of(round));
      await buffer.mapAsync(GPUMapMode.READ);
      assert.equal(new Int32Array(buffer.getMappedRange())[0], round);
      buffer.unmap();
    }
  });
});

test('a mapped range outlives its buffer and its device', async () => {
  await inChild(async ({ collect, openDevice, storageBuffer, assert }) => {
    const size = 1 << 20;
    const rangeOf = (device) =>
      new Uint8Array(
        device.createBuffer({ size, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true }).getMappedRange(),
      );
    const device = await openDevice();
    const ranges = [rangeOf(device).fill(41), await openDevice().then((other) => rangeOf(other).fill(41))];
    for (let round = 0; round < 3; round++) {
      await collect();
      device.queue.writeBuffer(storageBuffer(device, size), 0, new Uint8Array(size).fill(round));
      await device.queue.onSubmittedWorkDone();
      for (const bytes of ranges) assert.ok(bytes.length === size && bytes.every((byte) => byte === 41));
    }
  });
});

test('promises settle when nothing else of their device is kept', async () => {
  await inChild(async ({ collect, keepBusy, openDevice, read, storageBuffer, assert }) => {
    const pending = await openDevice().then((device) => {
      keepBusy(device, 2000);
      return [device.queue.onSubmittedWorkDone(), read(device, storageBuffer(device, 4))];
    });
    await collect();
    assert.deepEqual(await Promise.all(pending), [undefined, [0]]);
  });
});
