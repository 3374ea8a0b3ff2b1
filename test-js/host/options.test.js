'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { resolveOptions } = require('../../js/host/options.js');
const { createWarningPrinter } = require('../../js/host/warnings.js');

function settled(options, env = {}) {
  const { onWarning, ...rest } = resolveOptions(options, env);
  assert.equal(typeof onWarning, 'function');
  return rest;
}

test('the presets', () => {
  const trusted = {
    preset: 'trusted',
    enabled: true,
    adapter: '',
    adapterIndex: null,
    embeddedDriver: true,
    blocklist: [],
    identifiers: 'full',
    allowUnmask: null,
    limits: 'native',
    hideFeatures: [],
    isolation: 'none',
    requiresIsolation: false,
    sandbox: true,
    watchdogMs: 0,
    memoryBudget: null,
    timestampStepNs: 0,
    lossLimit: null,
    cachePartition: '',
    diagnostics: [],
    trace: '',
  };
  for (const nothing of [undefined, null, {}, [], { preset: undefined }]) assert.deepEqual(settled(nothing), trusted);

  const untrusted = settled({ preset: 'untrusted' });
  assert.deepEqual(untrusted, {
    ...trusted,
    preset: 'untrusted',
    identifiers: 'masked',
    limits: 'tiered',
    isolation: 'process',
    watchdogMs: 10_000,
    memoryBudget: 2 ** 31,
    timestampStepNs: 100_000,
    lossLimit: { count: 2, withinMs: 120_000 },
    cachePartition: untrusted.cachePartition,
  });
  assert.notEqual(untrusted.cachePartition, settled({ preset: 'untrusted' }).cachePartition);
});

test('every string, number and boolean option has an environment variable', () => {
  const cases = [
    ['PRESET', 'untrusted', 'preset', 'untrusted'],
    ['ENABLED', '0', 'enabled', false],
    ['ENABLED', 'False', 'enabled', false],
    ['ENABLED', '', 'enabled', true],
    ['ADAPTER', '4090', 'adapter', '4090'],
    ['IDENTIFIERS', 'none', 'identifiers', 'none'],
    ['LIMITS', 'minimum', 'limits', 'minimum'],
    ['HIDE_FEATURES', 'shader-f16, subgroups', 'hideFeatures', ['shader-f16', 'subgroups']],
    ['ISOLATION', 'process', 'isolation', 'process'],
    ['ISOLATION', 'process', 'requiresIsolation', true],
    ['SANDBOX', 'off', 'sandbox', false],
    ['WATCHDOG_MS', '2.5', 'watchdogMs', 2.5],
    ['MEMORY_BUDGET', '1e9', 'memoryBudget', 1e9],
    ['TIMESTAMP_STEP_NS', '1000', 'timestampStepNs', 1000],
    ['CACHE_PARTITION', 'tenant', 'cachePartition', 'tenant'],
  ];
  for (const [variable, text, option, value] of cases) {
    assert.deepEqual(settled({}, { [`NAVIGATOR_GPU_${variable}`]: text })[option], value);
  }
});

test('code wins over the environment, which wins over the preset', () => {
  const env = { NAVIGATOR_GPU_WATCHDOG_MS: '5', NAVIGATOR_GPU_LIMITS: 'nonsense', NAVIGATOR_GPU_MEMORY_BUDGET: '1' };
  const options = settled({ preset: 'untrusted', limits: 'native', memoryBudget: Infinity }, env);
  assert.deepEqual(
    [options.limits, options.memoryBudget, options.watchdogMs, options.identifiers],
    ['native', null, 5, 'masked'],
  );
});

test('a bad option is a TypeError that names it and lists the choices', () => {
  const cases = [
    ['untrusted', /options must be an object, and is 'untrusted'/],
    [{ watchdog: 1 }, /options\.watchdog is unknown.*'watchdogMs'/],
    [{ toString: 1 }, /options\.toString is unknown/],
    [{ limits: 'max' }, /options\.limits must be one of 'native', 'tiered', 'minimum', and is 'max'/],
    [{ enabled: 'false' }, /options\.enabled must be true or false/],
    [{ watchdogMs: -1 }, /options\.watchdogMs/],
    [{ memoryBudget: NaN }, /options\.memoryBudget/],
    [{ timestampStepNs: 0.5 }, /options\.timestampStepNs must be a whole number/],
    [{ hideFeatures: 'subgroups' }, /options\.hideFeatures must be an array/],
    [{ hideFeatures: ['f16'] }, /options\.hideFeatures\[0\] must be one of .*'shader-f16'/],
    [{ blocklist: [{}] }, /options\.blocklist\[0\] must be an object with vendor/],
    [{ blocklist: [{ device: 'x' }] }, /options\.blocklist\[0\]\.device is unknown.*'driverBelow'/],
    [{ blocklist: [{ driverBelow: 'v23' }] }, /driverBelow must be one to four numbers/],
    [{ lossLimit: { count: 2 } }, /options\.lossLimit must be an object with both/],
    [{ lossLimit: { count: 0, withinMs: 1 } }, /options\.lossLimit\.count/],
    [{ onWarning: true }, /options\.onWarning must be a function/],
    [[7], /A flag must be a string/],
    [{}, /NAVIGATOR_GPU_WATCHDOG_MS \(the option watchdogMs\) .* is '10s'/, { NAVIGATOR_GPU_WATCHDOG_MS: '10s' }],
    [{}, /NAVIGATOR_GPU_PRESET .* 'trusted', 'untrusted'/, { NAVIGATOR_GPU_PRESET: 'safe' }],
  ];
  for (const [options, message, env] of cases)
    assert.throws(() => settled(options, env), { name: 'TypeError', message });
});

test('later changes to the options have no effect', () => {
  const given = { blocklist: [{ vendor: 'amd' }], hideFeatures: [], lossLimit: { count: 1, withinMs: 1 } };
  const options = settled(given);
  given.blocklist[0].vendor = 'intel';
  given.hideFeatures.push('subgroups');
  given.lossLimit.count = 9;
  assert.deepEqual([options.blocklist[0].vendor, options.hideFeatures, options.lossLimit.count], ['amd', [], 1]);
});

test('flags of the webgpu package are honoured, or passed over with a warning', (t) => {
  const printed = t.mock.method(console, 'error', () => {});
  const options = settled(['adapter=a=b', 'backend=vulkan', 'enable-dawn-features=timestamp_quantization']);
  assert.deepEqual([options.adapter, options.timestampStepNs, printed.mock.callCount()], ['a=b', 65536, 0]);

  const ignored = ['backend=metal', 'disable-dawn-features=a,b', 'verbose'];
  assert.deepEqual(settled(ignored), settled({}));
  assert.deepEqual(
    printed.mock.calls.map((call) => /'(.*)' is ignored/.exec(call.arguments[1])[1]),
    ignored,
  );
});

test('the default printer caps repeats and floods', () => {
  const lines = [];
  let time = 0;
  const print = createWarningPrinter(
    (line) => lines.push(line),
    () => time,
  );
  for (let i = 0; i < 500; i++) print('again');
  assert.equal(lines.length, 3);
  assert.match(lines[2], /^navigator-gpu: again\n.*not printed/);

  for (let i = 0; i < 500; i++) print(`number ${i}`);
  assert.equal(lines.length, 101);
  assert.match(lines[100], /Too many warnings/);
  time = 60_000;
  print('later');
  assert.equal(lines[101], 'navigator-gpu: later');
});
