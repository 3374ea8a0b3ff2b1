// The one table of what each method does once its arguments are converted. A behaviour gets the object's implementation
// first. A method that is not listed here writes its command into the stream, and does nothing more.
'use strict';

const { adapterSteps } = require('./adapter.js');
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
  GPUDevice: { ...deviceSteps, ...pipelineCreation, ...textureCreation, createBuffer, createRenderBundleEncoder },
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
