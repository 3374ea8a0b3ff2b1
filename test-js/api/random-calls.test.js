'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { node } = require('../support/child.js');

test('random calls crash nothing, settle every promise, and leave the devices working', async () => {
  const { stdout } = await node(['--expose-gc', require.resolve('./random-calls.js'), '0', '9']);
  assert.equal(stdout, '9 sequences held\n');
});
