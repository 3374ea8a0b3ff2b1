'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { command } = require('./support.js');

test('--help and --version succeed', async (t) => {
  for (const [args, pattern] of [
    [['--help'], /^Usage: navigator-gpu/],
    [['run', '-h'], /--frames N/],
    [['--version'], new RegExp(`^${require('../../package.json').version}\n$`)],
  ]) {
    const { status, stdout } = await command(t, args);
    assert.equal(status, 0);
    assert.match(stdout, pattern);
  }
});

const misuses = [
  [[], /command is missing/],
  [['draw'], /'draw' is not a command/],
  [['run'], /one page or script/],
  [['run', 'a.html', '--fast'], /--fast/],
  [['run', 'a.html', '--frames'], /--frames/],
  [['run', 'a.html', '--frames', '0'], /--frames \(0\)/],
  [['run', 'a.html', '--frames', '1.5'], /--frames \(1.5\)/],
  [['run', 'a.html', '--size', '800'], /--size \(800\)/],
  [['run', 'a.html', '--size', '0x5'], /--size \(0x5\)/],
  [['run', 'a.html', '--out', 'a.jpg'], /\.png/],
  [['run', 'a.wgsl'], /neither a page/],
  [['run', 'https://example.invalid/'], /on the network/],
  [['info', 'more'], /takes no file/],
  [['check'], /one or more/],
];
for (const [args, pattern] of misuses) {
  test(`wrong use: navigator-gpu ${args.join(' ')}`, async (t) => {
    const { status, stdout, stderr } = await command(t, args, { 'a.wgsl': '' });
    assert.deepEqual([status, stdout], [2, '']);
    assert.match(stderr, pattern);
  });
}
