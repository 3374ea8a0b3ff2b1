// Gives every pipeline that record-pipelines.js saw to this driver's compiler.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { createQuiet } = require('../support/gpu.js');

const folder = process.env.NAVIGATOR_GPU_PIPELINES;

test('the driver compiles every valid pipeline of the tests', async (t) => {
  const adapter = await createQuiet().gpu.requestAdapter();
  assert.equal(adapter.info.isFallbackAdapter, false);
  const requiredLimits = {};
  for (const name in adapter.limits) requiredLimits[name] = adapter.limits[name];
  const device = await adapter.requestDevice({ requiredFeatures: [...adapter.features], requiredLimits });
  device.lost.then(({ message }) => assert.fail(message));

  const revive = (_, value) => (/Module$|Layout$/.test(value?.call) ? device[value.call](value.descriptor) : value);
  const files = fs.readdirSync(folder);
  let compiled = 0;
  for (const file of files) {
    try {
      const { call, descriptor } = JSON.parse(fs.readFileSync(path.join(folder, file), 'utf8'), revive);
      await device[`${call}Async`](descriptor);
      compiled++;
    } catch (error) {
      // Many tests make invalid pipelines on purpose, and a few pass the size limits of our own compiler.
      const isRefusal =
        error.name === 'TypeError' || error.reason === 'validation' || !/driver|VK_/.test(error.message);
      assert.ok(isRefusal, `${file}: ${error.message}`);
    }
  }
  t.diagnostic(`${compiled} of ${files.length} pipelines are valid, and were compiled`);
  assert.ok(compiled > files.length / 3 && compiled > 100, `only ${compiled} of ${files.length} were compiled`);
});
