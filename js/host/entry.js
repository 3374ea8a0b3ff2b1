// What the package exports; js/index.d.ts documents it. Loading it changes no global and loads no addon.
//
// All of js/api loads here, and none of it later: a test runner may have emptied its module registry by then.
'use strict';

const { findEmbeddedDriver, loadAddon, notBuilt, whyNoGpuProcess } = require('./addon.js');

try {
  require('../api/behaviours.js');
} catch (error) {
  throw /** @type {any} */ (error).code === 'MODULE_NOT_FOUND' ? notBuilt() : error;
}

const { addon } = require('../api/channel.js');
const { errorClasses } = require('../api/errors.js');
const { classes, namespaces, unwrap, wrap } = require('../api/generated.js');
const { Host } = require('../api/gpu.js');
const { providers } = require('../api/hooks.js');
const { GPUSupportedFeatures, WGSLLanguageFeatures } = require('../api/setlike.js');
const { toDOMString } = require('../api/webidl.js');
const { unknownAdapterError } = require('./dawn-flags.js');
const { settleTrace } = require('./diagnostics/index.js');
const { findings } = require('./findings.js');
const { resolveOptions } = require('./options.js');
const { GPUCanvasContext } = require('../api/canvas-context.js');

/** @typedef {ReturnType<typeof resolveOptions>} ResolvedOptions */

providers.loadAddon = loadAddon;

const handWritten = [...errorClasses, GPUSupportedFeatures, WGSLLanguageFeatures, GPUCanvasContext];

/** @type {Record<string, unknown>} */
const globals = { ...classes, ...namespaces, ...Object.fromEntries(handWritten.map((type) => [type.name, type])) };

/** @param {() => ResolvedOptions} resolve @param {() => Promise<void>} [onNoAdapter] */
const newHost = (resolve, onNoAdapter) =>
  new Host(() => {
    const options = resolve();
    return {
      ...options,
      onNoAdapter,
      embeddedDriverPath: options.embeddedDriver ? findEmbeddedDriver() : '',
      whyNoGpuProcess: options.isolation === 'process' ? whyNoGpuProcess() : '',
    };
  });

/** Reads the environment when it is first used, so that a bad variable cannot fail a require(). @type {GPU} */
const gpu = wrap.GPU(newHost(() => settleTrace(resolveOptions(undefined))));

/** @param {unknown} value @returns {Host} */
const hostOf = (value) => unwrap.GPU(value, 'gpu');

/** @param {any} [options] @returns {GPU} */
function create(options) {
  const resolved = settleTrace(resolveOptions(options));
  const namesAdapter = Array.isArray(options) && options.some((flag) => flag.startsWith('adapter='));
  const onNoAdapter = namesAdapter ? () => refuseUnknownAdapter(resolved) : undefined;
  return wrap.GPU(newHost(() => resolved, onNoAdapter));
}

/** Tools that were written for `webgpu` list adapters by naming one that is not there. @param {ResolvedOptions} options */
async function refuseUnknownAdapter(options) {
  /** @param {Partial<ResolvedOptions>} changes */
  const find = async (changes) => (await newHost(() => ({ ...options, ...changes })).findAdapters()).adapters;
  if ((await find({})).length > 0) return;
  const others = await find({ adapter: '' });
  if (others.length > 0) throw unknownAdapterError(others.map(({ offer }) => offer.name));
}

/** @param {object} target @param {string} name @param {unknown} value @param {boolean} enumerable */
const define = (target, name, value, enumerable) =>
  Object.defineProperty(target, name, { value, enumerable, writable: true, configurable: true });

/** @param {any} [options] @returns {GPU} */
function install(options) {
  const installed = options === undefined ? gpu : create(options);
  for (const [name, value] of Object.entries(globals)) define(globalThis, name, value, false);
  if (globalThis.navigator == null) define(globalThis, 'navigator', {}, true);
  define(globalThis.navigator, 'gpu', installed, true);
  return installed;
}

/** @param {GPU} of @returns {Promise<GPUAdapter[]>} */
async function listAdapters(of = gpu) {
  const { adapters } = await hostOf(of).findAdapters();
  return adapters.map((adapter) => wrap.GPUAdapter(adapter));
}

/** @param {GPUDevice} device @param {string} message */
function loseDevice(device, message = 'loseDevice() was called.') {
  unwrap.GPUDevice(device, 'device').state.lose('unknown', toDOMString(message, 'message'));
}

/** @param {GPU} of */
function expireAdapters(of = gpu) {
  hostOf(of).expireAdapters();
}

/** @param {GPU} of */
function crashGpuProcess(of = gpu) {
  hostOf(of).crashProcess();
}

/** @param {GPUDevice} device @returns {{ buffers: number, textures: number, reserved: number }} */
function memoryUsage(device) {
  const { stream } = unwrap.GPUDevice(device, 'device');
  stream.flush();
  return addon().memoryUsage(stream.native);
}

module.exports = {
  crashGpuProcess,
  create,
  expireAdapters,
  findings,
  globals,
  gpu,
  install,
  listAdapters,
  loseDevice,
  memoryUsage,
};
