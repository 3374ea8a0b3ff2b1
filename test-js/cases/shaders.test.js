// Valid WGSL of kinds that young compilers reject or get wrong.
'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { computePipeline, dispatch, errorOf, openDevice, read, storageBuffer } = require('../support/gpu.js');

let device;
before(async () => (device = await openDevice()));

function shader(name, expected, declarations, body, constants) {
  const code = `
    @group(0) @binding(0) var<storage, read_write> out: array<i32>;
    @group(0) @binding(1) var<storage> input: array<i32, 4>;
    ${declarations}
    @compute @workgroup_size(1) fn main() { _ = &input; ${body} }`;
  test(name, async () => {
    const [out, input] = [storageBuffer(device, expected.length * 4), storageBuffer(device, 16)];
    device.queue.writeBuffer(input, 0, Int32Array.of(0, 1, -7, -(2 ** 31)));
    const error = await errorOf(device, () => dispatch(device, computePipeline(device, code, constants), [out, input]));
    assert.equal(error?.message, undefined);
    assert.deepEqual(await read(device, out), expected);
  });
}

shader(
  'abstract ints in assignment, argument and return',
  [240, 24, 3],
  'fn triple(v: u32) -> u32 { return v * 3; } fn three() -> f32 { return 3; }',
  'var w: array<u32, 2>; w[1] = 0xf0000001; out[0] = i32(w[1] >> 24); out[1] = i32(triple(8)); out[2] = i32(three());',
);
shader(
  'constant short-circuit skips a zero divide',
  [1],
  'const n = 0; const fine = n == 0 || 9 / n > 1;',
  'out[0] = i32(fine);',
);
shader(
  'function ends in a loop that only returns',
  [8],
  'fn grow(s: i32) -> i32 { var v = s; loop { if v > 5 { return v; } v *= 2; } }',
  'out[0] = grow(input[1]);',
);
shader(
  'builtins in constant expressions',
  [2, 11, 255, 5],
  'const two = bitcast<f32>(0x40000000u); const d = dot(vec2(1, 2), vec2(3, 4)); const p = pack4x8unorm(vec4(1.0, 0, 0, 0)); const m = mix(0.0, 10.0, 0.5); const_assert d == 11;',
  'out[0] = i32(two); out[1] = d; out[2] = i32(p); out[3] = i32(m);',
);
shader(
  'run-time index into const and let values',
  [20, 4],
  'const table = array(10, 20, 30);',
  'let m = mat2x2f(1, 2, 3, 4); out[0] = table[input[1]]; out[1] = i32(m[input[1]][input[1]]);',
);
shader(
  'pointers to members as arguments',
  [6, 1],
  'struct Pair { a: vec2i, b: array<i32, 2> } fn put(p: ptr<function, vec2i>, q: ptr<function, i32>) { (*p).y = 6; *q = 1; }',
  'var s: Pair; var t: Pair; put(&s.a, &t.b[input[1]]); out[0] = s.a.y; out[1] = t.b[1];',
);
// Optional in the language, but shaders written against Chrome use it without saying so.
shader(
  'storage and workgroup pointer parameters',
  [-7, 2],
  'var<workgroup> tally: atomic<i32>; fn third(p: ptr<storage, array<i32, 4>>) -> i32 { return (*p)[2]; } fn bump(p: ptr<workgroup, atomic<i32>>) { atomicAdd(p, 2); }',
  'out[0] = third(&input); bump(&tally); out[1] = atomicLoad(&tally);',
);
shader(
  'two arrays sized by the same override expression',
  [3, 4],
  'override n: i32 = 1; var<workgroup> left: array<i32, n * 2>; var<workgroup> right: array<i32, n * 2>;',
  'left[n * 2 - 1] = 3; right[n] = 4; out[0] = left[input[1] + 4]; out[1] = right[n];',
  { n: 3 },
);
shader(
  'use before declaration, shadowed builtin, nested comment',
  [9],
  'const late = early + 1; /* a /* b */ c */ const early = 7;',
  'let min = late; { let min = min + 1; out[0] = min; }',
);
shader(
  'indices out of bounds stay inside their own array',
  [1, 0, 1],
  'var<private> guarded: array<array<i32, 2>, 2>;',
  `guarded[0][input[1] + 1] = 5; guarded[0][input[2]] = 5;
   let far = input[input[3]];
   out[0] = i32(far == 0 || far == 1 || far == -7 || far == input[3]);
   out[1] = guarded[1][0] + guarded[1][1];
   out[2] = i32(input[2] / input[0] == -7 && input[3] / -input[1] == input[3]);`,
);

shader(
  'a NaN or an infinity is harmless as an index',
  [1, 1, 0],
  'var<private> guarded: array<array<i32, 1>, 2>;',
  `let nan = bitcast<f32>(input[0] | 0x7fc00000);
   let infinity = bitcast<f32>(input[0] | 0x7f800000);
   out[0] = i32(array(1, 1, 1)[i32(nan)]);
   guarded[0][u32(infinity)] = 5;
   out[1] = i32(guarded[0][0] == 5 || guarded[0][0] == 0);
   out[2] = guarded[1][0];`,
);
