'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { node } = require('../support/child.js');

test('the compute example prints the adapter, the checked result and the time', async () => {
  const { stdout, stderr } = await node(['examples/compute.mjs']);
  assert.match(stdout, /^Adapter: .+\nResult: +78498 primes below 1000000 \(correct\)\nTime: +\d+ ms/);
  assert.equal(stderr, '');
});

test('the checkpoint example survives two losses', async () => {
  const { stdout } = await node(['examples/checkpoint.mjs']);
  assert.match(
    stdout,
    /step 60.*Resuming from step 50\.\n.*step 140.*Resuming from step 125\.\nFinished 200 steps: correct/,
  );
});

test('the capabilities example upgrades to core where it can', async () => {
  const { stdout, stderr } = await node(['examples/capabilities.mjs']);
  assert.match(stdout, /^Mode: core\nWorkgroup size: 256\n.*\nChunks: 1\nSet bits: 1048576 \(correct\)/);
  assert.equal(stderr, '');
});

test('and makes do with the minimum', async () => {
  const { stdout } = await node(['examples/capabilities.mjs', '129'], { env: { NAVIGATOR_GPU_LIMITS: 'minimum' } });
  assert.equal(
    stdout,
    'Mode: compatibility\nWorkgroup size: 128\nSubgroups: no\nChunks: 2\nSet bits: 33816576 (correct)\n',
  );
});
