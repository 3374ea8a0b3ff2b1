// What shaders report in the GPU process reaches the program.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { IO, lineOf, openBench } = require('../diagnostics/support.js');

test('a bad index, a race and a print are each found at their line', async (t) => {
  const { compute, device } = await openBench(['bounds', 'races', 'print'], { isolation: 'process' });
  t.after(() => device.destroy());
  const code = `${IO} var<workgroup> shared_word: u32;
    @compute @workgroup_size(2) fn main(@builtin(local_invocation_index) i: u32) {
      shared_word = i;
      io[i * 9] = 5;
      if (i == 1) { print(i + 41); }
    }`;
  const { values, found } = await compute(code, 4);
  assert.equal(values[0], 5);
  assert.deepEqual(Object.fromEntries(found.map(({ kind, line }) => [kind, line])), {
    race: lineOf(code, 'shared_word = i'),
    bounds: lineOf(code, 'io[i * 9]'),
    print: lineOf(code, 'print'),
  });
  assert.match(found.find(({ kind }) => kind === 'print').message, /i \+ 41 = 42/);
});
