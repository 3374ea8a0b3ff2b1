'use strict';
// Moves pixels in and out of the canvases of the 2D library.

const { load } = require('../optional.js');
const { convert } = require('../image/pixels.js');

/** @import { Pixels } from '../image/pixels.js' */

const skia = () => load('@napi-rs/canvas');

/** @param {Pixels} pixels */
function toSkiaImageData(pixels) {
  const { data, width, height, colorSpace } = convert(pixels, { premultiplied: false, bytes: true });
  return new (skia().ImageData)(data, width, height, { colorSpace });
}

/** @param {Pixels} pixels */
function toSkiaCanvas(pixels) {
  const canvas = skia().createCanvas(pixels.width, pixels.height);
  canvas.getContext('2d', { colorSpace: pixels.colorSpace }).putImageData(toSkiaImageData(pixels), 0, 0);
  return canvas;
}

/** @param {any} canvas @returns {Pixels} */
function fromSkiaCanvas(canvas) {
  const { width, height } = canvas;
  const { data, colorSpace } = canvas.getContext('2d').getImageData(0, 0, width, height);
  return { width, height, data, colorSpace, premultiplied: false };
}

module.exports = { fromSkiaCanvas, skia, toSkiaCanvas, toSkiaImageData };
