'use strict';
// Passes the mouse and keyboard of a desktop window on to a DOM.

const { performance } = require('node:perf_hooks');
const { keyOf, modifiersOf } = require('./keys.js');

/** @import { InputDevice, Place } from '../dom/input.js' */
/** @import { WindowEvent } from './desktop-window.js' */

const pixelsPerNotch = 100;
/** A press counts on from the one before when it is this near in milliseconds and pixels. */
const doubleClick = { time: 500, distance: 4 };

class WindowInput {
  #point = { x: 0, y: 0 };
  #modifiers = modifiersOf(0);
  #lastPress = { x: 0, y: 0, button: -1, time: 0, clicks: 0 };
  /** What each key that is down typed, by its usage. @type {Map<number, string | undefined>} */
  #typed = new Map();
  #device;
  #toPlace;

  /** @param {InputDevice} device @param {(point: { x: number, y: number }) => Place} toPlace From the window to the DOM. */
  constructor(device, toPlace) {
    this.#device = device;
    this.#toPlace = toPlace;
  }

  /** @param {{ x: number, y: number }} point */
  #moveTo({ x, y }) {
    this.#point = { x, y };
    return { ...this.#toPlace(this.#point), ...this.#modifiers };
  }

  /** @param {WindowEvent} event */
  #press(event) {
    const { x, y } = event;
    const last = this.#lastPress;
    const [button, time] = [event.code - 1, performance.now()];
    const isNear = time - last.time < doubleClick.time && Math.hypot(x - last.x, y - last.y) <= doubleClick.distance;
    const clicks = button === last.button && isNear ? last.clicks + 1 : 1;
    this.#lastPress = { x, y, button, time, clicks };
    this.#device.pointerDown({ ...this.#moveTo(event), button, clicks });
  }

  /** @param {WindowEvent} event @param {WindowEvent | undefined} next The event after it. */
  dispatch(event, next) {
    const device = this.#device;
    switch (event.type) {
      case 'move':
        // As in a browser, moves between two frames come as one.
        return next?.type === 'move' ? undefined : device.pointerMove(this.#moveTo(event));
      case 'down':
        return this.#press(event);
      case 'up':
        return device.pointerUp({ ...this.#moveTo(event), button: event.code - 1, clicks: this.#lastPress.clicks });
      case 'leave':
        return device.pointerLeave();
      case 'wheel': {
        const [deltaX, deltaY] = [event.x * pixelsPerNotch, 0 - event.y * pixelsPerNotch];
        return device.wheel({ ...this.#moveTo(this.#point), deltaX, deltaY });
      }
      case 'keydown':
        this.#modifiers = modifiersOf(event.modifiers);
        this.#typed.set(event.code, next?.type === 'text' ? next.text : undefined);
        return device.keyDown(keyOf(event, this.#typed.get(event.code)));
      case 'keyup':
        this.#modifiers = modifiersOf(event.modifiers);
        return device.keyUp(keyOf(event, this.#typed.get(event.code)));
    }
  }
}

module.exports = { WindowInput };
