'use strict';
// `navigator-gpu/canvas`: what `navigator-gpu/register` defines, and the canvas, image and frame globals of a browser.
// A global that exists already is kept. No library is loaded until a global that needs it is used.

const { globals, install } = require('../host/entry.js');
const { createWindow } = require('./dom/document.js');
const { equipCanvasElements } = require('./dom/elements.js');
const { cancelAnimationFrame, requestAnimationFrame } = require('./canvas/frames.js');
const { standIn, webGlobals } = require('./globals.js');
const { defineValues } = require('./webidl.js');

/** @type {any} */
const scope = globalThis;

/** @param {any} target @param {Record<string, unknown>} values */
function defineMissing(target, values) {
  defineValues(target, Object.fromEntries(Object.entries(values).filter(([name]) => target[name] === undefined)));
}

function defineDom() {
  const names = ['document', 'HTMLCanvasElement', 'HTMLElement', 'HTMLImageElement', 'HTMLVideoElement', 'Image'];
  /** @type {any} */
  let window;
  /** @type {Record<string, unknown>} */
  const standIns = {};
  function loadWindow() {
    if (window) return window;
    window = createWindow();
    for (const name of names) if (scope[name] === standIns[name]) scope[name] = window[name];
    return window;
  }
  for (const name of names) {
    standIns[name] = standIn(
      name === 'document' ? 'object' : 'class',
      () => loadWindow()[name],
      () => Boolean(window),
    );
  }
  defineMissing(scope, standIns);
}

/** A GPU object of ours that is installed already carries the host's options, so it stays. */
function installKeepingGpu() {
  const gpu = scope.navigator?.gpu;
  install();
  if (gpu instanceof /** @type {Function} */ (globals.GPU)) scope.navigator.gpu = gpu;
}

installKeepingGpu();
if (scope.HTMLCanvasElement) equipCanvasElements(scope.HTMLCanvasElement, { onlyWebGpu: true });
const hasOwnDocument = !scope.document;
if (hasOwnDocument) defineDom();
defineMissing(scope, { ...webGlobals, requestAnimationFrame, cancelAnimationFrame, self: scope });
defineMissing(scope.navigator, { userAgent: `Node.js/${parseInt(process.versions.node)}` });

module.exports = { hasOwnDocument };
