'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { inChild, temporaryFolder } = require('../support/child.js');
const { createQuiet, openDevice, timesSeven } = require('../support/gpu.js');

const skip = (process.platform !== 'linux' || process.arch !== 'x64') && 'only linux-x64 has it';
const NO_DRIVER = { VK_ICD_FILENAMES: '/nonexistent.json', VK_DRIVER_FILES: '/nonexistent.json' };

async function computeTwice({ createQuiet, openDevice, timesSeven, data }) {
  const { gpu, warnings } = createQuiet(data);
  if (!(await gpu.requestAdapter())) return { warnings };
  const device = await openDevice(gpu);
  return { answer: await timesSeven(device), driver: device.adapterInfo.architecture, warnings };
}

test('with no driver, or no loader and no home, it computes and says so in one line', { skip }, async (t) => {
  // An empty file that is found first makes loading fail.
  const folder = temporaryFolder(t);
  for (const name of ['libvulkan.so.1', 'libvulkan.so']) fs.writeFileSync(path.join(folder, name), '');
  for (const env of [NO_DRIVER, { LD_LIBRARY_PATH: folder, HOME: undefined, XDG_RUNTIME_DIR: undefined }]) {
    const { answer, driver, warnings } = await inChild(computeTwice, { env });
    assert.deepEqual([answer, driver, warnings.length], [42, 'swiftshader', 1]);
    assert.match(warnings[0], /^WebGPU runs on the CPU.*mesa-vulkan-drivers\)\.$/);
  }
});

test("it is given by name beside the system's drivers, with no warning", { skip }, async () => {
  const { gpu, warnings } = createQuiet({ adapter: 'swiftshader' });
  const device = await openDevice(gpu);
  assert.deepEqual([await timesSeven(device), device.adapterInfo.vendor, warnings], [42, 'google', []]);
  assert.equal(await createQuiet({ adapter: 'swiftshader', embeddedDriver: false }).gpu.requestAdapter(), null);
});

test('it is no way around the options', { skip }, async () => {
  assert.equal(await createQuiet({ blocklist: [{ vendor: 'mesa' }] }).gpu.requestAdapter(), null);
  for (const data of [{ blocklist: [{ vendor: 'google' }] }, { adapter: 'geforce' }, { enabled: false }]) {
    assert.equal((await inChild(computeTwice, { env: NO_DRIVER, data })).answer, undefined);
  }
});
