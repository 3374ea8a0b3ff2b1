'use strict';
// Shows pictures in a window: a WebGPU canvas through a swapchain where its device can make one, and all else by copying.

const { performance } = require('node:perf_hooks');
const { addon } = require('../../api/channel.js');
const internals = require('../../api/internals.js');
const { WebGpuBacking } = require('../canvas/webgpu-backing.js');
const { blank, convert } = require('../image/pixels.js');

/** @import { Surface } from '../canvas/surface.js' */
/** @import { Pixels, Rectangle } from '../image/pixels.js' */
/** @import { DesktopWindow } from './desktop-window.js' */

/** A refusal may pass, as when a lost device has not yet given the window back. In milliseconds. */
const retryDelay = 1000;

class Presenter {
  /** How the last picture reached the window. @type {'swapchain' | 'copy' | null} */
  method = null;
  /** The device that may have a swapchain for the window. @type {GPUDevice | null} */
  #device = null;
  #nextTry;
  /** All that the picture in the window depends on. @type {unknown[]} */
  #shown = [];
  /** @type {Promise<void> | undefined} */
  #lastPresent;
  #window;

  /** @param {DesktopWindow} window @param {{ swapchain: boolean }} options */
  constructor(window, { swapchain }) {
    this.#window = window;
    this.#nextTry = swapchain ? 0 : Infinity;
  }

  /**
   * Resolves when the picture before this one is done, so that the GPU is at most two behind.
   * @param {Surface | undefined} surface @param {Rectangle} area Of the window. The rest is black.
   */
  async show(surface, area) {
    const { isVisible, isClosed, exposures, width, height } = this.#window;
    if (!isVisible || isClosed) return;
    const backing = surface && !surface.isEmpty ? surface.backing : null;
    if (backing && !(backing instanceof WebGpuBacking)) return this.showPixels(backing.read(), area);

    const configuration = backing?.configuration;
    const texture = configuration && !internals.isLost(configuration.device) ? backing.drawingBuffer : null;
    const shown = [texture, exposures, width, height, area.x, area.y, area.width, area.height];
    if (shown.every((part, i) => part === this.#shown[i])) return;
    if (!texture || !configuration) {
      this.showPixels(blank(1, 1), area);
    } else if (configuration.colorSpace === 'srgb' && performance.now() >= this.#nextTry) {
      this.#shown = shown;
      const before = this.#lastPresent;
      this.#lastPresent = this.#present(configuration.device, texture, area);
      return before;
    } else if (configuration.colorSpace === 'srgb' && texture.format !== 'rgba16float') {
      this.#copy(internals.readCanvasTextureSync(texture), texture, texture.format === 'bgra8unorm', area);
    } else {
      this.showPixels(backing.read(), area);
    }
    this.#shown = shown;
  }

  /** @param {GPUDevice} device @param {GPUTexture} texture @param {Rectangle} area */
  async #present(device, texture, area) {
    if (device !== this.#device) void this.#releaseDevice();
    this.#device = device;
    if (await internals.presentTexture(texture, this.#window.id, area)) {
      this.method = 'swapchain';
    } else {
      this.#nextTry = performance.now() + retryDelay;
      this.#shown = [];
    }
  }

  /** @param {Pixels} pixels @param {Rectangle} area */
  showPixels(pixels, area) {
    const { data } = convert(pixels, { premultiplied: true, colorSpace: 'srgb', bytes: true });
    this.#copy(new Uint8Array(data.buffer, data.byteOffset, data.length), pixels, false, area);
    this.#shown = [];
  }

  /** @param {Uint8Array} bytes @param {{ width: number, height: number }} size @param {boolean} isBgra @param {Rectangle} area */
  #copy(bytes, { width, height }, isBgra, area) {
    addon().showInWindow(this.#window.id, bytes, width, height, isBgra, area.x, area.y, area.width, area.height);
    this.method = 'copy';
  }

  async #releaseDevice() {
    const device = this.#device;
    this.#device = null;
    if (device) await internals.releaseWindow(device, this.#window.id);
  }

  /** Closes the window. */
  async close() {
    this.#window.close();
    await this.#releaseDevice();
    this.#window.close();
  }
}

module.exports = { Presenter };
