'use strict';
// What the canvas, image and page classes need beyond the WebIDL rules of the WebGPU classes.

const { INTERNAL, toEnum } = require('../api/webidl.js');

/** @param {unknown} key */
function requireInternal(key) {
  if (key !== INTERNAL) throw new TypeError('Illegal constructor');
}

/** Copies methods and accessors onto a prototype. @param {object} prototype @param {object & ThisType<any>} members */
function addMembers(prototype, members) {
  Object.defineProperties(prototype, Object.getOwnPropertyDescriptors(members));
}

/** Defines plain values even over accessors. @param {object} target @param {Record<string, unknown>} values */
function defineValues(target, values) {
  for (const [name, value] of Object.entries(values)) {
    Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
}

/** Adds `onload` and its kin to an EventTarget. @param {object} target @param {string[]} types */
function defineEventHandlers(target, types) {
  for (const type of types) {
    /** @type {WeakMap<EventTarget, Function | null>} */
    const handlers = new WeakMap();
    Object.defineProperty(target, `on${type}`, {
      configurable: true,
      enumerable: true,
      get() {
        return handlers.get(this) ?? null;
      },
      set(handler) {
        const listener = (/** @type {Event} */ event) => handlers.get(this)?.call(this, event);
        if (!handlers.has(this)) this.addEventListener(type, listener);
        handlers.set(this, typeof handler === 'function' ? handler : null);
      },
    });
  }
}

/**
 * @template {string} T
 * @param {unknown} value @param {string} name @param {readonly T[]} choices The first is the default.
 * @returns {T}
 */
function toOption(value, name, choices) {
  return value === undefined ? choices[0] : /** @type {T} */ (toEnum(value, new Set(choices), name));
}

/** @param {string} message */
const invalidState = (message) => new DOMException(message, 'InvalidStateError');

module.exports = { addMembers, defineEventHandlers, defineValues, invalidState, requireInternal, toOption };
