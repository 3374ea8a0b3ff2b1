// On any driver, a long loop gives either the right result and no finding, or a finding at its line.
'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { IO, coveringVertex, lineOf, openBench } = require('./support.js');

let bench;
before(async () => (bench = await openBench([])));

// No driver can work this out without running the loop.
const STEP = 'x = x * 3 + 1;';
function after(steps) {
  let x = 0;
  for (let i = 0; i < steps; i++) x = (Math.imul(x, 3) + 1) >>> 0;
  return x;
}

function assertRightOrReported(code, { values, found }, steps) {
  if (values[0] === after(steps)) return assert.deepEqual(found, []);
  assert.deepEqual(
    found.map(({ kind, line }) => [kind, line]),
    [['loop-limit', lineOf(code, '// here')]],
  );
  assert.match(found[0].message, /65535 iterations.*Mesa 25/s);
  assert.ok(bench.warnings.includes(found[0].message));
}

const kernel = (body, declarations = '') => `${IO}
  var<private> x: u32;
  ${declarations}
  @compute @workgroup_size(1) fn main() {
    ${body}
    io[0] = x;
  }`;
const repeat = (count, body = STEP) => `for (var i = 0u; i < ${count}; i++) { ${body} }`;

const CASES = {
  'nested loops': [90_000, kernel(`${repeat(300, repeat(300))} // here`)],
  'loops in a row': [80_005, kernel(`${repeat(40_000)}\n${repeat(40_000)} // here\n${repeat('io[1] / 14000')}`)],
  'a bound from data': [70_000, kernel(`${repeat('io[1]')} // here`)],
  'a loop in a function that a loop calls': [
    140_000,
    kernel(`${repeat(2, 'f();')} // here`, `fn f() { ${repeat('io[1]')} }`),
  ],
  'a return from inside the loop': [
    70_000,
    kernel(`loop { ${repeat('io[1]')} if io[1] > 0 { io[0] = x; return; } } // here`),
  ],
};
for (const [name, [steps, code]] of Object.entries(CASES)) {
  test(name, async () => assertRightOrReported(code, await bench.compute(code, [0, 70_000]), steps));
}

test('loops that fit draw nothing', async () => {
  const { values, found } = await bench.compute(kernel(repeat('io[1]') + repeat('io[1]')), [0, 32_000]);
  assert.deepEqual([values[0], found], [after(64_000), []]);
});

test('a short loop that only data ends draws nothing', async () => {
  const code = kernel(`for (var at = 1u; at != 9; at = io[at]) { ${STEP} }`);
  const { values, found } = await bench.compute(code, [0, 2, 3, 9]);
  assert.deepEqual([values[0], found], [after(3), []]);
});

test("nor does one in fragments at a triangle's edge", async () => {
  const code = `${IO}
    @vertex fn vs(@builtin(vertex_index) v: u32) -> @builtin(position) vec4f {
      return vec4f(f32(v & 1) * 0.75 - 1, 1 - f32(v >> 1) * 0.75, 0, 1);
    }
    @fragment fn fs(@builtin(position) p: vec4f) -> @location(0) u32 {
      var x = 0u;
      for (var at = u32(p.x) + 1; at != 9; at = io[at]) { ${STEP} }
      return x;
    }`;
  assert.deepEqual(await bench.draw(code, [0, 2, 3, 9]), { values: [after(3), 0, 0, 0], found: [] });
});

test('a loop that the compiler adds is watched too', async () => {
  const code = `${IO}
    var<workgroup> a: array<u32, 1500>;
    var<workgroup> b: array<u32, 1500>;
    @compute @workgroup_size(1) fn main() { // here
      var x = 0u;
      ${repeat('io[1]')}
      a[io[2]] = x;
      b = a;
      io[0] = b[io[2]];
    }`;
  assertRightOrReported(code, await bench.compute(code, [0, 62_000, 1499]), 62_000);
});

test('in the vertex and fragment stages', async () => {
  const long = (bound) => `var x = 0u;\n${repeat(bound)} // here\n`;
  const fragment = (body) => `@fragment fn fs(in: Varyings) -> @location(0) u32 { ${body} }`;
  for (const code of [
    coveringVertex(`${long('70000 + v / 8')} value = x;`) + fragment('return in.value;'),
    coveringVertex('value = 70000;') + fragment(`${long('in.value')} return x;`),
  ]) {
    assertRightOrReported(code, await bench.draw(code), 70_000);
  }
});
