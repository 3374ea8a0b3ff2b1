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
 * @type {{ channels: Map<number, WeakRef<Channel>>, expecting: Channel[], lastTarget: number }}
 */
let routes;
const forgotten = new FinalizationRegistry((/** @type {number} */ target) => routes.channels.delete(target));
/** @type {any} */
let loadedAddon;

/** The addon, which is loaded when it is first needed. */
function addon() {
  if (loadedAddon) return loadedAddon;
  const loaded = providers.loadAddon();
  routes = loaded.routes ??= { channels: new Map(), expecting: [], lastTarget: 0 };
  loaded.listen(deliver);
  return (loadedAddon = loaded);
}

/** @param {number} target @param {number} request @param {string} type @param {unknown} value */
function deliver(target, request, type, value) {
  // Reading a WeakRef allocates.
  const first = routes.expecting[0];
  const channel = first?.target === target ? first : routes.channels.get(target)?.deref();
  channel?.receive(request, type, value);
}

/**
 * The listeners that await an answer, by request, oldest first. V8 reallocates a Map whenever it is emptied, so a lone
 * request, which is the usual kind, is kept out of the Map.
 */
class PendingRequests {
  #oldestRequest = 0;
  /** @type {Listener | undefined} */
  #oldest;
  /** @type {Map<number, Listener>} */
  #later = new Map();

  get isEmpty() {
    return this.#oldest === undefined && this.#later.size === 0;
  }

  /** @param {number} request @param {Listener} listener */
  add(request, listener) {
    if (!this.isEmpty) return void this.#later.set(request, listener);
    this.#oldestRequest = request;
    this.#oldest = listener;
  }

  /** @param {number} request */
  take(request) {
    const isOldest = this.#oldest !== undefined && request === this.#oldestRequest;
    const listener = isOldest ? this.#oldest : this.#later.get(request);
    if (isOldest) this.#oldest = undefined;
    else this.#later.delete(request);
    return listener;
  }

  numbers() {
    return [...(this.#oldest ? [this.#oldestRequest] : []), ...this.#later.keys()];
  }
}

class Channel {
  /** @type {number} */
  target = ++addon().routes.lastTarget;
  /** After this, every request is answered with 'lost'. */
  closed = false;
  #requests = new PendingRequests();
  #isExpecting = false;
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
    this.#requests.add(request, onAnswer);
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
    for (const request of this.#requests.numbers()) this.receive(request, 'lost', undefined);
    this.#updateHold();
  }

  /** @param {number} request @param {string} type @param {any} value */
  receive(request, type, value) {
    const onAnswer = this.#requests.take(request);
    if (onAnswer) {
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
    const expects = !this.closed && (!this.#requests.isEmpty || this.#batchesFinished < this.#batchesStarted);
    if (expects === this.#isExpecting) return;
    this.#isExpecting = expects;
    const { expecting } = routes;
    if (expects) {
      if (expecting.push(this) === 1) addon().holdLoop(true);
    } else {
      expecting[expecting.indexOf(this)] = expecting[expecting.length - 1];
      expecting.pop();
      if (expecting.length === 0) addon().holdLoop(false);
    }
  }
}

module.exports = { Channel, addon };
