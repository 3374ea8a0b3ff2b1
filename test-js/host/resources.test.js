'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { create, loseDevice, memoryUsage } = require('navigator-gpu');
const { compileCounts } = require('../../js/api/internals.js');
const { inChild, temporaryFolder, withDebug } = require('../support/child.js');
const { createQuiet, errorOf, openDevice, read, storageBuffer, submit, timesSeven } = require('../support/gpu.js');

const MIB = 2 ** 20;
const textureOf = (device, mebibytes) =>
  device.createTexture({ size: [1024, 256 * mebibytes], format: 'rgba8unorm', usage: GPUTextureUsage.COPY_SRC });
const outOfMemory = (device, body) => errorOf(device, body, 'out-of-memory');

test('memoryUsage() follows buffers and textures', async () => {
  const device = await openDevice();
  const [buffer, texture] = [storageBuffer(device, 3 * MIB), textureOf(device, 2)];
  const { buffers, textures, reserved } = memoryUsage(device);
  assert.deepEqual([buffers, textures], [3 * MIB, 2 * MIB]);
  assert.ok(reserved >= 5 * MIB);
  buffer.destroy();
  assert.deepEqual([memoryUsage(device).buffers, memoryUsage(device).textures], [0, 2 * MIB]);
  texture.destroy();
  assert.equal(memoryUsage(device).textures, 0);
  assert.throws(() => memoryUsage(buffer), TypeError);
});

test('memoryBudget holds over all devices of one GPU object, and comes back', async () => {
  const { gpu } = createQuiet({ memoryBudget: 10 * MIB });
  const [first, second] = [await openDevice(gpu), await openDevice(gpu)];
  let buffer;
  assert.equal(await outOfMemory(first, () => (buffer = storageBuffer(first, 6 * MIB))), null);
  for (const make of [() => storageBuffer(second, 6 * MIB), () => textureOf(second, 6)]) {
    const error = await outOfMemory(second, make);
    assert.ok(error instanceof GPUOutOfMemoryError);
    assert.match(error.message, /memoryBudget/);
  }
  assert.equal(await timesSeven(second), 42);

  buffer.destroy();
  await first.queue.onSubmittedWorkDone();
  assert.equal(await outOfMemory(second, () => (buffer = textureOf(second, 6))), null);
  loseDevice(second);
  await second.lost;
  assert.equal(await outOfMemory(first, () => storageBuffer(first, 9 * MIB)), null);
});

test('mappedAtCreation is no way around the budget', async () => {
  const device = await openDevice(create({ memoryBudget: MIB }));
  const descriptor = { size: 2 * MIB, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true };
  assert.ok(await outOfMemory(device, () => device.createBuffer(descriptor).unmap()));
  assert.equal(memoryUsage(device).buffers, 0);
});

test('an allocation that the driver refuses is a GPUOutOfMemoryError, and the device goes on', async () => {
  await inChild(
    async ({ errorOf, openDevice, storageBuffer, timesSeven, assert }) => {
      const device = await openDevice();
      const error = await errorOf(device, () => storageBuffer(device, 200 << 20), 'out-of-memory');
      assert.ok(error instanceof GPUOutOfMemoryError);
      assert.equal(await timesSeven(device), 42);
    },
    { env: withDebug('fail=vkAllocateMemory') },
  );
});

test('new buffers and textures read as zero, whatever their memory held', async () => {
  await inChild(
    async ({ openDevice, read, storageBuffer, submit, assert }) => {
      const device = await openDevice();
      const usage = GPUTextureUsage.COPY_SRC | GPUTextureUsage.COPY_DST;
      const secret = new Int32Array(64 * 64).fill(-1);
      for (let round = 0; round < 5; round++) {
        const [buffer, copy] = [storageBuffer(device, secret.byteLength), storageBuffer(device, secret.byteLength)];
        const texture = device.createTexture({ size: [64, 64], format: 'r32sint', usage });
        submit(device, (e) => e.copyTextureToBuffer({ texture }, { buffer: copy, bytesPerRow: 256 }, [64, 64]));
        assert.deepEqual(new Set([...(await read(device, buffer)), ...(await read(device, copy))]), new Set([0]));
        device.queue.writeBuffer(buffer, 0, secret);
        device.queue.writeTexture({ texture }, secret, { bytesPerRow: 256 }, [64, 64]);
        await device.queue.onSubmittedWorkDone();
        for (const resource of [buffer, copy, texture]) resource.destroy();
      }
    },
    { env: withDebug('dirty-memory') },
  );
});

test('timestampStepNs rounds timestamps down to its multiples', async () => {
  const count = 16;
  const timestampsOf = async (options) => {
    const device = await openDevice(create(options), { requiredFeatures: ['timestamp-query'] });
    const querySet = device.createQuerySet({ type: 'timestamp', count });
    const buffer = device.createBuffer({
      size: count * 8,
      usage: GPUBufferUsage.QUERY_RESOLVE | GPUBufferUsage.COPY_SRC,
    });
    submit(device, (encoder) => {
      for (let i = 0; i < count; i += 2) {
        const timestampWrites = { querySet, beginningOfPassWriteIndex: i, endOfPassWriteIndex: i + 1 };
        encoder.beginComputePass({ timestampWrites }).end();
      }
      encoder.resolveQuerySet(querySet, 0, count, buffer, 0);
    });
    return read(device, buffer, BigUint64Array);
  };
  assert.ok((await timestampsOf({})).some((time) => time % 100_000n !== 0n));
  for (const [options, step] of [
    [{ preset: 'untrusted' }, 100_000n],
    [{ timestampStepNs: 7919 }, 7919n],
  ]) {
    for (const time of await timestampsOf(options)) assert.deepEqual([time > 0n, time % step], [true, 0n]);
  }
});

test("cachePartition keeps the driver's own cache apart", async (t) => {
  if (!(await createQuiet({ adapter: 'llvmpipe' }).gpu.requestAdapter())) return t.skip('needs lavapipe');
  await inChild(
    async ({ create, openDevice, sleep, timesSeven, assert }) => {
      const names = () => require('node:fs').readdirSync(process.env.MESA_SHADER_CACHE_DIR, { recursive: true });
      const entries = () => names().filter((name) => /[0-9a-f]{38}$/.test(name)).length;
      // The driver writes its cache in the background, and adds a few entries of its own. Only with one entry for
      // each partition can there be this many.
      const partitions = 20;
      for (let i = 0; i < partitions; i++) {
        const device = await openDevice(create({ cachePartition: `tenant ${i}`, adapter: 'llvmpipe' }));
        assert.equal(await timesSeven(device), 42);
        device.destroy();
      }
      for (let i = 0; i < 600 && entries() < partitions; i++) await sleep(100);
      assert.ok(entries() >= partitions, `${entries()} entries`);
    },
    {
      env: {
        MESA_SHADER_CACHE_DIR: temporaryFolder(t),
        MESA_SHADER_CACHE_DISABLE: 'false',
        MESA_DISK_CACHE_MULTI_FILE: '1',
      },
    },
  );
});

test('identical modules and pipelines are compiled once for each GPU object', async () => {
  const [gpu, other] = [create(), create()];
  const device = await openDevice(gpu);
  await timesSeven(device);
  const once = compileCounts(gpu);
  assert.deepEqual(once, { modules: 1, shaders: 1, pipelines: 1 });
  await timesSeven(device);
  assert.deepEqual(compileCounts(gpu), once);

  // A second device needs a pipeline of its own from the driver, and nothing else.
  await timesSeven(await openDevice(gpu));
  assert.deepEqual(compileCounts(gpu), { ...once, pipelines: 2 });
  await timesSeven(await openDevice(other));
  assert.deepEqual(compileCounts(other), once);
});
