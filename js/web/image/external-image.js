'use strict';
// The content-timeline halves of copyExternalImageToTexture() and importExternalTexture(). Pixels are converted here,
// on the CPU; the device timeline validates the destination and writes them.

const { setImmediate } = require('node:timers');
const internals = require('../../api/internals.js');
const { pixelsOf, readTimestamp } = require('./image-source.js');
const { crop, hasBytes } = require('./pixels.js');
const { encodeTexels } = require('./texels.js');
const { VideoFrame, whenClosed } = require('../video/video-frame.js');

/**
 * The arguments have been through WebIDL conversion, all but the image itself.
 * @param {GPUDevice} device @param {any} source @param {any} destination @param {Required<GPUExtent3DDict>} copySize
 */
function copyExternalImageToTexture(device, source, destination, copySize) {
  const { width, height, depthOrArrayLayers } = copySize;
  const { x, y } = source.origin;
  const pixels = pixelsOf(source.source, 'copyExternalImageToTexture: source.source');
  const image = pixels ?? { width: 0, height: 0 };
  if (x + width > image.width || y + height > image.height) {
    throw new DOMException(
      `copyExternalImageToTexture: ${width}x${height} pixels from (${x}, ${y}) reach outside the source, which ` +
        (pixels ? `is ${image.width}x${image.height}.` : 'has not loaded yet.'),
      'OperationError',
    );
  }
  if (depthOrArrayLayers > 1) {
    const message = `copyExternalImageToTexture: copySize.depthOrArrayLayers (${depthOrArrayLayers}) is more than 1.`;
    throw new DOMException(message, 'OperationError');
  }
  if (!pixels) {
    internals.reportValidationError(device, 'copyExternalImageToTexture: the source image has not loaded yet.');
    return;
  }
  const bytes = encodeTexels(crop(pixels, { x, y, width, height }, source.flipY), destination.texture.format, {
    premultiplied: destination.premultipliedAlpha,
    colorSpace: destination.colorSpace,
  });
  internals.writeExternalImage(device, destination, bytes, height && bytes.length / height, copySize);
}

/** @param {GPUDevice} device @param {{ source: any, label: string, colorSpace: PredefinedColorSpace }} descriptor */
function importExternalTexture(device, { source, label, colorSpace }) {
  const isElement = Boolean(source?.[readTimestamp]);
  if (!isElement && !(source instanceof VideoFrame)) {
    throw new TypeError(
      "importExternalTexture: source is not a VideoFrame or HTMLVideoElement of 'navigator-gpu/web'.",
    );
  }
  const pixels = pixelsOf(source, 'source');
  if (!pixels) {
    return internals.createExternalTexture(device, { label, width: 0, height: 0, format: 'rgba8unorm', bytes: null });
  }
  // A change of colour space can leave [0, 1], which must not be clamped.
  const format = hasBytes(pixels) && pixels.colorSpace === colorSpace ? 'rgba8unorm' : 'rgba16float';
  const bytes = encodeTexels(pixels, format, { premultiplied: false, colorSpace });
  const { width, height } = pixels;
  const texture = internals.createExternalTexture(device, { label, width, height, format, bytes });
  const expire = () => internals.expireExternalTexture(texture);
  if (isElement) setImmediate(expire);
  else whenClosed(source, expire);
  return texture;
}

module.exports = { copyExternalImageToTexture, importExternalTexture };
