'use strict';
// A page's window: the DOM library's, with the things added that it leaves out and graphics pages rely on.

const { equipAudioElements, equipCanvasElements, equipImageElements } = require('../../web/dom/elements.js');
const { load } = require('../../web/optional.js');
const { equipVideoElements } = require('../../web/video/video-element.js');
const { addMembers, defineValues } = require('../../web/webidl.js');
const { cssNamespace } = require('../css/declarations.js');
const { unreferencedWebSocket } = require('../network/web-socket.js');
const { equipRealm } = require('./realm.js');
const { defineWorker } = require('./worker.js');

/** @import { Page } from './realm.js' */

/** The window neither scrolls nor loses the focus, so these have nothing to do. */
const idleMethods = {
  window: ['blur', 'focus', 'scroll', 'scrollBy', 'scrollTo'],
  element: ['scroll', 'scrollBy', 'scrollIntoView', 'scrollTo'],
};
/** @param {string[]} names */
const doingNothing = (names) => Object.fromEntries(names.map((name) => [name, () => {}]));

/** Starts empty on every run. The DOM library has none for files. */
function createStorage() {
  /** @type {Record<string, string>} */
  const items = Object.create({
    get length() {
      return Object.keys(items).length;
    },
    clear: () => Object.keys(items).forEach((key) => delete items[key]),
    getItem: (/** @type {string} */ key) => (Object.hasOwn(items, key) ? `${items[key]}` : null),
    key: (/** @type {number} */ index) => Object.keys(items)[index] ?? null,
    removeItem: (/** @type {string} */ key) => void delete items[key],
    setItem: (/** @type {string} */ key, /** @type {unknown} */ value) => void (items[key] = `${value}`),
  });
  return items;
}

/** @param {any} window */
function completeElements(window) {
  addMembers(window.Element.prototype, doingNothing(idleMethods.element));
  addMembers(window.HTMLDialogElement.prototype, {
    show() {
      this.open = true;
    },
    showModal() {
      this.open = true;
    },
    close() {
      this.open = false;
    },
  });
}

/** The DOM library lets no file change its address, which a page on a server may. @param {any} dom */
function allowNewAddresses(dom) {
  const { History, document } = dom.window;
  for (const name of ['pushState', 'replaceState']) {
    const original = History.prototype[name];
    /** @param {unknown} state @param {string} title @param {string | null} [address] */
    History.prototype[name] = function (state, title, address) {
      original.call(this, state, title);
      if (address) dom.reconfigure({ url: new URL(address, document.baseURI).href });
    };
  }
}

/** AbortSignal is Node's, for fetch(), and the DOM library takes only its own. @param {any} window */
function acceptNodeSignals(window) {
  const { addEventListener, removeEventListener } = window.EventTarget.prototype;
  addMembers(window.EventTarget.prototype, {
    /** @param {string} type @param {unknown} listener @param {any} options */
    addEventListener(type, listener, options) {
      const target = this ?? window;
      const signal = options?.signal;
      if (signal?.aborted) return;
      signal?.addEventListener('abort', () => removeEventListener.call(target, type, listener, options.capture));
      addEventListener.call(target, type, listener, signal ? { ...options, signal: undefined } : options);
    },
  });
}

/**
 * @param {{ html: string, url: URL }} source @param {Page} page
 * @returns {Promise<{ dom: any, scripts: import('./modules.js').ScriptRunner }>} No script has run yet.
 */
async function createWindow({ html, url }, page) {
  const { JSDOM, VirtualConsole } = load('jsdom');
  const virtualConsole = new VirtualConsole().on('jsdomError', (/** @type {any} */ error) => {
    if (error.type === 'unhandled-exception') void Promise.reject(error.cause);
    else if (error.type !== 'css-parsing') page.warn(error.message);
  });
  const options = { includeNodeLocations: true, pretendToBeVisual: true, runScripts: 'outside-only', virtualConsole };
  const dom = new JSDOM(html, { ...options, url: url.href });
  const { window } = dom;
  // The library's own load events pass before any script can hear them.
  await new Promise((resolve) => window.addEventListener('load', resolve, { once: true }));

  const base = () => window.document.baseURI;
  const scripts = equipRealm(window, page, { base, isClosed: () => false });
  equipCanvasElements(window.HTMLCanvasElement, { onlyWebGpu: false });
  const warnOf = (/** @type {Error} */ error) => page.warn(error.message);
  equipImageElements(window, page.site.read, warnOf);
  equipVideoElements(window, { read: page.site.read, locate: (url) => page.site.locate(url), onError: warnOf });
  equipAudioElements(window);
  completeElements(window);
  acceptNodeSignals(window);
  allowNewAddresses(dom);
  defineValues(window.navigator, { getGamepads: () => [] });
  defineValues(window, {
    ...doingNothing(idleMethods.window),
    CSS: cssNamespace(window.document),
    Worker: defineWorker(window, page, base),
    alert: (/** @type {unknown} */ message) => page.warn(`alert: ${message}`),
    cancelIdleCallback: window.clearTimeout,
    localStorage: createStorage(),
    /** @param {unknown} message */
    postMessage(message) {
      const init = { data: window.structuredClone(message), source: window };
      page.clock.queueTask(() => window.dispatchEvent(new window.MessageEvent('message', init)));
    },
    /** @param {IdleRequestCallback} callback */
    requestIdleCallback: (callback) => window.setTimeout(callback, 1, { didTimeout: false, timeRemaining: () => 10 }),
    sessionStorage: createStorage(),
  });
  if (page.site.allowNet) defineValues(window, { WebSocket: unreferencedWebSocket(window.WebSocket) });
  else delete window.WebSocket;
  return { dom, scripts };
}

module.exports = { createWindow };
