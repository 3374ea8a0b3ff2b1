// Shader modules, layouts and pipelines.
'use strict';

const { GPUPipelineError } = require('./errors.js');
const { requireFormatFeature } = require('./features.js');
const { commands, wrap } = require('./generated.js');

/** @typedef {import('./stream.js').Handle} Handle */
/** @typedef {{ format: string } | null | undefined} WithFormat */
/** @typedef {{ fragment?: { targets: WithFormat[] }, depthStencil: WithFormat }} RenderPipelineDescriptor */

/** @param {Handle} device @param {RenderPipelineDescriptor} descriptor */
function requireTargetFeatures(device, { fragment, depthStencil }) {
  for (const target of [...(fragment?.targets ?? []), depthStencil]) requireFormatFeature(device, target?.format);
}

/** @param {Handle} device @param {'ComputePipeline' | 'RenderPipeline'} kind @param {object} descriptor */
function createPipelineAsync(device, kind, descriptor) {
  return new Promise((resolve, reject) => {
    const pipeline = device.stream.request(
      (request) => commands.GPUDevice[`create${kind}Async`](device, request, descriptor),
      (type, value) => {
        if (type !== 'refused') resolve(wrap[`GPU${kind}`](pipeline));
        else
          reject(
            new GPUPipelineError(value.message, { reason: value.kind === 'validation' ? value.kind : 'internal' }),
          );
      },
    );
  });
}

const pipelineCreation = {
  /** @param {Handle} self @param {{ entries: { storageTexture: WithFormat }[] }} descriptor */
  createBindGroupLayout(self, descriptor) {
    for (const { storageTexture } of descriptor.entries) requireFormatFeature(self, storageTexture?.format);
    return commands.GPUDevice.createBindGroupLayout(self, descriptor);
  },

  /** @param {Handle} self @param {RenderPipelineDescriptor} descriptor */
  createRenderPipeline(self, descriptor) {
    requireTargetFeatures(self, descriptor);
    return commands.GPUDevice.createRenderPipeline(self, descriptor);
  },

  /** @param {Handle} self @param {RenderPipelineDescriptor} descriptor */
  createRenderPipelineAsync(self, descriptor) {
    requireTargetFeatures(self, descriptor);
    return createPipelineAsync(self, 'RenderPipeline', descriptor);
  },

  /** @param {Handle} self @param {object} descriptor */
  createComputePipelineAsync: (self, descriptor) => createPipelineAsync(self, 'ComputePipeline', descriptor),
};

/** @param {Handle} self */
const getCompilationInfo = (self) =>
  new Promise((resolve) => {
    self.stream.request(
      (request) => commands.GPUShaderModule.getCompilationInfo(self, request),
      (type, value) => {
        const messages = type === 'messages' ? value.map(wrap.GPUCompilationMessage) : [];
        resolve(wrap.GPUCompilationInfo({ messages: Object.freeze(messages) }));
      },
    );
  });

module.exports = { getCompilationInfo, pipelineCreation };
