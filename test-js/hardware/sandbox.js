// A hardware driver needs more of the system than a software one.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { createQuiet, timesSeven } = require('../support/gpu.js');

test('the driver works inside the sandbox', async () => {
  const { gpu, warnings } = createQuiet({ isolation: 'process' });
  const adapter = await gpu.requestAdapter();
  assert.equal(adapter.info.isFallbackAdapter, false);
  await timesSeven(await adapter.requestDevice()); // It rejects if the device is lost.
  assert.deepEqual(
    warnings.filter((warning) => !warning.includes('sandbox is incomplete')),
    [],
  );
});
