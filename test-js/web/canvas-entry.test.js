'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');

test('navigator-gpu/canvas defines the globals, and leaves fetch and Request alone', async () => {
  const own = { fetch, Request };
  require('navigator-gpu/canvas');
  assert.deepEqual({ fetch, Request }, own);
  assert.ok(navigator.gpu && new OffscreenCanvas(1, 1).getContext('webgpu') && requestAnimationFrame);
  await assert.rejects(fetch('package.json'), TypeError);

  require('navigator-gpu/web');
  assert.equal((await (await fetch('package.json')).json()).name, 'navigator-gpu');
});
