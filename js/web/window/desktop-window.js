'use strict';
// One window of the desktop: opening it, its size and state, and its events.

const path = require('node:path');
const { isMainThread } = require('node:worker_threads');
const { addon } = require('../../api/channel.js');
const { installCommand } = require('../system-packages.js');

/**
 * @typedef {object} WindowEvent
 * @property {'show' | 'hide' | 'expose' | 'resize' | 'close' | 'leave' | 'move' | 'down' | 'up' | 'wheel' | 'keydown' | 'keyup' | 'text'} type
 * @property {number} x With y: the pointer's place, the new size, or the notches of the wheel.
 * @property {number} y
 * @property {number} code SDL's number for the button, or the key's USB usage.
 * @property {number} keycode What the key means in the keyboard's layout, without modifiers.
 * @property {number} modifiers SDL's bits, for a key.
 * @property {boolean} repeat
 * @property {string} text What the key before it typed.
 */

const maxSide = 16384;
const defaultRefreshRate = 60;
/** Frames go on while nothing is seen, as the program may do other work in them. In milliseconds. */
const hiddenFramePeriod = 100;

function libraryFiles() {
  const { NAVIGATOR_GPU_SDL: chosen } = process.env;
  if (chosen) return [path.resolve(chosen)];
  if (process.platform === 'win32') return [path.join(path.dirname(process.execPath), 'SDL2.dll')];
  if (process.platform !== 'darwin') return ['libSDL2-2.0.so.0'];
  return ['/opt/homebrew/lib', '/usr/local/lib'].map((folder) => `${folder}/libSDL2-2.0.0.dylib`);
}

/** By the step that failed. @type {Record<string, ((reason: string) => string) | undefined>} */
const explanations = {
  library: (reason) => `A window needs the library SDL 2, which does not load (${reason}). ${installCommand('sdl2')}`,
  display: (reason) =>
    `A window needs a display, and there is none (${reason}). Run this in a desktop session, where DISPLAY or ` +
    'WAYLAND_DISPLAY is set, over `ssh -X`, or under `xvfb-run`. Or save the picture to a file instead.',
  window: (reason) => `The window does not open: ${reason}.`,
};

class DesktopWindow {
  isVisible = true;
  isClosed = false;
  /** Counts the times that the window lost what it showed. */
  exposures = 0;
  #title;

  /** @param {{ width: number, height: number, title: string }} options */
  constructor({ width, height, title }) {
    for (const [name, side] of Object.entries({ width, height })) {
      if (!Number.isInteger(side) || side < 1 || side > maxSide) {
        throw new RangeError(`${name} (${side}) is not a whole number from 1 to ${maxSide}.`);
      }
    }
    if (!isMainThread) throw new Error('A window can be opened only on the main thread.');
    try {
      /** @type {number} */
      this.id = addon().openWindow(libraryFiles(), title, width, height);
    } catch (/** @type {any} */ error) {
      const explain = explanations[error.code];
      throw explain ? new Error(explain(error.message)) : error;
    }
    this.width = width;
    this.height = height;
    this.#title = title;
  }

  /** In milliseconds. */
  get framePeriod() {
    return this.isVisible ? 1000 / (addon().refreshRate(this.id) || defaultRefreshRate) : hiddenFramePeriod;
  }

  /** @param {string} title */
  setTitle(title) {
    if (title !== this.#title) addon().setWindowTitle(this.id, title);
    this.#title = title;
  }

  /** Those since the last call. Of several changes of size, only the last is given. @returns {WindowEvent[]} */
  takeEvents() {
    /** @type {WindowEvent[]} */
    const events = addon().takeWindowEvents(this.id);
    for (const { type } of events) {
      if (type === 'show' || type === 'hide') this.isVisible = type === 'show';
      if (type === 'show' || type === 'expose') this.exposures++;
    }
    const size = events.findLast(({ type }) => type === 'resize');
    const hasNewSize = size !== undefined && (size.x !== this.width || size.y !== this.height);
    if (hasNewSize) [this.width, this.height] = [size.x, size.y];
    return events.filter((event) => event.type !== 'resize' || (event === size && hasNewSize));
  }

  /** It leaves the screen at once. Called again, this frees a window that a swapchain was still using. */
  close() {
    this.isClosed = true;
    addon().closeWindow(this.id);
  }
}

module.exports = { DesktopWindow };
