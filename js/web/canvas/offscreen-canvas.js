'use strict';
// OffscreenCanvas.

const { INTERNAL, asInterface, toU32 } = require('../../api/webidl.js');
const { ImageBitmap } = require('../image/image-bitmap.js');
const { readPixels } = require('../image/image-source.js');
const { Surface, findSurface } = require('./surface.js');
const { invalidState, toOption } = require('../webidl.js');

const contextTypes = ['2d', 'bitmaprenderer', 'webgl', 'webgl2', 'webgpu'];

/** @param {OffscreenCanvas} canvas */
function surfaceOf(canvas) {
  const surface = findSurface(canvas);
  if (!surface) throw new TypeError('Illegal invocation');
  return surface;
}

class OffscreenCanvas extends EventTarget {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    super();
    new Surface(this, toU32(width, 'width'), toU32(height, 'height'));
  }

  /** @returns {number} */
  get width() {
    return surfaceOf(this).width;
  }
  set width(value) {
    surfaceOf(this).resize(toU32(value, 'width'), this.height);
  }
  /** @returns {number} */
  get height() {
    return surfaceOf(this).height;
  }
  set height(value) {
    surfaceOf(this).resize(this.width, toU32(value, 'height'));
  }

  /** @param {string} type @param {unknown} [settings] */
  getContext(type, settings = undefined) {
    return surfaceOf(this).getContext(toOption(`${type}`, 'The context type', contextTypes), settings);
  }

  transferToImageBitmap() {
    const surface = surfaceOf(this);
    if (!surface.backing) throw invalidState('transferToImageBitmap: the canvas has no context.');
    const bitmap = new ImageBitmap(INTERNAL, surface.read());
    surface.backing.clear();
    return bitmap;
  }

  /** @param {ImageEncodeOptions} [options] */
  async convertToBlob(options = undefined) {
    const surface = surfaceOf(this);
    if (surface.isEmpty) throw new DOMException('convertToBlob: the canvas has no pixels.', 'IndexSizeError');
    return surface.toBlob(options?.type, options?.quality);
  }

  [readPixels]() {
    return surfaceOf(this).read();
  }
}
asInterface(OffscreenCanvas);

module.exports = { OffscreenCanvas };
