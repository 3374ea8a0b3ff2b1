// The GPU process as the system sees it: what it is given, and when it ends.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT, inChild, node, scriptOf, startChild, temporaryFolder, underSanitizer } = require('../support/child.js');
const { sleep } = require('../support/gpu.js');
const { childrenOf, isRunning, readProc, statusOf, until, wakeUpsOf } = require('./processes.js');

const ADDON = process.env.NAVIGATOR_GPU_ADDON ?? path.join(ROOT, 'build/navigator_gpu.node');
const LAUNCHER = path.join(path.dirname(ADDON), 'navigator_gpu_process');

async function startProgram(t, body, options) {
  const program = startChild(body, options);
  t.after(() => program.kill('SIGKILL'));
  await program.waitFor(/ready/);
  const [child, ...others] = childrenOf(program.pid);
  assert.deepEqual(others, []);
  return { program, child };
}

async function computeAndStay({ create, openDevice, timesSeven, data }) {
  const device = await openDevice(create(data));
  await timesSeven(device);
  setInterval(() => {}, 1e6);
  process.on('SIGINT', async () => console.log('after SIGINT', await timesSeven(device)));
  console.log('ready');
}

test("under 'untrusted' the driver is in a confined child, which sleeps when idle", async (t) => {
  const env = { SECRET: 'x', VK_TOKEN: 'x', MESA_DEBUG: 'silent' };
  const { program, child } = await startProgram(t, computeAndStay, { data: { preset: 'untrusted' }, env });
  const driver = /libvulkan|swiftshader/;
  assert.doesNotMatch(readProc(program.pid, 'maps'), driver);
  assert.match(readProc(child, 'maps'), driver);

  const names = readProc(child, 'environ').match(/[^=\0]+(?==)/g);
  assert.deepEqual(
    Object.keys({ ...env, PATH: '' }).filter((name) => names.includes(name)),
    ['MESA_DEBUG'],
  );
  for (const thread of fs.readdirSync(`/proc/${child}/task`)) {
    assert.match(readProc(child, `task/${thread}/status`), /NoNewPrivs:\s*1\nSeccomp:\s*2/);
  }
  const theirs = (pid, descriptor) => fs.readlinkSync(`/proc/${pid}/fd/${descriptor}`);
  for (const descriptor of [0, 1, 2]) assert.notEqual(theirs(child, descriptor), theirs(program.pid, descriptor));

  // A sanitizer has a thread of its own.
  await until(async () => {
    const before = wakeUpsOf(child);
    await sleep(600);
    return underSanitizer || wakeUpsOf(child) === before;
  });

  // A terminal sends Ctrl-C to the program's process group.
  assert.notEqual(statusOf(child).group, statusOf(program.pid).group);
  program.kill('SIGINT');
  await program.waitFor(/after SIGINT 42/);
});

test('sandbox: false gives the child the environment, and no filter', async (t) => {
  const data = { isolation: 'process', sandbox: false };
  const { program, child } = await startProgram(t, computeAndStay, { data, env: { FOR_THE_DRIVER: '1' } });
  assert.match(readProc(child, 'environ'), /FOR_THE_DRIVER=1/);
  const filtersOf = (pid) => readProc(pid, 'status').match(/^Seccomp.*/gm);
  assert.deepEqual(filtersOf(child), filtersOf(program.pid));
});

test('a child that is busy or stopped dies with a parent that gets SIGKILL', async (t) => {
  const { program, child } = await startProgram(t, async ({ create, openDevice, runAway, memoryUsage }) => {
    const device = await openDevice(create({ isolation: 'process' }));
    runAway(device);
    memoryUsage(device);
    console.log('ready');
    await device.queue.onSubmittedWorkDone();
  });
  process.kill(child, 'SIGSTOP');
  program.kill('SIGKILL');
  await until(() => !isRunning(child));
});

test('the program exits by itself, after its last error has been reported', async () => {
  const script = scriptOf(async ({ create, openDevice }) => {
    const device = await openDevice(create({ isolation: 'process' }));
    device.createBuffer({ label: 'the last', size: 4, usage: 0 });
  });
  assert.match((await node(['-e', script])).stderr, /Uncaptured GPUValidationError.*the last/);
});

test('the child ends when its GPU object is collected, or its worker is terminated', async () => {
  await inChild(
    async ({ collect, create, openDevice, timesSeven, assert, data }) => {
      const { Worker } = require('node:worker_threads');
      const { childrenOf, until } = require(data.processes);
      await (async () => assert.equal(await timesSeven(await openDevice(create({ isolation: 'process' }))), 42))();
      await until(async () => (await collect(), childrenOf().length === 0));

      const worker = new Worker(data.blocked, { eval: true });
      await require('node:events').once(worker, 'message');
      assert.equal(childrenOf().length, 1);
      await worker.terminate();
      await until(() => childrenOf().length === 0);
    },
    {
      data: {
        processes: require.resolve('./processes.js'),
        blocked: scriptOf(async ({ create, openDevice, runAway, storageBuffer }) => {
          const device = await openDevice(create({ isolation: 'process' }));
          const bytes = new Uint8Array(8 << 20);
          const buffer = storageBuffer(device, bytes.length);
          runAway(device);
          setImmediate(() => {
            require('node:worker_threads').parentPort.postMessage('about to block');
            for (;;) device.queue.writeBuffer(buffer, 0, bytes);
          });
        }),
      },
    },
  );
});

async function tryBoth({ createQuiet, openDevice, timesSeven }) {
  const [preset, explicit] = [createQuiet({ preset: 'untrusted' }), createQuiet({ isolation: 'process' })];
  const [device] = await Promise.all([openDevice(preset.gpu), openDevice(preset.gpu)]);
  const isRelevant = (warning) => warning.includes('GPU process');
  return {
    result: await timesSeven(device),
    hasAdapter: (await explicit.gpu.requestAdapter()) !== null,
    warnings: [...preset.warnings, ...explicit.warnings].filter(isRelevant),
  };
}

function assertFellBack({ result, hasAdapter, warnings }, cause) {
  assert.deepEqual([result, hasAdapter, warnings.length], [42, false, 2]);
  assert.match(warnings[0], /runs in this process instead/);
  assert.match(warnings[1], /^No adapter/);
  for (const warning of warnings) assert.match(warning, cause);
}

test("where no child starts, 'untrusted' warns and goes on, and isolation: 'process' gives no adapter", async (t) => {
  const folder = temporaryFolder(t);
  const env = { NAVIGATOR_GPU_ADDON: path.join(folder, 'navigator_gpu.node') };
  fs.copyFileSync(ADDON, env.NAVIGATOR_GPU_ADDON);
  assertFellBack(await inChild(tryBoth, { env }), /navigator_gpu_process: No such file/);

  // Some archives drop the permission to execute, which is no obstacle.
  fs.writeFileSync(path.join(folder, 'navigator_gpu_process'), fs.readFileSync(LAUNCHER), { mode: 0o644 });
  assert.deepEqual(await inChild(tryBoth, { env }), { result: 42, hasAdapter: true, warnings: [] });
});

test("Node's permission model is obeyed", async () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const { stdout } = await node([flag, '--allow-fs-read=*', '--allow-addons', '-e', scriptOf(tryBoth)]);
  assertFellBack(JSON.parse(stdout).result, /--allow-child-process/);
});
