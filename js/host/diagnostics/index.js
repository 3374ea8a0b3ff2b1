// Attaches the diagnostics that run in JS, and the trace, to each device whose options ask for them.
'use strict';

const path = require('node:path');
const { intercept } = require('../../api/behaviours.js');
const { unwrap } = require('../../api/generated.js');
const { observers } = require('../../api/hooks.js');
const { leaksInterceptor } = require('./leaks.js');
const { stacksInterceptor } = require('./stacks.js');
const { traceInterceptors } = require('./trace.js');
const { openTrace } = require('./trace-file.js');

observers.deviceCreated.add((wrapper) => {
  /** @type {import('../../api/device.js').Device} */
  const device = unwrap.GPUDevice(wrapper, 'device').state;
  const { diagnostics, trace, onWarning } = device.options;
  if (diagnostics.includes('stacks')) intercept(device, stacksInterceptor());
  if (diagnostics.includes('leaks')) intercept(device, leaksInterceptor(device));
  if (trace) for (const each of traceInterceptors(device, openTrace(trace, onWarning))) intercept(device, each);
});

/**
 * Opens the trace, so that a bad name fails with the options. Its name is made absolute, as the program may move on.
 * @template {{ trace: string, onWarning: (message: string) => void }} Options
 * @param {Options} options
 */
function settleTrace(options) {
  if (!options.trace) return options;
  openTrace(options.trace, options.onWarning);
  return { ...options, trace: path.resolve(options.trace) };
}

module.exports = { settleTrace };
