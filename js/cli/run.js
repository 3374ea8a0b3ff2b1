'use strict';
// `navigator-gpu run`: checks the arguments, and runs the page in a child process, because ES modules in a realm of
// their own need flags that Node takes only at start-up.

const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { fileURLToPath, pathToFileURL } = require('node:url');
const { nodeFlags } = require('../page/realm/modules.js');
const { findFile } = require('../web/resources.js');
const { UsageError, parseArguments } = require('./usage.js');

/**
 * @typedef {object} Job
 * @property {string} url
 * @property {number} frames
 * @property {{ width: number, height: number } | null} size
 * @property {string} out
 * @property {string} [selector]
 * @property {string[]} clicks
 * @property {boolean} printsText
 * @property {boolean} allowNet
 * @property {number} parentId The process that waits for it.
 */

const flags = /** @type {const} */ ({
  'allow-net': { type: 'boolean' },
  canvas: { type: 'string' },
  click: { type: 'string', multiple: true },
  frames: { type: 'string' },
  out: { type: 'string' },
  size: { type: 'string' },
  text: { type: 'boolean' },
});

const largestSide = 16384;

/** A folder stands for its index.html, and a query may follow the name. @param {string} argument @param {boolean} allowNet */
function toUrl(argument, allowNet) {
  if (/^https?:\/\//i.test(argument)) {
    if (!URL.canParse(argument)) throw new UsageError(`${argument} is not a valid address.`);
    if (!allowNet) throw new UsageError(`${argument} is on the network. Add --allow-net, or save the page first.`);
    return new URL(argument).href;
  }
  const [, given = argument, suffix = ''] = findFile(argument) ? [] : (/^(.*?)([?#].*)$/s.exec(argument) ?? []);
  const name = /^file:\/\//i.test(given) ? fileURLToPath(given) : given;
  const found = findFile(name) ?? name;
  const file = fs.statSync(found, { throwIfNoEntry: false })?.isDirectory() ? path.join(found, 'index.html') : found;
  if (fs.existsSync(file) && /\.(?!x?html?$|[cm]?js$)\w+$/i.test(file)) {
    throw new UsageError(`${argument} is neither a page (.html) nor a script (.js, .mjs, .cjs).`);
  }
  return new URL(suffix, pathToFileURL(file)).href;
}

/** @param {string} text */
function toSize(text) {
  const [width, height] = (/^(\d+)[x×](\d+)$/i.exec(text) ?? []).slice(1).map(Number);
  if (![width, height].every((side) => side >= 1 && side <= largestSide)) {
    throw new UsageError(`--size (${text}) is not like 800x600, with each side from 1 to ${largestSide}.`);
  }
  return { width, height };
}

/** @param {string[]} args @returns {Job} */
function toJob(args) {
  const { values, positionals } = parseArguments(args, flags);
  const { frames = '1', size, out = 'canvas.png', canvas, click = [], text = false } = values;
  const allowNet = values['allow-net'] ?? false;
  if (positionals.length !== 1) throw new UsageError(`run takes one page or script, but got ${positionals.length}.`);
  if (!/^0*[1-9]\d*$/.test(frames)) throw new UsageError(`--frames (${frames}) is not a whole number from 1 up.`);
  if (!/\.png$/i.test(out)) throw new UsageError(`--out (${out}) does not end in .png, the only format written.`);
  const viewport = size === undefined ? null : toSize(size);
  return {
    url: toUrl(positionals[0], allowNet),
    frames: Number(frames),
    size: viewport,
    out,
    selector: canvas,
    clicks: click,
    printsText: text,
    allowNet,
    parentId: process.pid,
  };
}

/** @param {string[]} args */
async function run(args) {
  const job = JSON.stringify(toJob(args));
  const execArgv = [...process.execArgv, ...nodeFlags, '--disable-warning=ExperimentalWarning'];
  const child = spawn(process.execPath, [...execArgv, require.resolve('./run-job.js'), job], { stdio: 'inherit' });
  for (const signal of /** @type {const} */ (['SIGINT', 'SIGTERM', 'SIGHUP'])) {
    process.once(signal, () => {
      child.kill('SIGKILL');
      process.kill(process.pid, signal);
    });
  }
  const [status, signal] = await once(child, 'exit');
  if (signal) throw new Error(`The page's process was ended by ${signal}.`);
  return status;
}

module.exports = { run };
