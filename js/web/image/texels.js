'use strict';
// Between pixels and the bytes of texture formats: every format that an external image can be copied to,
// and the three that a canvas can have.

const { convert, forEachRow, swapRedAndBlue } = require('./pixels.js');

/** @import { Encoding, Pixels } from './pixels.js' */

/** @param {number} value @param {number} bits */
const toUnorm = (value, bits) => Math.round(Math.min(Math.max(value, 0), 1) * ((1 << bits) - 1));

/**
 * The bits of an unsigned float with a five-bit exponent, clamped to its finite range.
 * @param {number} value @param {number} mantissaBits
 */
function toSmallFloat(value, mantissaBits) {
  if (!(value > 0)) return 0;
  const exponent = Math.min(Math.max(Math.floor(Math.log2(value)), -14), 15);
  // The leading one of the mantissa, or a carry from rounding, adds itself to the exponent.
  const bits = ((exponent + 14) << mantissaBits) + Math.round(value * 2 ** (mantissaBits - exponent));
  return Math.min(bits, (31 << mantissaBits) - 1);
}

/** @param {number} value */
const toHalf = (value) => (value < 0 ? 0x8000 : 0) | toSmallFloat(Math.abs(value), 10);

/** @param {number} bits */
function fromHalf(bits) {
  const exponent = (bits >> 10) & 31;
  const mantissa = bits & 1023;
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 31) return mantissa ? NaN : sign * Infinity;
  return sign * (exponent ? (1024 + mantissa) * 2 ** (exponent - 25) : mantissa * 2 ** -24);
}

/**
 * A texel is `count` elements of `Type`; `pack` makes one from the values that start at `row[i]`.
 * @typedef {object} Layout
 * @property {Uint16ArrayConstructor | Uint8ArrayConstructor | Uint32ArrayConstructor | Float32ArrayConstructor} Type
 * @property {number} count
 * @property {(row: Float64Array, i: number) => number} pack
 */

/** @type {Record<string, Omit<Layout, 'count'>>} */
const channelTypes = {
  '8unorm': { Type: Uint8Array, pack: (row, i) => toUnorm(row[i], 8) },
  '16unorm': { Type: Uint16Array, pack: (row, i) => toUnorm(row[i], 16) },
  '16float': { Type: Uint16Array, pack: (row, i) => toHalf(row[i]) },
  '32float': { Type: Float32Array, pack: (row, i) => row[i] },
};

/** @type {Record<string, Layout | undefined>} */
const layouts = {
  rgb10a2unorm: {
    Type: Uint32Array,
    count: 1,
    pack: (row, i) =>
      toUnorm(row[i], 10) |
      (toUnorm(row[i + 1], 10) << 10) |
      (toUnorm(row[i + 2], 10) << 20) |
      (toUnorm(row[i + 3], 2) << 30),
  },
  rg11b10ufloat: {
    Type: Uint32Array,
    count: 1,
    pack: (row, i) =>
      toSmallFloat(row[i], 6) | (toSmallFloat(row[i + 1], 6) << 11) | (toSmallFloat(row[i + 2], 5) << 22),
  },
};
for (const channels of ['r', 'rg', 'rgba']) {
  for (const [name, type] of Object.entries(channelTypes))
    layouts[channels + name] = { ...type, count: channels.length };
}

/**
 * An -srgb format gets the same bytes as its plain twin.
 * @param {Pixels} pixels @param {GPUTextureFormat} format @param {Encoding} encoding
 * @returns {Uint8Array} Tightly packed texels; none when images cannot be copied to the format.
 */
function encodeTexels(pixels, format, encoding) {
  if (/^(rgba|bgra)8unorm/.test(format)) {
    const { data } = convert(pixels, { ...encoding, bytes: true });
    if (format.startsWith('rgba')) return new Uint8Array(data.buffer, data.byteOffset, data.length);
    const swapped = new Uint8Array(data);
    swapRedAndBlue(swapped);
    return swapped;
  }
  const layout = layouts[format];
  if (!layout) return new Uint8Array();
  const { Type, count, pack } = layout;
  const texels = new Type(pixels.width * pixels.height * count);
  let next = 0;
  forEachRow(pixels, encoding, (row) => {
    for (let i = 0; i < row.length; i += 4) {
      for (let channel = 0; channel < count; channel++) texels[next++] = pack(row, i + channel);
    }
  });
  return new Uint8Array(texels.buffer);
}

/** Takes over `bytes`. @param {Uint8Array} bytes @param {GPUTextureFormat} format @returns {Pixels['data']} */
function decodeCanvasTexels(bytes, format) {
  if (format === 'rgba16float') {
    const data = new Float32Array(bytes.length / 2);
    for (let i = 0; i < data.length; i++) data[i] = fromHalf(bytes[2 * i] | (bytes[2 * i + 1] << 8));
    return data;
  }
  if (format === 'bgra8unorm') swapRedAndBlue(bytes);
  return new Uint8ClampedArray(bytes.buffer, bytes.byteOffset, bytes.length);
}

module.exports = { decodeCanvasTexels, encodeTexels };
