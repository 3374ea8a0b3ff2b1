// Where warnings go when the host has not said: to stderr, with repeats capped as a browser's console caps them.
'use strict';

// Taken now, before a test's fake timers replace it.
const { nextTick } = process;

const MAX_REPEATS = 3;
const MAX_PER_MINUTE = 100;
const MAX_REMEMBERED = 1000;

/**
 * An error made on every frame prints a few times, and a flood of different ones pauses for the rest of the minute.
 * @param {(line: string) => void} [write]
 * @param {() => number} [now] In milliseconds.
 * @returns {(message: string) => void}
 */
function createWarningPrinter(write = (line) => console.error('%s', line), now = Date.now) {
  /** @type {Map<string, number>} */
  const repeats = new Map();
  let minuteStart = -Infinity;
  let printed = 0;
  return (message) => {
    const count = (repeats.get(message) ?? 0) + 1;
    if (count > MAX_REPEATS) return;
    if (now() - minuteStart >= 60_000) [minuteStart, printed] = [now(), 0];
    if (++printed > MAX_PER_MINUTE) {
      if (printed === MAX_PER_MINUTE + 1) write('navigator-gpu: Too many warnings. No more are printed this minute.');
      return;
    }
    if (repeats.size >= MAX_REMEMBERED) repeats.clear();
    repeats.set(message, count);
    write(`navigator-gpu: ${message}${count === MAX_REPEATS ? '\n(Further repeats of this are not printed.)' : ''}`);
  };
}

/**
 * Warnings are raised in the middle of our own work, which an exception from the host's callback must not cut short.
 * It is reported afterwards, as that of an event listener is.
 * @param {(message: string) => void} onWarning
 * @returns {(message: string) => void}
 */
function isolate(onWarning) {
  return (message) => {
    try {
      onWarning(message);
    } catch (error) {
      nextTick(() => {
        throw error;
      });
    }
  };
}

module.exports = { createWarningPrinter, isolate };
