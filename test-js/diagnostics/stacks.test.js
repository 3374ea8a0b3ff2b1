'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { createQuiet, errorOf, openDevice, storageBuffer, timesSeven } = require('../support/gpu.js');

// Gives the line of its caller, to be put beside the call that is to be blamed.
const here = () => Number(/:(\d+):\d+\)?$/.exec(new Error().stack.split('\n')[2])[1]);

const CASES = {
  'a creation': (device) => [device.createBuffer({ size: 4, usage: 0 }), here()],
  'a write': (device) => [device.queue.writeBuffer(storageBuffer(device, 4), 8, new Int32Array(1)), here()],
  'a dispatch, and not its finish()': (device) => {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    const blamed = [pass.dispatchWorkgroups(1), here()];
    pass.end();
    encoder.finish();
    return blamed;
  },
  'a draw in a bundle': (device) => {
    const encoder = device.createRenderBundleEncoder({ colorFormats: ['rgba8unorm'] });
    const blamed = [encoder.draw(3), here()];
    encoder.finish();
    return blamed;
  },
};

for (const [name, body] of Object.entries(CASES)) {
  test(`an error's message ends with the place of ${name}`, async () => {
    const [plain, device] = await Promise.all(
      [[], ['stacks']].map((diagnostics) => openDevice(createQuiet({ diagnostics }).gpu)),
    );
    let line;
    const { message } = await errorOf(device, () => ([, line] = body(device)));
    const [text, site, ...more] = message.split('\n    at ');
    assert.equal(text, (await errorOf(plain, () => body(plain))).message);
    assert.ok(site.includes(`${__filename}:${line}:`), site);
    assert.deepEqual(more, []);
    assert.equal(await timesSeven(device), 42);
  });
}
