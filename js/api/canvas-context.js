// The GPUCanvasContext interface. A canvas gives it the backing that does the work.
'use strict';

const { INTERNAL, asInterface, isObject, wrongReceiver } = require('./webidl.js');

/**
 * @typedef {object} Backing
 * @property {{ canvas: unknown }} surface
 * @property {Required<GPUCanvasConfiguration> | null} configuration
 * @property {(configuration: GPUCanvasConfiguration) => void} configure
 * @property {() => void} unconfigure
 * @property {() => GPUTexture} currentTexture
 */

/** @type {(context: unknown, member: string) => Backing} */
let backingOf;

class GPUCanvasContext {
  /** @type {Backing} */
  #backing;

  static {
    backingOf = (context, member) =>
      isObject(context) && #backing in context
        ? context.#backing
        : wrongReceiver(context, `GPUCanvasContext.${member}`);
  }

  /** @param {any[]} args */
  constructor(...args) {
    if (args[0] !== INTERNAL) throw new TypeError('Illegal constructor');
    this.#backing = args[1];
  }

  get canvas() {
    return backingOf(this, 'canvas').surface.canvas;
  }

  /** @param {GPUCanvasConfiguration} configuration */
  configure(configuration) {
    backingOf(this, 'configure').configure(configuration);
  }

  unconfigure() {
    backingOf(this, 'unconfigure').unconfigure();
  }

  getConfiguration() {
    const { configuration } = backingOf(this, 'getConfiguration');
    if (!configuration) return null;
    return {
      ...configuration,
      toneMapping: { ...configuration.toneMapping },
      viewFormats: [...configuration.viewFormats],
    };
  }

  getCurrentTexture() {
    return backingOf(this, 'getCurrentTexture').currentTexture();
  }
}
asInterface(GPUCanvasContext);

module.exports = { GPUCanvasContext };
