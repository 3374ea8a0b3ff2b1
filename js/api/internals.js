// What the canvas, the images and the command line need beyond the standard. Not part of the public interface.
// Every function takes and gives the objects that programs see.
'use strict';

const { allBytes } = require('./bytes.js');
const { addon } = require('./channel.js');
const features = require('./features.js');
const generated = require('./generated.js');
const { createTexture } = require('./texture.js');

const { commands, unwrap, wrap } = generated;

/** @typedef {import('./stream.js').Handle} Handle */

/** @param {unknown} device @returns {Handle} */
const handleOf = (device) => unwrap.GPUDevice(device, 'device');

/** @param {unknown} texture @returns {Handle} */
const textureHandleOf = (texture) => unwrap.GPUTexture(texture, 'texture');

const convert = {
  /** @param {unknown} value */
  GPUCanvasConfiguration(value) {
    const configuration = generated.convert.GPUCanvasConfiguration(value);
    return {
      ...configuration,
      device: configuration.device.state.wrapper,
      viewFormats: [...configuration.viewFormats],
    };
  },
};

/** @param {GPUDevice} device @param {string} format */
const requireFormatFeature = (device, format) => features.requireFormatFeature(handleOf(device), format);

/** @param {GPUDevice} device @param {string} message @returns {void} */
const reportValidationError = (device, message) => commands.GPUDevice.reportValidationError(handleOf(device), message);

/** Generates the error that creating such a texture would. @param {GPUDevice} device @param {GPUTextureDescriptor} descriptor */
function validateCanvasTexture(device, descriptor) {
  commands.GPUDevice.validateCanvasTexture(handleOf(device), generated.convert.GPUTextureDescriptor(descriptor));
}

/** A texture that readCanvasTextureSync() can read, whatever its usage. @param {GPUDevice} device @param {GPUTextureDescriptor} descriptor @returns {GPUTexture} */
function createCanvasTexture(device, descriptor) {
  const self = handleOf(device);
  const converted = generated.convert.GPUTextureDescriptor(descriptor);
  const texture = createTexture(self, converted, () => commands.GPUDevice.createCanvasTexture(self, converted, true));
  texture.state.isOfCanvas = true;
  return wrap.GPUTexture(texture);
}

/** Programs see it as destroyed, and its contents stay. @param {GPUTexture} texture @returns {void} */
const expireCanvasTexture = (texture) => commands.GPUTexture.expire(textureHandleOf(texture));

/** @param {GPUTexture} texture @returns {void} */
const releaseCanvasTexture = (texture) => commands.GPUTexture.destroy(textureHandleOf(texture));

/** Tightly packed texels; zeros when there are none to be had. Blocks until the GPU is done. @param {GPUTexture} texture */
function readCanvasTextureSync(texture) {
  const { stream, id, state } = textureHandleOf(texture);
  const texels = new Uint8Array(state.width * state.height * (state.format === 'rgba16float' ? 8 : 4));
  stream.flush();
  addon().readTexture(stream.native, id, texels);
  return texels;
}

/**
 * @param {GPUDevice} device
 * @param {{ texture: GPUTexture }} destination A converted GPUTexelCopyTextureInfo.
 * @param {ArrayBufferView} bytes
 * @param {number} bytesPerRow
 * @param {{ width: number, height: number, depthOrArrayLayers: number }} size
 */
function writeExternalImage(device, destination, bytes, bytesPerRow, size) {
  const target = { ...destination, texture: textureHandleOf(destination.texture) };
  commands.GPUQueue.writeExternalImage(handleOf(device), target, allBytes(bytes), bytesPerRow, size);
}

/**
 * @param {GPUDevice} device
 * @param {{ label: string, width: number, height: number, format: string, bytes: ArrayBufferView | null }} contents
 *   Without bytes, the result is invalid, and a validation error says so.
 * @returns {GPUExternalTexture}
 */
function createExternalTexture(device, contents) {
  const bytes = contents.bytes && allBytes(contents.bytes);
  return wrap.GPUExternalTexture(commands.GPUDevice.createExternalTexture(handleOf(device), { ...contents, bytes }));
}

/** @param {GPUExternalTexture} texture @returns {void} */
const expireExternalTexture = (texture) =>
  commands.GPUExternalTexture.expire(unwrap.GPUExternalTexture(texture, 'texture'));

/**
 * Shows a canvas texture in an area of a window, through a swapchain.
 * @param {GPUTexture} texture @param {number} window @param {{ x: number, y: number, width: number, height: number }} area
 * @returns {Promise<boolean>} When the GPU is done. False when there is no swapchain, or the device is lost.
 */
function presentTexture(texture, window, { x, y, width, height }) {
  const handle = textureHandleOf(texture);
  const size = { width, height, depthOrArrayLayers: 1 };
  return new Promise((resolve) => {
    handle.stream.request(
      (request) => commands.GPUQueue.present(handle.stream.device, request, handle, window, { x, y }, size),
      (type) => resolve(type === 'done'),
    );
  });
}

/** Destroys the device's swapchain for the window. @param {GPUDevice} device @param {number} window */
function releaseWindow(device, window) {
  const self = handleOf(device);
  return new Promise((resolve) => {
    self.stream.request((request) => commands.GPUQueue.releaseWindow(self, request, window), resolve);
  });
}

/** @param {GPUDevice} device @returns {boolean} */
const isLost = (device) => handleOf(device).state.ending;

/**
 * Checks a module with every extension allowed. Needs no driver.
 * @param {string} source
 * @returns {{ type: string, message: string, lineNum: number, linePos: number, offset: number, length: number }[]}
 */
const checkWgsl = (source) => addon().checkWgsl(source);

/** @param {GPU} gpu */
async function describeAdapters(gpu) {
  /** @type {import('./gpu.js').Host} */
  const host = unwrap.GPU(gpu, 'gpu');
  const { adapters, ...notes } = await host.findAdapters();
  const described = adapters.map((found) => {
    const { adapterIndex, name, driver, type, faults } = found.offer;
    /** @type {GPUAdapter} */
    const adapter = wrap.GPUAdapter(found);
    return {
      adapter,
      adapterIndex,
      name,
      driver,
      type,
      faults,
    };
  });
  return { adapters: described, ...notes };
}

/** How often the caches missed. @param {GPU} gpu @returns {{ modules: number, shaders: number, pipelines: number }} */
const compileCounts = (gpu) => addon().compileCounts(unwrap.GPU(gpu, 'gpu').native);

module.exports = {
  checkWgsl,
  compileCounts,
  convert,
  createCanvasTexture,
  createExternalTexture,
  /** @returns {Record<string, number>} */
  get defaultLimits() {
    return addon().defaultLimits();
  },
  describeAdapters,
  expireCanvasTexture,
  expireExternalTexture,
  isLost,
  presentTexture,
  readCanvasTextureSync,
  releaseCanvasTexture,
  releaseWindow,
  reportValidationError,
  requireFormatFeature,
  validateCanvasTexture,
  writeExternalImage,
};
