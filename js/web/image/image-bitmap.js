'use strict';
// ImageBitmap and createImageBitmap().

const { INTERNAL, asInterface, toU32 } = require('../../api/webidl.js');
const { decodeImage } = require('./codecs.js');
const { pixelsOf, readPixels } = require('./image-source.js');
const { convert, crop, resize } = require('./pixels.js');
const { invalidState, requireInternal, toOption } = require('../webidl.js');

/** @import { Pixels } from './pixels.js' */

class ImageBitmap {
  /** @type {Pixels | null} */
  #pixels;

  /** @param {symbol} key @param {Pixels} pixels */
  constructor(key, pixels) {
    requireInternal(key);
    this.#pixels = pixels;
  }

  get width() {
    return this.#pixels?.width ?? 0;
  }
  get height() {
    return this.#pixels?.height ?? 0;
  }
  close() {
    this.#pixels = null;
  }

  [readPixels]() {
    if (!this.#pixels) throw invalidState('The ImageBitmap is closed.');
    return this.#pixels;
  }
}
asInterface(ImageBitmap);

/** The bytes that an image element was decoded from. @type {WeakMap<Pixels, Buffer>} */
const sourceFiles = new WeakMap();

/** @param {any} image @param {boolean} usesProfile */
async function readSource(image, usesProfile) {
  if (typeof image?.arrayBuffer === 'function' && 'size' in image) {
    return decodeImage(Buffer.from(await image.arrayBuffer()), usesProfile);
  }
  const pixels = pixelsOf(image, 'The image');
  if (!pixels) throw invalidState('The image has not loaded yet. Wait for its decode() first.');
  const file = sourceFiles.get(pixels);
  return file && !usesProfile ? decodeImage(file, false) : pixels;
}

/** @param {number[]} numbers A corner and a size, which may be negative. */
function toRectangle([x, y, width, height]) {
  if (width === 0 || height === 0) throw new RangeError(`The crop rectangle (${width}x${height}) is empty.`);
  return { x: Math.min(x, x + width), y: Math.min(y, y + height), width: Math.abs(width), height: Math.abs(height) };
}

/** @param {unknown} image @param {any[]} rest `options`, or `sx, sy, sw, sh, options`. */
async function createImageBitmap(image, ...rest) {
  if (rest.length === 2 || rest.length === 3) throw new TypeError('A crop rectangle needs sx, sy, sw and sh.');
  const options = rest[rest.length < 4 ? 0 : 4] ?? {};
  const conversion = toOption(options.colorSpaceConversion, 'colorSpaceConversion', ['default', 'none']);
  const orientation = toOption(options.imageOrientation, 'imageOrientation', ['from-image', 'flipY', 'none']);
  const alpha = toOption(options.premultiplyAlpha, 'premultiplyAlpha', ['default', 'none', 'premultiply']);
  const quality = toOption(options.resizeQuality, 'resizeQuality', ['low', 'pixelated', 'medium', 'high']);
  const [wantedWidth, wantedHeight] = ['resizeWidth', 'resizeHeight'].map((name) => {
    const size = options[name] === undefined ? undefined : toU32(options[name], name);
    if (size === 0) throw invalidState(`${name} is 0.`);
    return size;
  });
  const wantedArea = rest.length < 4 ? null : toRectangle(rest.slice(0, 4).map((value) => value | 0));

  const source = await readSource(image, conversion === 'default');
  const area = wantedArea ?? { x: 0, y: 0, width: source.width, height: source.height };
  const width = wantedWidth ?? (wantedHeight ? Math.ceil((area.width * wantedHeight) / area.height) : area.width);
  const height = wantedHeight ?? (wantedWidth ? Math.ceil((area.height * wantedWidth) / area.width) : area.height);
  const pixels = resize(crop(source, area, orientation === 'flipY'), width, height, quality !== 'pixelated');
  const premultiplied = alpha === 'default' ? undefined : alpha === 'premultiply';
  return new ImageBitmap(INTERNAL, convert(pixels, { premultiplied }));
}

module.exports = { ImageBitmap, createImageBitmap, sourceFiles };
