'use strict';
// Tells when a page has done all that it can do without time moving on.
//
// No page timer is a real one, so when Node's event loop runs dry, every load, decode and GPU promise has settled.
// A page that loops on GPU promises never lets it run dry, so the wait for such a page is cut short.

const { observers } = require('../../api/hooks.js');
const frames = require('../../web/canvas/frames.js');

/** The tasks that a frame gives to a loop on GPU promises. */
const tasksPerFrame = 16;
/** Loading may wait for the GPU too, so a loop that does not draw is taken for endless only after this many tasks. */
const tasksWhileLoading = 256;

/** Calls `count` once for each task that calls the result. @param {() => void} count */
function oncePerTask(count) {
  let isCounted = false;
  return () => {
    if (isCounted) return;
    isCounted = true;
    setImmediate(() => {
      isCounted = false;
      count();
    });
  };
}

/** @returns {() => Promise<boolean>} Waits for the page. Gives true when it is idle, and false when it still loops. */
function takeOverFrames() {
  /** @type {(isIdle: boolean) => void} */
  let wake = () => {};
  let [draws, submits] = [0, 0];
  let [hasDrawn, wasIdle] = [false, true];
  process.on('beforeExit', () => wake(true));
  frames.takeOver({
    onDraw: oncePerTask(() => {
      hasDrawn = true;
      if (++draws >= tasksPerFrame) wake(false);
    }),
  });
  observers.submitted.add(
    oncePerTask(() => {
      if (++submits >= (hasDrawn && !wasIdle ? tasksPerFrame : tasksWhileLoading)) wake(false);
    }),
  );
  return async () => {
    [draws, submits] = [0, 0];
    setImmediate(() => {}); // Without one more turn of the loop, Node would exit rather than signal again.
    wasIdle = await new Promise((resolve) => (wake = resolve));
    return wasIdle;
  };
}

module.exports = { takeOverFrames };
