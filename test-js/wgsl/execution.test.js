// What compute shaders give on the GPU, where WGSL defines more than SPIR-V does.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { create } = require('navigator-gpu');
const { dispatch, evaluate, getDevice, requireFeature } = require('./support.js');

const MIN = -(2 ** 31);

/** Checks pairs of an expression and its value as an i32. */
async function assertValues(declarations, rows) {
  const body = rows.map(([expression], i) => `out[${i}] = i32(${expression});`).join('\n');
  const values = await evaluate(rows.length, declarations, `let uzero = u32(zero); let fzero = f32(zero); ${body}`);
  assert.deepEqual(
    rows.map(([expression], i) => [expression, values[i]]),
    rows,
  );
}

test('integer operations are defined for all operands', () =>
  assertValues('const lowest = i32(-2147483648);', [
    ['7 / zero', 7],
    ['7 % zero', 0],
    ['7u / uzero', 7],
    ['7u % uzero', 0],
    ['lowest / (zero - 1)', MIN],
    ['lowest % (zero - 1)', 0],
    ['(zero - 7) % 2', -1],
    ['7 % (zero - 2)', 1],
    ['(vec2(7, 8) / vec2(zero, 2)).x', 7],
    ['1i << (uzero + 33)', 2],
    ['-8i >> (uzero + 65)', -4],
    ['abs(lowest + zero)', MIN],
    ['clamp(5, zero + 9, zero + 2)', 2],
    ['extractBits(-1, uzero + 40, uzero + 4)', 0],
    ['extractBits(0xf0000000u, uzero + 28, uzero + 40)', 15],
    ['insertBits(0, -1, uzero + 30, uzero + 40)', -(2 ** 30)],
    ['countLeadingZeros(zero)', 32],
    ['countTrailingZeros(zero)', 32],
    ['firstLeadingBit(zero - 1)', -1],
  ]));

test('floats saturate when they become integers', () =>
  assertValues('', [
    ['fzero + 1e20', 2147483520],
    ['fzero - 1e20', MIN],
    ['fzero - 3.9', -3],
    ['u32(fzero - 5)', 0],
    ['u32(fzero + 1e20) >> 8', 2 ** 24 - 1],
    ['round(fzero + 2.5)', 2],
    ['smoothstep(fzero + 4, 0, 1) * 32', 27],
  ]));

test('signed integers wrap around', () =>
  assertValues('const highest = 2147483647i;', [
    ['highest + (zero + 1)', MIN],
    ['highest + (zero + 1) > highest', 0],
    ['(zero - 2) - highest', 2 ** 31 - 1],
    ['(highest + zero) * 2 / 2', -1],
    ['-(zero - highest - 1)', MIN],
    ['(zero + 3) << 31', MIN],
    ['abs(vec2(zero - 5, 6)).x', 5],
    ['dot(vec2(highest + zero, 1), vec2(1, 1))', MIN],
  ]));

for (const [type, inputs, tolerance] of [
  ['f32', [0, 0.5, 9, 20, 89, 93.4, 1e4, 1e20, 3e38], 1e-3],
  ['f16', [0, 0.5, 4, 6, 11.5, 300, 60000], 2e-2],
]) {
  test(`hyperbolic functions of ${type} overflow only where their result does`, async (t) => {
    if (type === 'f16' && !(await requireFeature(t, 'shader-f16'))) return;
    const names = ['tanh', 'sinh', 'cosh', 'asinh', 'acosh'];
    const xs = Float32Array.from(inputs.flatMap((x) => [x, -x]));
    const code = `${type === 'f16' ? 'enable f16;' : ''}
      @group(0) @binding(0) var<storage, read_write> out: array<array<f32, ${names.length}>>;
      @group(0) @binding(1) var<storage> xs: array<f32>;
      @compute @workgroup_size(${xs.length}) fn main(@builtin(local_invocation_index) i: u32) {
        out[i] = array(${names.map((name) => `f32(${name}(vec2(${type}(xs[i]))).y)`)});
      }`;
    const results = await dispatch(code, new Float32Array(xs.length * names.length), { inputs: [xs] });
    results.forEach((got, i) => {
      const [name, x] = [names[i % names.length], xs[Math.floor(i / names.length)]];
      const expected = Math[name](x);
      if (!(Math.abs(expected) < (type === 'f16' ? 65504 : 3.4e38))) return;
      assert.ok(Math.abs(got - expected) <= tolerance * Math.max(1, Math.abs(expected)), `${name}(${x}) gave ${got}`);
    });
  });
}

test('swizzles can be assigned to', async () => {
  assert.ok(create().wgslLanguageFeatures.has('swizzle_assignment'));
  const code = `requires swizzle_assignment;
    @group(0) @binding(0) var<storage, read_write> out: array<vec4u>;
    override one = 1;
    var<private> calls = 0u;
    fn next() -> u32 { calls++; return calls; }
    fn flip(p: ptr<function, vec4u>) { p.xz = p.zx; }
    @compute @workgroup_size(1) fn main() {
      var v = out[0];
      flip(&v);
      v.yw *= 10u;
      out[0].wzyx = v;
      out[next()].wyx.zx += vec2(100, 200);
      out[2].zy.y = 7;
      out[2].wx[next() - 2] = 8;
      out[2].yx[one]++;
    }`;
  const values = await dispatch(code, Uint32Array.of(1, 2, 3, 4, 1, 2, 3, 4, 1, 2, 3, 4));
  assert.deepEqual(values, [40, 1, 20, 3, 101, 2, 3, 204, 2, 7, 3, 8]);
});

test('f16 computes and converts', async (t) => {
  if (!(await requireFeature(t, 'shader-f16'))) return;
  await assertValues('enable f16;', [
    ['f16(fzero + 1.5) * 4h', 6],
    ['u32(f16(fzero - 2))', 0],
    ['bitcast<u32>(vec2h(f16(fzero) + 1, 2))', 0x40003c00],
    ['(mat2x2h(mat2x2f(1, 2, 3, fzero + 4)) * vec2h(1, 10)).y', 42],
  ]);
});

test('operands are evaluated left to right, and only when needed', () =>
  assertValues(
    `var<private> log: i32;
     fn note(digit: i32) -> i32 { log = log * 10 + digit; return digit; }
     fn take() -> i32 { let all = log; log = 0; return all; }
     fn compound() -> i32 { log = 5; log += note(1); return take(); }
     fn indexed() -> i32 { var a: array<i32, 4>; a[note(1)] = note(2); a[note(3)] += note(4); return take(); }`,
    [
      ['(note(1) - note(2) * note(3)) * 0 + take()', 123],
      ['i32(note(1) == 2 && note(2) == 2) + take()', 1],
      ['i32(note(1) == 1 || note(2) == 2) * take()', 1],
      ['select(note(1), note(2), note(3) == 0) * take()', 123],
      ['compound()', 6],
      ['indexed()', 1234],
    ],
  ));

test('a variable is zero each time that its declaration is reached', async () => {
  const body = `for (var i = 0; i < 3; i++) {
    var small: vec2i; var large: array<i32, 3000>;
    small.y++; large[2999 - zero]++; out[i] = small.y + large[2999];
  }`;
  assert.deepEqual(await evaluate(3, '', body), [2, 2, 2]);
});

test('each workgroup starts with zeroed memory', async () => {
  const code = `@group(0) @binding(0) var<storage, read_write> out: array<u32>;
    struct Tally { sum: atomic<u32>, values: array<u32, 4> }
    var<workgroup> tally: Tally;
    @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32, @builtin(workgroup_id) group: vec3u) {
      tally.values[i] += i + 1;
      atomicAdd(&tally.sum, tally.values[i]);
      let sum = workgroupUniformLoad(&tally.sum);
      if (i == 0) { out[group.x] = sum; }
    }`;
  assert.deepEqual(await dispatch(code, new Uint32Array(32), { workgroups: [32] }), Array(32).fill(10));
});

test('an index out of bounds stays within its array', async () => {
  const declarations = 'struct S { before: i32, a: array<i32, 2>, after: i32 } var<workgroup> w: S; var<private> p: S;';
  const body = `var f: S;
    for (var i = zero - 3; i < 6; i++) { w.a[i] = 1; p.a[i] = 1; f.a[i] = 1; out[i + 1000] = 0; }
    out[0] = w.before + w.after + p.before + p.after + f.before + f.after;
    out[1] = array(7, 7)[zero + 100000000] + i32(mat2x2f(1, 1, 1, 1)[zero - 1][zero + 9]);`;
  assert.deepEqual(await evaluate(2, declarations, body), [0, 8]);
});

test('a store leaves padding as it was', async () => {
  const code = `struct Item { a: u32, b: vec3u }
    @group(0) @binding(0) var<storage, read_write> out: array<Item, 40>;
    @compute @workgroup_size(1) fn main() { var items: array<Item, 40>; items[39].b.z = 5; out = items; }`;
  const expected = Array(40).fill([0, 9, 9, 9, 0, 0, 0, 9]).flat().with(-2, 5);
  assert.deepEqual(await dispatch(code, new Uint32Array(320).fill(9)), expected);
});

test('pointers to parts of any variable can be passed on', async () => {
  const declarations = `struct S { a: i32, rows: array<array<i32, 3>, 2> }
    fn put(p: ptr<function, i32>, v: i32) { *p = v; }
    fn fill(row: ptr<function, array<i32, 3>>, at: i32) { put(&row[at], 4); put(&row[0], 3); }
    fn last(p: ptr<storage, array<i32>, read_write>) { p[arrayLength(p) - 1] = 8; }`;
  const body = `var s: S; var i = zero + 1;
    let row = &s.rows[i]; i = 0;
    fill(row, 2); put(&s.a, 5);
    out[0] = s.a; out[1] = s.rows[1][0]; out[2] = s.rows[1][2]; out[3] = s.rows[0][0]; last(&out);`;
  assert.deepEqual(await evaluate(5, declarations, body), [5, 3, 4, 0, 8]);
});

test('control flow with more branches than a driver can nest', async () => {
  const hundred = (pattern) => Array.from({ length: 100 }, (_, i) => pattern.replaceAll('#', i)).join('\n');
  // Each gives min(x, 100).
  const bodies = {
    'else if': `${hundred('if (x <= #) { return #; } else')} { return 100; }`,
    returns: `var a: array<i32, 2>; ${hundred('let p# = &a[x & 1]; let n# = x - #; if (n# == 0) { return *p#; } *p# += 1;')} return *p7 + n0 - x;`,
    cases: `switch (x) { default: { return 100; } ${hundred('case #: { return #; }')} }`,
    nesting: `var n = 0; ${hundred('if (x > #) { n++;')} ${'}'.repeat(100)} return n;`,
    continues: `var n = 0; for (var i = 0; i < 2; i++) { ${hundred('if (x == #) { continue; } n++;')} } return n / 2;`,
    'break if': `var n = 0; loop { let seen = n; ${hundred('if (seen == # && x == #) { return #; }')} continuing { n = seen + 1; break if n == 100; } } return n;`,
  };
  for (const [name, body] of Object.entries(bodies)) {
    const code = `@group(0) @binding(0) var<storage, read_write> out: array<i32>;
      fn pick(x: i32) -> i32 { ${body} }
      @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) { out[i] = pick(out[i]); }`;
    assert.deepEqual(await dispatch(code, Int32Array.of(0, 3, 98, 150)), [0, 3, 98, 100], name);
  }
});

test('atomic<vec2u> compares as one number, with x as its low word', async (t) => {
  if (!(await requireFeature(t, 'atomic-vec2u-min-max'))) return;
  const code = `enable atomic_vec2u_min_max;
    @group(0) @binding(0) var<storage, read_write> out: array<atomic<vec2u>>;
    @compute @workgroup_size(64) fn main(@builtin(local_invocation_index) i: u32) {
      let value = vec2(100 - i, (i / 8) << 29);
      atomicStoreMax(&out[0], value);
      atomicStoreMin(&out[1], value);
    }`;
  assert.deepEqual(await dispatch(code, Uint32Array.of(0, 0, 0, 1)), [44, 7 * 2 ** 29, 93, 0]);
});

test('linear indices count along x, then y, then z', async () => {
  const code = `@group(0) @binding(0) var<storage, read_write> out: array<u32>;
    @compute @workgroup_size(2, 1, 2)
    fn main(@builtin(global_invocation_index) i: u32, @builtin(workgroup_index) group: u32) { out[i] = group; }`;
  const plane = [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5];
  const next = plane.map((group) => group + 6);
  const values = await dispatch(code, new Uint32Array(48), { workgroups: [2, 3, 2] });
  assert.deepEqual(values, [...plane, ...plane, ...next, ...next]);
});

test('buffer views reinterpret bytes', async () => {
  const code = `struct Tail { count: u32, items: array<vec2u> }
    @group(0) @binding(0) var<storage, read_write> out: buffer;
    @group(0) @binding(1) var<storage> input: buffer;
    var<workgroup> scratch: buffer<1024>;
    fn size(p: ptr<workgroup, buffer>) -> u32 { return bufferLength(p); }
    fn narrowed(p: ptr<workgroup, buffer<64>>) -> u32 { return size(p); }
    fn second(p: ptr<storage, array<vec2u>>) -> u32 { return p[1].y; }
    @compute @workgroup_size(1) fn main() {
      let words = bufferView<array<u32>>(&out, 0);
      let one = *bufferView<u32>(&input, 4);
      *bufferView<array<u32, 200>>(&scratch, 8) = *bufferView<array<u32, 200>>(&input, 0);
      let tail = bufferArrayView<Tail>(&input, one * 19, 32);
      words[0] = bufferLength(&input);
      words[1] = size(&scratch) + narrowed(&scratch);
      words[2] = *bufferView<u32>(&scratch, 804);
      let misaligned = 12;
      words[3] = tail.count + bufferView<vec2u>(&input, misaligned).x * 10;
      words[4] = arrayLength(&tail.items);
      words[5] = second(&tail.items);
      words[6] = arrayLength(bufferView<array<vec4u>>(&input, one * 32));
      *bufferView<f32>(&out, 28) = 1;
    }`;
  const inputs = [Uint32Array.from({ length: 200 }, (_, i) => i)];
  assert.deepEqual(await dispatch(code, new Uint32Array(8), { inputs }), [800, 1088, 199, 24, 3, 9, 48, 0x3f800000]);
});

test('an f16 stored through a view leaves its neighbour alone', async (t) => {
  if (!(await requireFeature(t, 'shader-f16'))) return;
  const code = `enable f16;
    @group(0) @binding(0) var<storage, read_write> out: buffer<12>;
    @compute @workgroup_size(1) fn main() {
      *bufferView<f16>(&out, 2) = 1;
      *bufferView<u32>(&out, 8) = *bufferView<u32>(&out, 4) + 1;
    }`;
  const values = await dispatch(code, Uint16Array.of(1, 2, 0x7c01, 0xffff, 5, 6));
  assert.deepEqual(values, [1, 0x3c00, 0x7c01, 0xffff, 0x7c02, 0xffff]);
});

test('immediates may hold f16', async (t) => {
  if (!(await requireFeature(t, 'shader-f16'))) return;
  const code = `enable f16;
    struct Data { halves: vec4h, pick: u32, tail: u32 }
    var<immediate> data: Data;
    @group(0) @binding(0) var<storage, read_write> out: array<f32>;
    @compute @workgroup_size(1) fn main() { out[0] = f32(data.halves[data.pick]); out[1] = f32(data.halves.x); }`;
  const immediates = Uint32Array.of(0x40003c00, 0x44004200, 3, 0);
  assert.deepEqual(await dispatch(code, new Float32Array(2), { immediates }), [4, 1]);
});

test('subgroup operations see every invocation', async (t) => {
  if (!(await requireFeature(t, 'subgroups'))) return;
  const { subgroupMaxSize } = (await getDevice()).adapterInfo;
  const code = `enable subgroups;
    @group(0) @binding(0) var<storage, read_write> out: array<u32>;
    @compute @workgroup_size(${subgroupMaxSize})
    fn main(@builtin(subgroup_invocation_id) lane: u32, @builtin(subgroup_size) size: u32,
            @builtin(local_invocation_index) i: u32) {
      let results = vec4(subgroupAdd(1u) - size, subgroupExclusiveAdd(2u) - 2 * lane, subgroupShuffleXor(lane, 1) ^ lane,
                         quadSwapDiagonal(lane) ^ lane);
      out[i] = pack4xU8(results);
    }`;
  assert.deepEqual(await dispatch(code, new Uint32Array(subgroupMaxSize)), Array(subgroupMaxSize).fill(0x03010000));
});

test('arrays that no driver survives fail the pipeline, and not the process', async () => {
  const device = await getDevice();
  // Software drivers are known to give out at less.
  const count = device.adapterInfo.isFallbackAdapter ? 70_000 : 1_000_000;
  const code = `@group(0) @binding(0) var<storage, read_write> n: u32;
    fn f() { var a: array<u32, ${count}>; a[n] = 1; n = a[n + 1]; }
    @compute @workgroup_size(1) fn main() { f(); f(); }`;
  const compute = { module: device.createShaderModule({ code }) };
  await assert.rejects(device.createComputePipelineAsync({ layout: 'auto', compute }), {
    reason: 'internal',
    message: new RegExp(`needs ${count * 8} bytes of arrays`),
  });
});
