// A seeded property: random sound kernels draw nothing, and with one bad index or one barrier less, they draw a finding
// at that line.
'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { IO, openBench } = require('./support.js');

const SEEDS = process.env.NAVIGATOR_GPU_LONG_TESTS ? 100 : 3;

let bench;
before(async () => (bench = await openBench(['bounds', 'races'])));

// Each gives every invocation another one's index.
const PARTNERS = [(n) => `${n - 1} - i`, (n) => `(i + 1) % ${n}`, () => '(i ^ 1)', (n) => `(i + ${n / 2}) % ${n}`];
const ELEMENTS = [
  { type: 'u32', member: '' },
  { type: 'vec2u', member: '.y' },
  { type: 'Pair', member: '.second' },
  { type: 'array<u32, 2>', member: '[1]' },
];

function chooser(seed) {
  let state = Math.imul(seed, 2654435761);
  return (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
}

// Writes and reads take turns, with a barrier between each two, and every barrier is needed.
function linesOf(size, choose) {
  const { type, member } = choose(ELEMENTS);
  const partners = Array.from({ length: choose([1, 2, 3]) }, () => choose(PARTNERS));
  const rounds = partners.flatMap((partner) => [
    'workgroupBarrier();',
    `tile[i]${member} = x;`,
    'workgroupBarrier();',
    `x += tile[${partner(size)}]${member};`,
  ]);
  return [
    `${IO} struct Pair { first: f32, second: u32 } var<workgroup> tile: array<${type}, ${size}>;`,
    `@compute @workgroup_size(${size})`,
    'fn main(@builtin(local_invocation_index) i: u32, @builtin(global_invocation_id) id: vec3u) {',
    'var x = io[id.x];',
    ...(choose([true, false]) ? ['for (var round = 0; round < 2; round++) {', ...rounds, '}'] : rounds.slice(1)),
    'io[id.x] = x;',
    '}',
  ];
}

for (let seed = 1; seed <= SEEDS; seed++) {
  test(`a planted fault is found at its line, and only then, seed ${seed}`, async () => {
    const choose = chooser(seed);
    const size = choose([2, 6, 32, 100]);
    const lines = linesOf(size, choose);
    const chooseLine = (pattern) => choose([...lines.keys()].filter((i) => pattern.test(lines[i])));
    const run = async (changed) => (await bench.compute(changed.join('\n'), 3 * size, [3])).found;
    assert.deepEqual(await run(lines), []);

    const access = chooseLine(/(tile|io)\[/);
    const outOfRange = await run(lines.with(access, lines[access].replace('[', '[1 + ')));
    assert.deepEqual(
      outOfRange.map(({ kind, line }) => [kind, line]),
      [['bounds', access + 1]],
    );

    const barrier = chooseLine(/Barrier/);
    const races = await run(lines.with(barrier, ''));
    assert.deepEqual(
      races.map(({ kind }) => kind),
      ['race'],
    );
    // The access that follows the missing barrier is one of the two.
    assert.match(races[0].message, new RegExp(`\\b${barrier + 2}:\\d+: `));
  });
}
