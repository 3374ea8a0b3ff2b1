'use strict';
// The GPUCanvasContext interface. The main entry loads this file, so the work is in webgpu-backing.js, which it does not.

const { INTERNAL, asInterface } = require('../../api/webidl.js');

class GPUCanvasContext {
  /** @type {import('./webgpu-backing.js').WebGpuBacking} */
  #backing;

  /** @param {any[]} args */
  constructor(...args) {
    if (args[0] !== INTERNAL) throw new TypeError('Illegal constructor');
    this.#backing = args[1];
  }

  get canvas() {
    return this.#backing.surface.canvas;
  }

  /** @param {GPUCanvasConfiguration} configuration */
  configure(configuration) {
    this.#backing.configure(configuration);
  }

  unconfigure() {
    this.#backing.unconfigure();
  }

  getConfiguration() {
    const { configuration } = this.#backing;
    if (!configuration) return null;
    return {
      ...configuration,
      toneMapping: { ...configuration.toneMapping },
      viewFormats: [...configuration.viewFormats],
    };
  }

  getCurrentTexture() {
    return this.#backing.currentTexture();
  }
}
asInterface(GPUCanvasContext);

module.exports = { GPUCanvasContext };
