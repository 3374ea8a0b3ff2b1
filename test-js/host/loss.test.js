'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { loseDevice, memoryUsage } = require('navigator-gpu');
const { inChild, withDebug } = require('../support/child.js');
const {
  createQuiet,
  errorOf,
  keepBusy,
  openDevice,
  readBuffer,
  sleep,
  storageBuffer,
  timesSeven,
} = require('../support/gpu.js');

function mappedBuffer(device) {
  const buffer = device.createBuffer({ size: 1 << 20, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true });
  return { buffer, bytes: new Uint8Array(buffer.getMappedRange()).fill(5) };
}

test("destroy() gives 'destroyed', unmaps, and warns of nothing", async () => {
  const { gpu, warnings } = createQuiet();
  const [device, spare] = [await openDevice(gpu), await gpu.requestAdapter()];
  const { buffer, bytes } = mappedBuffer(device);
  device.destroy();
  loseDevice(device, 'too late');
  assert.deepEqual([buffer.mapState, bytes.length, (await device.lost).reason], ['unmapped', 0, 'destroyed']);
  assert.equal(await timesSeven(await spare.requestDevice()), 42);
  assert.deepEqual(warnings, []);
});

test("loseDevice() gives 'unknown' with its message, and mapped buffers stay mapped", async () => {
  const { gpu, warnings } = createQuiet();
  const device = await openDevice(gpu);
  const { buffer, bytes } = mappedBuffer(device);
  const readable = readBuffer(device, 4);
  device.queue.writeBuffer(readable, 0, Int32Array.of(77));
  await readable.mapAsync(GPUMapMode.READ);

  loseDevice(device, 'the cable came out');
  const { reason, message } = await device.lost;
  assert.equal(reason, 'unknown');
  assert.match(message, /the cable came out/);
  assert.match(String(warnings), /the cable came out/);
  await timesSeven(await openDevice(gpu));
  assert.deepEqual([buffer.mapState, bytes.length, bytes.every((byte) => byte === 5)], ['mapped', 1 << 20, true]);
  assert.equal(new Int32Array(readable.getMappedRange())[0], 77);
  buffer.unmap();
  assert.equal(bytes.length, 0);
  assert.throws(() => loseDevice({}), TypeError);
});

for (const [name, lose] of Object.entries({ 'loseDevice()': loseDevice, 'destroy()': (device) => device.destroy() })) {
  test(`after ${name} every promise settles, calls are silent, and memory is returned`, async () => {
    const { gpu, warnings } = createQuiet();
    const [device, other] = [await openDevice(gpu), await openDevice(gpu)];
    device.onuncapturederror = ({ error }) => warnings.push(error.message);
    const kept = [storageBuffer(device, 32 << 20), readBuffer(device, 4)];
    keepBusy(device, 500);
    device.queue.writeBuffer(kept[1], 0, new Int32Array(1));
    const promises = () => {
      const module = device.createShaderModule({ code: '@compute @workgroup_size(1) fn main() {}' });
      device.pushErrorScope('validation');
      return Promise.allSettled([
        kept[1].mapAsync(GPUMapMode.READ),
        device.queue.onSubmittedWorkDone(),
        device.createComputePipelineAsync({ layout: 'auto', compute: { module } }),
        module.getCompilationInfo(),
        device.popErrorScope(),
      ]);
    };
    const outcomesOf = (results) => results.map(({ status, reason }) => reason?.name ?? status);
    const expected = ['AbortError', 'fulfilled', 'fulfilled', 'fulfilled', 'fulfilled'];

    const pending = promises();
    lose(device);
    assert.deepEqual(outcomesOf(await pending), expected);
    await device.lost;
    warnings.length = 0;

    assert.deepEqual(outcomesOf(await promises()), expected);
    assert.equal(await errorOf(device, () => device.createBuffer({ size: 4, usage: 0 })), null);
    device.createShaderModule({ code: 'not WGSL' });
    await assert.rejects(timesSeven(device), { name: 'AbortError' });
    assert.equal(mappedBuffer(device).bytes.length, 1 << 20);

    assert.equal(await timesSeven(other), 42);
    assert.equal(await timesSeven(await openDevice(gpu)), 42);
    assert.deepEqual(warnings, []);
    for (let i = 0; i < 1000 && memoryUsage(device).reserved > 0; i++) await sleep(20);
    assert.deepEqual(memoryUsage(device), { buffers: 0, textures: 0, reserved: 0 });
  });
}

test('loseDevice() aborts a pending map even when its answer is already on the way', async () => {
  const device = await openDevice(createQuiet().gpu);
  const pending = readBuffer(device, 4).mapAsync(GPUMapMode.READ);
  memoryUsage(device); // Returns once the map has run.
  loseDevice(device);
  await assert.rejects(pending, { name: 'AbortError' });
});

test('a loss expires the adapters handed out before it', async () => {
  const { gpu } = createQuiet();
  const earlier = await gpu.requestAdapter();
  loseDevice(await openDevice(gpu));
  assert.equal((await (await earlier.requestDevice()).lost).reason, 'unknown');
});

test('lossLimit counts each real loss once, for one GPU object', async () => {
  const { gpu, warnings } = createQuiet({ lossLimit: { count: 2, withinMs: 3_600_000 } });
  for (let i = 0; i < 3; i++) (await openDevice(gpu)).destroy();
  const stale = await gpu.requestAdapter();
  const first = await openDevice(gpu);
  loseDevice(first);
  loseDevice(first);
  await (
    await stale.requestDevice()
  ).lost;
  loseDevice(await openDevice(gpu));
  assert.equal(await gpu.requestAdapter(), null);
  assert.match(warnings.at(-1), /lossLimit of 2/);
  assert.equal(await timesSeven(await openDevice()), 42);
});

test('losses age out of lossLimit', async () => {
  const { gpu } = createQuiet({ lossLimit: { count: 1, withinMs: 50 } });
  const device = await openDevice(gpu);
  loseDevice(device);
  await device.lost;
  await sleep(100);
  assert.equal(await timesSeven(await openDevice(gpu)), 42);
});

for (const call of ['vkQueueSubmit2', 'vkWaitSemaphores', 'vkAllocateMemory', 'vkCreateComputePipelines']) {
  test(`VK_ERROR_DEVICE_LOST from ${call} loses that device alone`, async () => {
    const message = await inChild(
      async ({ createQuiet, keepBusy, openDevice, timesSeven, assert }) => {
        const { gpu } = createQuiet();
        const device = await openDevice(gpu);
        // Work that is over before anything waits for it needs no vkWaitSemaphores, so it may take several rounds.
        const work = async () => {
          for (let round = 0; round < 100; round++) {
            keepBusy(device, 500);
            await timesSeven(device);
          }
        };
        await assert.rejects(work, { name: 'AbortError' });
        const { reason, message } = await device.lost;
        assert.equal(reason, 'unknown');
        assert.equal(await timesSeven(await openDevice(gpu)), 42);
        return message;
      },
      { env: withDebug(`fail=${call}:device-lost`) },
    );
    assert.match(message, /VK_ERROR_DEVICE_LOST/);
  });
}

test('a failure inside device creation gives a device that starts out lost', async () => {
  await inChild(
    async ({ createQuiet, openDevice, timesSeven, assert }) => {
      const { gpu } = createQuiet();
      const device = await openDevice(gpu);
      assert.equal((await Promise.race([device.lost, 'not yet lost'])).reason, 'unknown');
      assert.equal(await timesSeven(await openDevice(gpu)), 42);
    },
    { env: withDebug('fail=1:host-memory') },
  );
});

test('the watchdog costs a runaway shader its device and nothing else', async () => {
  await inChild(async ({ create, createQuiet, openDevice, readBuffer, runAway, timesSeven, assert }) => {
    const { gpu } = createQuiet({ watchdogMs: 500 });
    const [device, other] = [await openDevice(gpu), await openDevice(create())];
    const buffer = device.createBuffer({ size: 4, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true });
    runAway(device);
    const mapping = readBuffer(device, 4)
      .mapAsync(GPUMapMode.READ)
      .catch(() => {});
    await device.queue.onSubmittedWorkDone();
    await mapping;

    const { reason, message } = await device.lost;
    assert.deepEqual([reason, buffer.mapState], ['unknown', 'mapped']);
    assert.match(message, /watchdog/);
    assert.equal(await timesSeven(other), 42);
    assert.equal(await timesSeven(await openDevice(create())), 42);
    device.destroy();
  });
});

test('the event loop stays live until the watchdog fires', async () => {
  await inChild(async ({ createQuiet, loseDevice, openDevice, readBuffer, runAway, sleep, assert }) => {
    const device = await openDevice(createQuiet({ watchdogMs: 3_600_000 }).gpu);
    runAway(device);
    await sleep(200);
    const mapping = readBuffer(device, 4).mapAsync(GPUMapMode.READ);
    await sleep(200);
    loseDevice(device);
    await mapping.catch(() => {});
    assert.doesNotMatch((await device.lost).message, /watchdog/);
  });
});

test('the watchdog fires when nothing waits for the work, and lossLimit counts it', async () => {
  await inChild(async ({ createQuiet, openDevice, runAway, assert }) => {
    const { gpu } = createQuiet({ watchdogMs: 200, lossLimit: { count: 1, withinMs: 3_600_000 } });
    const device = await openDevice(gpu);
    const alive = setInterval(() => {}, 1000);
    runAway(device);
    await device.lost;
    clearInterval(alive);
    assert.equal(await gpu.requestAdapter(), null);
  });
});

test('the watchdog times each submission, not the queue or an idle device', async () => {
  // On a busy machine a submission can really overrun. That proves nothing, so the next round allows longer.
  for (let watchdogMs = 1000; ; watchdogMs *= 2) {
    const device = await openDevice(createQuiet({ watchdogMs }).gpu);
    let slowestMs = 0;
    async function timed(work) {
      const start = performance.now();
      const result = await work();
      slowestMs = Math.max(slowestMs, performance.now() - start);
      return result;
    }
    // The next submission is always queued before the last one ends.
    let previous;
    for (const end = performance.now() + watchdogMs * 1.2; performance.now() < end;) {
      const done = timed(() => {
        keepBusy(device, 50);
        return device.queue.onSubmittedWorkDone();
      });
      await previous;
      previous = done;
    }
    await previous;
    await sleep(watchdogMs * 1.1);
    const result = await timed(() => timesSeven(device).catch((error) => error.message));
    if (slowestMs < watchdogMs) return assert.equal(result, 42);
  }
});

test('the watchdog frees a producer that is held back behind a runaway shader', async () => {
  await inChild(async ({ createQuiet, openDevice, runAway, storageBuffer, submit, assert }) => {
    const device = await openDevice(createQuiet({ watchdogMs: 500 }).gpu);
    const bytes = new Uint8Array(8 << 20);
    const buffer = storageBuffer(device, bytes.length);
    runAway(device);
    // More than may be in flight, so this ends only when the device is lost.
    for (let i = 0; i < 100; i++) {
      device.queue.writeBuffer(buffer, 0, bytes);
      submit(device, (encoder) => encoder.clearBuffer(buffer));
    }
    assert.match((await device.lost).message, /watchdog/);
  });
});

for (const how of ['destroy', 'lose']) {
  test(`with no watchdog, the program can still ${how} a device whose shader runs away`, async () => {
    await inChild(
      async ({ createQuiet, loseDevice, memoryUsage, openDevice, runAway, sleep, timesSeven, assert, data: how }) => {
        const { gpu } = createQuiet();
        const device = await openDevice(gpu);
        runAway(device);
        await sleep(200);
        const stuck = timesSeven(device);
        await sleep(200);
        assert.ok(memoryUsage(device).buffers > 0);
        if (how === 'lose') loseDevice(device);
        else device.destroy();
        await assert.rejects(stuck, { name: 'AbortError' });
        assert.equal((await device.lost).reason, how === 'lose' ? 'unknown' : 'destroyed');
        assert.equal(await timesSeven(await openDevice(gpu)), 42);
      },
      { data: how },
    );
  });
}
