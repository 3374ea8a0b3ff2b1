// Loaded before a worker of the job queue. Sends it the signals that a person would, each in the middle of a job.
'use strict';

const { once } = require('node:events');
const { prototype } = require('navigator-gpu').globals.GPUBuffer;

// Each job reads one buffer, at its end.
const signalOfJob = { 2: 'SIGUSR2', 5: 'SIGKILL' };
const { mapAsync } = prototype;
let jobs = 0;

prototype.mapAsync = async function (...args) {
  const signal = signalOfJob[++jobs];
  if (signal) {
    process.kill(process.pid, signal);
    await once(process, signal);
  }
  return mapAsync.apply(this, args);
};
