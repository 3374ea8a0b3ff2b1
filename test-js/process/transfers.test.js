// Large uploads and downloads, on the paths of a discrete GPU.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inChild, withDebug } = require('../support/child.js');

const staged = (body, switches = '') => inChild(body, { env: withDebug(`unmappable,${switches}`) });

test('writes to a large read mapping are discarded, and its range outlives the device', async () => {
  await staged(async ({ assert, collect, loseDevice, memoryUsage, openDevice, readBuffer, storageBuffer, submit }) => {
    const device = await openDevice();
    const data = new Uint32Array(2 << 20).map((_, i) => i);
    const source = storageBuffer(device, data.byteLength);
    const buffer = readBuffer(device, data.byteLength);
    device.queue.writeBuffer(source, 0, data);
    submit(device, (encoder) => encoder.copyBufferToBuffer(source, buffer));
    const reserved = [];
    for (const offset of [0, 4096, 0]) {
      await buffer.mapAsync(GPUMapMode.READ, offset);
      const range = new Uint32Array(buffer.getMappedRange(offset));
      assert.deepEqual(range, data.subarray(offset / 4));
      range.fill(7);
      buffer.unmap();
      assert.equal(range.length, 0);
      reserved.push(memoryUsage(device).reserved);
    }
    assert.equal(reserved[2], reserved[0]);

    await buffer.mapAsync(GPUMapMode.READ);
    const range = new Uint32Array(buffer.getMappedRange());
    loseDevice(device);
    await device.lost;
    await collect();
    assert.deepEqual(range, data);
  });
});

test('a large upload needs little more memory than its destination', async () => {
  const size = 192 << 20;
  const extra = await staged(async ({ assert, memoryUsage, openDevice, read, storageBuffer, submit }) => {
    const device = await openDevice();
    const data = new Int32Array(48 << 20);
    const marks = [0, (2 << 20) - 1, 2 << 20, 31 << 20, data.length - 2];
    for (const at of marks) data[at] = at + 1;
    const buffer = storageBuffer(device, data.byteLength);
    device.queue.writeBuffer(buffer, 4, data, 0, data.length - 1);
    const { reserved, buffers } = memoryUsage(device);
    const found = storageBuffer(device, 4 * marks.length);
    submit(device, (encoder) =>
      marks.forEach((at, i) => encoder.copyBufferToBuffer(buffer, 4 + 4 * at, found, 4 * i, 4)),
    );
    assert.deepEqual(
      await read(device, found),
      marks.map((at) => at + 1),
    );
    return reserved - buffers;
  });
  assert.ok(extra < size * 0.6, `${extra} bytes beside ${size}`);
});

test('a texture that is uploaded in pieces arrives whole', async () => {
  await staged(async ({ assert, openDevice, read, storageBuffer, submit }) => {
    const device = await openDevice();
    const data = new Int32Array(18 << 20);
    for (const [width, height, layers] of [
      [4096, 2100, 2],
      [1024, 500, 35],
    ]) {
      const layout = { offset: 12, bytesPerRow: 4 * (width + 1), rowsPerImage: height + 1 };
      const places = [0, 1, layers - 1].flatMap((z) =>
        [0, 499, 512 % height, height - 1].map((y) => [width - 1, y, z]),
      );
      const valueAt = ([x, y, z]) => 3 + (z * (height + 1) + y) * (width + 1) + x;
      for (const place of places) data[valueAt(place)] = valueAt(place);
      const usage = GPUTextureUsage.COPY_DST | GPUTextureUsage.COPY_SRC;
      const texture = device.createTexture({ size: [width, height, layers], format: 'r32sint', usage });
      device.queue.writeTexture({ texture }, data, layout, [width, height, layers]);
      const buffer = storageBuffer(device, 4 * places.length);
      submit(device, (encoder) =>
        places.forEach((origin, i) => encoder.copyTextureToBuffer({ texture, origin }, { buffer, offset: 4 * i }, [1])),
      );
      assert.deepEqual(await read(device, buffer), places.map(valueAt));
      texture.destroy();
    }
  });
});

test('when memory is full, a destroyed buffer that the GPU still holds is waited for', async () => {
  const errors = await staged(async ({ errorOf, openDevice, storageBuffer }) => {
    const device = await openDevice();
    const dying = storageBuffer(device, 20 << 20);
    device.queue.writeBuffer(dying, 0, Int32Array.of(1));
    dying.destroy();
    return (await errorOf(device, () => storageBuffer(device, 20 << 20), 'out-of-memory'))?.message ?? 'none';
  }, 'fail=vkAllocateMemory@2');
  assert.equal(errors, 'none');
});
