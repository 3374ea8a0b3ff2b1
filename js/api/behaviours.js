// The one table of what each method does once its arguments are converted. A behaviour gets the object's implementation
// first. A method that is not listed here writes its command into the stream, and does nothing more.
'use strict';

const { adapterSteps } = require('./adapter.js');
const { createBindGroup } = require('./bind-group.js');
const { bufferSteps, createBuffer } = require('./buffer.js');
const { deviceSteps } = require('./device.js');
const encoders = require('./encoders.js');
const { behaviours, commands } = require('./generated.js');
const { gpuSteps } = require('./gpu.js');
const { getCompilationInfo, pipelineCreation } = require('./pipeline.js');
const { queueSteps } = require('./queue.js');
const { copyExternalImageToTexture, textureCreation, textureSteps } = require('./texture.js');

const { bindingSteps, copyBufferToBufferWith3Arguments, createRenderBundleEncoder, spending } = encoders;

/** @type {Record<string, Record<string, Function>>} */
const STEPS = {
  GPU: gpuSteps,
  GPUAdapter: adapterSteps,
  GPUDevice: {
    ...deviceSteps,
    ...pipelineCreation,
    ...textureCreation,
    createBindGroup,
    createBuffer,
    createRenderBundleEncoder,
  },
  GPUQueue: { ...queueSteps, copyExternalImageToTexture },
  GPUBuffer: bufferSteps,
  GPUTexture: textureSteps,
  GPUShaderModule: { getCompilationInfo },
  GPUCommandEncoder: { copyBufferToBufferWith3Arguments, finish: spending(commands.GPUCommandEncoder.finish) },
  GPUComputePassEncoder: {
    ...bindingSteps('GPUComputePassEncoder'),
    end: spending(commands.GPUComputePassEncoder.end),
  },
  GPURenderPassEncoder: { ...bindingSteps('GPURenderPassEncoder'), end: spending(commands.GPURenderPassEncoder.end) },
  GPURenderBundleEncoder: {
    ...bindingSteps('GPURenderBundleEncoder'),
    finish: spending(commands.GPURenderBundleEncoder.finish),
  },
};

for (const [name, methods] of Object.entries(behaviours)) {
  for (const method of Object.keys(methods)) {
    methods[method] = STEPS[name]?.[method] ?? commands[name]?.[method];
    if (!methods[method]) throw new Error(`${name}.${method} has neither a behaviour nor a command.`);
  }
}

/**
 * Stands around each call on the objects of one device. `name` is as 'GPUQueue.submit', and `args` are converted.
 * @typedef {(call: { name: string, self: Handle, args: any[] }, proceed: () => any) => any} Interceptor
 */
/** @typedef {import('./stream.js').Handle} Handle */

/** By the state of a device, outermost first. @type {WeakMap<object, Interceptor[]>} */
const interceptors = new WeakMap();
let looksForInterceptors = false;

/** @param {string} name @param {Function} behaviour */
const intercepted =
  (name, behaviour) =>
  (/** @type {Handle} */ self, /** @type {any[]} */ ...args) => {
    const chain = interceptors.get(self.stream?.device.state) ?? [];
    /** @param {number} index @returns {unknown} */
    const from = (index) =>
      index < chain.length ? chain[index]({ name, self, args }, () => from(index + 1)) : behaviour(self, ...args);
    return from(0);
  };

/**
 * For diagnostics. Until the first device has an interceptor, no method looks for one.
 * @param {import('./device.js').Device} device @param {Interceptor} interceptor
 */
function intercept(device, interceptor) {
  interceptors.set(device, [...(interceptors.get(device) ?? []), interceptor]);
  if (looksForInterceptors) return;
  looksForInterceptors = true;
  for (const [name, methods] of Object.entries(behaviours)) {
    for (const [method, behaviour] of Object.entries(methods)) {
      methods[method] = intercepted(`${name}.${method}`, /** @type {Function} */ (behaviour));
    }
  }
}

module.exports = { STEPS, intercept };
