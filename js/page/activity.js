'use strict';
// What a page has done with the GPU and with canvases. This tells a page that only computes from one that failed to draw.

const { observers } = require('../api/hooks.js');
const { onContextRequest } = require('../web/canvas/surface.js');

/** @import { Surface } from '../web/canvas/surface.js' */
/** @import { Clock } from './time/clock.js' */

class Activity {
  /** The canvases that could be the picture. @type {Surface[]} */
  surfaces = [];
  /** Whether a script has read `navigator.gpu`. */
  usedGpu = false;
  /** In virtual time. @type {number | null} */
  lastSubmit = null;
  /** Those that the page asked for, for a canvas that could be the picture. @type {Set<string>} */
  #contextTypes = new Set();
  /** @type {GPUDevice[]} */
  #devices = [];

  /** Failures of the GPU end the run. They are worded as their warnings are, so that each is said once. @param {Clock} clock */
  constructor(clock) {
    observers.uncapturedError.add((error) => {
      void Promise.reject(new Error(`Uncaptured ${error.constructor.name}: ${error.message}`));
    });
    observers.deviceCreated.add((device) => {
      this.#devices.push(device);
      void device.lost.then(({ reason, message }) => {
        if (reason !== 'destroyed') throw new Error(`A device was lost. ${message}`);
      });
    });
    observers.submitted.add(() => (this.lastSubmit = clock.now));
    onContextRequest((surface, type) => {
      // Scratch 2D canvases can be many, and are never the picture.
      if (surface.backing && (surface.element || type === 'webgpu')) this.surfaces.push(surface);
      this.#contextTypes.add(type);
    });
  }

  /** Waits until all failures of the work so far are known. */
  async finishGpuWork() {
    await Promise.all(this.#devices.map((device) => device.queue.onSubmittedWorkDone()));
  }

  get hasDevice() {
    return this.#devices.length > 0;
  }

  get #askedForWebGl() {
    return [...this.#contextTypes].some((type) => type.includes('webgl'));
  }

  /** Whether the page took any step towards a picture. @param {boolean} hasCanvas Whether its document has one. */
  meantToDraw(hasCanvas) {
    if (this.#contextTypes.has('webgpu') || this.surfaces.some(({ element }) => element?.isConnected)) return true;
    return this.lastSubmit === null && (hasCanvas || this.#askedForWebGl);
  }

  whyNoPicture() {
    if (this.#contextTypes.has('webgpu')) {
      const hasOther = this.surfaces.some(({ element, backing }) => element?.isConnected && backing?.hasPicture());
      const advice = hasOther ? ' To picture its other canvases, add --canvas canvas.' : '';
      return `It did not call getCurrentTexture(), or resized the canvas afterwards.${advice}`;
    }
    return this.#askedForWebGl ? 'It asked for WebGL, which is not offered.' : "It did not call getContext('webgpu').";
  }
}

module.exports = { Activity };
