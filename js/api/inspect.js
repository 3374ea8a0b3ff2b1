// How console.log shows a GPU object. Attributes are getters of the prototype, so it would otherwise look empty.
'use strict';

/**
 * Node prints a stand-in with the same class name, and so applies its own depth and finds cycles. It finds them by
 * identity, so each object keeps its stand-in.
 * @type {WeakMap<object, Record<PropertyKey, unknown>>}
 */
const standIns = new WeakMap();

/** @param {string} name */
const emptyNamed = (name) => new { [name]: class {} }[name]();

/** A Proxy or a derived object has no attributes, and its getters throw. @param {() => void} read */
function ifGenuine(read) {
  try {
    read();
  } catch {
    // It is shown without them.
  }
}

/**
 * @this {any}
 * @param {number} _depth
 * @param {object} options
 * @param {(value: unknown, options: object) => string} inspect
 */
function inspectAttributes(_depth, options, inspect) {
  const name = this[Symbol.toStringTag];
  if (Symbol.iterator in this) {
    /** @type {string[]} */
    const items = [];
    ifGenuine(() => items.push(...this));
    return `${name} ${inspect(items, { ...options, depth: 0 })}`;
  }
  const standIn = standIns.get(this) ?? /** @type {Record<PropertyKey, unknown>} */ (emptyNamed(name));
  standIns.set(this, standIn);
  for (const key of Object.keys(standIn)) delete standIn[key];
  for (const key in this) {
    const own = Object.getOwnPropertyDescriptor(this, key);
    if (own) Object.defineProperty(standIn, key, { ...own, configurable: true });
    else ifGenuine(() => typeof this[key] === 'function' || (standIn[key] = this[key]));
  }
  return standIn;
}

module.exports = { inspectAttributes };
