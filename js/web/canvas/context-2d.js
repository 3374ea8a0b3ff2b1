'use strict';
// The 2D contexts. Each stands in front of a context of the 2D library, and translates the images that cross over.

const { INTERNAL, asInterface } = require('../../api/webidl.js');
const { ImageData } = require('../image/image-data.js');
const { pixelsOf } = require('../image/image-source.js');
const { checkGlyphs } = require('./glyphs.js');
const { findSurface } = require('./registry.js');
const { fromSkiaCanvas, skia, toSkiaCanvas, toSkiaImageData } = require('./skia.js');
const { addMembers, requireInternal } = require('../webidl.js');

/** @import { Pixels } from '../image/pixels.js' */
/** @import { Backing, Surface } from './surface.js' */

/** @type {WeakMap<object, Backing2d>} */
const backings = new WeakMap();
/** Saves converting an image again each time that it is drawn. @type {WeakMap<Pixels, unknown>} */
const skiaCanvases = new WeakMap();

/** @param {object} context */
function backingOf(context) {
  const backing = backings.get(context);
  if (!backing) throw new TypeError('Illegal invocation');
  return backing;
}

/** @param {unknown} image @returns {unknown} Null when there is nothing to draw yet. */
function toDrawable(image) {
  const backing = findSurface(image)?.backing;
  if (backing instanceof Backing2d && !backing.surface.isEmpty) return backing.canvas;
  const pixels = pixelsOf(image, 'The image');
  if (pixels && !skiaCanvases.has(pixels)) skiaCanvases.set(pixels, toSkiaCanvas(pixels));
  return pixels && skiaCanvases.get(pixels);
}

/** @param {any} imageData */
const fromSkiaImageData = ({ data, width, height, colorSpace, pixelFormat }) =>
  new ImageData(data, width, height, { colorSpace, pixelFormat });

/** @type {Record<string, any>} */
const ownMembers = {
  get canvas() {
    return backingOf(this).surface.canvas;
  },
  /** @param {unknown} image @param {number[]} rest */
  drawImage(image, ...rest) {
    const drawable = toDrawable(image);
    if (drawable) backingOf(this).native.drawImage(drawable, ...rest);
  },
  /** @param {unknown} image @param {string} repetition */
  createPattern(image, repetition) {
    const drawable = toDrawable(image);
    return drawable && backingOf(this).native.createPattern(drawable, repetition);
  },
  /** @param {any[]} args */
  createImageData(...args) {
    const given = args.length === 1 ? [args[0].width, args[0].height, args[0]] : args;
    return fromSkiaImageData(backingOf(this).native.createImageData(...given));
  },
  /** @param {unknown[]} args */
  getImageData(...args) {
    return fromSkiaImageData(backingOf(this).native.getImageData(...args));
  },
  /** @param {unknown} imageData @param {number[]} rest */
  putImageData(imageData, ...rest) {
    const pixels = /** @type {Pixels} */ (pixelsOf(imageData, 'imageData'));
    backingOf(this).native.putImageData(toSkiaImageData(pixels), ...rest);
  },
};

for (const name of ['fillText', 'strokeText']) {
  addMembers(ownMembers, {
    /** @param {unknown[]} args */
    [name](...args) {
      const { native } = backingOf(this);
      native[name](...args);
      checkGlyphs(args[0], native.font);
    },
  });
}

class CanvasRenderingContext2D {
  /** @param {symbol} key */
  constructor(key) {
    requireInternal(key);
  }
}
class OffscreenCanvasRenderingContext2D {
  /** @param {symbol} key */
  constructor(key) {
    requireInternal(key);
  }
}
const contextTypes = [CanvasRenderingContext2D, OffscreenCanvasRenderingContext2D];
for (const type of contextTypes) {
  addMembers(type.prototype, ownMembers);
  asInterface(type);
}

let isForwarding = false;

/** Gives both classes every other member of the library's context. @param {object} nativePrototype */
function forwardMembers(nativePrototype) {
  isForwarding = true;
  for (const [name, { value, set }] of Object.entries(Object.getOwnPropertyDescriptors(nativePrototype))) {
    /** @type {object & ThisType<any>} */
    const member = set
      ? {
          get [name]() {
            return backingOf(this).native[name];
          },
          set [name](/** @type {unknown} */ given) {
            backingOf(this).native[name] = given;
          },
        }
      : {
          /** @param {unknown[]} args */
          [name](...args) {
            return value.apply(backingOf(this).native, args);
          },
        };
    if (!set && typeof value !== 'function') continue;
    for (const { prototype } of contextTypes) if (!(name in prototype)) addMembers(prototype, member);
  }
}

/** @implements {Backing} */
class Backing2d {
  /** @param {Surface} surface @param {unknown} settings */
  constructor(surface, settings) {
    this.surface = surface;
    this.canvas = skia().createCanvas(surface.width, surface.height);
    this.native = this.canvas.getContext('2d', settings);
    if (!isForwarding) forwardMembers(Object.getPrototypeOf(this.native));
    this.context = new contextTypes[surface.canvas === surface.element ? 0 : 1](INTERNAL);
    backings.set(this.context, this);
  }

  resize() {
    this.canvas.width = this.surface.width;
    this.canvas.height = this.surface.height;
  }

  /** Unlike a resize, this keeps the drawing state. */
  clear() {
    this.native.putImageData(this.native.createImageData(this.surface.width, this.surface.height), 0, 0);
  }

  hasPicture() {
    return !this.surface.isEmpty && this.read().data.some(Boolean);
  }

  read() {
    return fromSkiaCanvas(this.canvas);
  }
}

module.exports = { Backing2d, CanvasRenderingContext2D, OffscreenCanvasRenderingContext2D };
