'use strict';
// Virtual time. It moves only when the runner moves it, so a page sees the same times on every run and machine.

/** @typedef {{ at: number, run: () => void, depth: number, interval: number | null }} Timer */

/** Timers nested deeper than this wait at least 4 ms, as in a browser, so that a chain of them lets frames happen. */
const freeTimerDepth = 5;
/** The same for messages, which a browser does not slow down but which take time there. */
const freeTaskDepth = 1000;
const nestedDelay = 4;
/** A script that reads the clock this often without yielding is waiting for it, so it starts to move. */
const freeReads = 2000;
const creepPerRead = 0.005;

class Clock {
  #now = 0;
  #reads = 0;
  #depth = 0;
  #lastId = 0;
  /** In the order of creation, which breaks ties. @type {Map<number, Timer>} */
  #timers = new Map();

  get now() {
    return this.#now;
  }

  get hasTimers() {
    return this.#timers.size > 0;
  }

  /** The time, for a page's script. */
  read() {
    if (++this.#reads > freeReads) this.#now += creepPerRead;
    return this.#now;
  }

  /** @param {number} time */
  advanceTo(time) {
    this.#now = Math.max(this.#now, time);
    this.#reads = 0;
    this.#depth = 0;
  }

  /** @param {() => void} run @param {number} delay @param {number | null} interval @param {number} freeDepth */
  #schedule(run, delay, interval, freeDepth, id = ++this.#lastId) {
    const depth = this.#depth + 1;
    const isSlowed = depth > freeDepth;
    this.#timers.set(id, { at: this.#now + Math.max(delay, isSlowed ? nestedDelay : 0), run, depth, interval });
    return id;
  }

  /** @param {() => void} run @param {number} delay @param {boolean} repeats */
  setTimer(run, delay, repeats) {
    return this.#schedule(run, delay, repeats ? delay : null, freeTimerDepth);
  }

  /** @param {number} id */
  clearTimer(id) {
    this.#timers.delete(id);
  }

  /** @param {() => void} run */
  queueTask(run) {
    this.#schedule(run, 0, null, freeTaskDepth);
  }

  /** Runs the earliest timer that is due by `limit`. @param {number} limit @returns {boolean} Whether there was one. */
  runNext(limit) {
    /** @type {[number, Timer] | undefined} */
    let next;
    for (const entry of this.#timers) if (entry[1].at <= limit && !(next && next[1].at <= entry[1].at)) next = entry;
    if (!next) return false;
    const [id, { at, run, depth, interval }] = next;
    this.#timers.delete(id);
    this.advanceTo(at);
    this.#depth = depth;
    if (interval !== null) this.#schedule(run, interval, interval, freeTimerDepth, id);
    run();
    return true;
  }
}

/**
 * Frames at a steady rate. One is skipped when the page has taken the clock past it.
 * @param {number} fps @returns {(now: number) => number} Gives the time of the next frame.
 */
function evenFrames(fps) {
  const period = 1000 / fps;
  let tick = 0;
  // Dividing a frame's own time may give a little more than its number.
  return (now) => (tick = Math.max(tick + 1, Math.ceil(now / period - 1e-6))) * period;
}

module.exports = { Clock, evenFrames };
