'use strict';
// The few WebIDL rules that the canvas and image classes share.

/** Passed to a constructor that only this package may call. */
const internal = Symbol('internal');

/** @param {unknown} key */
function requireInternal(key) {
  if (key !== internal) throw new TypeError('Illegal constructor');
}

/** Makes a class look like an interface: enumerable members and a string tag. @param {Function} type */
function defineInterface(type) {
  for (const name of Object.getOwnPropertyNames(type.prototype)) {
    if (name !== 'constructor') Object.defineProperty(type.prototype, name, { enumerable: true });
  }
  Object.defineProperty(type.prototype, Symbol.toStringTag, { value: type.name, configurable: true });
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
function toEnum(value, name, choices) {
  if (value === undefined) return choices[0];
  const text = /** @type {T} */ (`${value}`);
  if (!choices.includes(text)) throw new TypeError(`${name} ('${text}') is not one of '${choices.join("', '")}'.`);
  return text;
}

/** `[EnforceRange] unsigned long`. @param {unknown} value @param {string} name */
function toSize(value, name) {
  const size = Math.trunc(Number(value)) + 0;
  if (!(size >= 0 && size <= 0xffffffff)) throw new TypeError(`${name} (${value}) is not between 0 and 4294967295.`);
  return size;
}

/** @param {string} message */
const invalidState = (message) => new DOMException(message, 'InvalidStateError');

module.exports = {
  addMembers,
  defineEventHandlers,
  defineInterface,
  defineValues,
  internal,
  invalidState,
  requireInternal,
  toEnum,
  toSize,
};
