'use strict';
// A mouse and a keyboard for a DOM window. Each call dispatches the events that a browser would, in its order.
// Places are CSS pixels from the window's top left corner.

const { addMembers, defineValues } = require('../webidl.js');

/** @typedef {Pick<EventModifierInit, 'altKey' | 'ctrlKey' | 'metaKey' | 'shiftKey'>} Modifiers */
/** `target` takes the place of the element at x and y. @typedef {Modifiers & { x: number, y: number, target?: Element }} Place */
/** `button` is 0 for left, 1 for middle and 2 for right. `clicks` is 2 in a double click. @typedef {Place & { button?: number, clicks?: number }} Press */
/** @typedef {Modifiers & { key: string, code: string, repeat?: boolean }} Key */

const mousePointer = { pointerId: 1, pointerType: 'mouse', isPrimary: true };
/** The bit in `buttons` of each `button`. */
const buttonBits = [1, 4, 2, 8, 16];

/** The legacy `keyCode` of each key that is not a letter, a digit or a function key. */
const keyCodes = new Map(
  Object.entries({
    ...{ Backspace: 8, Tab: 9, Enter: 13, Shift: 16, Control: 17, Alt: 18, CapsLock: 20, Escape: 27, Space: 32 },
    ...{ PageUp: 33, PageDown: 34, End: 35, Home: 36, ArrowLeft: 37, ArrowUp: 38, ArrowRight: 39, ArrowDown: 40 },
    ...{ Insert: 45, Delete: 46, Meta: 91, Semicolon: 186, Equal: 187, Comma: 188, Minus: 189, Period: 190 },
    ...{ Slash: 191, Backquote: 192, BracketLeft: 219, Backslash: 220, BracketRight: 221, Quote: 222 },
  }),
);

/** @param {Key} key */
function keyCodeOf({ key, code }) {
  if (/^[a-z\d]$/i.test(key)) return key.toUpperCase().charCodeAt(0);
  if (/^(Key|Digit).$/.test(code)) return code.charCodeAt(code.length - 1);
  return /^F\d+$/.test(code) ? 111 + Number(code.slice(1)) : (keyCodes.get(code) ?? keyCodes.get(key) ?? 0);
}

/** @param {Modifiers} given */
const modifiersOf = ({ altKey, ctrlKey, metaKey, shiftKey }) => ({ altKey, ctrlKey, metaKey, shiftKey });

/** The element and those around it, innermost first, through shadow roots. @param {any} element @returns {any[]} */
function ancestry(element) {
  const elements = [];
  for (let each = element; each; each = each.parentElement ?? each.parentNode?.host) elements.push(each);
  return elements;
}

class InputDevice {
  #window;
  #elementAt;
  /** @type {Place | null} */
  #place = null;
  #buttons = 0;
  /** @type {Element | null} */
  #hovered = null;
  /** @type {Element | null} */
  #pressed = null;
  /** @type {Element | null} */
  #captured = null;
  /** @type {Element | null} */
  #locked = null;
  /** A cancelled pointerdown stops mouse events until the buttons are up. */
  #isMouseMuted = false;

  /** Also gives the window pointer capture and lock. @param {any} window @param {(x: number, y: number) => Element} elementAt */
  constructor(window, elementAt) {
    this.#window = window;
    this.#elementAt = elementAt;
    const input = this;
    addMembers(window.Element.prototype, {
      setPointerCapture() {
        if (input.#buttons) input.#capture(this);
      },
      releasePointerCapture() {
        if (input.#captured === this) input.#capture(null);
      },
      hasPointerCapture() {
        return input.#captured === this;
      },
      async requestPointerLock() {
        input.#lock(this);
      },
    });
    addMembers(window.document, {
      get pointerLockElement() {
        return input.#locked;
      },
      exitPointerLock: () => this.#lock(null),
    });
  }

  /** @param {Element | null} element */
  #capture(element) {
    const before = this.#captured;
    if (element === before) return;
    this.#captured = element;
    const init = { ...mousePointer, bubbles: true, composed: true };
    before?.dispatchEvent(new this.#window.PointerEvent('lostpointercapture', init));
    element?.dispatchEvent(new this.#window.PointerEvent('gotpointercapture', init));
  }

  /** The element gets all of the mouse's events, until Escape is pressed. @param {Element | null} element */
  #lock(element) {
    if (element === this.#locked) return;
    this.#locked = element;
    queueMicrotask(() => this.#window.document.dispatchEvent(new this.#window.Event('pointerlockchange')));
  }

  /** @param {Element} target @param {string} kind @param {string} type @param {Place} place @param {object} [more] */
  #dispatch(target, kind, type, place, more) {
    const { x, y } = place;
    const event = new this.#window[kind](type, {
      ...{ bubbles: true, cancelable: true, composed: true, view: this.#window, buttons: this.#buttons },
      ...{ clientX: x, clientY: y, screenX: x, screenY: y, pressure: this.#buttons ? 0.5 : 0 },
      ...mousePointer,
      ...modifiersOf(place),
      ...more,
    });
    const { left, top } = target.getBoundingClientRect();
    const from = (type.endsWith('move') && this.#place) || place;
    defineValues(event, {
      offsetX: x - left - target.clientLeft,
      offsetY: y - top - target.clientTop,
      movementX: x - from.x,
      movementY: y - from.y,
    });
    return target.dispatchEvent(event);
  }

  /** @param {Element | null} target @param {Place} place */
  #hover(target, place) {
    const before = this.#hovered;
    if (target === before) return;
    this.#hovered = target;
    const [left, entered] = [ancestry(before), ancestry(target)];
    /** @param {string} type @param {Element[]} elements @param {object} more */
    const cross = (type, elements, more) => {
      for (const element of elements) {
        this.#dispatch(element, 'PointerEvent', `pointer${type}`, place, more);
        this.#dispatch(element, 'MouseEvent', `mouse${type}`, place, more);
      }
    };
    /** @param {Element[]} elements @param {Element[]} others */
    const except = (elements, others) => elements.filter((element) => !others.includes(element));
    cross('out', left.slice(0, 1), { relatedTarget: target });
    cross('leave', except(left, entered), { relatedTarget: target, bubbles: false });
    cross('over', entered.slice(0, 1), { relatedTarget: before });
    cross('enter', except(entered, left).reverse(), { relatedTarget: before, bubbles: false });
  }

  /** @param {Place} place */
  #moveTo(place) {
    const target = this.#locked ?? this.#captured ?? place.target ?? this.#elementAt(place.x, place.y);
    this.#hover(target, place);
    return target;
  }

  /** @param {Place} place */
  pointerMove(place) {
    const target = this.#moveTo(place);
    this.#dispatch(target, 'PointerEvent', 'pointermove', place, { button: -1 });
    if (!this.#isMouseMuted) this.#dispatch(target, 'MouseEvent', 'mousemove', place);
    this.#place = place;
  }

  /** @param {Press} press */
  pointerDown(press) {
    const { button = 0, clicks = 1 } = press;
    const target = (this.#pressed = this.#moveTo(press));
    // While one button is down, a change of another is a move.
    const isFirst = this.#buttons === 0;
    this.#buttons |= buttonBits[button];
    const goesOn = this.#dispatch(target, 'PointerEvent', isFirst ? 'pointerdown' : 'pointermove', press, { button });
    if (isFirst) this.#isMouseMuted = !goesOn;
    if (this.#isMouseMuted || this.#dispatch(target, 'MouseEvent', 'mousedown', press, { button, detail: clicks })) {
      const focusable = ancestry(target).find((each) => each.tabIndex >= 0 || each.hasAttribute('tabindex'));
      if (focusable) focusable.focus();
      else this.#window.document.activeElement?.blur();
    }
    if (button === 2) this.#dispatch(target, 'PointerEvent', 'contextmenu', press, { button });
  }

  /** @param {Press} press */
  pointerUp(press) {
    const { button = 0, clicks = 1 } = press;
    if (!(this.#buttons & buttonBits[button])) return;
    const target = this.#moveTo(press);
    const more = { button, detail: clicks };
    this.#buttons &= ~buttonBits[button];
    this.#dispatch(target, 'PointerEvent', this.#buttons ? 'pointermove' : 'pointerup', press, { button });
    if (!this.#isMouseMuted) this.#dispatch(target, 'MouseEvent', 'mouseup', press, more);
    if (this.#buttons === 0) {
      this.#isMouseMuted = false;
      this.#capture(null);
    }
    const common = ancestry(target).find((element) => ancestry(this.#pressed).includes(element));
    if (!common) return;
    this.#dispatch(common, 'PointerEvent', button === 0 ? 'click' : 'auxclick', press, more);
    if (button === 0 && clicks === 2) this.#dispatch(common, 'MouseEvent', 'dblclick', press, more);
  }

  pointerLeave() {
    if (this.#captured || this.#locked) return;
    this.#hover(null, this.#place ?? { x: 0, y: 0 });
    this.#place = null;
  }

  /** The deltas are in pixels. @param {Place & { deltaX: number, deltaY: number }} turn */
  wheel(turn) {
    this.#dispatch(this.#moveTo(turn), 'WheelEvent', 'wheel', turn, { deltaX: turn.deltaX, deltaY: turn.deltaY });
  }

  /** @param {string} type @param {Key} key @param {number} keyCode */
  #dispatchKey(type, key, keyCode) {
    const { activeElement, documentElement } = this.#window.document;
    const init = { ...key, keyCode, which: keyCode, charCode: type === 'keypress' ? keyCode : 0 };
    return (activeElement ?? documentElement).dispatchEvent(
      new this.#window.KeyboardEvent(type, { ...init, bubbles: true, cancelable: true, composed: true }),
    );
  }

  /** @param {Key} key */
  keyDown(key) {
    if (key.key === 'Escape') this.#lock(null);
    const character = key.key === 'Enter' ? '\r' : key.key;
    if (this.#dispatchKey('keydown', key, keyCodeOf(key)) && character.length === 1 && !key.ctrlKey && !key.metaKey) {
      this.#dispatchKey('keypress', key, character.charCodeAt(0));
    }
  }

  /** @param {Key} key */
  keyUp(key) {
    this.#dispatchKey('keyup', key, keyCodeOf(key));
  }
}

module.exports = { InputDevice, ancestry };
