'use strict';
// ImageData: unpremultiplied pixels that the program owns and may change.

const { isFloat32Array, isUint8ClampedArray } = require('node:util').types;
const { asInterface } = require('../../api/webidl.js');
const { colorSpaces } = require('./color-space.js');
const { readPixels } = require('./image-source.js');
const { invalidState, toOption } = require('../webidl.js');

/** @param {string} message */
const indexSizeError = (message) => new DOMException(message, 'IndexSizeError');

class ImageData {
  /** @type {import('./pixels.js').Pixels} */
  #pixels;

  /** `(width, height, settings)` or `(data, width, height, settings)`. @param {any[]} args */
  constructor(...args) {
    if (args.length < 2) throw new TypeError(`ImageData needs 2 arguments, but got ${args.length}.`);
    const given = isUint8ClampedArray(args[0]) || isFloat32Array(args[0]) ? args.shift() : null;
    const colorSpace = toOption(args[2]?.colorSpace, 'colorSpace', colorSpaces);
    const hasFloats = toOption(args[2]?.pixelFormat, 'pixelFormat', ['rgba-unorm8', 'rgba-float32']) !== 'rgba-unorm8';
    const width = args[0] >>> 0;
    if (given && (given.length === 0 || given.length % 4 !== 0 || isFloat32Array(given) !== hasFloats)) {
      throw invalidState(`data (${given.length} values) is not a whole number of pixels of the pixel format.`);
    }
    const height = given && args[1] === undefined ? Math.floor(given.length / 4 / width) : args[1] >>> 0;
    if (width === 0 || height === 0) throw indexSizeError(`The size (${width}x${height}) is empty.`);
    if (given && given.length !== width * height * 4) {
      throw indexSizeError(`data holds ${given.length / 4} pixels, which is not ${width}x${height}.`);
    }
    const data = given ?? new (hasFloats ? Float32Array : Uint8ClampedArray)(width * height * 4);
    this.#pixels = { width, height, data, colorSpace, premultiplied: false };
  }

  get width() {
    return this.#pixels.width;
  }
  get height() {
    return this.#pixels.height;
  }
  get data() {
    return this.#pixels.data;
  }
  get colorSpace() {
    return this.#pixels.colorSpace;
  }
  get pixelFormat() {
    return isFloat32Array(this.#pixels.data) ? 'rgba-float32' : 'rgba-unorm8';
  }

  [readPixels]() {
    if (this.#pixels.data.length === 0) throw invalidState('The buffer of the ImageData is detached.');
    return { ...this.#pixels, data: this.#pixels.data.slice() };
  }
}
asInterface(ImageData);

module.exports = { ImageData };
