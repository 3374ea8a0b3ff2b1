// GPUTexture and its views.
'use strict';

const { isCompatibilityMode, requireFormatFeature } = require('./features.js');
const { commands, unwrap, wrap } = require('./generated.js');
const { providers } = require('./hooks.js');

/** @typedef {import('./stream.js').Handle} Handle */

/**
 * @param {Handle} device
 * @param {any} descriptor A converted GPUTextureDescriptor.
 * @param {() => Handle} write
 */
function createTexture(device, descriptor, write) {
  const { size, mipLevelCount, sampleCount, dimension, format, usage, viewFormats } = descriptor;
  const { width, height, depthOrArrayLayers } = size;
  requireFormatFeature(device, format);
  for (const viewFormat of viewFormats) requireFormatFeature(device, viewFormat);

  const wholeView = dimension === '2d' && depthOrArrayLayers !== 1 ? '2d-array' : dimension;
  const textureBindingViewDimension = isCompatibilityMode(device)
    ? (descriptor.textureBindingViewDimension ?? wholeView)
    : undefined;
  const texture = write();
  texture.state = {
    width,
    height,
    depthOrArrayLayers,
    mipLevelCount,
    sampleCount,
    dimension,
    format,
    usage,
    textureBindingViewDimension,
    isOfCanvas: false,
  };
  return texture;
}

const textureCreation = {
  /** @param {Handle} self @param {object} descriptor */
  createTexture: (self, descriptor) =>
    createTexture(self, descriptor, () => commands.GPUDevice.createTexture(self, descriptor)),

  /** @param {Handle} self @param {{ source: unknown, label: string, colorSpace: PredefinedColorSpace }} descriptor */
  importExternalTexture(self, descriptor) {
    const imported = providers.externalImages().importExternalTexture(self.state.wrapper, descriptor);
    return unwrap.GPUExternalTexture(imported, 'The imported texture');
  },
};

const textureSteps = {
  /** A canvas keeps its picture when a program destroys the current texture. @param {Handle} self */
  destroy: (self) => (self.state.isOfCanvas ? commands.GPUTexture.expire(self) : commands.GPUTexture.destroy(self)),

  /** @param {Handle} self @param {{ format?: string, swizzle: string }} descriptor */
  createView(self, descriptor) {
    requireFormatFeature(self, descriptor.format);
    if (descriptor.swizzle !== 'rgba' && !/^[rgba01]{4}$/.test(descriptor.swizzle)) {
      throw new TypeError(
        `GPUTextureViewDescriptor.swizzle must be four of r, g, b, a, 0 and 1, and is '${descriptor.swizzle}'.`,
      );
    }
    return commands.GPUTexture.createView(self, descriptor);
  },
};

/** @param {Handle} self @param {any} source @param {{ texture: Handle }} destination @param {any} size */
function copyExternalImageToTexture(self, source, destination, size) {
  const texture = wrap.GPUTexture(destination.texture);
  const { wrapper } = self.stream.device.state;
  providers.externalImages().copyExternalImageToTexture(wrapper, source, { ...destination, texture }, size);
}

module.exports = { copyExternalImageToTexture, createTexture, textureCreation, textureSteps };
