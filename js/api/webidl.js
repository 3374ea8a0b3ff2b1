// The parts of WebIDL that no particular interface owns: conversions of primitives, lists and records, and the shape of
// an interface object. The generated converters and classes are built from these.
//
// `what` names the argument or member in a TypeError. Nothing here uses instanceof, so values of any realm convert.
'use strict';

const { types } = require('node:util');
const { inspectAttributes } = require('./inspect.js');

/** Given to a constructor that programs may not call. */
const INTERNAL = Symbol('internal');

/** Far more than any call can use. An endless iterable gets an error, where it would use up the heap. */
const LONGEST_SEQUENCE = 2 ** 22;

const NO_MEMBERS = Object.freeze(Object.create(null));
const arrayValues = Array.prototype[Symbol.iterator];

/** @param {unknown} value @returns {value is Record<PropertyKey, any>} */
const isObject = (value) => (typeof value === 'object' && value !== null) || typeof value === 'function';

/** Runs no code of the program's. @param {object} object */
function describeObject(object) {
  for (let link = object; link; link = Object.getPrototypeOf(link)) {
    if (types.isProxy(link)) return 'a Proxy (unwrap it, or keep GPU objects out of reactive state)';
    const name = Object.getOwnPropertyDescriptor(link, Symbol.toStringTag)?.value;
    if (typeof name === 'string')
      return link === Object.getPrototypeOf(object) ? `a ${name}` : `derived from a ${name}`;
  }
  if (types.isTypedArray(object)) return 'a typed array';
  return Array.isArray(object) ? 'an array' : 'a plain object';
}

/** Runs no code of the program's. @param {unknown} value */
function describe(value) {
  if (typeof value === 'string') return `'${value.length > 60 ? `${value.slice(0, 60)}…` : value}'`;
  if (types.isPromise(value)) return 'a promise (is an await missing?)';
  if (isObject(value)) return typeof value === 'function' ? 'a function' : describeObject(value);
  return String(value);
}

/** @param {string} expected @param {unknown} value @param {string} what @returns {never} */
function notA(expected, value, what) {
  throw new TypeError(`${what} must be a ${expected}, and is ${describe(value)}.`);
}

/** @param {unknown} receiver @param {string} member As 'GPUDevice.createBuffer'. @returns {never} */
function wrongReceiver(receiver, member) {
  const hint = receiver === undefined ? ' Call it on its object, or bind it.' : '';
  throw new TypeError(`${member}: this must be a ${member.split('.')[0]}, and is ${describe(receiver)}.${hint}`);
}

/** @param {string} what */
const missing = (what) => new TypeError(`${what} is required.`);

/** @param {string} what @param {number} fewest @param {number} given */
const tooFew = (what, fewest, given) =>
  new TypeError(`${what} needs ${fewest} argument${fewest === 1 ? '' : 's'}, and got ${given}.`);

/** @param {unknown[]} list @param {number} fewest @param {number} most @param {string} what */
const wrongLength = (list, fewest, most, what) =>
  new TypeError(`${what} must have ${fewest === most ? most : `${fewest} to ${most}`} items, and has ${list.length}.`);

/** @param {any} value @param {string} what */
function toNumber(value, what) {
  return typeof value === 'bigint' || typeof value === 'symbol' ? notA('number', typeof value, what) : +value;
}

/** @param {any} value @param {number} lowest @param {number} highest @param {string} what */
function enforceRange(value, lowest, highest, what) {
  const whole = Math.trunc(toNumber(value, what));
  return whole >= lowest && whole <= highest ? whole + 0 : notA(`number from ${lowest} to ${highest}`, value, what);
}

/** @typedef {(value: any, what: string) => number} NumberConverter */

/** @type {NumberConverter} */
const toU32 = (value, what) =>
  typeof value === 'number' && value >>> 0 === value ? value >>> 0 : enforceRange(value, 0, 2 ** 32 - 1, what);

/** @type {NumberConverter} */
const toU64 = (value, what) =>
  typeof value === 'number' && value >>> 0 === value
    ? value >>> 0
    : enforceRange(value, 0, Number.MAX_SAFE_INTEGER, what);

/** @type {NumberConverter} */
const toI32 = (value, what) =>
  typeof value === 'number' && (value | 0) === value ? value : enforceRange(value, -(2 ** 31), 2 ** 31 - 1, what);

/** @type {NumberConverter} */
const toUnsignedLong = (value, what) => toNumber(value, what) >>> 0;

/** Rounds half to even. @type {NumberConverter} */
function toClampedU16(value, what) {
  const clamped = Math.min(Math.max(toNumber(value, what) || 0, 0), 0xffff);
  const rounded = Math.round(clamped);
  return rounded - clamped === 0.5 ? rounded & ~1 : rounded;
}

/** @type {NumberConverter} */
function toDouble(value, what) {
  const number = toNumber(value, what);
  return Number.isFinite(number) ? number : notA('finite number', value, what);
}

/** @type {NumberConverter} */
function toFloat(value, what) {
  const number = Math.fround(toNumber(value, what));
  return Number.isFinite(number) ? number : notA('finite 32-bit float', value, what);
}

/** @param {unknown} value */
const toBoolean = (value) => !!value;

/** @param {unknown} value @param {string} what */
const toDOMString = (value, what) => (typeof value === 'symbol' ? notA('string', value, what) : `${value}`);

/** @param {unknown} value @param {string} what @returns {string} */
const toUSVString = (value, what) => /** @type {any} */ (toDOMString(value, what)).toWellFormed();

/** @param {unknown} value @param {Set<string>} choices @param {string} what */
function toEnum(value, choices, what) {
  const text = toDOMString(value, what);
  if (choices.has(text)) return text;
  const start = text.slice(0, 4).toLowerCase();
  const listed = choices.size <= 20 ? [...choices] : [...choices].filter((choice) => choice.startsWith(start));
  const hint = listed.length ? ` Choices include ${listed.map(describe).join(', ')}.` : '';
  throw new TypeError(`${what} is ${describe(text)}, which is not one of its values.${hint}`);
}

const COLOR_SPACES = new Set(['srgb', 'display-p3']);

/** @param {unknown} value @param {string} what */
const toColorSpace = (value, what) => toEnum(value, COLOR_SPACES, what);

/** @param {unknown} value @param {string} what */
const toObject = (value, what) => (isObject(value) ? value : notA('platform object', value, what));

/** For what is not plainly an object. @param {unknown} value @param {string} what */
function toDictionary(value, what) {
  if (value == null) return NO_MEMBERS;
  return isObject(value) ? value : notA('dictionary', value, what);
}

/** @param {unknown} value @param {string} what */
const toBufferSource = (value, what) =>
  ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)
    ? value
    : notA('typed array, DataView, ArrayBuffer or SharedArrayBuffer', value, what);

/** @param {unknown} value @param {string} what */
const toUint32Array = (value, what) => (types.isUint32Array(value) ? value : notA('Uint32Array', value, what));

/** @param {unknown} value */
const iteratorMethodOf = (value) => (isObject(value) ? value[Symbol.iterator] : undefined);

/** Whether indexing gives what iterating would. @param {unknown} value @param {unknown} iterate */
const iteratesAsArray = (value, iterate) =>
  iterate === arrayValues && Array.isArray(value) && value.length <= LONGEST_SEQUENCE;

/**
 * @template T
 * @param {unknown} value
 * @param {unknown} iterate What iteratorMethodOf() gave, which WebIDL reads only once.
 * @param {string} what
 * @param {(item: unknown) => T} convert
 */
function toSequence(value, iterate, what, convert) {
  if (typeof iterate !== 'function') return notA('list, or another iterable object', value, what);
  const iterator = iterate.call(value);
  const { next } = iterator;
  const items = [];
  for (;;) {
    const step = next.call(iterator);
    if (!isObject(step)) return notA('list whose iterator gives objects', step, what);
    if (step.done) return items;
    if (items.push(convert(step.value)) > LONGEST_SEQUENCE) {
      throw new RangeError(`${what} has more than ${LONGEST_SEQUENCE} items.`);
    }
  }
}

/**
 * @template T
 * @param {unknown} value
 * @param {string} what
 * @param {(key: unknown) => string} convertKey
 * @param {(item: unknown, what: string) => T} convertItem
 * @returns {[string, T][]}
 */
function toRecord(value, what, convertKey, convertItem) {
  if (!isObject(value)) return notA('record', value, what);
  const entries = new Map();
  for (const ownKey of Reflect.ownKeys(value)) {
    if (!Reflect.getOwnPropertyDescriptor(value, ownKey)?.enumerable) continue;
    const key = convertKey(ownKey);
    entries.set(key, convertItem(value[ownKey], `${what}['${key}']`));
  }
  return [...entries];
}

/** @param {object} target @param {string} name */
const tag = (target, name) => Object.defineProperty(target, Symbol.toStringTag, { value: name, configurable: true });

/**
 * Makes a class look as an interface does: tagged, and with enumerable members.
 * @template {Function} Class
 * @param {Class} type
 */
function asInterface(type) {
  const { prototype } = type;
  for (const key of Object.getOwnPropertyNames(prototype)) {
    if (key !== 'constructor') Object.defineProperty(prototype, key, { enumerable: true });
  }
  tag(prototype, type.name);
  if (!(prototype instanceof DOMException)) {
    const inspection = { value: inspectAttributes, configurable: true, writable: true };
    Object.defineProperty(prototype, Symbol.for('nodejs.util.inspect.custom'), inspection);
  }
  return type;
}

/** Makes structuredClone() and postMessage() refuse an object, from Node 22.10. @type {(object: object) => void} */
const forbidCloning =
  (parseInt(process.versions.node) >= 22 && /** @type {any} */ (require('node:worker_threads')).markAsUncloneable) ||
  (() => {});

/** @param {string} name @param {Record<string, number>} constants */
function namespace(name, constants) {
  for (const key in constants) Object.defineProperty(constants, key, { writable: false, configurable: false });
  return tag(constants, name);
}

module.exports = {
  INTERNAL,
  asInterface,
  forbidCloning,
  isObject,
  iteratesAsArray,
  iteratorMethodOf,
  missing,
  namespace,
  notA,
  toBoolean,
  toBufferSource,
  toClampedU16,
  toColorSpace,
  toDictionary,
  toDOMString,
  toDouble,
  toEnum,
  toFloat,
  toI32,
  toObject,
  toRecord,
  toSequence,
  toU32,
  toU64,
  toUint32Array,
  toUnsignedLong,
  toUSVString,
  tooFew,
  wrongLength,
  wrongReceiver,
};
