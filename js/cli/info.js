'use strict';
// `navigator-gpu info`: what this machine offers, or why it offers nothing.

const { defaultLimits, describeAdapters } = require('../api/internals.js');
const { create } = require('../index.js');
const { UsageError, parseArguments } = require('./usage.js');

/** @param {{ adapter: GPUAdapter, name: string, driver: string, type: string, faults: string[] }} described */
function toReport({ adapter, name, driver, type, faults }) {
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  const limits = /** @type {Record<string, number>} */ (/** @type {unknown} */ (adapter.limits));
  return {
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
function toText({ name, driver, type, info, features, limits, faults }, index) {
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
  const { adapters, whyNone } = await describeAdapters(gpu);
  const reports = adapters.map(toReport);
  const hasAdapter = reports.length > 0;
  if (values.json) {
    const wgslLanguageFeatures = [...gpu.wgslLanguageFeatures].sort();
    const all = { adapters: reports, defaultLimits, wgslLanguageFeatures, whyNone: hasAdapter ? null : whyNone };
    console.log(JSON.stringify(all, null, 2));
  } else {
    console.log(hasAdapter ? reports.map(toText).join('\n\n') : `No adapter. ${whyNone}`);
  }
  return hasAdapter ? 0 : 1;
}

module.exports = { info };
