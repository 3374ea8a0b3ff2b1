'use strict';
// Gives the canvas and image elements of a DOM library their pixels. Only public members are replaced.

const { setImmediate } = require('node:timers');
const { decodeImage, encodeImage } = require('../image/codecs.js');
const { sourceFiles } = require('../image/image-bitmap.js');
const { readPixels } = require('../image/image-source.js');
const { OffscreenCanvas } = require('../canvas/offscreen-canvas.js');
const { Surface, findSurface } = require('../canvas/surface.js');
const { urlOf } = require('../resources.js');
const { addMembers, invalidState } = require('../webidl.js');

/**
 * Calls `changed` after an attribute is set or removed, by its property or by a method.
 * @param {any} prototype @param {string[]} names @param {(element: any) => void} changed
 */
function watchAttributes(prototype, names, changed) {
  for (const name of names) {
    const { get, set } = /** @type {any} */ (Object.getOwnPropertyDescriptor(prototype, name));
    Object.defineProperty(prototype, name, {
      get,
      set(value) {
        set.call(this, value);
        changed(this);
      },
    });
  }
  for (const method of ['setAttribute', 'removeAttribute']) {
    const original = prototype[method];
    addMembers(prototype, {
      /** @param {unknown[]} args */
      [method](...args) {
        original.apply(this, args);
        if (names.includes(`${args[0]}`.toLowerCase())) changed(this);
      },
    });
  }
}

/** @param {HTMLCanvasElement} element */
function surfaceOf(element) {
  const surface = findSurface(element) ?? new Surface(element, element.width, element.height);
  surface.element = element;
  return surface;
}

/**
 * @param {any} HTMLCanvasElement
 * @param {{ onlyWebGpu: boolean }} options For a DOM that another party set up: its other canvases stay its own.
 */
function equipCanvasElements({ prototype }, { onlyWebGpu }) {
  watchAttributes(prototype, ['width', 'height'], (element) => {
    const surface = findSurface(element);
    if (surface?.canvas === element) surface?.resize(element.width, element.height);
  });
  for (const name of /** @type {const} */ (['width', 'height'])) {
    const { get, set } = /** @type {any} */ (Object.getOwnPropertyDescriptor(prototype, name));
    /** The surface, once an OffscreenCanvas controls it. @param {object} element */
    const transferred = (element) => (findSurface(element)?.canvas === element ? undefined : findSurface(element));
    Object.defineProperty(prototype, name, {
      get() {
        return transferred(this)?.[name] ?? get.call(this);
      },
      set(value) {
        if (transferred(this)) throw invalidState(`${name}: control of the canvas was transferred.`);
        set.call(this, value);
      },
    });
  }

  /** @type {Record<string, (this: HTMLCanvasElement, ...args: any[]) => unknown>} */
  const methods = {
    getContext(type, settings) {
      const surface = surfaceOf(this);
      if (surface.canvas !== this) throw invalidState('getContext: control of the canvas was transferred.');
      return surface.getContext(`${type}`, settings);
    },
    toDataURL(wantedType, quality) {
      const surface = surfaceOf(this);
      if (surface.isEmpty) return 'data:,';
      const { type, bytes } = encodeImage(surface.read(), wantedType, quality);
      return `data:${type};base64,${bytes.toString('base64')}`;
    },
    toBlob(callback, type, quality) {
      if (typeof callback !== 'function') throw new TypeError('toBlob: callback is not a function.');
      const surface = surfaceOf(this);
      setImmediate(callback, surface.isEmpty ? null : surface.toBlob(type, quality));
    },
  };
  for (const [name, method] of Object.entries(methods)) {
    const original = prototype[name];
    /** @this {HTMLCanvasElement} @param {unknown[]} args */
    const either = function (...args) {
      const isOurs = findSurface(this) || (name === 'getContext' && args[0] === 'webgpu');
      return (isOurs ? method : original).apply(this, args);
    };
    addMembers(prototype, { [name]: onlyWebGpu ? either : method });
  }

  addMembers(prototype, {
    transferControlToOffscreen() {
      const surface = surfaceOf(this);
      if (surface.backing || surface.canvas !== this) {
        throw invalidState('transferControlToOffscreen: the canvas has a context, or was transferred before.');
      }
      surface.handOverTo(new OffscreenCanvas(surface.width, surface.height));
      return surface.canvas;
    },
    [readPixels]() {
      return surfaceOf(this).read();
    },
  });
}

/**
 * @typedef {object} ImageRequest
 * @property {string | null} source The attribute that it was made for.
 * @property {import('../image/pixels.js').Pixels} [pixels]
 * @property {Error} [error]
 * @property {Promise<void>} [done]
 */

/**
 * @param {any} window
 * @param {(url: URL) => Promise<{ bytes: Buffer }>} read
 * @param {(error: Error) => void} [onError] Hears why an image failed, which its event need not tell.
 */
function equipImageElements(window, read, onError) {
  const { prototype } = window.HTMLImageElement;
  /** @type {WeakMap<HTMLImageElement, ImageRequest>} */
  const requests = new WeakMap();

  /** @param {HTMLImageElement} image @param {ImageRequest} request */
  async function fulfil(image, request) {
    const url = image.src;
    try {
      const { bytes } = await read(urlOf(url));
      request.pixels = await decodeImage(bytes);
      sourceFiles.set(request.pixels, bytes);
    } catch (cause) {
      const message = `The image ${url.slice(0, 200)} did not load. ${/** @type {Error} */ (cause).message}`;
      request.error = new DOMException(message, 'EncodingError');
      onError?.(request.error);
      await null; // Listeners may be added after src is set.
    }
    if (requests.get(image) !== request) return;
    const { error } = request;
    image.dispatchEvent(
      error ? new window.ErrorEvent('error', { error, message: error.message }) : new window.Event('load'),
    );
  }

  /** @param {HTMLImageElement} image */
  function start(image) {
    /** @type {ImageRequest} */
    const request = { source: image.getAttribute('src') };
    requests.set(image, request);
    if (request.source) request.done = fulfil(image, request);
    return request;
  }

  /** Images made by the parser start to load when they are first looked at. @param {HTMLImageElement} image */
  function requestOf(image) {
    const request = requests.get(image);
    return request?.source === image.getAttribute('src') ? request : start(image);
  }

  watchAttributes(prototype, ['src'], start);
  for (const name of /** @type {const} */ (['width', 'height'])) {
    const { get, set } = /** @type {any} */ (Object.getOwnPropertyDescriptor(prototype, name));
    Object.defineProperty(prototype, name, {
      get() {
        return this.hasAttribute(name) ? get.call(this) : (requestOf(this).pixels?.[name] ?? 0);
      },
      set,
    });
  }
  addMembers(prototype, {
    get naturalWidth() {
      return requestOf(this).pixels?.width ?? 0;
    },
    get naturalHeight() {
      return requestOf(this).pixels?.height ?? 0;
    },
    get currentSrc() {
      return this.src;
    },
    get complete() {
      const { source, pixels, error } = requestOf(this);
      return !source || Boolean(pixels ?? error);
    },
    async decode() {
      await null; // As in a browser, src may still be set in this task.
      const request = requestOf(this);
      await request.done;
      if (!request.pixels) throw request.error ?? new DOMException('The image has no src.', 'EncodingError');
    },
    [readPixels]() {
      const { pixels, error } = requestOf(this);
      if (error) throw invalidState(error.message);
      return pixels ?? null;
    },
  });
}

/** There is no sound, so playing fails with that reason. @param {any} window */
function equipAudioElements(window) {
  addMembers(window.HTMLAudioElement.prototype, {
    async play() {
      throw new DOMException(`${this.src || 'It'} cannot be played: navigator-gpu has no audio.`, 'NotSupportedError');
    },
  });
}

module.exports = { equipAudioElements, equipCanvasElements, equipImageElements, watchAttributes };
