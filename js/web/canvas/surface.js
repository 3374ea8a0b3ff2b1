'use strict';
// What a canvas element and an OffscreenCanvas have in common: a size, at most one context, and a picture.
// After transferControlToOffscreen() the two share one surface.

const { Blob } = require('node:buffer');
const { BitmapBacking } = require('./bitmap-renderer.js');
const { encodeImage } = require('../image/codecs.js');
const { Backing2d } = require('./context-2d.js');
const { blank } = require('../image/pixels.js');
const { findSurface, surfaces } = require('./registry.js');
const { WebGpuBacking } = require('./webgpu-backing.js');
const { invalidState } = require('../webidl.js');

/**
 * The private side of a context.
 * @typedef {object} Backing
 * @property {object} context What getContext() returns.
 * @property {() => void} resize The surface's size was set, if only to the same value.
 * @property {() => void} clear
 * @property {() => boolean} hasPicture Whether anything was drawn since the picture was last cleared.
 * @property {() => import('../image/pixels.js').Pixels} read
 */

/** @type {Map<string, new (surface: Surface, settings: unknown) => Backing>} */
const backingTypes = new Map(Object.entries({ webgpu: WebGpuBacking, '2d': Backing2d, bitmaprenderer: BitmapBacking }));

/** @typedef {(surface: Surface, contextType: string) => void} ContextListener */
/** @type {ContextListener | null} */
let contextListener = null;

class Surface {
  /** @type {Backing | null} */
  backing = null;
  /** @type {string | null} */
  contextType = null;
  /** The element that shows it. @type {HTMLCanvasElement | null} */
  element = null;

  /** @param {object} canvas The object that controls it. @param {number} width @param {number} height */
  constructor(canvas, width, height) {
    this.width = width;
    this.height = height;
    this.canvas = canvas;
    surfaces.set(canvas, this);
  }

  /** @param {object} canvas */
  handOverTo(canvas) {
    this.canvas = canvas;
    surfaces.set(canvas, this);
  }

  get isEmpty() {
    return this.width === 0 || this.height === 0;
  }

  /** @param {number} width @param {number} height */
  resize(width, height) {
    this.width = width;
    this.height = height;
    this.backing?.resize();
  }

  /** Null for WebGL, and for a type other than the first one asked for. @param {string} type @param {unknown} settings */
  getContext(type, settings) {
    if (this.backing) return type === this.contextType ? this.backing.context : null;
    const Type = backingTypes.get(type);
    if (Type) {
      this.backing = new Type(this, settings);
      this.contextType = type;
    }
    contextListener?.(this, type);
    return /** @type {Backing | null} */ (this.backing)?.context ?? null;
  }

  read() {
    if (this.isEmpty) throw invalidState(`The canvas is empty: its size is ${this.width}x${this.height}.`);
    return this.backing?.read() ?? blank(this.width, this.height);
  }

  /** @param {unknown} wantedType @param {unknown} quality */
  toBlob(wantedType, quality) {
    const { type, bytes } = encodeImage(this.read(), wantedType, quality);
    return new Blob([bytes], { type });
  }
}

/** @param {ContextListener} listener Hears of each request for a first context, granted or not. */
function onContextRequest(listener) {
  contextListener = listener;
}

module.exports = { Surface, findSurface, onContextRequest };
