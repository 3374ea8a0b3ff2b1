// Answers and notifications from the addon, which delivers them on the event loop as (target, request, type, value).
//
// A channel is one target: a GPU object or a device. It is kept alive, and the event loop is held open, exactly while
// it expects something.
'use strict';

const { AsyncResource } = require('node:async_hooks');
const { setImmediate } = require('node:timers');
const { providers } = require('./hooks.js');

/** @typedef {(type: string, value: any, request: number) => void} Listener */

/**
 * Jest loads these modules anew for each test file, over one addon, so what names a channel is kept on the addon.
 * @type {{ channels: Map<number, WeakRef<Channel>>, expecting: Set<Channel>, lastTarget: number }}
 */
let routes;
const forgotten = new FinalizationRegistry((/** @type {number} */ target) => routes.channels.delete(target));
/** @type {any} */
let loadedAddon;

/** The addon, which is loaded when it is first needed. */
function addon() {
  if (loadedAddon) return loadedAddon;
  const loaded = providers.loadAddon();
  routes = loaded.routes ??= { channels: new Map(), expecting: new Set(), lastTarget: 0 };
  loaded.listen(deliver);
  return (loadedAddon = loaded);
}

/** @param {number} target @param {number} request @param {string} type @param {unknown} value */
function deliver(target, request, type, value) {
  routes.channels.get(target)?.deref()?.receive(request, type, value);
}

class Channel {
  /** @type {number} */
  target = ++addon().routes.lastTarget;
  /** After this, every request is answered with 'lost'. */
  closed = false;
  /** @type {Map<number, Listener>} */
  #requests = new Map();
  #lastRequest = 0;
  #batchesStarted = 0;
  #batchesFinished = 0;
  #onNotification;
  /** Listeners see the AsyncLocalStorage of the call that made the channel. A promise brings its own. */
  #scope = new AsyncResource('WEBGPU');

  /** @param {Listener} [onNotification] Gets the events that answer no request. */
  constructor(onNotification = () => {}) {
    this.#onNotification = onNotification;
    routes.channels.set(this.target, new WeakRef(this));
    forgotten.register(this, this.target);
  }

  /**
   * @template T
   * @param {(request: number) => T} send Asks the addon. If it throws, nothing is expected.
   * @param {Listener} onAnswer Called once, in a later task.
   */
  request(send, onAnswer) {
    const request = (this.#lastRequest = (this.#lastRequest % 2 ** 30) + 1);
    const sent = send(request);
    this.#requests.set(request, onAnswer);
    if (this.closed) setImmediate(() => this.receive(request, 'lost', undefined));
    this.#updateHold();
    return sent;
  }

  /** A batch may yet cause notifications. The addon says 'idle', with the number of such batches, when all have come. */
  expectIdle() {
    this.#batchesStarted++;
    this.#updateHold();
  }

  /** Answers all requests with 'lost', in the order in which they were made. */
  close() {
    this.closed = true;
    for (const request of [...this.#requests.keys()]) this.receive(request, 'lost', undefined);
    this.#updateHold();
  }

  /** @param {number} request @param {string} type @param {any} value */
  receive(request, type, value) {
    const onAnswer = this.#requests.get(request);
    if (onAnswer) {
      this.#requests.delete(request);
      this.#updateHold();
      onAnswer(type, value, request);
    } else if (type === 'idle') {
      this.#batchesFinished = value;
      this.#updateHold();
    } else if (request === 0 && !this.closed) {
      this.#scope.runInAsyncScope(this.#onNotification, undefined, type, value, request);
    }
  }

  #updateHold() {
    const { expecting } = routes;
    const before = expecting.size > 0;
    const expects = this.#requests.size > 0 || this.#batchesFinished < this.#batchesStarted;
    if (expects && !this.closed) expecting.add(this);
    else expecting.delete(this);
    if (before !== expecting.size > 0) addon().holdLoop(!before);
  }
}

module.exports = { Channel, addon };
