'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { create, expireAdapters, listAdapters } = require('navigator-gpu');
const { inChild, temporaryFolder } = require('../support/child.js');
const { computePipeline, createQuiet, errorOf, openDevice, timesSeven } = require('../support/gpu.js');

const MANIFESTS = '/usr/share/vulkan/icd.d';
const SWIFTSHADER = '/usr/lib/chromium/vk_swiftshader_icd.json';
const lavapipe = () =>
  fs
    .readdirSync(MANIFESTS)
    .filter((name) => name.startsWith('lvp_'))
    .map((name) => path.join(MANIFESTS, name));
const onlyDrivers = (...files) => ({ VK_ICD_FILENAMES: files.join(':'), VK_DRIVER_FILES: files.join(':') });

const namesOf = async (options) => (await listAdapters(createQuiet(options).gpu)).map(({ info }) => info.device);

async function assertNoAdapter(options, pattern, request) {
  const { gpu, warnings } = createQuiet(options);
  assert.equal(await gpu.requestAdapter(request), null);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], pattern);
}

test('enabled: false gives no adapter', async () => {
  await assertNoAdapter({ enabled: false }, /enabled option/);
  assert.deepEqual(await namesOf({ enabled: false }), []);
});

test('listAdapters() gives working adapters, best first', async () => {
  const adapters = await listAdapters();
  assert.equal(adapters[0].info.description, (await create().requestAdapter()).info.description);
  assert.ok(adapters.at(-1).info.isFallbackAdapter);
  assert.equal(await timesSeven(await adapters[0].requestDevice()), 42);
  await assert.rejects(async () => listAdapters({}), TypeError);
});

test('the adapter option and flag choose by name', async () => {
  const [name] = await namesOf({});
  assert.equal((await namesOf({ adapter: name.slice(1, 7).toUpperCase() }))[0], name);
  assert.equal((await create([`adapter=${name}`, 'backend=vulkan']).requestAdapter()).info.device, name);
  await assertNoAdapter({ adapter: 'no such card' }, /was passed over.*adapter option/);
});

test('a blocklist entry blocks when all of its fields match', async () => {
  const { vendor, architecture, device } = (await create().requestAdapter({ forceFallbackAdapter: true })).info;
  const isBlocked = async (entry) => !(await namesOf({ blocklist: [entry] })).includes(device);
  assert.equal(await isBlocked({ vendor, architecture, name: device.slice(0, 5), driverBelow: '999' }), true);
  assert.equal(await isBlocked({ vendor, architecture: 'other' }), false);
  assert.equal(await isBlocked({ vendor, driverBelow: '1.0' }), false);
  await assertNoAdapter({ blocklist: [{ driverBelow: '99999' }] }, /blocklist/);
});

test(
  'lavapipe and SwiftShader work side by side',
  { skip: !fs.existsSync(SWIFTSHADER) && 'needs chromium-common' },
  async () => {
    await inChild(
      async ({ create, listAdapters, timesSeven, assert }) => {
        const vendorsOf = async (options) => (await listAdapters(create(options))).map(({ info }) => info.vendor);
        assert.deepEqual(await vendorsOf({}), ['mesa', 'google']);
        assert.deepEqual(await vendorsOf({ adapter: 'swiftSHADER' }), ['google']);
        assert.deepEqual(await vendorsOf({ blocklist: [{ architecture: 'software' }] }), ['google']);
        const devices = await Promise.all((await listAdapters()).map((adapter) => adapter.requestDevice()));
        assert.deepEqual(await Promise.all(devices.map(timesSeven)), [42, 42]);
      },
      { env: onlyDrivers(SWIFTSHADER, ...lavapipe()) },
    );
  },
);

async function warningWithoutAdapter({ createQuiet, listAdapters, assert }) {
  const { gpu, warnings } = createQuiet();
  assert.equal(await gpu.requestAdapter(), null);
  assert.equal(warnings.length, 1);
  assert.deepEqual(await listAdapters(gpu), []);
  return warnings[0];
}

const NOT_EMBEDDED = { NAVIGATOR_GPU_EMBEDDED_DRIVER: '0' };

test('with no driver, one warning says what to install', async (t) => {
  const env = { ...onlyDrivers(path.join(temporaryFolder(t), 'absent.json')), ...NOT_EMBEDDED };
  assert.match(await inChild(warningWithoutAdapter, { env }), /no driver.*install mesa-vulkan-drivers/);
});

test('with no loader, one warning says what to install', async (t) => {
  // An empty file that is found first makes loading fail.
  const folder = temporaryFolder(t);
  for (const name of ['libvulkan.so.1', 'libvulkan.so']) fs.writeFileSync(path.join(folder, name), '');
  const warning = await inChild(warningWithoutAdapter, { env: { LD_LIBRARY_PATH: folder, ...NOT_EMBEDDED } });
  assert.match(warning, /loader.*not found.*install libvulkan1/);
});

test('a shader that visibly loops past the limit of an old lavapipe draws a warning', async () => {
  const { gpu, warnings } = createQuiet();
  const device = await openDevice(gpu);
  const warningsAfter = async (iterations) => {
    computePipeline(
      device,
      `@group(0) @binding(0) var<storage, read_write> n: u32;
       @compute @workgroup_size(1) fn main() { for (var i = 0u; i < ${iterations}; i++) { n += i; } }`,
    );
    await device.queue.onSubmittedWorkDone();
    return warnings;
  };
  assert.deepEqual(await warningsAfter(1000), []);
  const [, mesa = Infinity] = /^llvmpipe.*Mesa (\d+)/.exec(device.adapterInfo.description) ?? [];
  assert.match(String(await warningsAfter(100_000)), mesa < 25 ? /100000 iterations.*65535/ : /^$/);
});

test('an adapter gives one device', async () => {
  const adapter = await create().requestAdapter();
  await assert.rejects(adapter.requestDevice({ requiredLimits: { maxBindGroups: 999 } }), { name: 'OperationError' });
  const [first, second] = await Promise.allSettled([adapter.requestDevice(), adapter.requestDevice()]);
  assert.equal(await timesSeven(first.value), 42);
  assert.equal(second.reason.name, 'OperationError');
});

test('expireAdapters() touches the earlier adapters of one GPU object', async () => {
  const { gpu } = createQuiet();
  const [earlier, foreign, running] = await Promise.all([
    gpu.requestAdapter(),
    create().requestAdapter(),
    openDevice(gpu),
  ]);
  expireAdapters(gpu);
  const { reason, message } = await (await earlier.requestDevice()).lost;
  assert.equal(reason, 'unknown');
  assert.match(message, /expired/);
  for (const device of [await foreign.requestDevice(), running, await openDevice(gpu)]) {
    assert.equal(await timesSeven(device), 42);
  }
});

test('expireAdapters() with no argument means the default GPU object', async () => {
  await inChild(async ({ gpu, expireAdapters, assert }) => {
    expireAdapters();
    const adapter = await gpu.requestAdapter();
    expireAdapters();
    assert.equal((await (await adapter.requestDevice()).lost).reason, 'unknown');
  });
});

function limitsOf({ limits }) {
  const values = {};
  for (const name in limits) values[name] = limits[name];
  return values;
}

test("limits: 'minimum' is the standard's defaults and no optional feature", async () => {
  const gpu = create({ limits: 'minimum' });
  const adapter = await gpu.requestAdapter();
  assert.deepEqual([...adapter.features], ['core-features-and-limits']);
  assert.deepEqual(limitsOf(adapter), limitsOf(await openDevice()));
  assert.equal(adapter.limits.maxTextureDimension2D, 8192);
  await assert.rejects(adapter.requestDevice({ requiredLimits: { maxTextureDimension2D: 8193 } }), {
    name: 'OperationError',
  });

  const compatible = await gpu.requestAdapter({ featureLevel: 'compatibility' });
  assert.deepEqual([compatible.features.size, compatible.limits.maxTextureDimension2D], [0, 4096]);
});

test("limits: 'tiered' shows less than the driver has, and all of it can be had", async () => {
  const [tiered, native] = await Promise.all(['tiered', 'native'].map((limits) => create({ limits }).requestAdapter()));
  assert.notDeepEqual(limitsOf(tiered), limitsOf(native));
  assert.deepEqual([tiered.info.subgroupMinSize, tiered.info.subgroupMaxSize], [4, 128]);
  for (const adapter of [tiered, native]) {
    const device = await adapter.requestDevice({ requiredFeatures: tiered.features, requiredLimits: limitsOf(tiered) });
    assert.deepEqual(limitsOf(device), limitsOf(tiered));
    assert.equal(await timesSeven(device), 42);
  }
});

test('hideFeatures withholds a feature, and hints name only what the adapter shows', async () => {
  const request = { requiredFeatures: ['timestamp-query'] };
  assert.ok((await openDevice(create(), request)).features.has('timestamp-query'));
  const adapter = await create({ hideFeatures: ['timestamp-query'] }).requestAdapter();
  assert.ok(!adapter.features.has('timestamp-query'));
  await assert.rejects(adapter.requestDevice(request), { name: 'TypeError', message: /timestamp-query/ });

  const hintOf = async (options) => {
    const device = await openDevice(create(options));
    const descriptor = { size: [8193, 1], format: 'r8unorm', usage: GPUTextureUsage.COPY_DST };
    return (await errorOf(device, () => device.createTexture(descriptor))).message;
  };
  const { maxTextureDimension2D } = adapter.limits;
  if (maxTextureDimension2D > 8192) assert.match(await hintOf({}), new RegExp(`${maxTextureDimension2D}`));
  assert.doesNotMatch(await hintOf({ limits: 'minimum' }), /requiredLimits/);
});

test('adapterIndex picks one of the list', async () => {
  const names = await namesOf({});
  for (const [adapterIndex, name] of names.entries()) assert.deepEqual(await namesOf({ adapterIndex }), [name]);
  await assertNoAdapter({ adapterIndex: 99 }, /its index is 0, and the adapterIndex option .* is 99/);
  for (const bad of [-1, 0.5, '0']) assert.throws(() => create({ adapterIndex: bad }), /adapterIndex must be a whole/);
});

test('an adapter flag that names none is rejected with the list, as the webgpu package does', async () => {
  const { message } = await create(['adapter=nonsense'])
    .requestAdapter()
    .then(assert.fail, (error) => error);
  const names = [...message.matchAll(/^ \* backend: 'vulkan', name: '(.+)'$/gm)].map(([, name]) => name);
  assert.equal(names.length, (await listAdapters()).length);
  for (const name of names) assert.ok(await create([`adapter=${name}`]).requestAdapter());
});
