// Takes jobs from the queue and runs them on one GPU. workers.js starts one for each.
//
// A lost device fails the job, which the queue retries. A worker that dies stops renewing the lock on its job, which
// another worker then takes over. SIGUSR2 stages a loss, as a drill.
import { Worker } from 'bullmq';
import { create, globals, loseDevice } from 'navigator-gpu';
import { countPrimes } from './primes.js';
import { connection, QUEUE } from './queue.js';

Object.assign(globalThis, globals);

const LOCK_MS = Number(process.env.LOCK_MS ?? 30_000);
const gpu = create({ watchdogMs: 60_000 });

/** @type {GPUDevice | undefined} */
let current;

async function openDevice() {
  const adapter = await gpu.requestAdapter();
  if (!adapter) throw new Error('This worker has no adapter.');
  const device = await adapter.requestDevice();
  device.lost.then(({ reason, message }) => {
    if (reason !== 'destroyed') console.log(`lost the device: ${message}`);
    if (current === device) current = undefined;
  });
  return device;
}

// Without a GPU, fail now rather than use up the attempts of every job in the queue.
current = await openDevice();

const worker = new Worker(
  QUEUE,
  async (job) => {
    current ??= await openDevice();
    console.log(`started job ${job.id}`);
    return countPrimes(current, job.data);
  },
  { connection, lockDuration: LOCK_MS, stalledInterval: LOCK_MS, maxStalledCount: 5 },
);
worker.on('completed', (job) => console.log(`finished job ${job.id}`));
worker.on('failed', (job, error) => console.log(`failed job ${job?.id}: ${error.message}`));
worker.on('stalled', (id) => console.log(`requeued job ${id}, whose worker went silent`));
worker.on('error', (error) => console.error(`${connection.url}: ${error.message}`));

process.on('SIGUSR2', () => current && loseDevice(current, 'a drill'));
process.once('SIGTERM', () => worker.close());
