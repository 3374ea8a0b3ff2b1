#!/usr/bin/env node
// Runs the published WebGPU Conformance Test Suite. Each of its files gets a child process, and a new one after a
// crash or a hang, which therefore costs one case. docs/conformance.md has the method.
import { fork } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { importPath } from '../scripts/lib/load-package.mjs';
import { Report } from './report.mjs';

const USAGE = `usage: npm run cts -- --suite FOLDER [OPTION...] [CASE-PREFIX...]
  --suite FOLDER       the suite, as docs/conformance.md describes (default: $WEBGPU_CTS)
  --sample N           N cases of each test (default 0: all)
  --seed TEXT          picks which N
  --compat             ask for compatibility mode
  --preload FILE       load a module first: js/web/index.js for web_platform
  --gpu FOLDER         run another package that exports create and globals
  --out FILE           write every result
  --against FILE       compare with the results in an --out file, which may be gzipped
  --expectations FILE  cases known to fail (default: conformance/expectations.txt)
  --jobs N             files at a time (default 2)
  --timeout SECONDS    for one case (default 120)
  --verbose            print whole logs`;

/** @param {string} path */
const beside = (path) => fileURLToPath(new URL(path, import.meta.url));

/**
 * @param {string} problem
 * @returns {never}
 */
function refuse(problem) {
  console.error(`${problem}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        suite: { type: 'string', default: process.env.WEBGPU_CTS ?? '' },
        sample: { type: 'string', default: '0' },
        seed: { type: 'string', default: '0' },
        compat: { type: 'boolean', default: false },
        preload: { type: 'string' },
        gpu: { type: 'string', default: beside('..') },
        out: { type: 'string' },
        against: { type: 'string' },
        expectations: { type: 'string', default: beside('expectations.txt') },
        jobs: { type: 'string', default: '2' },
        timeout: { type: 'string', default: '120' },
        verbose: { type: 'boolean', default: false },
        help: { type: 'boolean', default: false },
      },
    });
  } catch (error) {
    refuse(/** @type {Error} */ (error).message);
  }
}

const { values: args, positionals } = readArguments();
if (args.help) {
  console.log(USAGE);
  process.exit(0);
}
if (!/^\d+$/.test(args.sample)) refuse('--sample must be a whole number.');
if (!(Number(args.jobs) >= 1 && Number(args.timeout) > 0)) refuse('--jobs and --timeout must be above zero.');
if (args.against && !existsSync(args.against)) refuse(`There is no file ${args.against}.`);
const listingFile = resolve(args.suite, 'webgpu/listing.js');
if (!existsSync(listingFile)) refuse(`No suite was found: there is no file ${listingFile}.`);

const prefixes = positionals.map((prefix) => prefix.replace(/^webgpu:/, '').replace(/[,:;]?\*$/, ''));
if (prefixes.length === 0) prefixes.push('');
/** @type {{ file: string[], readme?: string }[]} */
const listing = (await importPath(listingFile)).listing;
const files = listing
  .filter((entry) => !('readme' in entry))
  .map((entry) => entry.file.join(','))
  .filter((file) => prefixes.some((prefix) => `${file}:`.startsWith(prefix) || prefix.startsWith(`${file}:`)));
if (files.length === 0) refuse(`No file of the suite matches ${positionals.join(' ')}.`);

const report = new Report(args.expectations, args.verbose);

/**
 * @param {string} file
 * @param {number} from The index of the first case to run.
 * @returns {Promise<number | null>} The case to resume at, or null when the file is done.
 */
function runChild(file, from) {
  /** @type {import('./worker.mjs').Job} */
  const job = { ...args, sample: Number(args.sample), file, from, prefixes };
  const child = fork(beside('worker.mjs'), [JSON.stringify(job)], {
    execArgv: ['--expose-gc'],
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
  });
  const betweenCases = `${file}:(outside a case)`;
  let current = betweenCases;
  let next = from;
  let finished = false;
  let stderr = '';
  const timer = setTimeout(() => child.kill('SIGKILL'), Number(args.timeout) * 1000);

  child.stderr?.on('data', (text) => (stderr = (stderr + text).slice(-4000)));
  child.on('message', (/** @type {import('./worker.mjs').Message} */ message) => {
    timer.refresh();
    if ('started' in message) {
      [current, next, stderr] = [message.started, message.index + 1, ''];
    } else if ('status' in message) {
      report.add(current, message);
      current = betweenCases;
    } else {
      finished = true;
    }
  });
  return new Promise((done) => {
    child.on('close', (code, signal) => {
      clearTimeout(timer);
      if (finished) return done(null);
      const status = child.killed ? 'timeout' : 'crash';
      report.add(current, { status, ms: 0, log: `${signal ?? `exit ${code}`} ${stderr}` });
      done(next > from ? next : null);
    });
  });
}

const queue = [...files];
await Promise.all(
  Array.from({ length: Number(args.jobs) }, async () => {
    for (let file; (file = queue.shift());) {
      for (let from = /** @type {number | null} */ (0); from !== null;) from = await runChild(file, from);
      if (process.stderr.isTTY) process.stderr.write(`${files.length - queue.length}/${files.length} files\r`);
    }
  }),
);

if (args.out) report.save(args.out);
report.printTotals();
const unexpected = report.judge(args.against ? report.behind(args.against, prefixes) : report.failures());
process.exitCode = unexpected > 0 ? 1 : 0;
