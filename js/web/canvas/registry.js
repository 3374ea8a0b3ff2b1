'use strict';
// Which surface stands behind each canvas element and OffscreenCanvas.

/** @type {WeakMap<object, import('./surface.js').Surface>} */
const surfaces = new WeakMap();

/** @param {any} canvas */
const findSurface = (canvas) => surfaces.get(canvas);

module.exports = { findSurface, surfaces };
