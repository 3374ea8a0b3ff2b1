// The interfaces that are read-only sets of strings.
'use strict';

const { INTERNAL, asInterface, notA, toDOMString } = require('./webidl.js');

/** @param {string} name */
function setlike(name) {
  const type = class {
    #items;

    /** @param {unknown} key @param {Iterable<string>} items */
    constructor(key = undefined, items = []) {
      if (key !== INTERNAL) throw new TypeError('Illegal constructor');
      this.#items = new Set(items);
    }

    get size() {
      return this.#items.size;
    }

    /** @param {unknown} value */
    has(value) {
      return this.#items.has(toDOMString(value, `${name}.has: value`));
    }

    entries() {
      return this.#items.entries();
    }

    keys() {
      return this.#items.keys();
    }

    values() {
      return this.#items.values();
    }

    /** @param {unknown} callback @param {unknown} receiver */
    forEach(callback, receiver = undefined) {
      const items = this.#items;
      if (typeof callback !== 'function') return notA('function', callback, `${name}.forEach: callback`);
      for (const item of items) callback.call(receiver, item, item, this);
    }
  };
  const { prototype } = type;
  Object.defineProperty(prototype, Symbol.iterator, { value: prototype.values, writable: true, configurable: true });
  return asInterface(Object.defineProperty(type, 'name', { value: name }));
}

const GPUSupportedFeatures = setlike('GPUSupportedFeatures');
const WGSLLanguageFeatures = setlike('WGSLLanguageFeatures');

module.exports = { GPUSupportedFeatures, WGSLLanguageFeatures };
