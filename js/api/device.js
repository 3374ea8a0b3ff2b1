// GPUDevice: opening it, its errors, and its loss. What it creates is in the module of each kind of object.
'use strict';

const { unmapAll } = require('./buffer.js');
const { Channel, addon } = require('./channel.js');
const { GPUUncapturedErrorEvent, errorFrom } = require('./errors.js');
const { requireFeature } = require('./features.js');
const { commands, wrap } = require('./generated.js');
const { observers } = require('./hooks.js');
const { GPUSupportedFeatures } = require('./setlike.js');
const { Handle, Stream } = require('./stream.js');
const { INTERNAL, isObject } = require('./webidl.js');

const SHADER_DIAGNOSTICS = ['bounds', 'races', 'print'];

/** The state of a GPUDevice's handle. */
class Device {
  /** Set at once by destroy() and loseDevice(), before `lost` settles. */
  ending = false;
  #stream;
  /** @type {(info: object) => void} */
  #settleLost = () => {};
  /** @type {any} */
  #errorHandler = null;
  /** @param {Event} event */
  #callErrorHandler = (event) => {
    if (typeof this.#errorHandler !== 'function') return;
    if (this.#errorHandler.call(this.wrapper, event) === false) event.preventDefault();
  };

  /**
   * @param {import('./adapter.js').Adapter} adapter
   * @param {{ label: string, defaultQueue: { label: string }, requiredFeatures: string[], requiredLimits: [string, number?][] }} descriptor
   * @returns {Promise<GPUDevice>}
   */
  static open(adapter, descriptor) {
    return new Promise((resolve) => {
      const device = new Device(adapter, descriptor, () => {
        resolve(device.wrapper);
        for (const observer of observers.deviceCreated) observer(device.wrapper);
      });
    });
  }

  /**
   * @param {import('./adapter.js').Adapter} adapter
   * @param {Parameters<typeof Device.open>[1]} descriptor
   * @param {() => void} onOpened Also called for a device that starts out lost.
   */
  constructor(adapter, { label, defaultQueue, requiredFeatures, requiredLimits }, onOpened) {
    const channel = new Channel((type, value) => this.#onNotification(type, value));
    this.options = adapter.host.options;
    // A trace times passes with queries of its own, and the program must not see the feature for them.
    const hidden = (this.options.trace ? ['timestamp-query'] : []).filter(
      (feature) => adapter.offer.features.includes(feature) && !requiredFeatures.includes(feature),
    );
    const limits = requiredLimits.filter(([, value]) => value !== undefined);
    const grant = channel.request((request) => {
      const { offer, host } = adapter;
      const answer = addon().requestDevice(
        offer.native,
        channel.target,
        request,
        [...requiredFeatures, ...hidden],
        limits,
        host.native,
      );
      if (answer.refusal === 'TypeError') throw new TypeError(answer.message);
      if (answer.refusal) throw new DOMException(answer.message, answer.refusal);
      return answer;
    }, onOpened);

    const stream = (this.#stream = new Stream(channel));
    stream.native = grant.native;
    stream.isIsolated = adapter.host.isIsolated;
    stream.device.text = label;
    stream.device.state = this;
    this.warn = adapter.host.options.onWarning;
    /** Whether shaders report, so that the process must not end before their submissions have. */
    this.awaitsReports = adapter.host.options.diagnostics.some((name) => SHADER_DIAGNOSTICS.includes(name));
    /** @type {Set<string>} */
    this.featureNames = new Set(grant.features);
    for (const feature of hidden) this.featureNames.delete(feature);
    this.adapterFeatures = adapter.offer.features;
    /** The feature that each unusable texture format lacks. @type {Map<string, string>} */
    this.lockedFormats = new Map(grant.lockedFormats);
    this.features = new GPUSupportedFeatures(INTERNAL, this.featureNames);
    this.limits = wrap.GPUSupportedLimits(grant.limits);
    this.adapterInfo = wrap.GPUAdapterInfo(adapter.shown);
    this.queue = wrap.GPUQueue(new Handle(stream, -1, 0, defaultQueue.label));
    this.lost = new Promise((resolve) => (this.#settleLost = resolve));
    /** @type {GPUDevice} */
    this.wrapper = wrap.GPUDevice(stream.device);
  }

  get onuncapturederror() {
    return this.#errorHandler;
  }

  set onuncapturederror(handler) {
    this.#errorHandler = isObject(handler) ? handler : null;
    const change = this.#errorHandler ? 'addEventListener' : 'removeEventListener';
    EventTarget.prototype[change].call(this.wrapper, 'uncapturederror', this.#callErrorHandler);
  }

  /** Calls made so far still report their errors. @param {'destroyed' | 'unknown'} reason @param {string} message */
  lose(reason, message) {
    const stream = this.#stream;
    if (this.ending) return;
    this.ending = true;
    stream.flush();
    // The loss is the answer, so the event loop waits for it.
    stream.channel.request(
      () => addon().loseDevice(stream.native, reason, message),
      () => {},
    );
  }

  /** @param {string} type @param {any} value */
  #onNotification(type, value) {
    if (type === 'error') this.#reportUncaptured(errorFrom(value));
    else if (type === 'warning') this.warn(value);
    else if (type === 'span') for (const observer of observers.span) observer(value, this.wrapper);
    else if (type === 'findings') this.#reportFindings(value);
    else if (type === 'lost') {
      this.ending = true;
      this.#settleLost(wrap.GPUDeviceLostInfo(value));
      this.#stream.channel.close();
      if (value.reason !== 'destroyed') this.warn(`A device was lost. ${value.message}`);
    }
  }

  /** @param {object[]} findings */
  #reportFindings(findings) {
    for (const finding of findings) for (const observer of observers.finding) observer(finding, this.wrapper);
  }

  /** @param {{ message: string }} error */
  #reportUncaptured(error) {
    const event = new GPUUncapturedErrorEvent('uncapturederror', { error, cancelable: true });
    if (!EventTarget.prototype.dispatchEvent.call(this.wrapper, event)) return;
    this.warn(`Uncaptured ${error.constructor.name}: ${error.message}`);
    for (const observer of observers.uncapturedError) observer(error, this.wrapper);
  }
}

const deviceSteps = {
  /** @param {Handle} self */
  destroy(self) {
    unmapAll(self.stream);
    self.state.lose('destroyed', 'GPUDevice.destroy() was called.');
  },

  /** @param {Handle} self */
  popErrorScope: (self) =>
    new Promise((resolve, reject) => {
      self.stream.request(
        (request) => commands.GPUDevice.popErrorScope(self, request),
        (type, value) => {
          if (type === 'refused') reject(new DOMException(value.message, 'OperationError'));
          else resolve(type === 'error' ? errorFrom(value) : null);
        },
      );
    }),

  /** @param {Handle} self @param {{ type: string, count: number }} descriptor */
  createQuerySet(self, descriptor) {
    if (descriptor.type === 'timestamp') requireFeature(self, 'timestamp-query', "A query set of type 'timestamp'");
    const querySet = commands.GPUDevice.createQuerySet(self, descriptor);
    querySet.state = descriptor;
    return querySet;
  },
};

module.exports = { Device, deviceSteps };
