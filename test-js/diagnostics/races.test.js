'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { IO, openBench } = require('./support.js');

let bench;
before(async () => (bench = await openBench(['races'])));

// The body starts at line 6.
const kernel = (body, size = 64) => `${IO}
struct Item { count: atomic<u32>, v: vec2u, rest: array<u32, 3> }
var<workgroup> tile: array<u32, 64>;
var<workgroup> items: array<Item, 2>;
@compute @workgroup_size(${size}) fn main(@builtin(local_invocation_index) i: u32, @builtin(workgroup_id) group: vec3u) {
${body.join('\n')}
io[0] = 0;
}`;

// The lines of each race, counted from the start of the body.
async function racesOf(body, workgroups = [3]) {
  const { found } = await bench.compute(kernel(body), 65, workgroups);
  return found.map(({ message }) => [...message.matchAll(/(\d+):\d+: /g)].map(([, line]) => line - 5));
}

test('a finding has both lines', async () => {
  const { found } = await bench.compute(kernel(['if i == 9 { tile[2] = 1; }', 'if i == 40 { io[1] = tile[2]; }']), 2);
  const message = `GPUShaderModule (unlabelled): 7:22: warning: race on 'tile': local invocation 40 reads it here
if i == 40 { io[1] = tile[2]; }
                     ^^^^^^^
6:13: note: local invocation 9 writes the same memory here, with no workgroupBarrier() in between
if i == 9 { tile[2] = 1; }
            ^^^^^^^
This happened once, for example in workgroup (0, 0, 0).`;
  assert.deepEqual(found, [{ kind: 'race', message, label: '', line: 7, column: 22, count: 1 }]);
});

const RACY = {
  'a reader that runs before the writer': ['if i == 63 { tile[0] = 1; }', 'if i == 0 { io[1] = tile[0]; }'],
  'a writer that was also the last reader': ['io[i + 1] = tile[0];', 'if i == 63 { tile[0] = 1; }'],
  'a barrier for the wrong memory': ['tile[i] = i;', 'storageBarrier(); io[i + 1] = tile[63 - i];'],
  'two components of one vector': ['if i == 1 { items[1].v.x = 1; }', 'if i == 2 { items[1].v.y = 1; }'],
  'a whole array and one element': ['if i == 1 { items[1].rest[2] = 1; }', 'let r = items[1].rest; io[i] = r[i % 3];'],
};
for (const [name, body] of Object.entries(RACY)) {
  test(`found: ${name}`, async () => assert.deepEqual(await racesOf(body), [[2, 1]]));
}

test('invocations that write the same value race too', async () => {
  assert.deepEqual(await racesOf(['tile[0] = 1;']), [[1, 1]]);
});

test('a race in the last of more workgroups than the shadow has slots', async () => {
  const body = ['tile[i] = i;', 'if group.x == 29999 { io[1] = tile[i ^ 1]; }'];
  assert.deepEqual(await racesOf(body, [30_000]), [[2, 1]]);
});

test('atomics, neighbouring members and uniform loads draw nothing', async () => {
  const body = [
    'atomicAdd(&items[0].count, 1); if i < 3 { items[0].rest[i] = i; } if i == 3 { items[0].v = vec2u(); }',
    'if i == 7 { tile[0] = atomicLoad(&items[0].count); }',
    'tile[i] = workgroupUniformLoad(&tile[0]); tile[i] += items[0].rest[i % 3];',
  ];
  assert.deepEqual(await racesOf(body), []);
});

test('workgroups that share a slot of the shadow draw nothing', async () => {
  assert.deepEqual(await racesOf(['tile[(i + group.x) % 64] = i;'], [30_000]), []);
});
