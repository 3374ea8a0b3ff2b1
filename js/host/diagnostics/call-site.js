// Where in the program a WebGPU call was made.
'use strict';

const path = require('node:path');

const OWN_CODE = typeof __dirname === 'string' ? path.dirname(path.dirname(__dirname)) + path.sep : '';
const FRAMES = 30;

/** The lines of the stack that are the program's, innermost first, each as "at name (file:line:column)". */
function programFrames() {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = FRAMES;
  const { stack } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return `${stack}`
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => /^at .*:\d+:\d+\)?$/.test(line) && !line.includes(OWN_CODE) && !/[( ]node:/.test(line));
}

/**
 * The call, as the last lines of a message. When a library made it, the program's own call into that comes first.
 * @returns {string} Empty when the program has no frame on the stack.
 */
function callSite() {
  const frames = programFrames();
  const own = frames.find((frame) => !/[\\/]node_modules[\\/]/.test(frame));
  const lines = own && own !== frames[0] ? [own.replace(/^at/, 'from'), frames[0]] : frames.slice(0, 1);
  return lines.map((line) => `\n    ${line}`).join('');
}

module.exports = { callSite };
