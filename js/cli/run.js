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
const { filmFormatOf } = require('../web/video/film-writer.js');
const { frameNumber } = require('./run-output.js');
const { UsageError, parseArguments } = require('./usage.js');

/**
 * @typedef {object} Job
 * @property {string} url
 * @property {number | null} frames Null: until the window is closed.
 * @property {number} fps
 * @property {boolean} inWindow
 * @property {{ width: number, height: number } | null} size
 * @property {string | null} out
 * @property {string} [selector]
 * @property {string[]} clicks
 * @property {boolean} printsText
 * @property {boolean} allowNet
 * @property {boolean} diagnostics
 * @property {string} [trace]
 * @property {number} parentId The process that waits for it.
 */

const flags = /** @type {const} */ ({
  'allow-net': { type: 'boolean' },
  canvas: { type: 'string' },
  click: { type: 'string', multiple: true },
  fps: { type: 'string' },
  diagnostics: { type: 'boolean' },
  frames: { type: 'string' },
  out: { type: 'string' },
  size: { type: 'string' },
  text: { type: 'boolean' },
  trace: { type: 'string' },
  window: { type: 'boolean' },
});

const largestSide = 16384;
const defaultFps = 60;
const maxFps = 1000;
const defaultFilmSeconds = 5;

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

/** How many frames to run, how fast, and where they go. @param {{ frames?: string, fps?: string, out?: string, window?: boolean }} values */
function toFrameOptions({ frames, fps, out, window: inWindow = false }) {
  const film = out === undefined ? undefined : filmFormatOf(out);
  if (frames !== undefined && !/^0*[1-9]\d*$/.test(frames)) {
    throw new UsageError(`--frames (${frames}) is not a whole number from 1 up.`);
  }
  if (fps !== undefined && !(/^\d+(\.\d+)?$/.test(fps) && Number(fps) >= 1 && Number(fps) <= maxFps)) {
    throw new UsageError(`--fps (${fps}) is not a number from 1 to ${maxFps}.`);
  }
  if (out !== undefined && !film && !/\.png$/i.test(out)) {
    throw new UsageError(`--out (${out}) does not end in .png, .mp4, .webm or .gif.`);
  }
  if (inWindow && (fps !== undefined || film || frameNumber.test(out ?? ''))) {
    throw new UsageError('--window runs in real time, so it takes no --fps, and its --out can only be one PNG file.');
  }
  const rate = Number(fps ?? Math.min(defaultFps, film?.maxFps ?? defaultFps));
  const defaultFrames = inWindow ? null : film ? Math.round(rate * defaultFilmSeconds) : 1;
  return {
    frames: frames ? Number(frames) : defaultFrames,
    fps: rate,
    out: out ?? (inWindow ? null : 'canvas.png'),
    inWindow,
  };
}

/** @param {string[]} args @returns {Job} */
function toJob(args) {
  const { values, positionals } = parseArguments(args, flags);
  const { size, canvas, click = [], text = false } = values;
  const allowNet = values['allow-net'] ?? false;
  if (positionals.length !== 1) throw new UsageError(`run takes one page or script, but got ${positionals.length}.`);
  const viewport = size === undefined ? null : toSize(size);
  return {
    url: toUrl(positionals[0], allowNet),
    ...toFrameOptions(values),
    size: viewport,
    selector: canvas,
    clicks: click,
    printsText: text,
    allowNet,
    diagnostics: values.diagnostics ?? false,
    trace: values.trace,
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
