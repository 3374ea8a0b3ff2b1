// The interfaces that are read-only sets of strings.
'use strict';

const { INTERNAL, asInterface, forbidCloning, isObject, notA, toDOMString, wrongReceiver } = require('./webidl.js');

/** @param {string} name */
function setlike(name) {
  /** @type {(set: unknown, member: string) => Set<string>} */
  let itemsOf;
  const type = class {
    /** @type {Set<string>} */
    #items;

    static {
      itemsOf = (set, member) =>
        isObject(set) && #items in set ? set.#items : wrongReceiver(set, `${name}.${member}`);
    }

    /** @param {unknown} key @param {Iterable<string>} items */
    constructor(key = undefined, items = []) {
      if (key !== INTERNAL) throw new TypeError('Illegal constructor');
      this.#items = new Set(items);
      forbidCloning(this);
    }

    get size() {
      return itemsOf(this, 'size').size;
    }

    /** @param {unknown} value */
    has(value) {
      return itemsOf(this, 'has').has(toDOMString(value, `${name}.has: value`));
    }

    entries() {
      return itemsOf(this, 'entries').entries();
    }

    keys() {
      return itemsOf(this, 'keys').keys();
    }

    values() {
      return itemsOf(this, 'values').values();
    }

    /** @param {unknown} callback @param {unknown} receiver */
    forEach(callback, receiver = undefined) {
      const items = itemsOf(this, 'forEach');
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
