// Workers come and go, also in the middle of work.
'use strict';

const { test } = require('node:test');
const { inChild, scriptOf } = require('../support/child.js');

const ROUNDS = process.env.NAVIGATOR_GPU_LONG_TESTS ? 25 : 2;

test('many workers compute at once and end by themselves, again and again', async () => {
  const script = scriptOf(async ({ openDevice, timesSeven }) => {
    require('node:worker_threads').parentPort.postMessage(await timesSeven(await openDevice()));
  });
  await inChild(
    async ({ openDevice, timesSeven, assert, data }) => {
      const { once } = require('node:events');
      const { Worker } = require('node:worker_threads');
      const runOne = () => {
        const worker = new Worker(data.script, { eval: true, stdout: true });
        return Promise.all([once(worker, 'message'), once(worker, 'exit')]);
      };
      // The main thread opens its device last, when workers have already opened and closed the driver.
      for (let round = 0; round < data.rounds; round++) {
        for (const result of await Promise.all(Array.from({ length: 6 }, runOne)))
          assert.deepEqual(result, [[42], [0]]);
      }
      assert.equal(await timesSeven(await openDevice()), 42);
    },
    { data: { script, rounds: ROUNDS }, timeout: ROUNDS * 60_000 },
  );
});

// Tells its parent when it has reached the stage named by workerData, and keeps going.
const busyWorker = scriptOf(async ({ gpu, keepBusy, readBuffer, runAway, storageBuffer, submit }) => {
  const { parentPort, workerData } = require('node:worker_threads');
  const reach = (stage, promise) => {
    if (stage === workerData) parentPort.postMessage(stage);
    return promise;
  };
  const adapter = await reach('adapter', gpu.requestAdapter());
  const device = await reach('device', adapter.requestDevice());
  globalThis.range = device
    .createBuffer({ size: 1 << 20, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true })
    .getMappedRange();
  if (workerData === 'runaway') runAway(device);
  for (let i = 1; ; i++) {
    const module = device.createShaderModule({ code: `@compute @workgroup_size(${1 + (i % 200)}) fn main() {}` });
    await reach('compiling', device.createComputePipelineAsync({ layout: 'auto', compute: { module } }));
    keepBusy(device, 200);
    const [source, copy] = [storageBuffer(device, 4), readBuffer(device, 4)];
    submit(device, (encoder) => {
      for (let n = 0; n < 2000; n++) encoder.copyBufferToBuffer(source, copy);
    });
    await reach('runaway', reach('mapping', copy.mapAsync(GPUMapMode.READ)));
    if (workerData === 'exiting') {
      keepBusy(device, 200);
      reach('exiting', device.queue.onSubmittedWorkDone());
      process.exit(1);
    }
  }
});

async function terminateAtEach({ openDevice, sleep, timesSeven, assert, data }) {
  const { once } = require('node:events');
  const { Worker } = require('node:worker_threads');
  const device = await openDevice();
  for (const [i, stage] of data.stages.entries()) {
    const worker = new Worker(data.script, { eval: true, workerData: stage });
    const exited = once(worker, 'exit');
    await once(worker, 'message');
    if (i % 2) await sleep(i % 7);
    worker.terminate();
    assert.deepEqual(await exited, [1]);
    assert.equal(await timesSeven(device), 42);
  }
}

test('workers are terminated at every stage of their work', async () => {
  const stages = Array(ROUNDS).fill(['adapter', 'device', 'compiling', 'mapping', 'exiting']).flat();
  await inChild(terminateAtEach, { data: { script: busyWorker, stages }, timeout: ROUNDS * 60_000 });
});

test('a worker is terminated while its shader runs away', async () => {
  await inChild(terminateAtEach, { data: { script: busyWorker, stages: ['runaway'] } });
});

test('the process exits while workers are busy', async () => {
  await inChild(
    async ({ data: script }) => {
      const { once } = require('node:events');
      const { Worker } = require('node:worker_threads');
      const workers = ['mapping', 'compiling'].map((workerData) => new Worker(script, { eval: true, workerData }));
      await Promise.all(workers.map((worker) => once(worker, 'message')));
      setTimeout(() => process.exit(0));
    },
    { data: busyWorker },
  );
});

test('a worker is terminated while it is held back behind a runaway shader', async () => {
  const script = scriptOf(async ({ openDevice, runAway, storageBuffer, submit }) => {
    const device = await openDevice();
    const bytes = new Uint8Array(8 << 20);
    const buffer = storageBuffer(device, bytes.length);
    runAway(device);
    require('node:worker_threads').parentPort.postMessage('flooding');
    for (;;) {
      Atomics.add(require('node:worker_threads').workerData, 0, 1);
      device.queue.writeBuffer(buffer, 0, bytes);
      submit(device, (encoder) => encoder.clearBuffer(buffer));
    }
  });
  await inChild(
    async ({ sleep, assert, data: script }) => {
      const uploads = new Int32Array(new SharedArrayBuffer(4));
      const worker = new (require('node:worker_threads').Worker)(script, { eval: true, workerData: uploads });
      await require('node:events').once(worker, 'message');
      for (let seen; seen !== (seen = Atomics.load(uploads, 0));) await sleep(1000);
      assert.equal(await worker.terminate(), 1);
    },
    { data: script },
  );
});
