// The trace option: what JS, the core and the GPU spend on one device, as spans of a trace file.
'use strict';

const { observers } = require('../../api/hooks.js');
const { PassTimer } = require('./pass-timer.js');
const { now } = require('./trace-file.js');

/** @typedef {import('./trace-file.js').TraceFile} TraceFile */
/** @typedef {import('../../api/behaviours.js').Interceptor} Interceptor */

/** The calls that move data, each of which gets a span of its own. */
const TRANSFERS = /^GPUQueue\.(write|copy)|^GPUBuffer\.(getMappedRange|unmap)$/;

/** @type {WeakMap<GPUDevice, TraceFile>} */
const traces = new WeakMap();

/** A span for every draw would bury the rest. So the calls up to a submit, or of one task, make one. @param {TraceFile} trace @returns {Interceptor} */
function callsInterceptor(trace) {
  /** @type {{ start: number, end: number, calls: number, inCalls: number } | undefined} */
  let run;
  function endRun() {
    if (!run) return;
    const { start, end, calls, inCalls } = run;
    const args = { calls, 'microseconds inside them': Math.round(inCalls) };
    trace.add({ track: 'JS', category: 'js', name: 'JS', start, duration: end - start, args });
    run = undefined;
  }
  return ({ name, self }, proceed) => {
    const start = now();
    const result = proceed();
    const end = now();
    if (!run) trace.beforeFlush(endRun);
    run = { start: run?.start ?? start, end, calls: (run?.calls ?? 0) + 1, inCalls: (run?.inCalls ?? 0) + end - start };
    if (name === 'GPUQueue.submit') endRun();
    const args = { label: self.label };
    if (TRANSFERS.test(name))
      trace.add({ track: 'Transfers', category: 'transfer', name, start, duration: end - start, args });
    if (!(result instanceof Promise)) return result;
    return result.finally(() => {
      trace.add({ track: 'Waits', category: 'wait', name, start: end, duration: now() - end, args });
    });
  };
}

observers.span.add(({ category, name, start, duration }, device) => {
  const trace = traces.get(device);
  trace?.add({ track: category === 'compile' ? 'Compiles' : 'Core', category, name, start, duration });
});

/** @param {import('../../api/device.js').Device} device @param {TraceFile} trace @returns {Interceptor[]} */
function traceInterceptors(device, trace) {
  traces.set(device.wrapper, trace);
  if (device.adapterFeatures.includes('timestamp-query'))
    return [callsInterceptor(trace), new PassTimer(trace).intercept];
  device.warn("The trace will have no GPU times, since this adapter lacks 'timestamp-query'.");
  return [callsInterceptor(trace)];
}

module.exports = { traceInterceptors };
