'use strict';
// What images, canvases and video frames have in common: a method that gives their present pixels.

/**
 * The key of that method. It throws InvalidStateError when the source is closed, broken or empty, and gives null
 * when the source has nothing to show yet.
 */
const readPixels = Symbol('readPixels');
/** The key of a method that only a video element has. It gives the time of its picture, in microseconds. */
const readTimestamp = Symbol('readTimestamp');

/**
 * @param {any} source @param {string} name The argument, for the message.
 * @returns {import('./pixels.js').Pixels | null}
 */
function pixelsOf(source, name) {
  if (source?.[readPixels]) return source[readPixels]();
  // An ImageData of another library, such as a test runner's DOM.
  if (source?.constructor?.name === 'ImageData' && source.data?.length === source.width * source.height * 4) {
    const { width, height, data, colorSpace = 'srgb' } = source;
    return { width, height, data, colorSpace, premultiplied: false };
  }
  throw new TypeError(
    `${name} is not an ImageBitmap, ImageData, HTMLImageElement, HTMLVideoElement, HTMLCanvasElement, ` +
      "OffscreenCanvas or VideoFrame of 'navigator-gpu/web'.",
  );
}

module.exports = { pixelsOf, readPixels, readTimestamp };
