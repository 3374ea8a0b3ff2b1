'use strict';
// The clicks of `--click`, and which element to suggest for one.

const { ancestry } = require('../web/dom/input.js');
const { addMembers } = require('../web/webidl.js');
const { selectorOf } = require('./css/selectors.js');

/** @import { InputDevice } from '../web/dom/input.js' */
/** @import { Layout } from './css/layout.js' */

const clickTypes = ['click', 'pointerdown', 'pointerup', 'mousedown', 'mouseup', 'submit'];
const buttonSelector = 'button, input:is([type=button], [type=submit]), [role=button]';

class Clicks {
  /** @type {WeakSet<object>} */
  #listening = new WeakSet();
  #waiting;

  /** Make it before any script runs. @param {any} window @param {Layout} layout @param {InputDevice} input @param {string[]} selectors */
  constructor(window, layout, input, selectors) {
    this.layout = layout;
    this.input = input;
    this.#waiting = [...selectors];
    const listening = this.#listening;
    const { addEventListener } = window.EventTarget.prototype;
    addMembers(window.EventTarget.prototype, {
      /** @param {[string, unknown, unknown]} args */
      addEventListener(...args) {
        addEventListener.apply(this, args);
        // A function of Node's realm is not the page's: jsdom's selector engine listens too, for `:active`.
        if (clickTypes.includes(args[0]) && !(args[1] instanceof Function)) listening.add(this ?? window);
      },
    });
  }

  get areDone() {
    return this.#waiting.length === 0;
  }

  /** Those that a user could click, also inside shadow roots. @param {string} selector */
  #clickable(selector) {
    return [...this.layout.styles.keys()].filter(
      (element) => element.matches(selector) && !element.matches(':disabled'),
    );
  }

  /** @returns {boolean} Whether there was a click to make, and an element for it. */
  clickNext() {
    const [target] = this.areDone ? [] : this.#clickable(this.#waiting[0]);
    if (!target) return false;
    this.#waiting.shift();
    const { x, y, width, height } = target.getBoundingClientRect();
    const place = { x: x + width / 2, y: y + height / 2, target };
    this.input.pointerMove(place);
    this.input.pointerDown(place);
    this.input.pointerUp(place);
    return true;
  }

  whyNotDone() {
    const [selector] = this.#waiting;
    const exists = this.layout.document.querySelector(selector) !== null;
    return `--click '${selector}' matches ${exists ? 'only what is hidden or disabled' : 'no element'}.`;
  }

  /** A sentence that starts with a space, or '' when nothing listens for a click. */
  suggestion() {
    /** @param {any} target */
    const listens = (target) => this.#listening.has(target) || clickTypes.some((type) => target[`on${type}`]);
    const { document } = this.layout;
    const listensAnywhere = [document, document.defaultView].some(listens);
    const buttons = this.#clickable(buttonSelector);
    const element =
      buttons.find(listens) ??
      buttons.find((button) => listensAnywhere || ancestry(button).some(listens)) ??
      this.#clickable('*').find(listens) ??
      (listensAnywhere && document.body);
    return element ? ` It may be waiting for a click: try --click "${selectorOf(element)}".` : '';
  }
}

module.exports = { Clicks };
