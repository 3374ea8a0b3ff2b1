'use strict';
// What stands behind a GPUCanvasContext. The drawing buffer is the texture last handed out: once it has expired the
// program can no longer use it, but the canvas still shows it.

const internals = require('../../api/internals.js');
const { INTERNAL } = require('../../api/webidl.js');
const { GPUCanvasContext } = require('../../api/canvas-context.js');
const frames = require('./frames.js');
const { blank, makeOpaque } = require('../image/pixels.js');
const { decodeCanvasTexels } = require('../image/texels.js');
const { invalidState } = require('../webidl.js');

/** @import { Backing, Surface } from './surface.js' */

const canvasFormats = ['bgra8unorm', 'rgba8unorm', 'rgba16float'];
const transientAttachment = 0x20;

/** @implements {Backing} */
class WebGpuBacking {
  /** @type {Required<GPUCanvasConfiguration> | null} */
  configuration = null;
  /** Stays true when the picture is cleared or taken away. */
  wasDrawn = false;
  /** Null stands for transparent black. @type {GPUTexture | null} */
  #drawingBuffer = null;
  #isCurrent = false;
  #expire = () => {
    if (this.#isCurrent && this.#drawingBuffer) internals.expireCanvasTexture(this.#drawingBuffer);
    this.#isCurrent = false;
  };
  #expireAfterFrame = frames.definePresentation(this.#expire);

  /** @param {Surface} surface */
  constructor(surface) {
    this.surface = surface;
    this.context = new GPUCanvasContext(INTERNAL, this);
  }

  /** @param {Required<GPUCanvasConfiguration>} configuration */
  #textureDescriptor({ format, usage, viewFormats }) {
    return { label: 'canvas', size: [this.surface.width, this.surface.height, 1], format, usage, viewFormats };
  }

  /** @param {unknown} given */
  configure(given) {
    const configuration = internals.convert.GPUCanvasConfiguration(given);
    const { device, format, viewFormats, usage } = configuration;
    for (const each of [format, ...viewFormats]) internals.requireFormatFeature(device, each);
    if (!canvasFormats.includes(format)) {
      const hint = format.endsWith('8unorm-srgb') ? ' Put an -srgb format in viewFormats instead.' : '';
      throw new TypeError(`configure: format ('${format}') is not one of '${canvasFormats.join("', '")}'.${hint}`);
    }
    if (usage & transientAttachment) throw new TypeError('configure: a canvas cannot be a TRANSIENT_ATTACHMENT.');
    this.configuration = configuration;
    this.clear();
    internals.validateCanvasTexture(device, this.#textureDescriptor(configuration));
  }

  unconfigure() {
    this.configuration = null;
    this.clear();
  }

  currentTexture() {
    if (!this.configuration) throw invalidState('getCurrentTexture: the context is not configured.');
    if (!this.#isCurrent) {
      this.clear();
      const { device } = this.configuration;
      this.#drawingBuffer = internals.createCanvasTexture(device, this.#textureDescriptor(this.configuration));
      this.#isCurrent = true;
      this.wasDrawn = true;
      this.#expireAfterFrame(this.surface.element !== null);
    }
    frames.noteDrawing();
    return this.#drawingBuffer;
  }

  clear() {
    if (this.#drawingBuffer) internals.releaseCanvasTexture(this.#drawingBuffer);
    this.#drawingBuffer = null;
    this.#isCurrent = false;
  }

  resize() {
    this.clear();
  }

  get drawingBuffer() {
    return this.#drawingBuffer;
  }

  hasPicture() {
    return this.#drawingBuffer !== null;
  }

  read() {
    const { width, height } = this.surface;
    if (!this.configuration) return blank(width, height);
    const { format, alphaMode, colorSpace } = this.configuration;
    const data = this.#drawingBuffer
      ? decodeCanvasTexels(internals.readCanvasTextureSync(this.#drawingBuffer), format)
      : blank(width, height).data;
    if (alphaMode === 'opaque') makeOpaque(data);
    return { width, height, data, colorSpace, premultiplied: alphaMode === 'premultiplied' };
  }
}

module.exports = { WebGpuBacking };
