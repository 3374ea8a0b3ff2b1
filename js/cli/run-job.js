'use strict';
// The child process of `navigator-gpu run`: runs the page, saves its frames, and reports. Its argument is the job.

const path = require('node:path');
const { inspect } = require('node:util');
const { addon } = require('../api/channel.js');
const { PageRun } = require('../page/run.js');
const { evenFrames } = require('../page/time/clock.js');
const { openOutput } = require('./run-output.js');
const { PageWindow } = require('./run-window.js');
const { failOnFindings, summarizeTrace } = require('./profile.js');

/** @import { Pixels } from '../web/image/pixels.js' */
/** @import { Output } from './run-output.js' */
/** @import { Job } from './run.js' */

const defaultSize = { width: 800, height: 600 };
const ownCode = path.join(__dirname, '..', path.sep);
const progressPeriodMs = 250;

let showsProgress = false;
/** @type {Set<string>} */
const said = new Set();

function clearProgress() {
  if (showsProgress) process.stderr.write('\r\x1b[K');
  showsProgress = false;
}

/** Says each thing once. @param {string} message */
function say(message) {
  if (said.has(message)) return;
  said.add(message);
  clearProgress();
  console.error(`navigator-gpu: ${message}`);
}

/** The message, and those lines of the stack that are the page's. @param {any} error */
function describe(error) {
  if (typeof error?.stack !== 'string') return `Uncaught ${error?.message ?? inspect(error)}`;
  const isForeign = (/** @type {string} */ line) =>
    /^\s+at /.test(line) && (line.includes(ownCode) || /node:|node_modules[\\/]jsdom[\\/]|<anonymous>\)?$/.test(line));
  const stack = error.stack.includes(error.message) ? error.stack : `${error}\n${error.stack}`;
  const lines = stack.split('\n').filter((/** @type {string} */ line) => !isForeign(line));
  return lines.join('\n').replace(/^Error: /, '');
}

/** @param {unknown} error @returns {never} */
function fail(error) {
  say(describe(error));
  process.exit(1);
}

/** @param {number} total @returns {(done: number) => void} */
function progressMeter(total) {
  let start = 0;
  let lastShown = 0;
  return (done) => {
    const now = performance.now();
    if (done === 1) start = lastShown = now; // Loading the page says nothing of the pace.
    if (!process.stderr.isTTY || now - lastShown < progressPeriodMs) return;
    lastShown = now;
    const secondsLeft = Math.ceil((((now - start) / (done - 1)) * (total - done)) / 1000);
    process.stderr.write(`\r\x1b[Kframe ${done} of ${total}, about ${secondsLeft} s left\r`);
    showsProgress = true;
  };
}

/**
 * The command cannot pass on a SIGKILL, and a page may never yield, so the system is asked to end this process with it.
 * @param {number} parentId
 */
function endWithParent(parentId) {
  addon().endWithParent();
  if (process.ppid !== parentId) process.exit(1);
}

/** @param {Pixels} picture @param {Job} job */
function describeSize({ width, height }, { size, inWindow }) {
  const isOwnSize = size && !inWindow && (width !== size.width || height !== size.height);
  return `${width}x${height}${isOwnSize ? ', the size that the page chose' : ''}`;
}

/**
 * @param {PageRun} page @param {Job} job @param {Output} output
 * @returns {Promise<string | null>} What was saved. Null for a page that only computes.
 */
async function saveFrames(page, job, output) {
  const frames = job.frames ?? 1;
  const showProgress = progressMeter(frames);
  const pictured = page.frames({ nextTime: evenFrames(job.fps) });
  for (let frame = 1; !(await pictured.next()).done; frame++) {
    showProgress(frame);
    if (frame < frames && !output.takesEveryFrame) continue;
    const picture = await page.picture();
    await output.add(picture, frame);
    if (frame === frames) return `${await output.finish(frames)} (${describeSize(picture, job)})`;
  }
  return null;
}

/** @param {PageRun} page @param {Job} job @param {Output | null} output @param {PageWindow} window */
async function showFrames(page, job, output, window) {
  const frames = await window.run(page, job.frames ?? Infinity);
  if (!output || frames === 0) return null;
  const picture = await page.picture();
  await output.add(picture, frames);
  return `${await output.finish(frames)} (${describeSize(picture, job)})`;
}

/** @param {Job} job */
async function runJob(job) {
  const { url, size, selector, clicks, printsText, allowNet } = job;
  endWithParent(job.parentId);
  const viewport = size ?? defaultSize;
  const options = { viewport, fitsCanvas: size !== null, selector, clicks, wantsText: printsText, allowNet };
  const output = job.out === null ? null : await openOutput(job.out, job.fps, say);
  const window = job.inWindow ? new PageWindow(viewport, path.posix.basename(new URL(url).pathname)) : null;
  const gpuOptions = { diagnostics: job.diagnostics || undefined, trace: job.trace };
  failOnFindings();
  const page = await PageRun.open({ ...options, gpuOptions, url: new URL(url), warn: say });

  /** @param {number} status */
  function refuseEarlySuccess(status) {
    if (status !== 0 || !output || page.onlyComputes) return;
    say('The script called process.exit() before its picture was saved.');
    process.exitCode = 1;
  }
  process.on('exit', refuseEarlySuccess);
  const running = window
    ? showFrames(page, job, output, window)
    : saveFrames(page, job, /** @type {Output} */ (output));
  const saved = await running.finally(() => {
    clearProgress();
    if (printsText && page.text()) console.log(page.text());
  });
  process.off('exit', refuseEarlySuccess);

  if (saved) {
    page.warnOfLeftOut();
    console.log(`Saved ${saved}`);
  } else if (page.surfaces.length === 0) {
    const textHint = !printsText && page.text() ? ' --text prints the text of its document.' : '';
    say(`The page finished without drawing, so no picture was saved.${textHint}${page.clickSuggestion()}`);
  }
  if (job.trace) console.log(summarizeTrace(job.trace, say));
}

/** A pipe takes output only as fast as its reader does, and process.exit() would drop the rest. */
const flushOutput = () =>
  Promise.all([process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))));

process.on('uncaughtException', fail);
process.on('unhandledRejection', fail);
runJob(JSON.parse(process.argv.splice(2, 1)[0]))
  .then(flushOutput)
  .then(() => process.exit(), fail);
