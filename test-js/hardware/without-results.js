// Preloaded on a GPU that executes nothing. Each test runs as far as it can. One whose assertion fails after it has read
// from the GPU is skipped; every other failure, and every message of the validation layer, still counts.
'use strict';

const { AssertionError } = require('node:assert');
const runner = require('node:test');
const { observeCalls } = require('./observe-calls.js');

const MAP_READ = 1;

let reads = 0;
observeCalls('GPUBuffer', 'mapAsync', (_, [mode]) => void (reads += mode === MAP_READ));

const { test } = runner;
runner.test = (...args) => {
  const body = args.pop();
  return test(...args, async (t) => {
    const before = reads;
    try {
      await body(t);
    } catch (error) {
      if (reads === before || !(error instanceof AssertionError)) throw error;
      t.skip('needs results');
    }
  });
};
