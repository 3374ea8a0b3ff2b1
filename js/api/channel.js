// Answers and news from the addon, which delivers them on the event loop as (target, request, type, value).
//
// A channel is one target: a GPU object or a device. It is kept alive, and the event loop is held open, exactly while
// it expects something.
'use strict';

const { setImmediate } = require('node:timers');

/** @typedef {(type: string, value: any) => void} Listener */

/** @type {Map<number, WeakRef<Channel>>} */
const channels = new Map();
const forgotten = new FinalizationRegistry((/** @type {number} */ target) => channels.delete(target));
/** @type {Set<Channel>} */
const expecting = new Set();
/** @type {(() => void)[]} */
let settledListeners = [];
let unsettled = 0;
let lastTarget = 0;
/** @type {any} */
let loadedAddon;

/** The addon, which is loaded when it is first needed. */
function addon() {
  if (loadedAddon) return loadedAddon;
  const loaded = require('../host/addon.js');
  loaded.listen(deliver);
  return (loadedAddon = loaded);
}

/** @param {number} target @param {number} request @param {string} type @param {unknown} value */
function deliver(target, request, type, value) {
  channels.get(target)?.deref()?.receive(request, type, value);
}

function countSettled() {
  if (--unsettled > 0) return;
  const listeners = settledListeners;
  settledListeners = [];
  for (const listener of listeners) listener();
}

class Channel {
  target = ++lastTarget;
  /** After this, every request is answered with 'lost'. */
  closed = false;
  /** @type {Map<number, Listener>} */
  #requests = new Map();
  #lastRequest = 0;
  #batchesStarted = 0;
  #batchesFinished = 0;
  #onNews;

  /** @param {Listener} [onNews] Gets the events that answer no request. */
  constructor(onNews = () => {}) {
    this.#onNews = onNews;
    channels.set(this.target, new WeakRef(this));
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
    unsettled++;
    this.#requests.set(request, onAnswer);
    if (this.closed) setImmediate(() => this.receive(request, 'lost', undefined));
    this.#updateHold();
    return sent;
  }

  /** A batch may yet bring news. The addon says 'idle', with the number of such batches, when it has brought all. */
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
      try {
        onAnswer(type, value);
      } finally {
        countSettled();
      }
    } else if (type === 'idle') {
      this.#batchesFinished = value;
      this.#updateHold();
    } else if (request === 0 && !this.closed) {
      this.#onNews(type, value);
    }
  }

  #updateHold() {
    const before = expecting.size > 0;
    const expects = this.#requests.size > 0 || this.#batchesFinished < this.#batchesStarted;
    if (expects && !this.closed) expecting.add(this);
    else expecting.delete(this);
    if (before !== expecting.size > 0) addon().holdLoop(!before);
  }
}

/** The number of requests that wait for an answer. */
const pendingWork = () => unsettled;

/** @returns {Promise<void>} */
const whenSettled = () => (unsettled ? new Promise((resolve) => settledListeners.push(resolve)) : Promise.resolve());

module.exports = { Channel, addon, pendingWork, whenSettled };
