'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inChild, startChild } = require('../support/child.js');

test('what is collected without destroy() is summed by the line that made it', async () => {
  const found = await inChild(async ({ collect, createQuiet, findings, openDevice }) => {
    const device = await openDevice(createQuiet({ diagnostics: ['leaks'] }).gpu);
    const make = (label) => device.createBuffer({ label, size: 16, usage: GPUBufferUsage.COPY_DST });
    for (let i = 0; i < 5; i++) make('scratch');
    make('tidy').destroy();
    void device.createTexture({ size: [1, 1], format: 'r8unorm', usage: GPUTextureUsage.COPY_DST });
    const kept = make('kept');
    await collect();
    const all = await findings(device);
    kept.destroy();
    return all;
  });
  assert.deepEqual(found.map(({ kind, label, line, count }) => [kind, label, line, count]).sort(), [
    ['leak', '', 0, 1],
    ['leak', 'scratch', 0, 5],
  ]);
  assert.match(
    found.find(({ count }) => count === 5).message,
    /5 GPUBuffers "scratch" of 80 bytes were collected[^]*at make /,
  );
});

test('what is left at exit is reported, unless its device was destroyed', async () => {
  const { stderr } = await startChild(
    async ({ create, openDevice, storageBuffer }) => {
      const [left, destroyed] = [await openDevice(create()), await openDevice(create())];
      globalThis.kept = [storageBuffer(left, 4), storageBuffer(left, 8), storageBuffer(destroyed, 64)];
      destroyed.destroy();
    },
    { env: { NAVIGATOR_GPU_DIAGNOSTICS: 'leaks' } },
  ).ended;
  assert.deepEqual(stderr.match(/Leak: .*/g), [
    'Leak: 2 GPUBuffers of 12 bytes were left at exit without destroy(). Made',
  ]);
});
