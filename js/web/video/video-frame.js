'use strict';
// VideoFrame, made of raw pixels or of an image source. Whatever it is made of, a frame holds and reports RGBA.

const { isAnyArrayBuffer } = require('node:util').types;
const { asInterface, toU32 } = require('../../api/webidl.js');
const { colorSpaces } = require('../image/color-space.js');
const { pixelsOf, readPixels, readTimestamp } = require('../image/image-source.js');
const { convert, crop, makeOpaque, resize, swapRedAndBlue } = require('../image/pixels.js');
const { formatNames, layOutPlanes, toRgba } = require('./video-formats.js');
const { invalidState, toOption } = require('../webidl.js');

/** @import { Pixels, Rectangle } from '../image/pixels.js' */

/** @param {any} value */
const isBufferSource = (value) => ArrayBuffer.isView(value) || isAnyArrayBuffer(value);
/** @param {any} source */
const bytesOf = (source) =>
  ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);

/** @param {unknown} value @param {string} name */
function toPositiveSize(value, name) {
  const size = toU32(value, name);
  if (size === 0) throw new TypeError(`${name} is 0.`);
  return size;
}

/** @param {any} given @param {Pixels} within @param {string} name @returns {Rectangle} */
function toRectangle(given, within, name) {
  const [x, y] = ['x', 'y'].map((key) => toU32(given[key] ?? 0, `${name}.${key}`));
  const [width, height] = ['width', 'height'].map((key) => toPositiveSize(given[key], `${name}.${key}`));
  if (x + width > within.width || y + height > within.height) {
    throw new TypeError(`${name} reaches outside the frame, which is ${within.width}x${within.height}.`);
  }
  return { x, y, width, height };
}

/** @param {unknown} data @param {any} init @returns {Pixels} */
function fromBuffer(data, init) {
  const format = toOption(`${init.format}`, 'format', formatNames);
  const width = toPositiveSize(init.codedWidth, 'codedWidth');
  const height = toPositiveSize(init.codedHeight, 'codedHeight');
  const layout = init.layout && [...init.layout];
  const rgba = toRgba(bytesOf(data), { format, width, height, layout }, init.colorSpace ?? {});
  const colorSpace = init.colorSpace?.primaries === 'smpte432' ? 'display-p3' : 'srgb';
  return { width, height, data: rgba, premultiplied: false, colorSpace };
}

/** @param {Pixels | null} source @param {any} init */
function fromImage(source, init) {
  if (!source) throw invalidState('The image has not loaded yet.');
  const pixels = convert(source, { premultiplied: false });
  if (toOption(init.alpha, 'alpha', ['keep', 'discard']) === 'keep') return pixels;
  const data = pixels.data.slice();
  makeOpaque(data);
  return { ...pixels, data };
}

/** What to do when a frame is closed. @type {WeakMap<VideoFrame, (() => void)[]>} */
const closeActions = new WeakMap();

class VideoFrame {
  /** @type {{ coded: Pixels, visible: Rectangle, displayWidth: number, displayHeight: number } | null} */
  #image;
  /** @type {number} */
  #timestamp;
  /** @type {number | null} */
  #duration;

  /** @param {any} source @param {any} init */
  constructor(source, init = {}) {
    const parent = source instanceof VideoFrame ? source : null;
    const inherited = parent ? parent.#open() : null;
    const coded = isBufferSource(source)
      ? fromBuffer(source, init)
      : fromImage(inherited?.coded ?? pixelsOf(source, 'The source'), init);
    const timestamp = init.timestamp ?? parent?.timestamp ?? source?.[readTimestamp]?.();
    if (timestamp === undefined) throw new TypeError('A VideoFrame needs a timestamp.');
    if ((init.displayWidth === undefined) !== (init.displayHeight === undefined)) {
      throw new TypeError('displayWidth and displayHeight go together.');
    }
    const visible = toRectangle(init.visibleRect ?? inherited?.visible ?? coded, coded, 'visibleRect');
    const display = init.displayWidth === undefined && !init.visibleRect ? inherited : init;
    this.#image = {
      coded,
      visible,
      displayWidth: toPositiveSize(display?.displayWidth ?? visible.width, 'displayWidth'),
      displayHeight: toPositiveSize(display?.displayHeight ?? visible.height, 'displayHeight'),
    };
    this.#timestamp = Math.trunc(timestamp);
    this.#duration = init.duration ?? parent?.duration ?? null;
  }

  #open() {
    if (!this.#image) throw invalidState('The VideoFrame is closed.');
    return this.#image;
  }

  get format() {
    return this.#image && 'RGBA';
  }
  get codedWidth() {
    return this.#image?.coded.width ?? 0;
  }
  get codedHeight() {
    return this.#image?.coded.height ?? 0;
  }
  get codedRect() {
    return this.#image && { x: 0, y: 0, width: this.codedWidth, height: this.codedHeight };
  }
  get visibleRect() {
    return this.#image && { ...this.#image.visible };
  }
  get displayWidth() {
    return this.#image?.displayWidth ?? 0;
  }
  get displayHeight() {
    return this.#image?.displayHeight ?? 0;
  }
  get timestamp() {
    return this.#timestamp;
  }
  get duration() {
    return this.#duration;
  }
  get colorSpace() {
    const primaries = this.#image?.coded.colorSpace === 'display-p3' ? 'smpte432' : 'bt709';
    return { primaries, transfer: 'iec61966-2-1', matrix: 'rgb', fullRange: true };
  }

  /** @param {any} options */
  #planCopy(options) {
    const { coded, visible } = this.#open();
    const format = toOption(options.format, 'format', ['RGBA', 'RGBX', 'BGRA', 'BGRX']);
    const area = toRectangle(options.rect ?? visible, coded, 'rect');
    return { coded, format, area, ...layOutPlanes(format, area.width, area.height, options.layout) };
  }

  allocationSize(options = {}) {
    return this.#planCopy(options).size;
  }

  /** @param {unknown} destination @param {any} options */
  async copyTo(destination, options = {}) {
    const { coded, format, area, planes, size } = this.#planCopy(options);
    const target = bytesOf(destination);
    if (target.length < size) throw new TypeError(`destination holds ${target.length} bytes, but needs ${size}.`);
    const colorSpace = options.format ? toOption(options.colorSpace, 'colorSpace', colorSpaces) : undefined;
    const bytes = new Uint8ClampedArray(convert(crop(coded, area), { colorSpace, bytes: true }).data);
    if (format.startsWith('B')) swapRedAndBlue(bytes);
    if (format.endsWith('X')) makeOpaque(bytes);
    const [{ offset, stride, rowBytes, rows }] = planes;
    for (let y = 0; y < rows; y++) target.set(bytes.subarray(y * rowBytes, (y + 1) * rowBytes), offset + y * stride);
    return [{ offset, stride }];
  }

  clone() {
    return new VideoFrame(this);
  }

  close() {
    this.#image = null;
    for (const action of closeActions.get(this) ?? []) action();
    closeActions.delete(this);
  }

  [readPixels]() {
    const { coded, visible, displayWidth, displayHeight } = this.#open();
    return resize(crop(coded, visible), displayWidth, displayHeight);
  }
}
asInterface(VideoFrame);

/** @param {VideoFrame} frame @param {() => void} action */
function whenClosed(frame, action) {
  closeActions.set(frame, [...(closeActions.get(frame) ?? []), action]);
}

module.exports = { VideoFrame, whenClosed };
