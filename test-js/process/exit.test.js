// The process ends when it should, with the right code, and not before.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inChild, startChild } = require('../support/child.js');

test('a device that is left alive, with listeners, does not hold the process open', async () => {
  await inChild(async ({ openDevice, timesSeven }) => {
    const device = (globalThis.kept = await openDevice());
    device.lost.then(() => {});
    device.addEventListener('uncapturederror', () => {});
    await timesSeven(device);
  });
});

test('a pending map does', async () => {
  const last = await inChild(async ({ keepBusy, openDevice, readBuffer, storageBuffer, submit }) => {
    const device = await openDevice();
    const buffer = readBuffer(device, 8 << 20);
    const source = storageBuffer(device, buffer.size);
    device.queue.writeBuffer(source, 0, new Uint8Array(buffer.size).fill(9));
    keepBusy(device, 1000);
    submit(device, (encoder) => encoder.copyBufferToBuffer(source, buffer));
    await buffer.mapAsync(GPUMapMode.READ);
    return new Uint8Array(buffer.getMappedRange()).at(-1);
  });
  assert.equal(last, 9);
});

test('work that nobody waits for does not, however long it is', async () => {
  await inChild(async ({ openDevice, runAway, sleep }) => {
    runAway(await openDevice());
    await sleep(200);
  });
});

async function endInMidWork({ openDevice, readBuffer, runAway, sleep, submit, data: how }) {
  const device = await openDevice();
  const buffer = readBuffer(device, 4);
  runAway(device);
  submit(device, (encoder) => encoder.clearBuffer(buffer)); // So the map waits for the shader, for ever.
  buffer.mapAsync(GPUMapMode.READ);
  await sleep(200);
  for (let i = 0; i < 20; i++) {
    const module = device.createShaderModule({ code: `@compute @workgroup_size(${i + 1}) fn main() {}` });
    device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
  }
  if (how === 'exit') process.exit(7);
  if (how === 'throw') throw new Error('thrown on purpose');
  if (how === 'handler') process.on('SIGINT', () => process.exit(130));
  console.log('working');
}

for (const [how, name, expected, stderr = /^$/] of [
  ['exit', 'process.exit()', 7],
  ['throw', 'an uncaught exception', 1, /thrown on purpose/],
  ['signal', 'Ctrl-C', 'SIGINT'],
  ['handler', 'Ctrl-C with a handler', 130],
]) {
  const skip = how === 'handler' && process.platform === 'win32' && 'Windows cannot send a process a signal to handle';
  test(`${name} ends the process with work in flight`, { skip }, async () => {
    const child = startChild(endInMidWork, { data: how });
    if (name.startsWith('Ctrl-C')) await child.waitFor(/working/).then(() => child.kill('SIGINT'));
    const ended = await child.ended;
    assert.equal(ended.signal ?? ended.status, expected, ended.stderr);
    assert.match(ended.stderr, stderr);
  });
}

test('process.exit() is clean while the driver starts, and while a device is made', async () => {
  const exitDuring = async ({ gpu, data: [step, ms] }) => {
    const adapter = gpu.requestAdapter();
    if (step === 'device') (await adapter).requestDevice();
    setTimeout(() => process.exit(7), ms);
  };
  for (const data of ['adapter', 'device'].flatMap((step) => [0, 10, 40].map((ms) => [step, ms]))) {
    const { status, signal, stderr } = await startChild(exitDuring, { data }).ended;
    assert.deepEqual([signal ?? status, stderr], [7, ''], String(data));
  }
});

test('an idle device uses no CPU, and waiting does not spin the event loop', async () => {
  const { idle, waiting } = await inChild(async ({ keepBusy, openDevice, sleep }) => {
    const device = await openDevice();
    keepBusy(device, 1);
    await device.queue.onSubmittedWorkDone();
    keepBusy(device, 4000);
    const done = device.queue.onSubmittedWorkDone();
    const loop = performance.eventLoopUtilization();
    await done;
    const waiting = performance.eventLoopUtilization(loop).utilization;
    await sleep(200);
    const before = process.cpuUsage();
    await sleep(1000);
    const { user, system } = process.cpuUsage(before);
    return { waiting, idle: (user + system) / 1e6 };
  });
  assert.ok(idle < 0.02, `${idle} of a core while idle`);
  assert.ok(waiting < 0.25, `the event loop was busy for ${waiting} of the wait`);
});
