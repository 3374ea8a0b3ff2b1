// GPUAdapter: what the host's policy lets a program see of one physical device, and the request for a device.
'use strict';

const { Device } = require('./device.js');
const { wrap } = require('./generated.js');
const { GPUSupportedFeatures } = require('./setlike.js');
const { INTERNAL } = require('./webidl.js');

/**
 * @typedef {Record<string, string>} Identity The four strings of GPUAdapterInfo.
 * @typedef {object} Offer As the addon gives it.
 * @property {unknown} native
 * @property {string[]} features
 * @property {Record<string, number>} limits
 * @property {Identity} identity
 * @property {Identity} maskedIdentity
 * @property {number} subgroupMinSize
 * @property {number} subgroupMaxSize
 * @property {boolean} isFallbackAdapter
 * @property {number} adapterIndex
 * @property {string} name
 * @property {string} driver
 * @property {string} type
 * @property {string[]} faults
 */

class Adapter {
  /** @param {import('./gpu.js').Host} host @param {Offer} offer */
  constructor(host, offer) {
    this.host = host;
    this.offer = offer;
    this.features = new GPUSupportedFeatures(INTERNAL, offer.features);
    this.limits = wrap.GPUSupportedLimits(offer.limits);
    this.shown = this.currentInfo();
    this.info = wrap.GPUAdapterInfo(this.shown);
  }

  /** What GPUAdapterInfo may show, given the consent so far. */
  currentInfo() {
    const { identity, maskedIdentity, subgroupMinSize, subgroupMaxSize, isFallbackAdapter } = this.offer;
    const strings = { ...maskedIdentity };
    for (const field of this.host.unmasked) strings[field] = identity[field];
    return { ...strings, subgroupMinSize, subgroupMaxSize, isFallbackAdapter };
  }

  /** @param {string[]} hints */
  async requestInfo(hints) {
    const { identity, maskedIdentity } = this.offer;
    const { unmasked, options } = this.host;
    const isMasked = (/** @type {string} */ field) => identity[field] !== maskedIdentity[field] && !unmasked.has(field);
    const fields = [...new Set(hints)].filter((field) => Object.hasOwn(identity, field) && isMasked(field));
    const { allowUnmask, identifiers } = options;
    if (fields.length > 0 && identifiers !== 'none') {
      if ((await allowUnmask?.([...fields])) !== true) {
        throw new DOMException(`The host does not allow unmasking ${fields.join(' and ')}.`, 'NotAllowedError');
      }
      for (const field of fields) unmasked.add(field);
    }
    return wrap.GPUAdapterInfo(this.currentInfo());
  }
}

const adapterSteps = { requestDevice: Device.open };

module.exports = { Adapter, adapterSteps };
