'use strict';
// The raw pixel formats of VideoFrame: their planes, and their conversion to RGBA.

const { makeOpaque, swapRedAndBlue } = require('../image/pixels.js');

/** @typedef {{ bytes: number, across: number, down: number }} Plane Bytes a sample, and the pixels that share one. */

/** @param {number} bytes @returns {Plane} */
const plane = (bytes, across = 1, down = 1) => ({ bytes, across, down });
const full = plane(1);

/** @type {Record<string, Plane[]>} */
const formats = {
  RGBA: [plane(4)],
  RGBX: [plane(4)],
  BGRA: [plane(4)],
  BGRX: [plane(4)],
  I420: [full, plane(1, 2, 2), plane(1, 2, 2)],
  I420A: [full, plane(1, 2, 2), plane(1, 2, 2), full],
  I422: [full, plane(1, 2), plane(1, 2)],
  I422A: [full, plane(1, 2), plane(1, 2), full],
  I444: [full, full, full],
  I444A: [full, full, full, full],
  NV12: [full, plane(2, 2, 2)],
};

/** The shares of red and blue in luma. @type {Record<string, number[] | undefined>} */
const lumaWeights = {
  bt709: [0.2126, 0.0722],
  bt470bg: [0.299, 0.114],
  smpte170m: [0.299, 0.114],
  'bt2020-ncl': [0.2627, 0.0593],
};

/**
 * Where each plane lies in a buffer, and the size that the buffer needs.
 * @param {string} format @param {number} width @param {number} height
 * @param {PlaneLayout[]} [layout] Tightly packed when left out.
 */
function layOutPlanes(format, width, height, layout) {
  if (layout && layout.length !== formats[format].length) {
    throw new TypeError(`layout has ${layout.length} planes, but ${format} has ${formats[format].length}.`);
  }
  let size = 0;
  const planes = formats[format].map((shape, index) => {
    const rowBytes = Math.ceil(width / shape.across) * shape.bytes;
    const rows = Math.ceil(height / shape.down);
    const { offset, stride } = layout?.[index] ?? { offset: size, stride: rowBytes };
    if (!(offset >= 0 && stride >= rowBytes)) {
      throw new TypeError(`layout[${index}] needs an offset, and a stride of at least ${rowBytes}.`);
    }
    size = Math.max(size, offset + stride * rows);
    return { ...shape, offset, stride, rowBytes, rows };
  });
  return { planes, size };
}

/**
 * @param {Uint8Array} bytes
 * @param {{ format: string, width: number, height: number, layout?: PlaneLayout[] }} frame
 * @param {VideoColorSpaceInit} colorSpace
 */
function toRgba(bytes, { format, width, height, layout }, { matrix, fullRange }) {
  const { planes, size } = layOutPlanes(format, width, height, layout);
  if (bytes.length < size) {
    throw new TypeError(`data holds ${bytes.length} bytes, but a ${width}x${height} ${format} frame needs ${size}.`);
  }
  const rgba = new Uint8ClampedArray(width * height * 4);
  if (planes.length === 1) {
    const [{ offset, stride, rowBytes }] = planes;
    for (let y = 0; y < height; y++) {
      rgba.set(bytes.subarray(offset + y * stride, offset + y * stride + rowBytes), y * rowBytes);
    }
    if (format.startsWith('B')) swapRedAndBlue(rgba);
    if (format.endsWith('X')) makeOpaque(rgba);
    return rgba;
  }

  const weights = lumaWeights[matrix ?? 'bt709'];
  if (!weights) throw new TypeError(`colorSpace.matrix ('${matrix}') does not describe ${format} data.`);
  const [red, blue] = weights;
  const [lumaPlane, uPlane, vPlane = { ...uPlane, offset: uPlane.offset + 1 }, alphaPlane] = planes;
  /** @param {typeof lumaPlane} from @param {number} x @param {number} y */
  const sample = (from, x, y) =>
    bytes[from.offset + Math.floor(y / from.down) * from.stride + Math.floor(x / from.across) * from.bytes];
  const [black, lumaScale, chromaScale] = fullRange ? [0, 1, 1] : [16, 255 / 219, 255 / 224];
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++, i += 4) {
      const luma = (sample(lumaPlane, x, y) - black) * lumaScale;
      const r = luma + 2 * (1 - red) * (sample(vPlane, x, y) - 128) * chromaScale;
      const b = luma + 2 * (1 - blue) * (sample(uPlane, x, y) - 128) * chromaScale;
      rgba[i] = r;
      rgba[i + 1] = (luma - red * r - blue * b) / (1 - red - blue);
      rgba[i + 2] = b;
      rgba[i + 3] = alphaPlane ? sample(alphaPlane, x, y) : 255;
    }
  }
  return rgba;
}

module.exports = { formatNames: Object.keys(formats), layOutPlanes, toRgba };
