'use strict';
// ImageBitmapRenderingContext: a canvas that shows the ImageBitmap last given to it.

const { INTERNAL, asInterface } = require('../../api/webidl.js');
const { ImageBitmap } = require('../image/image-bitmap.js');
const { readPixels } = require('../image/image-source.js');
const { blank, convert, makeOpaque } = require('../image/pixels.js');
const { requireInternal } = require('../webidl.js');

/** @import { Backing, Surface } from './surface.js' */

class ImageBitmapRenderingContext {
  /** @type {BitmapBacking} */
  #backing;

  /** @param {symbol} key @param {BitmapBacking} backing */
  constructor(key, backing) {
    requireInternal(key);
    this.#backing = backing;
  }

  get canvas() {
    return this.#backing.surface.canvas;
  }

  /** @param {ImageBitmap | null} bitmap */
  transferFromImageBitmap(bitmap) {
    if (bitmap !== null && !(bitmap instanceof ImageBitmap)) throw new TypeError('bitmap is not an ImageBitmap.');
    this.#backing.pixels = bitmap && bitmap[readPixels]();
    bitmap?.close();
  }
}
asInterface(ImageBitmapRenderingContext);

/** @implements {Backing} */
class BitmapBacking {
  /** @type {import('../image/pixels.js').Pixels | null} */
  pixels = null;

  /** @param {Surface} surface @param {any} settings */
  constructor(surface, settings) {
    this.surface = surface;
    this.hasAlpha = Boolean(settings?.alpha ?? true);
    this.context = new ImageBitmapRenderingContext(INTERNAL, this);
  }

  /** The bitmap keeps its own size. */
  resize() {}

  clear() {
    this.pixels = null;
  }

  hasPicture() {
    return this.pixels !== null;
  }

  read() {
    const pixels = this.pixels ?? blank(this.surface.width, this.surface.height);
    if (this.hasAlpha) return pixels;
    const data = convert(pixels, { premultiplied: true }).data.slice();
    makeOpaque(data);
    return { ...pixels, data };
  }
}

module.exports = { BitmapBacking, ImageBitmapRenderingContext };
