'use strict';
// Animation frames: videos and windows move on, callbacks run, and then canvases are presented.
// Frames come from a real timer that runs only while one is wanted, unless a page runner takes them over.

const { performance } = require('node:perf_hooks');
const { setTimeout } = require('node:timers');

// Taken now, like the timer, before a test's fake timers replace it.
const { nextTick } = process;

const framePeriod = 1000 / 60;

/**
 * Something that takes part in every frame.
 * @typedef {object} Animation
 * @property {(time: number) => Promise<void> | null} [advance] Virtual time waits for the promise, and real time does not.
 * @property {(time: number) => (() => void)[]} takeCallbacks They run before those of requestAnimationFrame().
 * @property {() => Promise<void>} [endFrame] The next frame waits for it.
 * @property {number} [framePeriod] The one that it wants, in milliseconds.
 */

/** With whether each keeps the process alive. @type {Map<Animation, boolean>} */
const animations = new Map();

/** @type {Map<number, FrameRequestCallback>} */
const callbacks = new Map();
let lastId = 0;
/** @type {FrameRequestCallback | null} */
let runningCallback = null;
/** The callbacks of loops that cause no more frames, and run only in those that others cause. */
const releasedLoops = new WeakSet();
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
let isInFrame = false;
/** Whether a canvas waits for a frame of its own. */
let isPresentationDue = false;
/** Set when another party runs the frames. @type {{ onDraw(): void } | null} */
let driver = null;

function realFramePeriod() {
  const wanted = [...animations.keys()].flatMap((animation) => animation.framePeriod ?? []);
  return wanted.length > 0 ? Math.min(...wanted) : framePeriod;
}

const isAwaited = () => [...callbacks.values()].some((callback) => !releasedLoops.has(callback));

function schedule() {
  if (driver || isInFrame) return;
  timer ??= setTimeout(runRealFrame, Math.max(lastFrameTime + realFramePeriod() - performance.now(), 0));
  if (isAwaited() || [...animations.values()].includes(true)) timer.ref();
  else timer.unref();
}

async function runRealFrame() {
  timer = null;
  const now = performance.now();
  const period = realFramePeriod();
  // Keeps the beat when timers are a little late, and does not hurry to catch up when they are very late.
  lastFrameTime = now - lastFrameTime < 2 * period ? lastFrameTime + period : now;
  isInFrame = true;
  try {
    await runCallbacks(now);
    present();
    await Promise.all([...animations.keys()].map((animation) => animation.endFrame?.()));
  } finally {
    isInFrame = false;
    if (isAwaited() || animations.size > 0 || isPresentationDue) schedule();
  }
}

/** For when the last window has closed. What waits for a frame still gets one. */
function releaseLoops() {
  for (const callback of [...callbacks.values(), runningCallback]) if (callback) releasedLoops.add(callback);
  requestAnimationFrame(() => {});
}

/** @param {Animation} animation @param {boolean} keepsAlive */
function addAnimation(animation, keepsAlive) {
  animations.set(animation, keepsAlive);
  schedule();
}

/** @param {Animation} animation */
function removeAnimation(animation) {
  if (animations.delete(animation)) schedule();
}

/** @param {FrameRequestCallback} callback */
function requestAnimationFrame(callback) {
  if (typeof callback !== 'function') throw new TypeError('requestAnimationFrame: callback is not a function.');
  if (!isInFrame) releasedLoops.delete(callback);
  callbacks.set(++lastId, callback);
  schedule();
  return lastId;
}

/** @param {number} id */
function cancelAnimationFrame(id) {
  if (callbacks.delete(id)) schedule();
}

/** An exception in it is an uncaught one, and the frame goes on. @param {() => void} callback */
async function invoke(callback) {
  nextTick(callback);
  // The second tick comes after the microtasks of the first.
  await new Promise((resolve) => nextTick(resolve));
  await new Promise((resolve) => nextTick(resolve));
}

/** @param {number} time */
async function runCallbacks(time) {
  present(); // What was drawn between frames is a picture of its own.
  for (const animation of [...animations.keys()]) {
    const advanced = animation.advance?.(time);
    if (driver) await advanced;
    for (const callback of animation.takeCallbacks(time)) await invoke(callback);
  }
  for (const [id, callback] of [...callbacks]) {
    if (!callbacks.delete(id)) continue;
    runningCallback = callback;
    await invoke(() => callback(time));
  }
  runningCallback = null;
}

function present() {
  for (const reference of presentations) reference.deref()?.();
  presentations.clear();
  isPresentationDue = false;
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
    isPresentationDue ||= causesFrame;
    if (causesFrame) schedule();
  };
}

module.exports = {
  addAnimation,
  cancelAnimationFrame,
  definePresentation,
  framePeriod,
  hasCallbacks: () => callbacks.size > 0 || animations.size > 0,
  noteDrawing: () => driver?.onDraw(),
  present,
  releaseLoops,
  removeAnimation,
  requestAnimationFrame,
  runCallbacks,
  takeOver: (/** @type {NonNullable<typeof driver>} */ newDriver) => void (driver = newDriver),
};
