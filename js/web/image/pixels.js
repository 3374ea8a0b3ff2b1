'use strict';
// The one form in which every image, canvas and video frame is handed on, and the operations on it.
// Pixels are never changed after they are made, so an operation with nothing to do returns its input.

const { convertColorsTo } = require('./color-space.js');

/** @typedef {{ premultiplied: boolean, colorSpace: PredefinedColorSpace }} Encoding */
/**
 * RGBA, top row first. Bytes stand for 0 to 1; floats may lie outside that range.
 * @typedef {Encoding & { width: number, height: number, data: Uint8ClampedArray | Float32Array }} Pixels
 */
/** @typedef {{ x: number, y: number, width: number, height: number }} Rectangle */

/** Transparent black. @param {number} width @param {number} height @returns {Pixels} */
function blank(width, height) {
  return { width, height, data: new Uint8ClampedArray(width * height * 4), premultiplied: true, colorSpace: 'srgb' };
}

/** @param {Pixels} pixels */
const hasBytes = (pixels) => pixels.data.BYTES_PER_ELEMENT === 1;

/** Such bytes are the same premultiplied or not. @param {Pixels} pixels */
function isOpaque(pixels) {
  const { data } = pixels;
  for (let i = 3; i < data.length; i += 4) if (data[i] !== 255) return false;
  return hasBytes(pixels);
}

/** @param {Pixels} pixels @param {Encoding} encoding */
const isEncodedAs = (pixels, encoding) =>
  pixels.premultiplied === encoding.premultiplied && pixels.colorSpace === encoding.colorSpace;

/** @param {Pixels} pixels @param {number} width @param {number} height @returns {Pixels} */
function blankLike(pixels, width, height) {
  const Type = hasBytes(pixels) ? Uint8ClampedArray : Float32Array;
  return { ...pixels, width, height, data: new Type(width * height * 4) };
}

/**
 * Calls `visit` with each row as numbers in the given encoding. The array is reused.
 * @param {Pixels} pixels @param {Encoding} encoding @param {(row: Float64Array, y: number) => void} visit
 */
function forEachRow(pixels, encoding, visit) {
  const { data } = pixels;
  const row = new Float64Array(pixels.width * 4);
  const full = hasBytes(pixels) ? 255 : 1;
  const converts = !isEncodedAs(pixels, encoding);
  for (let y = 0; y < pixels.height; y++) {
    for (let i = 0, start = y * row.length; i < row.length; i++) row[i] = data[start + i] / full;
    if (converts && pixels.premultiplied) scaleColors(row, true);
    if (pixels.colorSpace !== encoding.colorSpace) convertColorsTo(row, encoding.colorSpace);
    if (converts && encoding.premultiplied) scaleColors(row, false);
    visit(row, y);
  }
}

/** Multiplies or divides colours by their alpha. @param {Float64Array} row @param {boolean} divides */
function scaleColors(row, divides) {
  for (let i = 0; i < row.length; i += 4) {
    const alpha = row[i + 3];
    const factor = divides && alpha !== 0 ? 1 / alpha : alpha;
    row[i] *= factor;
    row[i + 1] *= factor;
    row[i + 2] *= factor;
  }
}

/**
 * @param {Pixels} pixels @param {Partial<Encoding> & { bytes?: boolean }} changes What is left out stays as it is.
 * @returns {Pixels}
 */
function convert(pixels, changes) {
  const { premultiplied = pixels.premultiplied, colorSpace = pixels.colorSpace, bytes = hasBytes(pixels) } = changes;
  const encoding = { premultiplied, colorSpace };
  if (isEncodedAs(pixels, encoding) && bytes === hasBytes(pixels)) return pixels;
  if (bytes && colorSpace === pixels.colorSpace && isOpaque(pixels)) return { ...pixels, ...encoding };
  const data = new (bytes ? Uint8ClampedArray : Float32Array)(pixels.data.length);
  const full = bytes ? 255 : 1;
  forEachRow(pixels, encoding, (row, y) => {
    for (let i = 0, start = y * row.length; i < row.length; i++) data[start + i] = row[i] * full;
  });
  return { ...pixels, ...encoding, data };
}

/** What lies outside the source is transparent black. @param {Pixels} pixels @param {Rectangle} area */
function crop(pixels, { x, y, width, height }, flipY = false) {
  if (x === 0 && y === 0 && width === pixels.width && height === pixels.height && !flipY) return pixels;
  const result = blankLike(pixels, width, height);
  const left = Math.max(x, 0);
  const right = Math.min(x + width, pixels.width);
  for (let row = Math.max(y, 0); left < right && row < Math.min(y + height, pixels.height); row++) {
    const line = pixels.data.subarray((row * pixels.width + left) * 4, (row * pixels.width + right) * 4);
    result.data.set(line, ((flipY ? height - 1 - (row - y) : row - y) * width + left - x) * 4);
  }
  return result;
}

/**
 * Scales every row to `length` pixels with a tent filter, and swaps the axes: twice over, that scales an image.
 * @param {Pixels} pixels @param {number} length @param {boolean} smooth
 */
function scaleAndTranspose(pixels, length, smooth) {
  const { width, height, data } = pixels;
  const result = blankLike(pixels, height, length);
  const step = width / length;
  const radius = Math.max(step, 1);
  for (let x = 0; x < length; x++) {
    const centre = (x + 0.5) * step;
    const first = Math.max(Math.floor(smooth ? centre - radius : centre), 0);
    const count = smooth ? Math.min(Math.ceil(centre + radius), width) - first : 1;
    const weights = Array.from({ length: count }, (_, i) => Math.max(radius - Math.abs(first + i + 0.5 - centre), 0));
    const total = weights.reduce((sum, weight) => sum + weight);
    for (let y = 0; y < height; y++) {
      for (let channel = 0; channel < 4; channel++) {
        let sum = 0;
        for (let i = 0; i < count; i++) sum += weights[i] * data[(y * width + first + i) * 4 + channel];
        result.data[(x * height + y) * 4 + channel] = sum / total;
      }
    }
  }
  return result;
}

/** @param {Pixels} pixels @param {number} width @param {number} height */
function resize(pixels, width, height, smooth = true) {
  if (width === pixels.width && height === pixels.height) return pixels;
  // Filtering unpremultiplied values would bleed the colour of transparent pixels into their neighbours.
  const source = smooth ? convert(pixels, { premultiplied: true, bytes: false }) : pixels;
  const scaled = scaleAndTranspose(scaleAndTranspose(source, width, smooth), height, smooth);
  return convert(scaled, { premultiplied: pixels.premultiplied, bytes: hasBytes(pixels) });
}

/** Turns RGBA into BGRA and back, in place. @param {Uint8Array | Uint8ClampedArray} bytes */
function swapRedAndBlue(bytes) {
  for (let i = 0; i < bytes.length; i += 4) {
    const red = bytes[i];
    bytes[i] = bytes[i + 2];
    bytes[i + 2] = red;
  }
}

/** Sets every alpha to full, in place. @param {Pixels['data']} data */
function makeOpaque(data) {
  const full = data.BYTES_PER_ELEMENT === 1 ? 255 : 1;
  for (let i = 3; i < data.length; i += 4) data[i] = full;
}

module.exports = { blank, convert, crop, forEachRow, hasBytes, makeOpaque, resize, swapRedAndBlue };
