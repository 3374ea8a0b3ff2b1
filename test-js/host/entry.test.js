'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const ngpu = require('navigator-gpu');
const { inChild, node, startChild } = require('../support/child.js');
const { createQuiet, openDevice, timesSeven } = require('../support/gpu.js');

test('require and import share one instance, with the exports that the types declare', async () => {
  const imported = await import('navigator-gpu');
  const types = fs.readFileSync(require.resolve('../../js/index.d.ts'), 'utf8');
  const declared = [...types.matchAll(/^export (?:function|const) (\w+)/gm)].map((match) => match[1]);
  assert.deepEqual(Object.keys(ngpu).sort(), declared.sort());
  for (const name of declared) assert.equal(imported[name], ngpu[name]);
});

test('loading the package defines no global and opens no driver', async () => {
  const script = `
    const loaderIsOpen = () => /libvulkan/.test(fs.readFileSync('/proc/self/maps', 'utf8'));
    const names = () => String([Object.getOwnPropertyNames(globalThis), globalThis.navigator?.gpu]);
    const before = names();
    const { gpu, create } = require('navigator-gpu');
    create();
    console.log(before === names(), loaderIsOpen());
    gpu.requestAdapter().then(() => console.log(loaderIsOpen()));`;
  assert.deepEqual(await node(['-e', script]), { stdout: 'true false\ntrue\n', stderr: '' });
});

test('the default GPU object works, and create() gives new ones', async () => {
  const all = [ngpu.gpu, ngpu.create(), ngpu.create([])];
  assert.equal(new Set(all).size, 3);
  for (const gpu of all) {
    assert.ok(gpu instanceof ngpu.globals.GPU);
    assert.equal(await timesSeven(await openDevice(gpu)), 42);
  }
});

test('create() and install() refuse bad options at once', () => {
  assert.throws(() => ngpu.create({ limit: 'tiered' }), { name: 'TypeError', message: /limit is unknown.*'limits'/ });
  assert.throws(() => ngpu.install({ limits: 1 }), { name: 'TypeError', message: /'native', 'tiered', 'minimum'/ });
});

test('globals has every interface and namespace of the IDL', async () => {
  const definitions = await (await require('@webref/idl').listAll()).webgpu.parse();
  const names = definitions.filter(({ type, partial }) => ['interface', 'namespace'].includes(type) && !partial);
  assert.ok(names.length > 30);
  assert.deepEqual(
    names.map(({ name }) => name).filter((name) => !ngpu.globals[name]),
    [],
  );
});

test('install() defines navigator.gpu with its options', async () => {
  await inChild(async ({ install, assert }) => {
    delete globalThis.GPUBufferUsage;
    const gpu = install({ identifiers: 'none' });
    assert.equal(navigator.gpu, gpu);
    assert.equal(GPUBufferUsage.STORAGE, 128);
    assert.equal((await gpu.requestAdapter()).info.description, '');
    assert.equal(install(), navigator.gpu);
  });
});

// Node 20 has no navigator. Later versions have one with only a getter.
const NAVIGATORS = {
  none: 'delete globalThis.navigator',
  'its own': `const own = new (class Navigator { get language() { return 'kept'; } })();
    Object.defineProperty(globalThis, 'navigator', { get: () => own, configurable: true })`,
};
for (const [kind, prepare] of Object.entries(NAVIGATORS)) {
  test(`register works where Node's navigator is ${kind}`, async () => {
    const script = `${prepare}; require('navigator-gpu/register');
      console.log(navigator.gpu instanceof GPU, navigator.language)`;
    assert.equal((await node(['-e', script])).stdout, `true ${kind === 'none' ? undefined : 'kept'}\n`);
  });
}

for (const flag of ['-r', '--import']) {
  test(`node ${flag} navigator-gpu/register runs an unmodified script, which the environment steers`, async () => {
    const script = 'navigator.gpu.requestAdapter().then((a) => console.log(a instanceof GPUAdapter, a.info.device))';
    const args = [flag, 'navigator-gpu/register', '-e', script];
    assert.match((await node(args)).stdout, /^true [a-z]/);
    assert.equal((await node(args, { env: { NAVIGATOR_GPU_PRESET: 'untrusted' } })).stdout, 'true \n');
  });
}

test('onWarning receives the errors that nobody handles', async () => {
  const { gpu, warnings } = createQuiet();
  const device = await openDevice(gpu);
  const misuse = async (label) => {
    device.createBuffer({ label, size: 4, usage: 0 });
    await device.queue.onSubmittedWorkDone();
  };
  await misuse('unhandled');
  device.onuncapturederror = (event) => event.preventDefault();
  await misuse('handled');
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /createBuffer/);
  assert.match(warnings[0], /unhandled/);
});

test('by default they go to stderr, with repeats capped', async () => {
  const { status, stderr } = await startChild(async ({ openDevice }) => {
    const device = await openDevice();
    for (let i = 0; i < 50; i++) device.createBuffer({ label: 'ledger', size: 4, usage: 0 });
    await device.queue.onSubmittedWorkDone();
  }).ended;
  assert.equal(status, 0);
  assert.equal(stderr.match(/^navigator-gpu: .*ledger/gm).length, 3);
});

test('an exception from onWarning is reported, and cuts nothing short', async () => {
  await inChild(async ({ create, assert }) => {
    const reported = new Promise((resolve) => process.once('uncaughtException', resolve));
    const gpu = create({ enabled: false, onWarning: () => assert.fail('from the host') });
    assert.equal(await gpu.requestAdapter(), null);
    assert.equal((await reported).message, 'from the host');
  });
});
