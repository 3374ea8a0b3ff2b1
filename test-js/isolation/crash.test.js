// What the program sees when its GPU process dies. These tests run one after another, each with one child.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { create, crashGpuProcess, loseDevice, memoryUsage } = require('navigator-gpu');
const { underSanitizer } = require('../support/child.js');
const tools = require('../support/gpu.js');
const { childrenOf, readProc, until } = require('./processes.js');

const { createQuiet, keepBusy, openDevice, readBuffer, runAway, sleep, storageBuffer, timesSeven } = tools;

function isolated(t, options) {
  const made = createQuiet({ isolation: 'process', ...options });
  const alive = setInterval(() => {}, 1000); // `lost` does not hold the event loop.
  t.after(async () => {
    clearInterval(alive);
    crashGpuProcess(made.gpu);
    await until(() => childrenOf().length === 0);
  });
  return made;
}

test('a crash loses every device, settles promises, keeps mappings, and counts once', async (t) => {
  const { gpu } = isolated(t, { lossLimit: { count: 2, withinMs: 3_600_000 } });
  const [device, second, spare] = [await openDevice(gpu), await openDevice(gpu), await gpu.requestAdapter()];
  const mapped = [16, 3 << 20].map((size) => readBuffer(device, size));
  for (const buffer of mapped) {
    device.queue.writeBuffer(buffer, buffer.size - 4, Int32Array.of(77));
    await buffer.mapAsync(GPUMapMode.READ, 8);
  }
  const writable = device.createBuffer({ size: 8, usage: GPUBufferUsage.MAP_WRITE });
  await writable.mapAsync(GPUMapMode.WRITE);
  runAway(device);
  const pending = [timesSeven(device), device.queue.onSubmittedWorkDone()];

  crashGpuProcess(gpu);
  crashGpuProcess(gpu);
  const outcomes = (await Promise.allSettled(pending)).map(({ status, reason }) => reason?.name ?? status);
  assert.deepEqual(outcomes, ['AbortError', 'fulfilled']);
  for (const { reason, message } of [await device.lost, await second.lost]) {
    assert.equal(reason, 'unknown');
    assert.match(message, /crashGpuProcess/);
  }
  for (const buffer of mapped) assert.equal(new Int32Array(buffer.getMappedRange(8)).at(-1), 77);
  new Uint8Array(writable.getMappedRange()).fill(1);
  writable.unmap();
  assert.deepEqual(memoryUsage(device), { buffers: 0, textures: 0, reserved: 0 });
  assert.match((await (await spare.requestDevice()).lost).message, /expired/);

  assert.equal(await timesSeven(await openDevice(gpu)), 42);
  crashGpuProcess(gpu);
  assert.equal(await gpu.requestAdapter(), null);
});

test('the loss names the signal, and a new process takes over', async (t) => {
  const { gpu } = isolated(t);
  // A sanitizer handles SIGSEGV itself.
  for (const signal of [underSanitizer ? 'SIGTERM' : 'SIGSEGV', 'SIGKILL']) {
    const device = await openDevice(gpu);
    process.kill(childrenOf()[0], signal);
    assert.equal((await device.lost).message, `The GPU process was ended by ${signal}.`);
  }
  assert.equal(await timesSeven(await openDevice(gpu)), 42);
});

test('losing one device leaves the process and its other devices', async (t) => {
  const { gpu } = isolated(t, { lossLimit: { count: 2, withinMs: 3_600_000 } });
  const [destroyed, lost, kept] = [await openDevice(gpu), await openDevice(gpu), await openDevice(gpu)];
  destroyed.destroy();
  loseDevice(lost, 'on purpose');
  assert.equal((await destroyed.lost).reason, 'destroyed');
  assert.deepEqual([(await lost.lost).reason, (await lost.lost).message], ['unknown', 'on purpose']);
  assert.equal(await timesSeven(kept), 42);
  assert.notEqual(await gpu.requestAdapter(), null);
});

test('crashGpuProcess() needs a GPU object with a process', () => {
  assert.throws(() => crashGpuProcess(create({ isolation: 'none' })), { name: 'TypeError', message: /isolation/ });
  assert.throws(() => crashGpuProcess({}), TypeError);
  crashGpuProcess(create({ isolation: 'process' }));
  assert.deepEqual(childrenOf(), []);
});

for (const destroys of [false, true]) {
  test(`the watchdog kills the process of a runaway shader${destroys ? ' whose device is destroyed' : ''}`, async (t) => {
    const { gpu } = isolated(t, { watchdogMs: 700 });
    const [device, other] = [await openDevice(gpu), await openDevice(gpu)];
    keepBusy(device, 20);
    runAway(device);
    memoryUsage(device); // Returns once both are submitted.
    if (destroys) device.destroy();
    assert.match((await other.lost).message, /watchdog killed the GPU process.* 700 ms/);
    assert.equal((await device.lost).reason, destroys ? 'destroyed' : 'unknown');
    await until(() => childrenOf().length === 0);
  });
}

test('the watchdog covers a compilation', async (t) => {
  const device = await openDevice(isolated(t, { watchdogMs: 1 }).gpu);
  const code = Array.from({ length: 10_000 }, (_, i) => `fn f${i}(x: f32) -> f32 { return sin(x) * ${i}.0; }`).join('');
  let lost;
  device.lost.then((info) => (lost = info));
  // It is looked at with each heartbeat, so one must fall within a compilation.
  for (let i = 0; !lost; i++) await device.createShaderModule({ code: `${code}//${i}` }).getCompilationInfo();
  assert.match(lost.message, /watchdog .* compilation/);
});

test('a process that stops is killed, and a call that waits for it returns', async (t) => {
  const device = await openDevice(isolated(t, { watchdogMs: 1000 }).gpu);
  const bytes = new Uint8Array(1 << 20);
  const buffer = storageBuffer(device, bytes.length);
  process.kill(childrenOf()[0], 'SIGSTOP');
  for (let i = 0; i < 100; i++) device.queue.writeBuffer(buffer, 0, bytes);
  assert.match((await device.lost).message, /did not respond/);
});

test('kills at random moments each end in a loss and a recovery, and leak nothing', async (t) => {
  const { gpu } = isolated(t);
  const rounds = process.env.NAVIGATOR_GPU_LONG_TESTS ? 200 : 8;
  const bytes = new Uint8Array(2 << 20);
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff;

  async function work(device) {
    const large = readBuffer(device, bytes.length);
    for (let i = 1; ; i++) {
      device.queue.writeBuffer(large, 0, bytes.fill(i));
      keepBusy(device, 2);
      assert.equal(await timesSeven(device), 42);
      await large.mapAsync(GPUMapMode.READ);
      assert.deepEqual(new Uint8Array(large.getMappedRange()), bytes);
      large.unmap();
      memoryUsage(device);
    }
  }
  async function round() {
    const opening = openDevice(gpu);
    // Some kills come while the process starts, which requestAdapter() hides.
    if (random() < 0.3) process.kill(await until(() => childrenOf()[0]), 'SIGKILL');
    const device = await opening;
    const working = assert.rejects(work(device), { name: 'AbortError' });
    await sleep(random() * 150);
    for (const pid of childrenOf()) process.kill(pid, 'SIGKILL');
    await working;
    assert.equal((await device.lost).reason, 'unknown');
    device.destroy();
    await until(() => childrenOf().length === 0);
  }
  const count = (folder) => fs.readdirSync(`/proc/self/${folder}`).length;
  const sharedBlocks = () => readProc('self', 'maps').split('memfd:navigator-gpu').length;
  const residentBytes = () => 1024 * /RssAnon:\s*(\d+)/.exec(readProc('self', 'status'))[1];

  for (let i = 0; i < rounds / 4; i++) await round();
  const before = { descriptors: count('fd'), threads: count('task'), blocks: sharedBlocks(), bytes: residentBytes() };
  for (let i = rounds / 4; i < rounds; i++) await round();
  await until(() => count('fd') <= before.descriptors);
  await until(() => sharedBlocks() <= before.blocks);
  assert.ok(count('task') <= before.threads + 8, 'only the pool may have grown');
  if (!underSanitizer) assert.ok(residentBytes() - before.bytes < 48 << 20, `${residentBytes() - before.bytes} bytes`);
  assert.equal(await timesSeven(await openDevice(gpu)), 42);
});
