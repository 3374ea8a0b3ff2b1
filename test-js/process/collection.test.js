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

test('a bind group works in any later batch, after its resources were collected', async () => {
  await inChild(async ({ collect, computePipeline, openDevice, read, storageBuffer, submit, assert }) => {
    const device = await openDevice();
    const pipeline = computePipeline(
      device,
      `@group(0) @binding(0) var<storage, read_write> sum: i32;
      @group(0) @binding(1) var<storage> step: i32;
      @compute @workgroup_size(1) fn main() { sum += step; }`,
    );
    const sum = storageBuffer(device, 4);
    const layout = pipeline.getBindGroupLayout(0);
    const bind = (step) =>
      device.createBindGroup({ layout, entries: [sum, step].map((resource, binding) => ({ binding, resource })) });
    const bufferOf = (value) => {
      const buffer = storageBuffer(device, 4);
      device.queue.writeBuffer(buffer, 0, Int32Array.of(value));
      return buffer;
    };
    const run = (encode) =>
      submit(device, (encoder) => {
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        encode(pass);
        pass.dispatchWorkgroups(1);
        pass.end();
      });
    device.pushErrorScope('validation');
    const kept = bind(bufferOf(100));
    for (let round = 0; round < 3; round++) {
      await collect();
      run((pass) => pass.setBindGroup(0, kept));
    }
    // So many that batches fill up, at different places between a group's creation and its use.
    const one = bufferOf(1);
    run((pass) => {
      for (let i = 0; i < 9000; i++) {
        const group = bind(one);
        for (let use = 0; use <= i % 3; use++) pass.setBindGroup(0, group);
      }
    });
    assert.deepEqual(await read(device, sum), [301]);
    assert.equal(await device.popErrorScope(), null);
  });
});

test('an invalid bind group reports its error once, and stays invalid in later batches', async () => {
  await inChild(async ({ errorOf, openDevice, storageBuffer, assert }) => {
    const device = await openDevice();
    const layout = device.createBindGroupLayout({ entries: [] });
    let group;
    const entries = [{ binding: 0, resource: storageBuffer(device, 4) }];
    assert.match(
      (await errorOf(device, () => (group = device.createBindGroup({ layout, entries })))).message,
      /binding 0/,
    );
    group.label = 'renamed';
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    assert.equal(await errorOf(device, () => pass.setBindGroup(0, group)), null);
    pass.end();
    assert.match((await errorOf(device, () => encoder.finish())).message, /"renamed" is invalid/);
  });
});

test('a dropped bind group lets go of its buffers', async () => {
  await inChild(async ({ collect, memoryUsage, openDevice, storageBuffer, assert }) => {
    const device = await openDevice();
    const layout = device.createBindGroupLayout({
      entries: [{ binding: 0, visibility: 4, buffer: { type: 'storage' } }],
    });
    device.createBindGroup({ layout, entries: [{ binding: 0, resource: storageBuffer(device, 1024) }] });
    await collect();
    assert.equal(memoryUsage(device).buffers, 0);
  });
});
