// navigator.gpu: one host's options, and the search for adapters.
'use strict';

const { Adapter } = require('./adapter.js');
const { Channel, addon } = require('./channel.js');
const { classes, unwrap, wrap } = require('./generated.js');
const { WGSLLanguageFeatures } = require('./setlike.js');
const idl = require('./webidl.js');

/**
 * The options that are read here. The addon reads the rest.
 * @typedef {object} HostOptions
 * @property {string} identifiers
 * @property {string[]} diagnostics
 * @property {string} trace
 * @property {((fields: string[]) => boolean | Promise<boolean>) | null} allowUnmask
 * @property {(message: string) => void} onWarning
 * @property {boolean} enabled
 * @property {'none' | 'process'} isolation
 * @property {boolean} sandbox
 * @property {boolean} requiresIsolation False when only the preset asks for it.
 * @property {string} whyNoGpuProcess '' when one may be tried.
 * @property {() => Promise<void>} [onNoAdapter] May reject, in place of the warning and the null.
 */
/** @typedef {{ powerPreference?: string, forceFallbackAdapter?: boolean, featureLevel?: string }} AdapterRequest */
/**
 * @typedef {object} SearchNotes What the search for adapters has to say beside them.
 * @property {string} warning Why there is none, or why a software one comes first. Otherwise ''.
 * @property {string[]} passedOver A sentence for each adapter that is not offered.
 * @property {number[]} pciIds Of every GPU that has a driver: the vendor's id in the high half.
 */

const FEATURE_LEVELS = ['core', 'compatibility'];
/** A GPU process may be killed while it looks for adapters, and the next may do better. */
const SEARCH_ATTEMPTS = 3;

/** The implementation of a GPU object. Making one loads nothing. */
class Host {
  /** The fields of GPUAdapterInfo that allowUnmask has agreed to. @type {Set<string>} */
  unmasked = new Set();
  /** The warnings that are given only once. @type {Set<string>} */
  warned = new Set();
  #resolveOptions;
  /** @type {HostOptions | undefined} */
  #options;
  /** @type {unknown} */
  #native;
  /** @type {object | undefined} */
  #languageFeatures;
  #hasGivenUpIsolation = false;
  #hasStarted = false;

  /** @param {() => HostOptions} resolveOptions */
  constructor(resolveOptions) {
    this.#resolveOptions = resolveOptions;
  }

  get options() {
    return (this.#options ??= this.#resolveOptions());
  }

  get native() {
    return (this.#native ??= addon().createHost(this.options, this.isIsolated, this.options.sandbox));
  }

  get isIsolated() {
    return this.options.isolation === 'process' && !this.#hasGivenUpIsolation;
  }

  /** @param {string} warning */
  warnOnce(warning) {
    if (this.warned.has(warning)) return;
    this.warned.add(warning);
    this.options.onWarning(warning);
  }

  get wgslLanguageFeatures() {
    return (this.#languageFeatures ??= new WGSLLanguageFeatures(idl.INTERNAL, addon().languageFeatures()));
  }

  /**
   * @param {AdapterRequest} wanted
   * @returns {Promise<{ adapters: Adapter[] } & SearchNotes>} Best first.
   */
  async findAdapters(wanted = {}) {
    const { enabled, requiresIsolation, whyNoGpuProcess } = this.options;
    const isForbidden = this.isIsolated && enabled && whyNoGpuProcess !== '';
    let failure = `The GPU process could not be started (${whyNoGpuProcess}).`;
    for (let attempt = 0; attempt < SEARCH_ATTEMPTS && !isForbidden; attempt++) {
      const { type, value } = await this.#search(wanted);
      this.#hasStarted ||= type !== 'refused';
      if (type === 'adapters') {
        const { offers, ...notes } = /** @type {{ offers: import('./adapter.js').Offer[] } & SearchNotes} */ (value);
        return { adapters: offers.map((offer) => new Adapter(this, offer)), ...notes };
      }
      failure = value.message;
    }
    // Once a process has run, a shader may be to blame, and must not be able to get the driver out of its sandbox.
    if (this.isIsolated && (requiresIsolation || this.#hasStarted)) {
      return { adapters: [], warning: `No adapter: ${failure}`, passedOver: [], pciIds: [] };
    }
    if (this.isIsolated) {
      this.#hasGivenUpIsolation = true;
      this.#native = undefined;
      this.options.onWarning(
        `${failure} The driver runs in this process instead, with no sandbox. To refuse that, set isolation: 'process'.`,
      );
    }
    return this.findAdapters(wanted);
  }

  /**
   * A GPU process that ends first gives 'lost', and one that never started gives 'refused'.
   * @param {AdapterRequest} wanted
   * @returns {Promise<{ type: string, value: any }>}
   */
  #search({ powerPreference, forceFallbackAdapter = false, featureLevel }) {
    const compatibility = featureLevel === 'compatibility';
    const channel = new Channel((_, warning) => this.warnOnce(warning));
    return new Promise((resolve) => {
      channel.request(
        (request) =>
          addon().findAdapters(
            this.native,
            channel.target,
            request,
            powerPreference,
            forceFallbackAdapter,
            compatibility,
          ),
        (type, value) => resolve({ type, value }),
      );
    });
  }

  expireAdapters() {
    if (this.#native) addon().expireAdapters(this.#native);
  }

  crashProcess() {
    if (!this.isIsolated)
      throw new TypeError("crashGpuProcess: gpu has no process. Create it with isolation: 'process'.");
    if (this.#native) addon().crashProcess(this.#native);
  }
}

const gpuSteps = {
  /** @param {Host} self @param {Required<AdapterRequest>} wanted */
  async requestAdapter(self, wanted) {
    if (!FEATURE_LEVELS.includes(wanted.featureLevel)) {
      self.options.onWarning(`No adapter: featureLevel is '${wanted.featureLevel}', not 'core' or 'compatibility'.`);
      return null;
    }
    const { adapters, warning } = await self.findAdapters(wanted);
    if (adapters.length === 0) await self.options.onNoAdapter?.();
    if (warning && !self.warned.has(warning)) self.options.onWarning(warning);
    if (adapters.length === 0) return null;
    self.warned.add(warning);
    return wrap.GPUAdapter(adapters[0]);
  },

  getPreferredCanvasFormat: () => 'bgra8unorm',
};

// Spellings that the standard has dropped, and that libraries still use.
const olderMembers = {
  /** @param {unknown} hints */
  async requestAdapterInfo(hints = []) {
    const what = 'GPUAdapter.requestAdapterInfo: unmaskHints';
    /** @type {Adapter} */
    const self = unwrap.GPUAdapter(this, 'this');
    return self.requestInfo(
      idl.toSequence(hints, idl.iteratorMethodOf(hints), what, (hint) => idl.toDOMString(hint, what)),
    );
  },

  /** @returns {boolean} */
  get isFallbackAdapter() {
    return unwrap.GPUAdapter(this, 'this').offer.isFallbackAdapter;
  },
};
Object.defineProperties(classes.GPUAdapter.prototype, Object.getOwnPropertyDescriptors(olderMembers));

module.exports = { Host, gpuSteps };
