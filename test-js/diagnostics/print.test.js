'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { node } = require('../support/child.js');
const { IO, coveringVertex, openBench } = require('./support.js');

let bench;
before(async () => (bench = await openBench(['print'])));

const kernel = (body, declarations = '') => `${declarations} ${IO}
@compute @workgroup_size(2) fn main(@builtin(global_invocation_id) id: vec3u) {
  ${body}
  io[0] = 1;
}`;
const outputOf = ({ message }) => message.split('\n').slice(3);
const errorOf = async ({ device }, code) =>
  (await device.createShaderModule({ code }).getCompilationInfo()).messages[0].message;

test("print shows each expression's text and value, with the line and the invocation", async () => {
  const { found } = await bench.compute(kernel('print(id.x * 2, 0.5);'), 1);
  const message = `GPUShaderModule (unlabelled): 3:3: note: print ran 2 times
  print(id.x * 2, 0.5);
  ^^^^^^^^^^^^^^^^^^^^
invocation (0, 0, 0): id.x * 2 = 0, 0.5 = 0.5
invocation (1, 0, 0): id.x * 2 = 2, 0.5 = 0.5`;
  assert.deepEqual(found, [{ kind: 'print', message, label: '', line: 3, column: 3, count: 2 }]);
  assert.ok(bench.warnings.includes(message));
});

test('every constructible type', async () => {
  const half = bench.device.features.has('shader-f16') ? 'f16' : 'f32';
  const declarations = `${half === 'f16' ? 'enable f16;' : ''}
    struct S { ok: bool, h: vec3<${half}>, m: mat2x2f, a: array<vec2i, 2> }
    var<workgroup> long: array<u32, 300>;`;
  const body = `let s = S(id.x == 1, vec3(1.5, 2, 3), mat2x2f(1, 2, 3, 4), array(vec2i(-1, 2), vec2i()));
    if id.x == 1 { long[255] = 1; print(s, id > vec3u(), long); }`;
  const { found } = await bench.compute(kernel(body, declarations), 1);
  assert.deepEqual(outputOf(found[0]), [
    'invocation (1, 0, 0): s = S(ok: true, h: (1.5, 2, 3), m: ((1, 2), (3, 4)), a: [(-1, 2), (0, 0)]), ' +
      `id > vec3u() = (true, false, false), long = [${'0, '.repeat(255)}1, and 44 more]`,
  ]);
});

test('an argument shows the value that it had when it was evaluated', async () => {
  const declarations = 'var<private> a: array<u32, 2>; fn change() -> u32 { a[1] = 5; return 0; }';
  const { found } = await bench.compute(kernel('if id.x == 0 { print(a, change(), a); }', declarations), 1);
  assert.deepEqual(outputOf(found[0]), ['invocation (0, 0, 0): a = [0, 0], change() = 0, a = [0, 5]']);
});

test('a million invocations keep a few lines, and say how many were dropped', async () => {
  const { found } = await bench.compute(kernel('print(id.x);').replace('size(2)', 'size(256)'), 1, [4096]);
  assert.equal(found[0].count, 2 ** 20);
  assert.deepEqual(outputOf(found[0]).slice(256), [`${2 ** 20 - 256} more were dropped.`]);
});

test('in the vertex and fragment stages', async () => {
  const { found } = await bench.draw(`${coveringVertex('if v == 1 { print(v); }')}
    @fragment fn fs(in: Varyings) -> @location(0) u32 { if all(in.p.xy == vec2(2.5)) { print(); } return 0; }`);
  assert.deepEqual(found.map(outputOf), [['vertex 1 of instance 0: v = 1'], ['pixel (2, 2)']]);
});

test("a program's own print wins", async () => {
  const { values, found } = await bench.compute(kernel('print(5);', 'fn print(n: u32) { io[1] = n; }'), 2);
  assert.deepEqual([values, found], [[1, 5], []]);
});

test('errors say what is wrong', async () => {
  assert.match(await errorOf(await openBench(['bounds']), kernel('print(1);')), /diagnostics: \['print'\]/);
  assert.match(await errorOf(bench, kernel('print(&io);')), /cannot print ptr</);
  assert.match(await errorOf(bench, kernel('let x = print(1);')), /returns no value/);
  assert.match(await errorOf(bench, kernel('print(array<u32, 300000>());')), /the limit is 1048576/);
});

test('the variable turns it on, and a program that waits for nothing still prints', async () => {
  const script = `const { computePipeline, dispatch, openDevice, storageBuffer } = require('./test-js/support/gpu.js');
    openDevice().then((d) => dispatch(d, computePipeline(d, process.argv[1]), [storageBuffer(d, 4)]));`;
  const env = { NAVIGATOR_GPU_DIAGNOSTICS: 'print' };
  const { stderr } = await node(['-e', script, kernel('print(6 * 7);')], { env });
  assert.match(stderr, /invocation \(1, 0, 0\): 6 \* 7 = 42/);
});
