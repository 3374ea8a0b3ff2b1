'use strict';
// Structured cloning and message ports between the realms of a page. They share one thread and one clock, so a
// message is a task on that clock, and a transferred canvas is the same object on the other side.

const { isMap, isSet } = require('node:util').types;
const { INTERNAL, asInterface } = require('../../api/webidl.js');
const { ImageBitmap } = require('../../web/image/image-bitmap.js');
const { ImageData } = require('../../web/image/image-data.js');
const { readPixels } = require('../../web/image/image-source.js');
const { OffscreenCanvas } = require('../../web/canvas/offscreen-canvas.js');
const { VideoFrame } = require('../../web/video/video-frame.js');
const { defineEventHandlers, requireInternal } = require('../../web/webidl.js');

/** @import { Clock } from '../time/clock.js' */

/** @param {any} options The second argument of postMessage(). @returns {any[]} */
const transferListOf = (options) => [...(options?.[Symbol.iterator] ? options : (options?.transfer ?? []))];

/** @param {unknown} value */
const movesAsItIs = (value) => value instanceof OffscreenCanvas || value instanceof MessagePort;
/** @param {unknown} value */
const closesWhenMoved = (value) => value instanceof ImageBitmap || value instanceof VideoFrame;

/** Undefined for what is not an image. @param {object} value */
function copyImage(value) {
  if (value instanceof ImageBitmap) return new ImageBitmap(INTERNAL, value[readPixels]());
  if (value instanceof VideoFrame) return value.clone();
  return value instanceof ImageData ? new ImageData(value.data.slice(), value.width, value.height, value) : undefined;
}

/**
 * Containers are rebuilt in the target realm. The rest goes through Node's structuredClone(), in one call so that
 * views keep sharing their buffers.
 * @param {unknown} message @param {any[]} transfer @param {any} realm The receiver's global object.
 */
function cloneMessage(message, transfer, realm) {
  /** @type {Map<unknown, any>} */
  const copies = new Map();
  /** @type {Set<unknown>} */
  const leaves = new Set();
  /** @type {(() => void)[]} */
  const fills = [];
  /** @param {unknown} value */
  const copyOf = (value) => (copies.has(value) ? copies.get(value) : value);

  const pending = new Set([message]);
  for (const value of /** @type {Set<any>} */ (pending)) {
    if (Object(value) !== value && typeof value !== 'symbol') continue;
    if (movesAsItIs(value)) {
      if (transfer.includes(value)) continue;
      throw new DOMException(`The ${value.constructor.name} is not in the transfer list.`, 'DataCloneError');
    }
    if (isMap(value) || isSet(value)) {
      const entries = [...value.entries()];
      const copy = isMap(value) ? new realm.Map() : new realm.Set();
      for (const part of entries.flat()) pending.add(part);
      fills.push(() => entries.forEach(([key, item]) => (copy.set ?? copy.add).call(copy, copyOf(key), copyOf(item))));
      copies.set(value, copy);
    } else if (Array.isArray(value) || Object.prototype.toString.call(value) === '[object Object]') {
      const entries = Object.entries(value);
      const copy = Array.isArray(value) ? new realm.Array(value.length) : new realm.Object();
      for (const [, item] of entries) pending.add(item);
      fills.push(() => entries.forEach(([key, item]) => (copy[key] = copyOf(item))));
      copies.set(value, copy);
    } else {
      const image = copyImage(value);
      if (image) copies.set(value, image);
      else leaves.add(value);
    }
  }

  const moved = transfer.filter((value) => !movesAsItIs(value) && !closesWhenMoved(value));
  const clonedLeaves = structuredClone([...leaves], { transfer: moved });
  [...leaves].forEach((leaf, index) => copies.set(leaf, clonedLeaves[index]));
  for (const fill of fills) fill();
  for (const value of transfer) {
    if (closesWhenMoved(value)) value.close();
    if (value instanceof MessagePort) mailboxOf(value).realm = realm;
  }
  return copyOf(message);
}

/** The receiving end of a port, a worker or a worker's scope. It holds messages until it is opened. */
class Mailbox {
  /** @type {Event[] | null} */
  #held = [];
  isClosed = false;

  /** @param {EventTarget} target @param {any} realm @param {Clock} clock */
  constructor(target, realm, clock) {
    this.target = target;
    this.realm = realm;
    this.clock = clock;
  }

  /** @param {unknown} message @param {unknown} options */
  post(message, options) {
    const transfer = transferListOf(options);
    const data = cloneMessage(message, transfer, this.realm);
    const ports = transfer.filter((value) => value instanceof MessagePort);
    this.#deliver(Object.assign(new Event('message'), { data, ports, origin: '', source: null }));
  }

  /** @param {Event} event */
  #deliver(event) {
    if (this.#held) this.#held.push(event);
    else this.clock.queueTask(() => this.isClosed || this.target.dispatchEvent(event));
  }

  open() {
    const held = this.#held ?? [];
    this.#held = null;
    for (const event of held) this.#deliver(event);
  }
}

/** @type {WeakMap<MessagePort, { own: Mailbox, peer?: Mailbox }>} */
const ends = new WeakMap();
/** @param {MessagePort} port */
const mailboxOf = (port) => /** @type {Mailbox} */ (ends.get(port)?.own);

class MessagePort extends EventTarget {
  /** @type {Function | null} */
  #handler = null;

  /** @param {symbol} key */
  constructor(key) {
    requireInternal(key);
    super();
    this.addEventListener('message', (event) => this.#handler?.call(this, event));
  }

  get onmessage() {
    return this.#handler;
  }
  set onmessage(handler) {
    this.#handler = handler;
    this.start();
  }

  /** @param {unknown} message @param {unknown} options */
  postMessage(message, options) {
    if (!mailboxOf(this).isClosed) ends.get(this)?.peer?.post(message, options);
  }
  start() {
    mailboxOf(this).open();
  }
  close() {
    mailboxOf(this).isClosed = true;
  }
}
asInterface(MessagePort);
defineEventHandlers(MessagePort.prototype, ['messageerror']);

/** @param {any} realm @param {Clock} clock */
function messagingGlobals(realm, clock) {
  class MessageChannel {
    port1 = new MessagePort(INTERNAL);
    port2 = new MessagePort(INTERNAL);

    constructor() {
      const [first, second] = [this.port1, this.port2].map((port) => new Mailbox(port, realm, clock));
      ends.set(this.port1, { own: first, peer: second });
      ends.set(this.port2, { own: second, peer: first });
    }
  }
  return {
    MessageChannel,
    MessagePort,
    /** @param {unknown} value @param {unknown} options */
    structuredClone: (value, options) => cloneMessage(value, transferListOf(options), realm),
  };
}

module.exports = { Mailbox, messagingGlobals };
