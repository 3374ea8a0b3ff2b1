// Settles the host's options: code wins over the environment, which wins over the preset.
//
// What comes out is complete, checked and copied, so nothing downstream checks it again or sees later changes.
'use strict';

const { featureNames } = require('../api/generated.js');
const { readDawnFlags } = require('./dawn-flags.js');
const { createWarningPrinter, isolate } = require('./warnings.js');

/**
 * @typedef {object} ResolvedOptions
 * @property {'trusted' | 'untrusted'} preset
 * @property {boolean} enabled
 * @property {string} adapter '' for any.
 * @property {number | null} adapterIndex
 * @property {boolean} embeddedDriver
 * @property {{ vendor: string, architecture: string, name: string, driverBelow: string }[]} blocklist '' matches any.
 * @property {'full' | 'masked' | 'none'} identifiers
 * @property {((fields: string[]) => boolean | Promise<boolean>) | null} allowUnmask
 * @property {'native' | 'tiered' | 'minimum'} limits
 * @property {string[]} hideFeatures
 * @property {'none' | 'process'} isolation
 * @property {boolean} sandbox
 * @property {number} watchdogMs 0 for never.
 * @property {number | null} memoryBudget
 * @property {number} timestampStepNs 0 for exact.
 * @property {{ count: number, withinMs: number } | null} lossLimit
 * @property {string} cachePartition
 * @property {string[]} diagnostics
 * @property {string} trace '' for none.
 * @property {(message: string) => void} onWarning Never throws.
 */

/**
 * @typedef {object} Kind
 * @property {(value: any, name: string) => unknown} check Gives the value to keep, or throws.
 * @property {(text: string) => unknown} [parse] Reads an environment variable. Text that it cannot read stays text.
 */

/**
 * @param {string} name
 * @param {string} expected
 * @param {unknown} value
 * @returns {never}
 */
function refuse(name, expected, value) {
  const shown = require('node:util').inspect(value, { depth: 1, breakLength: Infinity, maxStringLength: 100 });
  throw new TypeError(`${name} must be ${expected}, and is ${shown}.`);
}

/** @param {readonly string[]} names */
const quoted = (names) => names.map((name) => `'${name}'`).join(', ');

/**
 * @param {string} expected
 * @param {(value: any) => boolean} accepts
 * @param {Kind['parse']} [parse]
 * @returns {Kind}
 */
const scalar = (expected, accepts, parse) => ({
  check: (value, name) => (accepts(value) ? value : refuse(name, expected, value)),
  parse,
});

/** @param {readonly string[]} choices */
const oneOf = (choices) => scalar(`one of ${quoted(choices)}`, (value) => choices.includes(value), String);

/**
 * @param {string} expected
 * @param {(value: number) => boolean} accepts
 */
const number = (expected, accepts) =>
  scalar(
    expected,
    (value) => typeof value === 'number' && accepts(value),
    (text) => (text.trim() === '' || Number.isNaN(Number(text)) ? text : Number(text)),
  );

/**
 * @param {Kind} item
 * @returns {Kind}
 */
const listOf = (item) => ({
  check: (value, name) =>
    Array.isArray(value)
      ? Array.from(value, (entry, i) => item.check(entry, `${name}[${i}]`))
      : refuse(name, 'an array', value),
});

/**
 * The members of an object that are not undefined, each checked.
 * @param {any} given
 * @param {Record<string, Kind>} kinds
 * @param {string} name
 * @returns {Record<string, any>}
 */
function checkMembers(given, kinds, name) {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) refuse(name, 'an object', given);
  for (const key of Object.keys(given)) {
    if (!Object.hasOwn(kinds, key)) {
      throw new TypeError(`${name}.${key} is unknown. The choices are ${quoted(Object.keys(kinds))}.`);
    }
  }
  /** @type {Record<string, unknown>} */
  const members = {};
  for (const [key, kind] of Object.entries(kinds)) {
    const value = given[key];
    if (value !== undefined) members[key] = kind.check(value, `${name}.${key}`);
  }
  return members;
}

const BOOLEAN_WORDS = new Map([
  ...['true', '1', 'yes', 'on'].map((word) => /** @type {const} */ ([word, true])),
  ...['false', '0', 'no', 'off'].map((word) => /** @type {[string, boolean]} */ ([word, false])),
]);

const boolean = scalar(
  'true or false',
  (value) => typeof value === 'boolean',
  (text) => BOOLEAN_WORDS.get(text.toLowerCase()) ?? text,
);
/** @param {string} text */
const splitList = (text) => text.split(/[\s,]+/).filter(Boolean);

const string = scalar('a string', (value) => typeof value === 'string', String);
const word = scalar('a string that is not empty', (value) => typeof value === 'string' && value !== '');
const callback = scalar('a function', (value) => typeof value === 'function');
const milliseconds = number('a number of milliseconds, 0 or more', (value) => value >= 0);
const version = scalar(
  "one to four numbers joined by dots, such as '23.1'",
  (value) => typeof value === 'string' && /^\d{1,9}(\.\d{1,9}){0,3}$/.test(value),
);

/** @type {Kind} */
const feature = { check: (value, name) => oneOf(featureNames).check(value, name) };

/** @type {Kind} */
const blockRule = {
  check(value, name) {
    const rule = checkMembers(value, { vendor: word, architecture: word, name: word, driverBelow: version }, name);
    if (Object.keys(rule).length === 0) refuse(name, 'an object with vendor, architecture, name or driverBelow', value);
    return { vendor: '', architecture: '', name: '', driverBelow: '', ...rule };
  },
};

/** @type {Kind} */
const lossLimit = {
  check(value, name) {
    const count = number('a whole number, 1 or more', (n) => Number.isInteger(n) && n >= 1 && n < 2 ** 32);
    const limit = checkMembers(value, { count, withinMs: milliseconds }, name);
    return Object.keys(limit).length === 2 ? limit : refuse(name, 'an object with both count and withinMs', value);
  },
};

const DIAGNOSTICS = ['stacks', 'bounds', 'races', 'print', 'leaks'];

/** @type {Kind} */
const diagnostics = {
  check(value, name) {
    if (typeof value === 'boolean') return value ? [...DIAGNOSTICS] : [];
    if (!Array.isArray(value)) refuse(name, `true, false, or an array of ${quoted(DIAGNOSTICS)}`, value);
    return listOf(oneOf(DIAGNOSTICS)).check(value, name);
  },
  parse: (text) => BOOLEAN_WORDS.get(text.toLowerCase()) ?? splitList(text),
};

/** @type {Record<keyof ResolvedOptions, Kind>} */
const KINDS = {
  preset: oneOf(['trusted', 'untrusted']),
  enabled: boolean,
  adapter: string,
  adapterIndex: number(
    'a whole number, 0 or more',
    (value) => Number.isInteger(value) && value >= 0 && value < 2 ** 32,
  ),
  embeddedDriver: boolean,
  blocklist: listOf(blockRule),
  identifiers: oneOf(['full', 'masked', 'none']),
  allowUnmask: callback,
  limits: oneOf(['native', 'tiered', 'minimum']),
  hideFeatures: { ...listOf(feature), parse: splitList },
  isolation: oneOf(['none', 'process']),
  sandbox: boolean,
  watchdogMs: milliseconds,
  memoryBudget: number('a number of bytes, 0 or more', (value) => value >= 0),
  timestampStepNs: number(
    'a whole number of nanoseconds, from 0 to 4294967295',
    (value) => Number.isInteger(value) && value >= 0 && value < 2 ** 32,
  ),
  lossLimit,
  cachePartition: string,
  diagnostics,
  trace: string,
  onWarning: callback,
};

/** @type {() => ResolvedOptions} */
const trusted = () => ({
  preset: 'trusted',
  enabled: true,
  adapter: '',
  adapterIndex: null,
  embeddedDriver: true,
  blocklist: [],
  identifiers: 'full',
  allowUnmask: null,
  limits: 'native',
  hideFeatures: [],
  isolation: 'none',
  sandbox: true,
  watchdogMs: 0,
  memoryBudget: null,
  timestampStepNs: 0,
  lossLimit: null,
  cachePartition: '',
  diagnostics: [],
  trace: '',
  onWarning: createWarningPrinter(),
});

/** @type {() => ResolvedOptions} */
const untrusted = () => ({
  ...trusted(),
  identifiers: 'masked',
  limits: 'tiered',
  isolation: 'process',
  watchdogMs: 10_000,
  memoryBudget: 2 * 2 ** 30,
  timestampStepNs: 100_000,
  lossLimit: { count: 2, withinMs: 120_000 },
  cachePartition: require('node:crypto').randomUUID(),
});

/**
 * A variable that is empty counts as unset, and one that code overrides is not looked at.
 * @param {Record<string, string | undefined>} env
 * @param {Record<string, unknown>} fromCode
 */
function readEnvironment(env, fromCode) {
  /** @type {Record<string, unknown>} */
  const members = {};
  for (const [key, { check, parse }] of Object.entries(KINDS)) {
    if (!parse || key in fromCode) continue;
    const variable = `NAVIGATOR_GPU_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
    const text = env[variable];
    if (text) members[key] = check(parse(text), `${variable} (the option ${key})`);
  }
  return members;
}

/**
 * @param {unknown} [given] Options, or the flags of the npm package `webgpu`.
 * @param {Record<string, string | undefined>} [env]
 * @returns {ResolvedOptions & { requiresIsolation: boolean }} What only the preset asks for is not required.
 */
function resolveOptions(given, env = process.env) {
  const { options, warnings } = Array.isArray(given) ? readDawnFlags(given) : { options: given ?? {}, warnings: [] };
  const fromCode = checkMembers(options, KINDS, 'options');
  const chosen = { ...readEnvironment(env, fromCode), ...fromCode };
  /** @type {ResolvedOptions} */
  const resolved = { ...(chosen.preset === 'untrusted' ? untrusted() : trusted()), ...chosen };

  if (resolved.watchdogMs === Infinity) resolved.watchdogMs = 0;
  if (resolved.memoryBudget !== null) {
    resolved.memoryBudget = resolved.memoryBudget > Number.MAX_SAFE_INTEGER ? null : Math.floor(resolved.memoryBudget);
  }
  resolved.onWarning = isolate(resolved.onWarning);
  for (const warning of warnings) resolved.onWarning(warning);
  return { ...resolved, requiresIsolation: chosen.isolation === 'process' };
}

module.exports = { resolveOptions };
