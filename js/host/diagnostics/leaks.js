// The diagnostic 'leaks': buffers and textures that are collected, or left at exit, without destroy().
//
// Destroying or losing a device frees all that it has, so none of that is a leak.
'use strict';

const { observers } = require('../../api/hooks.js');
const { callSite } = require('./call-site.js');

/** @typedef {import('../../api/stream.js').Handle} Handle */
/** @typedef {{ ledger: Ledger, type: string, site: string, label: string, bytes: number }} Resource */

/** @type {Record<string, string>} */
const MADE_BY = { 'GPUDevice.createBuffer': 'GPUBuffer', 'GPUDevice.createTexture': 'GPUTexture' };

/** Those that have anything left to report. @type {Set<Ledger>} */
const ledgers = new Set();
/** @type {FinalizationRegistry<Resource>} */
const collector = new FinalizationRegistry((resource) => resource.ledger.noteCollected(resource));

function reportAtExit() {
  for (const ledger of ledgers) ledger.close();
}

/** The resources of one device. It holds neither them nor the device. */
class Ledger {
  /** @type {Set<Resource>} */
  #live = new Set();
  /** @type {Resource[]} */
  #collected = [];
  /** @type {WeakMap<Handle, Resource>} */
  #resources = new WeakMap();
  #device;
  #warn;

  /** @param {import('../../api/device.js').Device} device */
  constructor(device) {
    this.#device = new WeakRef(device.wrapper);
    this.#warn = device.warn;
    void device.lost.then(() => this.forgetAll());
  }

  /** @param {Handle} handle @param {string} type */
  add(handle, type) {
    const resource = { ledger: this, type, site: callSite(), label: handle.label, bytes: handle.state.size ?? 0 };
    this.#live.add(resource);
    this.#resources.set(handle, resource);
    collector.register(handle, resource);
    if (!process.listeners('exit').includes(reportAtExit)) process.on('exit', reportAtExit);
    ledgers.add(this);
  }

  /** @param {Handle} handle */
  forget(handle) {
    this.#live.delete(/** @type {Resource} */ (this.#resources.get(handle)));
  }

  forgetAll() {
    this.#live.clear();
    this.#reportCollected();
  }

  /** One collection is reported as one sum. @param {Resource} resource */
  noteCollected(resource) {
    if (this.#live.delete(resource) && this.#collected.push(resource) === 1) {
      void Promise.resolve().then(() => this.#reportCollected());
    }
  }

  close() {
    this.#reportCollected();
    this.#report([...this.#live], 'left at exit');
  }

  #reportCollected() {
    this.#report(this.#collected.splice(0), 'collected');
    if (this.#live.size === 0) ledgers.delete(this);
  }

  /** @param {Resource[]} resources @param {string} fate */
  #report(resources, fate) {
    /** @type {Map<string, Resource & { count: number }>} */
    const sums = new Map();
    for (const resource of resources) {
      const place = `${resource.type} ${fate}${resource.site}`;
      const sum = sums.get(place) ?? { ...resource, bytes: 0, count: 0 };
      sums.set(place, { ...sum, bytes: sum.bytes + resource.bytes, count: sum.count + 1 });
    }
    const device = this.#device.deref();
    for (const [place, { type, site, label, bytes, count }] of sums) {
      const what = `${count} ${type}${count === 1 ? '' : 's'}${label && ` "${label}"`}${bytes ? ` of ${bytes} bytes` : ''}`;
      const message = `Leak: ${what} ${count === 1 ? 'was' : 'were'} ${fate} without destroy(). Made${site}`;
      const finding = { kind: 'leak', place, message, label, line: 0, column: 0, count };
      if (device) for (const observer of observers.finding) observer(finding, device);
      else this.#warn(message);
    }
  }
}

/** @param {import('../../api/device.js').Device} device @returns {import('../../api/behaviours.js').Interceptor} */
function leaksInterceptor(device) {
  const ledger = new Ledger(device);
  return ({ name, self }, proceed) => {
    const result = proceed();
    if (name in MADE_BY && !device.ending) ledger.add(result, MADE_BY[name]);
    else if (name === 'GPUDevice.destroy') ledger.forgetAll();
    else if (name.endsWith('.destroy')) ledger.forget(self);
    return result;
  };
}

module.exports = { leaksInterceptor };
