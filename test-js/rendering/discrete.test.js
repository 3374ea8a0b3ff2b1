// The other suites of this folder once more, on the paths of a discrete GPU and in memory that starts out dirty.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { node, withDebug } = require('../support/child.js');

for (const file of fs.readdirSync(__dirname)) {
  if (!file.endsWith('.test.js') || file === path.basename(__filename)) continue;
  test(`${file} passes on the paths of a discrete GPU`, async () => {
    const env = withDebug('discrete,no-robustness2');
    const { stdout } = await node(['--test-reporter=tap', path.join(__dirname, file)], { env });
    assert.match(stdout, /^# pass [1-9]/m);
  });
}
