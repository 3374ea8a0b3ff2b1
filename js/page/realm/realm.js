'use strict';
// The globals that a page's window and its workers have in common.
//
// Each is a JavaScript realm of its own, so that its scripts see nothing of Node and Node nothing of virtual time.
// But WebGPU, fetch() and the rest live in Node's realm, so the two are bridged: binary types are shared outright,
// and `instanceof` accepts Node's arrays, promises and errors.

const os = require('node:os');
const { globals: gpuGlobals } = require('../../index.js');
const frames = require('../../web/canvas/frames.js');
const { webGlobals } = require('../../web/globals.js');
const { requestWithBase } = require('../../web/resources.js');
const { addMembers, defineValues } = require('../../web/webidl.js');
const { messagingGlobals } = require('./messaging.js');
const { ScriptRunner } = require('./modules.js');
const { webGlGlobals } = require('./webgl.js');
const { FileReader, defineFetch, defineXmlHttpRequest } = require('../network/readers.js');

/** @import { Clock } from '../time/clock.js' */
/** @import { Site } from '../network/site.js' */

/**
 * What all the realms of a page share.
 * @typedef {object} Page
 * @property {import('../activity.js').Activity} activity
 * @property {Clock} clock
 * @property {GPU} gpu
 * @property {Site} site
 * @property {(message: string) => void} warn Says something once.
 */

/** @type {any} */
const host = globalThis;

const sharedNames = `
  ArrayBuffer BigInt64Array BigUint64Array DataView Float16Array Float32Array Float64Array Int8Array Int16Array
  Int32Array SharedArrayBuffer Uint8Array Uint8ClampedArray Uint16Array Uint32Array WebAssembly
  Blob ByteLengthQueuingStrategy CompressionStream CountQueuingStrategy DecompressionStream DOMException File
  Headers ReadableStream Response TextDecoder TextDecoderStream TextEncoder TextEncoderStream TransformStream URL
  URLSearchParams WritableStream atob btoa console queueMicrotask`.match(/\w+/g);
const bridgedNames = ['Array', 'Error', 'Function', 'Map', 'Object', 'Promise', 'RangeError', 'Set', 'TypeError'];

/** What Date.now() gives when a page starts. */
const epoch = Date.UTC(2025, 0, 1);

/** A generator of 32-bit numbers that starts the same on every run. @param {number} seed */
function seededGenerator(seed) {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (again ^ (again >>> 15)) >>> 0;
  };
}
const nextRandom = seededGenerator(1);

const seededCrypto = {
  subtle: crypto.subtle,
  /** @template {ArrayBufferView} T @param {T} view */
  getRandomValues(view) {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    for (let i = 0; i < bytes.length; i++) bytes[i] = nextRandom();
    return view;
  },
  randomUUID: () => 'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replaceAll('x', () => (nextRandom() >>> 28).toString(16)),
};

/** @param {any} realm */
function shareHostClasses(realm) {
  for (const name of sharedNames ?? []) if (name in host) defineValues(realm, { [name]: host[name] });
  const isInstance = Function.prototype[Symbol.hasInstance];
  for (const name of bridgedNames) {
    const type = realm[name];
    Object.defineProperty(type, Symbol.hasInstance, {
      configurable: true,
      /** @param {unknown} value */
      value(value) {
        return isInstance.call(this, value) || (this === type && value instanceof host[name]);
      },
    });
  }
}

/** @param {any} realm @param {Clock} clock */
function clockGlobals(realm, clock) {
  const now = () => epoch + Math.floor(clock.read());
  const RealDate = realm.Date;
  RealDate.now = now;
  /** @type {ProxyHandler<any>} */
  const startsNow = {
    apply: () => new RealDate(now()).toString(),
    construct: (target, args, newTarget) => Reflect.construct(target, args.length > 0 ? args : [now()], newTarget),
  };
  const { performance: real } = host;
  const forwarded = 'mark measure clearMarks clearMeasures getEntries getEntriesByName getEntriesByType'.split(' ');
  return {
    Date: new Proxy(RealDate, startsNow),
    performance: {
      ...Object.fromEntries(forwarded.map((name) => [name, real[name].bind(real)])),
      timeOrigin: epoch,
      now: () => clock.read(),
    },
  };
}

/** @param {any} realm @param {Clock} clock @param {() => boolean} isClosed */
function timerGlobals(realm, clock, isClosed) {
  /** @param {boolean} repeats */
  const timerSetter =
    (repeats) =>
    /** @param {Function | string} handler @param {number} delay @param {unknown[]} args */
    (handler, delay, ...args) => {
      const run = () => {
        if (isClosed()) clock.clearTimer(id);
        else if (typeof handler === 'function') handler.apply(realm, args);
        else realm.eval(`${handler}`);
      };
      const id = clock.setTimer(run, delay | 0, repeats);
      return id;
    };
  /** @param {number} id */
  const clearTimer = (id) => clock.clearTimer(Number(id));
  return {
    setTimeout: timerSetter(false),
    setInterval: timerSetter(true),
    clearTimeout: clearTimer,
    clearInterval: clearTimer,
    /** @param {FrameRequestCallback} callback */
    requestAnimationFrame: (callback) =>
      frames.requestAnimationFrame(typeof callback === 'function' ? (time) => isClosed() || callback(time) : callback),
    cancelAnimationFrame: frames.cancelAnimationFrame,
  };
}

/** As browsers name them. @type {Record<string, [platform: string, inUserAgent: string]>} */
const systems = { win32: ['Win32', 'Windows NT 10.0'], darwin: ['MacIntel', 'Macintosh'] };
const [platform, systemName] = systems[process.platform] ?? ['Linux', 'X11; Linux'];

const navigatorValues = {
  hardwareConcurrency: os.availableParallelism(),
  language: 'en-US',
  maxTouchPoints: 0,
  platform,
  userAgent: `Mozilla/5.0 (${systemName}) navigator-gpu/${require('../../../package.json').version}`,
};

/**
 * @param {any} realm Its global object. @param {Page} page
 * @param {{ base: () => string, isClosed: () => boolean }} scope
 * @returns {ScriptRunner}
 */
function equipRealm(realm, { activity, clock, gpu, site }, { base, isClosed }) {
  shareHostClasses(realm);
  realm.Math.random = () => (nextRandom() * 2 ** 21 + (nextRandom() >>> 11)) / 2 ** 53;
  defineValues(realm.navigator, { ...navigatorValues, onLine: site.allowNet });
  addMembers(realm.navigator, {
    get gpu() {
      activity.usedGpu = true;
      return gpu;
    },
    set gpu(value) {
      defineValues(this, { gpu: value });
    },
  });
  defineValues(realm, {
    ...gpuGlobals,
    ...webGlobals,
    ...webGlGlobals,
    ...clockGlobals(realm, clock),
    ...timerGlobals(realm, clock, isClosed),
    ...messagingGlobals(realm, clock),
    AbortController,
    AbortSignal,
    FileReader,
    FormData: realm.FormData ?? FormData,
    ProgressEvent: realm.ProgressEvent ?? webGlobals.ProgressEvent,
    Request: requestWithBase(Request, base),
    XMLHttpRequest: defineXmlHttpRequest(realm, site, base),
    // Workers share the page's thread, so libraries must not start ones that block on shared memory.
    crossOriginIsolated: false,
    crypto: seededCrypto,
    fetch: defineFetch(realm, site, base),
    isSecureContext: true,
    reportError: (/** @type {unknown} */ error) => void Promise.reject(error),
  });
  return new ScriptRunner(realm, site);
}

module.exports = { equipRealm };
