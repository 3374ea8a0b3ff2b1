'use strict';
// Web workers. Each has a realm of its own on the page's thread, so it keeps to virtual time and to the page's frames.

const vm = require('node:vm');
const { defineEventHandlers, defineValues } = require('../../web/webidl.js');
const { Mailbox } = require('./messaging.js');
const { equipRealm } = require('./realm.js');

/** @import { Page } from './realm.js' */

/** @param {any} realm @param {EventTarget} events */
function defineScopeClasses(realm, events) {
  class WorkerGlobalScope {
    /** @param {unknown} value */
    static [Symbol.hasInstance](value) {
      return value === realm;
    }
  }
  class DedicatedWorkerGlobalScope extends WorkerGlobalScope {}
  defineValues(realm, {
    CustomEvent,
    DedicatedWorkerGlobalScope,
    Event,
    EventTarget,
    MessageEvent,
    WorkerGlobalScope,
    addEventListener: events.addEventListener.bind(events),
    dispatchEvent: events.dispatchEvent.bind(events),
    removeEventListener: events.removeEventListener.bind(events),
  });
  defineEventHandlers(realm, ['error', 'message', 'messageerror']);
}

/** The Worker class of one realm. @param {any} parent @param {Page} page @param {() => string} parentBase */
function defineWorker(parent, page, parentBase) {
  class Worker extends EventTarget {
    /** @type {Mailbox} */
    #inside;
    #outside = new Mailbox(this, parent, page.clock);

    /** @param {string | URL} address @param {WorkerOptions} options */
    constructor(address, options = {}) {
      super();
      const url = new URL(address, parentBase());
      const base = () => (['blob:', 'data:'].includes(url.protocol) ? parentBase() : page.site.locate(url).href);
      const realm = vm.createContext(/** @type {any} */ (vm.constants).DONT_CONTEXTIFY);
      const events = new EventTarget();
      const inside = (this.#inside = new Mailbox(events, realm, page.clock));
      defineScopeClasses(realm, events);
      defineValues(realm, {
        Worker: defineWorker(realm, page, base),
        close: () => void (inside.isClosed = true),
        /** @param {string[]} addresses */
        importScripts(...addresses) {
          for (const each of addresses) {
            const imported = new URL(each, base());
            scripts.runClassic({ url: imported }, page.site.readTextSync(imported));
          }
        },
        location: url,
        name: options.name ?? '',
        navigator: {},
        postMessage: this.#outside.post.bind(this.#outside),
        self: realm,
      });
      const scripts = equipRealm(realm, page, { base, isClosed: () => inside.isClosed });
      this.#outside.open();

      // A worker that fails is an unhandled rejection, which ends the run.
      const started =
        options.type === 'module'
          ? scripts.runModule({ url })
          : page.site.readText(url).then(({ text }) => scripts.runClassic({ url }, text));
      void started.then(() => inside.open());
    }

    /** @param {unknown} message @param {unknown} options */
    postMessage(message, options) {
      this.#inside.post(message, options);
    }

    terminate() {
      this.#inside.isClosed = true;
      this.#outside.isClosed = true;
    }
  }
  defineEventHandlers(Worker.prototype, ['error', 'message', 'messageerror']);
  return Worker;
}

module.exports = { defineWorker };
