// The other suites of this folder once more, on the paths of a discrete GPU and in memory that starts out dirty.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { node, withDebug } = require('../support/child.js');

// failures.test.js starts a process for each call that it fails, and test/vulkan fails those of a discrete GPU.
const LEFT_OUT = [path.basename(__filename), 'failures.test.js'];

for (const file of fs.readdirSync(__dirname)) {
  if (!file.endsWith('.test.js') || LEFT_OUT.includes(file)) continue;
  test(`${file} passes on the paths of a discrete GPU`, async () => {
    const env = withDebug('discrete,no-robustness2');
    const { stdout } = await node(['--test-reporter=tap', path.join(__dirname, file)], { env });
    assert.match(stdout, /^# pass [1-9]/m);
  });
}
