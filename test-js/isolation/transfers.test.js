// Data on its way to and from the GPU process, at the sizes where it changes paths.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { create, memoryUsage } = require('navigator-gpu');
const { errorOf, openDevice, readBuffer, submit } = require('../support/gpu.js');

const SIZES = [0, 4, 32 << 10, 64 << 10, (64 << 10) + 8, (1 << 20) - 64, (1 << 20) + 8, 5 << 20];

const patternOf = (size, salt) => new Uint32Array(size / 4).map((_, i) => i * 2654435761 + salt);
const opening = openDevice(create({ isolation: 'process' }));

test('uploads and read mappings of every size, all in flight at once', async () => {
  const device = await opening;
  // Enough to go round the ring, and to use each block again.
  for (let round = 0; round < 3; round++) {
    await Promise.all(
      SIZES.map(async (size) => {
        const [buffer, words] = [readBuffer(device, size + 8), patternOf(size, round)];
        device.queue.writeBuffer(buffer, 8, words);
        await buffer.mapAsync(GPUMapMode.READ, 8);
        assert.deepEqual(new Uint32Array(buffer.getMappedRange(8)), words);
        buffer.destroy();
      }),
    );
  }
});

test('a write mapping shows what the buffer held, and keeps what is not written', async () => {
  const device = await opening;
  for (const size of [64, 3 << 20]) {
    const usage = GPUBufferUsage.MAP_WRITE | GPUBufferUsage.COPY_SRC;
    const [source, copy] = [device.createBuffer({ size, usage, mappedAtCreation: true }), readBuffer(device, size)];
    const words = patternOf(size, 9);
    new Uint32Array(source.getMappedRange()).set(words);
    source.unmap();
    await source.mapAsync(GPUMapMode.WRITE);
    const tail = new Uint32Array(source.getMappedRange(16));
    assert.deepEqual(tail, words.subarray(4));
    tail[1] = words[5] = 123;
    source.unmap();
    submit(device, (encoder) => encoder.copyBufferToBuffer(source, copy));
    await copy.mapAsync(GPUMapMode.READ);
    assert.deepEqual(new Uint32Array(copy.getMappedRange()), words);
  }
});

test('maps that are refused or cancelled leave the device whole', async () => {
  const device = await opening;

  const buffer = readBuffer(device, 2 << 20);
  assert.ok(memoryUsage(device).buffers >= buffer.size);
  for (const size of [4 << 20, 2 ** 52]) {
    let refused;
    assert.ok(await errorOf(device, () => (refused = assert.rejects(buffer.mapAsync(GPUMapMode.READ, 0, size)))));
    await refused;
  }
  const cancelled = buffer.mapAsync(GPUMapMode.READ);
  buffer.unmap();
  await assert.rejects(cancelled, { name: 'AbortError' });
  await buffer.mapAsync(GPUMapMode.READ);
  assert.ok(new Uint8Array(buffer.getMappedRange()).every((byte) => byte === 0));
});
