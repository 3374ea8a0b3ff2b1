'use strict';
// The canvas and image globals that need no DOM, for Node's own global object and for those of pages and workers.

const { providers } = require('../api/hooks.js');
const { asInterface } = require('../api/webidl.js');
const { ImageBitmapRenderingContext } = require('./canvas/bitmap-renderer.js');
const { CanvasRenderingContext2D, OffscreenCanvasRenderingContext2D } = require('./canvas/context-2d.js');
const externalImages = require('./image/external-image.js');
const { ImageBitmap, createImageBitmap } = require('./image/image-bitmap.js');
const { ImageData } = require('./image/image-data.js');
const { OffscreenCanvas } = require('./canvas/offscreen-canvas.js');
const { skia } = require('./canvas/skia.js');
const { VideoFrame } = require('./video/video-frame.js');

providers.externalImages = () => externalImages;

/**
 * Stands in for a class or object of a library until it is really used. `typeof` loads nothing, and neither does
 * `instanceof`: before the library is loaded, nothing is an instance.
 * @param {'class' | 'object'} kind @param {() => any} load @param {() => boolean} isLoaded
 */
function standIn(kind, load, isLoaded) {
  const target = kind === 'class' ? function () {}.bind(null) : {};
  /** Test runners and inspectors probe every global for symbols. @param {string | symbol} key */
  const holderOf = (key) => (typeof key === 'symbol' && !isLoaded() ? target : load());
  return new Proxy(target, {
    construct: (_, args, newTarget) => Reflect.construct(load(), args, newTarget),
    has: (_, key) => key in holderOf(key),
    set: (_, key, value) => Reflect.set(holderOf(key), key, value),
    get(_, key) {
      if (key === Symbol.hasInstance) return (/** @type {unknown} */ value) => isLoaded() && value instanceof load();
      const holder = holderOf(key);
      return kind === 'object' && typeof holder[key] === 'function' ? holder[key].bind(holder) : holder[key];
    },
  });
}

/** @param {string} name */
function skiaClass(name) {
  /** @type {unknown} */
  let type;
  return standIn(
    'class',
    () => (type ??= skia()[name]),
    () => Boolean(type),
  );
}

class ProgressEvent extends Event {
  /** @param {string} type @param {ProgressEventInit} init */
  constructor(type, init = {}) {
    super(type, init);
    this.lengthComputable = Boolean(init.lengthComputable);
    this.loaded = init.loaded ?? 0;
    this.total = init.total ?? 0;
  }
}
asInterface(ProgressEvent);

const webGlobals = {
  CanvasRenderingContext2D,
  createImageBitmap,
  DOMMatrix: skiaClass('DOMMatrix'),
  DOMPoint: skiaClass('DOMPoint'),
  ImageBitmap,
  ImageBitmapRenderingContext,
  ImageData,
  OffscreenCanvas,
  OffscreenCanvasRenderingContext2D,
  Path2D: skiaClass('Path2D'),
  ProgressEvent,
  VideoFrame,
};

module.exports = { standIn, webGlobals };
