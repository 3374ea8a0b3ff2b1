// Random expressions must have one value, whether the checker folds them or the GPU computes them. The two share no
// code, so each is the other's oracle.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { errorOf } = require('../support/gpu.js');
const { dispatch, getDevice } = require('./support.js');

const SEEDS = [1, 2, 3];
const EXPRESSIONS_PER_SEED = 150;
const INTEGERS = ['i32', 'u32'];
const NUMBERS = [...INTEGERS, 'f32'];

// In a pattern, $T is an operand of the result's type and $N one of some numeric kind. $B, $I, $U and $F are operands
// of those kinds with the result's width, and in lower case they are scalars. $4i is a vec4i, and $S a shift count.
// Results are exact: floats are small multiples of 1/4, and only operations that keep them so are here.
const EXACT = [
  [
    NUMBERS,
    '($T + $T)',
    '($T - $T)',
    'abs($T)',
    'min($T, $T)',
    'max($T, $T)',
    'select($T, $T, $B)',
    'select($T, $T, $b)',
    'TYPE($B)',
  ],
  [
    INTEGERS,
    '($T * $T)',
    '($T / $T)',
    '($T % $T)',
    '($T & $T)',
    '($T | $T)',
    '($T ^ $T)',
    '(~$T)',
    '($T >> $S)',
    '(($T & TYPE(1)) << $S)',
  ],
  [
    INTEGERS,
    'clamp($T, $T, $T)',
    'countLeadingZeros($T)',
    'countTrailingZeros($T)',
    'countOneBits($T)',
    'reverseBits($T)',
    'TYPE($N)',
  ],
  [
    INTEGERS,
    'firstLeadingBit($T)',
    'firstTrailingBit($T)',
    'extractBits($T, $u % 17, $u % 17)',
    'insertBits($T, $T, $u % 17, $u % 17)',
  ],
  [['i32', 'f32'], '(- $T)', 'sign($T)'],
  [['i32'], 'TYPE(dot($4i, $4i))', 'TYPE(dot4I8Packed($u, $u))', 'TYPE(unpack4xI8($u)[$u % 4])', 'bitcast<TYPE>($U)'],
  [
    ['u32'],
    'TYPE(dot4U8Packed($u, $u))',
    'TYPE(unpack4xU8($u).z)',
    'TYPE(pack4xI8($4i))',
    'TYPE(pack4xI8Clamp($4i))',
    'TYPE(pack4xU8Clamp($4u))',
  ],
  [
    ['f32'],
    'floor($T)',
    'ceil($T)',
    'round($T)',
    'trunc($T)',
    'fract($T)',
    'step($T, $T)',
    'saturate($T)',
    'modf($T).whole',
    'TYPE($I % 100)',
  ],
  [
    ['bool'],
    '(!$T)',
    '($T & $T)',
    '($T | $T)',
    '($T != $T)',
    'TYPE($b && $b)',
    'TYPE($b || $b)',
    'TYPE(all($B))',
    'TYPE(any($B))',
    'TYPE($N)',
  ],
  [['bool'], '($I < $I)', '($U <= $U)', '($F > $F)', '($I >= $I)', '($U == $U)', '($F != $F)'],
];

// These round, so they come only outermost. $P is positive, and $X between -1 and 1.
const APPROXIMATE = [
  ...[
    'sin',
    'cos',
    'tan',
    'asin',
    'acos',
    'atan',
    'sinh',
    'cosh',
    'tanh',
    'asinh',
    'atanh',
    'exp',
    'exp2',
    'degrees',
    'radians',
  ].map((name) => `${name}($X)`),
  ...['sqrt', 'inverseSqrt', 'log', 'log2', 'quantizeToF16'].map((name) => `${name}($P)`),
  ...['acosh($P + 1)', 'atan2($F, $P)', 'pow($P, $X)', '($F * $F)', '($F / $P)', 'fma($F, $F, $F)', 'mix($F, $F, $x)'],
  ...['smoothstep($P, - $P, $F)', 'ldexp($F, $I % 8)', 'frexp($P).fract', 'TYPE(length($F))', 'TYPE(distance($F, $F))'],
  ...['TYPE(dot($3f, $3f))', 'TYPE(cross($3f, $3f).y)', 'TYPE(normalize($3p).z)', 'TYPE(reflect($3f, $3x).x)'],
  ...[
    'TYPE(determinant(mat2x2($2x, $2x)))',
    'TYPE((mat2x3($3x, $3x) * $2f).z)',
    'TYPE(($2f * transpose(mat2x3($3x, $3x))).y)',
  ],
  ...['TYPE(unpack4x8snorm($u).w)', 'TYPE(unpack2x16unorm($u).x)', 'TYPE(unpack2x16float(pack2x16float($2f)).y)'],
];

const KINDS = { B: 'bool', I: 'i32', U: 'u32', F: 'f32' };
const EDGES = [0, 1, 2, 3, 7, 31, 32, 255, -1, -2, -128, 2 ** 31 - 1, -(2 ** 31)];

class Generator {
  /** The bits of each leaf, for the run-time form to load. */
  inputs = [];

  constructor(seed) {
    this.state = seed;
  }

  below(limit) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  // An expression is text in which a leaf is «constant|run-time».
  leaf(kind) {
    const load = `input[${this.inputs.length}]`;
    if (kind === 'f32') {
      const value = (this.below(129) - 64) / 4;
      this.inputs.push(new Int32Array(Float32Array.of(value).buffer)[0]);
      return `«f32(${value})|bitcast<f32>(${load})»`;
    }
    const bits = kind === 'bool' ? this.below(2) : this.below(3) ? this.pick(EDGES) : this.below(2 ** 32) | 0;
    this.inputs.push(bits);
    return `«${kind}(${kind === 'u32' ? bits >>> 0 : bits})|${kind}(${load})»`;
  }

  exact(kind, width, depth) {
    if (depth === 0) {
      const leaves = Array.from({ length: width }, () => this.leaf(kind));
      return width === 1 ? leaves[0] : `vec${width}(${leaves})`;
    }
    const patterns = EXACT.flatMap(([kinds, ...rest]) => (kinds.includes(kind) ? rest : []));
    return this.expand(this.pick(patterns), kind, width, depth - 1);
  }

  expand(pattern, kind, width, depth) {
    const type = width === 1 ? kind : `vec${width}<${kind}>`;
    return pattern.replaceAll('TYPE', type).replace(/\$(\d?)(\w)/g, (_, fixed, letter) => {
      const code = letter.toUpperCase();
      const operandWidth = Number(fixed) || (letter === code ? width : 1);
      const operand = (operandKind) => this.exact(operandKind, operandWidth, this.below(depth + 1));
      if (code === 'S') return `(${operand('u32')} % 31)`;
      if (code === 'P') return `(abs(${operand('f32')}) + 0.25)`;
      if (code === 'X') return `(fract(${operand('f32')}) * 1.5 - 0.625)`;
      return operand(code === 'T' ? kind : code === 'N' ? this.pick(NUMBERS) : KINDS[code]);
    });
  }

  next() {
    const width = 1 + this.below(4);
    const isExact = this.below(3) > 0;
    const kind = isExact ? this.pick(Object.values(KINDS)) : 'f32';
    const text = isExact ? this.exact(kind, width, 3) : this.expand(this.pick(APPROXIMATE), kind, width, 1);
    const scalar = width === 1 ? text : `${text}[${this.below(width)}]`;
    const bits = kind === 'f32' ? `bitcast<i32>(${scalar})` : `i32(${scalar})`;
    const form = (which) => bits.replace(/«(.*?)\|(.*?)»/g, which);
    return { kind, tolerance: isExact ? 0 : 2e-3, folded: form('$1'), computed: form('$2') };
  }
}

/** Folding refuses some of what running defines, such as a division by zero. */
async function folds(device, { folded }) {
  return (await errorOf(device, () => device.createShaderModule({ code: `const value = ${folded};` }))) === null;
}

for (const seed of SEEDS) {
  test(`folding and execution agree, seed ${seed}`, async () => {
    const device = await getDevice();
    const generator = new Generator(seed);
    const candidates = Array.from({ length: EXPRESSIONS_PER_SEED }, () => generator.next());
    const accepted = await Promise.all(candidates.map((candidate) => folds(device, candidate)));
    const cases = candidates.filter((_, i) => accepted[i]);
    assert.ok(cases.length > 0.8 * candidates.length, `only ${cases.length} expressions fold`);

    const code = `@group(0) @binding(0) var<storage, read_write> out: array<vec2i>;
      @group(0) @binding(1) var<storage> input: array<i32>;
      @compute @workgroup_size(1) fn main() {
        ${cases.map(({ folded, computed }, i) => `out[${i}] = vec2(${folded}, ${computed});`).join('\n')}
      }`;
    const bits = await dispatch(code, new Int32Array(cases.length * 2), {
      inputs: [Int32Array.from(generator.inputs)],
    });
    const floats = new Float32Array(Int32Array.from(bits).buffer);
    cases.forEach(({ kind, tolerance, folded }, i) => {
      const [expected, actual] = (kind === 'f32' ? floats : bits).slice(i * 2);
      const agrees = Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected));
      assert.ok(agrees, `${folded} folds to ${expected}, but the GPU gives ${actual}`);
    });
  });
}
