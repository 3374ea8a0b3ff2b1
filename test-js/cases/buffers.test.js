// Mapped ranges write back, detach and cannot be stolen, and writeBuffer takes every source in the right units.
'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const vm = require('node:vm');
const { createQuiet, openDevice, read, readBuffer, storageBuffer } = require('../support/gpu.js');

let device;
before(async () => (device = await openDevice()));
const mapped = () => device.createBuffer({ size: 16, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true });

test('two ranges write back and detach, and may not overlap', async () => {
  const buffer = mapped();
  const [low, high] = [buffer.getMappedRange(0, 8), buffer.getMappedRange(8, 8)];
  assert.throws(() => buffer.getMappedRange(8, 4), { name: 'OperationError' });
  new Int32Array(low).set([1, 2]);
  new Int32Array(high).set([3, 4]);
  buffer.unmap();
  assert.deepEqual([low.byteLength, high.byteLength, await read(device, buffer)], [0, 0, [1, 2, 3, 4]]);
});

test('writes into a read mapping are discarded', async () => {
  const buffer = readBuffer(device, 4);
  device.queue.writeBuffer(buffer, 0, Int32Array.of(6));
  for (let round = 0; round < 2; round++) {
    await buffer.mapAsync(GPUMapMode.READ);
    const view = new Int32Array(buffer.getMappedRange());
    assert.equal(view[0], 6);
    view[0] = 99;
    buffer.unmap();
    assert.equal(view.length, 0);
  }
});

test('destroy() detaches', () => {
  const buffer = mapped();
  const range = buffer.getMappedRange();
  buffer.destroy();
  assert.equal(range.byteLength, 0);
});

test('unmap() aborts a pending map', async () => {
  const buffer = readBuffer(device, 4);
  const pending = buffer.mapAsync(GPUMapMode.READ);
  buffer.unmap();
  await assert.rejects(pending, { name: 'AbortError' });
});

test('a transfer leaves the range attached', async () => {
  const buffer = mapped();
  const range = buffer.getMappedRange();
  new Int32Array(range)[0] = 12;
  try {
    structuredClone(range, { transfer: [range] });
  } catch {
    // Some versions of Node refuse, as browsers do, and others copy.
  }
  assert.equal(range.byteLength, 16);
  buffer.unmap();
  assert.equal((await read(device, buffer))[0], 12);
});

test('writeBuffer takes every kind of source', async () => {
  const numbers = [10, 11, 12, 13, 14, 15];
  const plain = Int32Array.from(numbers).buffer;
  const shared = new SharedArrayBuffer(24);
  new Int32Array(shared).set(numbers);
  const foreign = vm.runInNewContext(`Int32Array.of(${numbers})`);
  const sources = [
    [plain, 8, 8],
    [new Int32Array(plain), 2, 2],
    [new Int32Array(plain).subarray(1), 1, 2],
    [new Int32Array(plain, 8, 2), undefined, undefined],
    [new Float64Array(plain), 1, 1],
    [Buffer.from(plain, 8, 8)],
    [new DataView(plain, 4), 4, 8],
    [shared, 8, 8],
    [new Int32Array(shared), 2, 2],
    [foreign, 2, 2],
    [foreign.buffer, 8, 8],
  ];
  for (const source of sources) {
    const buffer = storageBuffer(device, 8);
    device.queue.writeBuffer(buffer, 0, ...source);
    assert.deepEqual(await read(device, buffer), [12, 13]);
  }
  assert.throws(() => device.queue.writeBuffer(storageBuffer(device, 8), 0, new Int32Array(2), 1, 2), {
    name: 'OperationError',
  });
});

test('what is written to a range that the program detaches still reaches the buffer', async () => {
  const { gpu, warnings } = createQuiet();
  const own = await openDevice(gpu);
  const words = Int32Array.of(1, 2, 3, 4);
  const byteStream = () => new ReadableStream({ type: 'bytes', start: (bytes) => bytes.enqueue(words.slice()) });
  const ways = [
    (range) => byteStream().getReader({ mode: 'byob' }).read(new Uint8Array(range)),
    ...(ArrayBuffer.prototype.transfer ? [(range) => new Int32Array(range.transfer()).set(words)] : []),
  ];
  for (const fill of ways) {
    for (const mappedAtCreation of [true, false]) {
      const usage = GPUBufferUsage.MAP_WRITE | GPUBufferUsage.COPY_SRC;
      const buffer = own.createBuffer({ size: 24, usage, mappedAtCreation });
      if (!mappedAtCreation) await buffer.mapAsync(GPUMapMode.WRITE);
      const range = buffer.getMappedRange(8);
      await fill(range);
      assert.equal(range.byteLength, 0);
      buffer.unmap();
      assert.deepEqual(await read(own, buffer), [0, 0, ...words]);
      assert.match(warnings.pop(), /bytes 8 to 24 .* were detached/);
    }
  }
});
