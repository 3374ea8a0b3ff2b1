// A machine with a GPU and a software driver.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { node } = require('../support/child.js');
const { createQuiet } = require('../support/gpu.js');

const MANIFESTS = '/usr/share/vulkan/icd.d';
const lavapipe = fs.readdirSync(MANIFESTS).find((name) => name.startsWith('lvp_'));
process.env.VK_ICD_FILENAMES += `:${MANIFESTS}/${lavapipe}`;

const blocklist = [{ vendor: 'amd' }];

test('the GPU comes first, and adapterIndex reaches the other', async () => {
  for (const [options, vendor] of [
    [{}, 'amd'],
    [{ adapterIndex: 0 }, 'amd'],
    [{ adapterIndex: 1 }, 'mesa'],
    [{ adapter: 'llvmpipe' }, 'mesa'],
  ]) {
    const { gpu, warnings } = createQuiet(options);
    assert.deepEqual([(await gpu.requestAdapter()).info.vendor, warnings], [vendor, []]);
  }
});

test('software in place of a GPU draws one warning, unless it was asked for', async () => {
  const { gpu, warnings } = createQuiet({ blocklist });
  await gpu.requestAdapter({ forceFallbackAdapter: true });
  assert.deepEqual(warnings, []);
  for (let i = 0; i < 2; i++) assert.ok((await gpu.requestAdapter()).info.isFallbackAdapter);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /runs on the CPU.*RADV.* was passed over: it matches entry 0 of the blocklist/);
});

test('info lists the adapters that were passed over, and the index of the others', async () => {
  const { stdout } = await node(['js/cli/main.js', 'info'], { env: { NAVIGATOR_GPU_ADAPTER_INDEX: '1' } });
  assert.match(stdout, /llvmpipe.*\n {2}Index: {2}1[^]*RADV.* was passed over: its index is 0/);
});
