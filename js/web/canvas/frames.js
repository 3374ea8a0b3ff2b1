'use strict';
// Animation frames: the callbacks of requestAnimationFrame(), then the presentation of canvases.
// Frames come from a real 60 Hz timer that runs only while one is wanted, unless a page runner takes them over.

const { performance } = require('node:perf_hooks');
const { setTimeout } = require('node:timers');

// Taken now, like the timer, before a test's fake timers replace it.
const { nextTick } = process;

const framePeriod = 1000 / 60;

/** @type {Map<number, FrameRequestCallback>} */
const callbacks = new Map();
let lastId = 0;
/**
 * What to do at the end of the next frame. Held weakly, since that frame may never come.
 * @type {Set<WeakRef<() => void>>}
 */
const presentations = new Set();
/** @type {FinalizationRegistry<WeakRef<() => void>>} */
const forgetPresentation = new FinalizationRegistry((reference) => presentations.delete(reference));

/** @type {NodeJS.Timeout | null} */
let timer = null;
let lastFrameTime = -Infinity;
/** Set when another party runs the frames. @type {{ onDraw(): void } | null} */
let driver = null;

/** Only a waiting callback keeps the process alive. */
function schedule() {
  if (driver) return;
  timer ??= setTimeout(runRealFrame, Math.max(lastFrameTime + framePeriod - performance.now(), 0));
  if (callbacks.size > 0) timer.ref();
  else timer.unref();
}

async function runRealFrame() {
  timer = null;
  const now = performance.now();
  // Keeps the beat when timers are a little late, and does not hurry to catch up when they are very late.
  lastFrameTime = now - lastFrameTime < 2 * framePeriod ? lastFrameTime + framePeriod : now;
  await runCallbacks(now);
  present();
}

/** @param {FrameRequestCallback} callback */
function requestAnimationFrame(callback) {
  if (typeof callback !== 'function') throw new TypeError('requestAnimationFrame: callback is not a function.');
  callbacks.set(++lastId, callback);
  schedule();
  return lastId;
}

/** @param {number} id */
function cancelAnimationFrame(id) {
  if (callbacks.delete(id)) schedule();
}

/** An exception in a callback is an uncaught one, and the other callbacks still run. @param {number} time */
async function runCallbacks(time) {
  present(); // What was drawn between frames is a picture of its own.
  for (const [id, callback] of [...callbacks]) {
    if (!callbacks.delete(id)) continue;
    nextTick(callback, time);
    // The second tick comes after the microtasks of the first.
    await new Promise((resolve) => nextTick(resolve));
    await new Promise((resolve) => nextTick(resolve));
  }
}

function present() {
  for (const reference of presentations) reference.deref()?.();
  presentations.clear();
}

/**
 * @param {() => void} presentation The caller keeps it alive.
 * @returns {(causesFrame: boolean) => void} Asks for it to run at the end of the next frame. With false, it waits for
 *   a frame that something else causes.
 */
function definePresentation(presentation) {
  const reference = new WeakRef(presentation);
  forgetPresentation.register(presentation, reference);
  return (causesFrame) => {
    presentations.add(reference);
    if (causesFrame) schedule();
  };
}

module.exports = {
  cancelAnimationFrame,
  definePresentation,
  framePeriod,
  hasCallbacks: () => callbacks.size > 0,
  noteDrawing: () => driver?.onDraw(),
  present,
  requestAnimationFrame,
  runCallbacks,
  takeOver: (/** @type {NonNullable<typeof driver>} */ newDriver) => void (driver = newDriver),
};
