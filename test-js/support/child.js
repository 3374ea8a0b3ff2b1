// Child processes, for tests of what happens to a whole process. A child that hangs is killed and fails its test.
'use strict';

const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '..', '..');
const HANG_MS = 120_000;

const underSanitizer = /lib[at]san/.test(process.env.LD_PRELOAD ?? '');

// Gives the child, with its output so far, `ended` and `waitFor(pattern)`. `env` is added to our own.
function start(command, args, { env, cwd = ROOT, timeout = HANG_MS } = {}) {
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, NODE_TEST_CONTEXT: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout,
    killSignal: 'SIGKILL',
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  const ended = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...output }));
  });
  const waitFor = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(output.stdout) && resolve(pattern.exec(output.stdout));
      look();
      child.stdout.on('data', look);
      ended.then(
        () => reject(new Error(`It ended without printing ${pattern}:\n${output.stdout}${output.stderr}`)),
        reject,
      );
    });
  return Object.assign(child, { output, ended, waitFor });
}

// Gives what the command printed, and fails unless it exits with 0.
async function run(command, args, options) {
  const { status, signal, stdout, stderr } = await start(command, args, options).ended;
  assert.equal(signal ?? status, 0, `${command} ended with ${signal ?? status}:\n${stdout}${stderr}`);
  return { stdout, stderr };
}

const node = (args, options) => run(process.execPath, args, options);

// Source that calls `body` with the package, the helpers of gpu.js, assert and `data`, all in one object. The
// function travels as text, so it cannot use the variables around it. What it gives is printed last, as JSON.
const scriptOf = (body, data) => `
  const tools = { ...require(${JSON.stringify(ROOT)}), ...require(${JSON.stringify(require.resolve('./gpu.js'))}) };
  Promise.resolve((${body})({ ...tools, assert: require('node:assert/strict'), data: ${JSON.stringify(data)} }))
    .then((result) => console.log(JSON.stringify({ result })));`;

const argumentsOf = (body, data) => ['--expose-gc', '-e', scriptOf(body, data)];

const startChild = (body, options = {}) => start(process.execPath, argumentsOf(body, options.data), options);

// Gives what `body` gives. The child must then end by itself, with exit code 0.
async function inChild(body, options = {}) {
  const { stdout, stderr } = await node(argumentsOf(body, options.data), options);
  const [last] = /^\{.*\}$/m.exec(stdout) ?? assert.fail(`It ended while a promise was pending:\n${stdout}${stderr}`);
  return JSON.parse(last).result;
}

// An environment with more switches in NAVIGATOR_GPU_DEBUG.
const withDebug = (switches) => ({
  NAVIGATOR_GPU_DEBUG: [process.env.NAVIGATOR_GPU_DEBUG, switches].filter(Boolean).join(','),
});

// A folder that is removed when the test ends.
function temporaryFolder(t) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'navigator-gpu-'));
  t.after(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

module.exports = { ROOT, inChild, node, run, scriptOf, start, startChild, temporaryFolder, underSanitizer, withDebug };
