// Large constants, which software drivers read from a hidden buffer.
'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { IO, coveringVertex, openBench } = require('../diagnostics/support.js');

let bench;
before(async () => (bench = await openBench([])));

const range = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const WORDS = range(4096, (i) => Math.imul(i, 2654435761) >>> 8);
const TABLE = `const table = array<u32, 4096>(${WORDS});`;

async function lookUp(declarations, body, indices) {
  const code = `${declarations} ${IO}
    @compute @workgroup_size(${indices.length}) fn main(@builtin(local_invocation_index) n: u32) {
      let i = io[n];
      ${body}
    }`;
  return (await bench.compute(code, indices)).values;
}

const FORMS = {
  'a constant': ['', 'io[n] = table[i];'],
  'a private variable': ['var<private> t = table;', 'io[n] = t[i];'],
  'a local variable': ['', 'var t = table; io[n] = t[i];'],
};
for (const [name, [declarations, body]] of Object.entries(FORMS)) {
  test(`4,096 words in ${name}, with an index out of range clamped`, async () => {
    const values = await lookUp(TABLE + declarations, body, [0, 61, 4095, 1e9]);
    assert.deepEqual(values, [WORDS[0], WORDS[61], WORDS[4095], WORDS[4095]]);
  });
}

test('variables that start as a table can be written', async () => {
  const declarations = `const table = array<u32, 70>(${WORDS.slice(0, 70)});
    var<private> kept = table;
    fn bump(p: ptr<function, u32>) { *p += 10; }`;
  const body = 'var own = table; bump(&own[i]); kept[i] += 1; io[n] = own[i] + kept[i] - table[i];';
  assert.deepEqual(await lookUp(declarations, body, [0, 69]), [WORDS[0] + 11, WORDS[69] + 11]);
});

test('structures, matrices, booleans and halves keep their values', async () => {
  const half = bench.device.features.has('shader-f16') ? 'f16' : 'f32';
  const rows = range(
    20,
    (i) => `Row(${i % 3 === 0}, vec3i(${-i}, 0, ${i}), mat2x3f(0, 0, 0, 0, 0, ${i}.5), array(1, ${i}, 3))`,
  );
  const declarations = `${half === 'f16' ? 'enable f16;' : ''}
    struct Row { flag: bool, v: vec3i, m: mat2x3f, h: array<${half}, 3> }
    const rows = array(${rows});
    fn weigh(row: Row) -> u32 { return u32(row.flag) + u32(-row.v.x) * 10 + u32(row.h[1]) * 1000; }`;
  const values = await lookUp(declarations, 'io[n] = weigh(rows[i]) + u32(rows[i].m[1][2] * 2) * 100000;', [3, 19]);
  assert.deepEqual(values, [703_031, 3_919_190]);
});

test('each stage of a pipeline has its own tables', async () => {
  const code = `${TABLE} const squares = array<u32, 100>(${range(100, (i) => i * i)});
    ${coveringVertex('value = table[7 + v / 8];')}
    @fragment fn fs(in: Varyings) -> @location(0) u32 { return in.value + squares[u32(in.p.x) + 5]; }`;
  assert.deepEqual(
    (await bench.draw(code)).values,
    range(4, (x) => WORDS[7] + (x + 5) ** 2),
  );
});
