'use strict';
// `navigator-gpu info`: what this machine offers, or why it offers nothing.

const { create } = require('../index.js');
const { defaultLimits, describeAdapters } = require('../api/internals.js');
const { resolveOptions } = require('../host/options.js');
const { findDriverlessGpus } = require('./system-gpus.js');
const { UsageError, parseArguments } = require('./usage.js');

/** @param {{ adapter: GPUAdapter, adapterIndex: number, name: string, driver: string, type: string, faults: string[] }} described */
function toReport({ adapter, adapterIndex, name, driver, type, faults }) {
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  const limits = /** @type {Record<string, number>} */ (/** @type {unknown} */ (adapter.limits));
  return {
    adapterIndex,
    name,
    driver,
    type,
    info: { vendor, architecture, device, description, isFallbackAdapter },
    features: [...adapter.features].sort(),
    limits: Object.fromEntries(Object.keys(defaultLimits).map((limit) => [limit, limits[limit]])),
    faults,
  };
}

/** @param {ReturnType<typeof toReport>} report @param {number} index */
function toText({ adapterIndex, name, driver, type, info, features, limits, faults }, index) {
  const nameWidth = Math.max(...Object.keys(limits).map((limit) => limit.length));
  /** @param {string} limit @param {unknown} value @param {unknown} usual */
  const row = (limit, value, usual) => `${limit.padEnd(nameWidth)}${`${value}`.padStart(14)}${`${usual}`.padStart(14)}`;
  /** @param {string} title @param {string[]} lines */
  const section = (title, lines) => [
    '',
    `  ${title}`,
    ...(lines.length > 0 ? lines : ['none']).map((line) => `    ${line}`),
  ];
  const rows = Object.entries(limits).map(([limit, value]) =>
    row(limit, value, /** @type {any} */ (defaultLimits)[limit]),
  );
  return [
    `Adapter ${index + 1}: ${name}`,
    `  Index:  ${adapterIndex} (for the adapterIndex option)`,
    `  Type:   ${type}`,
    `  Driver: ${driver}`,
    `  Vendor: ${[info.vendor, info.architecture].filter(Boolean).join(', ') || 'unknown'}`,
    ...section('Known driver faults', faults),
    ...section('Features', features),
    ...section('Limits', [row('', 'adapter', 'default'), ...rows]),
  ].join('\n');
}

/** @param {string[]} args */
async function info(args) {
  const { values, positionals } = parseArguments(args, { json: { type: 'boolean' } });
  if (positionals.length > 0) throw new UsageError(`info takes no file, but got '${positionals[0]}'.`);
  // The report says all that the warnings would.
  const gpu = create({ onWarning() {} });
  const { adapters, warning, passedOver, pciIds } = await describeAdapters(gpu);
  const reports = adapters.map(toReport);
  const hasAdapter = reports.length > 0;
  const { enabled, identifiers } = resolveOptions(undefined);
  const withoutDriver = enabled && identifiers === 'full' ? findDriverlessGpus(pciIds) : [];
  if (values.json) {
    const wgslLanguageFeatures = [...gpu.wgslLanguageFeatures].sort();
    const whyNone = hasAdapter ? null : warning;
    const all = { adapters: reports, defaultLimits, wgslLanguageFeatures, whyNone, passedOver, withoutDriver };
    console.log(JSON.stringify(all, null, 2));
  } else {
    const found = hasAdapter ? [...reports.map(toText), ...passedOver] : [`No adapter. ${warning}`];
    console.log([...found, ...withoutDriver].join('\n\n'));
  }
  return hasAdapter ? 0 : 1;
}

module.exports = { info };
