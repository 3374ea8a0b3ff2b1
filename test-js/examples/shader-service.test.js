'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { start } = require('../support/child.js');

const shaderOf = (body) =>
  `@group(0) @binding(0) var<storage, read_write> n: u32; @compute @workgroup_size(1) fn main() { ${body} }`;
// Debian 12's lavapipe cuts each loop short, but not the many workgroups.
const ENDLESS = shaderOf('var x = n | 1; while (x != 0) { x = (x * 747796405) | 1; x ^= x << 9; } n = x;');

test('the shader service outlives an endless loop, a crash, and a request for too much memory', async (t) => {
  const service = start(process.execPath, ['examples/shader-service.mjs', '0']);
  t.after(() => service.kill('SIGKILL'));
  const [origin] = await service.waitFor(/http:\S+(?=\n)/);
  async function post(path, body) {
    const response = await fetch(origin + path, { method: 'POST', body });
    return `${response.status} ${await response.text()}`;
  }
  const good = shaderOf('n = 6 * 7;');

  for (const [path, body, expected] of [
    ['/run', 'nonsense', /^400 .*WGSL/],
    ['/run?bytes=many', good, /^400 .*size/],
    ['/run?bytes=100000000', good, /^413 .*memoryBudget/],
    ['/run?workgroups=65535', ENDLESS, /^500 .*watchdog killed/],
    ['/crash', '', /^200/],
  ]) {
    assert.match(await post(path, body), expected);
    assert.equal(await post('/run', good), '200 {"words":[42]}\n');
  }
});
