// Splits a count of primes into jobs, and waits for the workers to finish them all.
//   node submit.js [BELOW] [JOBS]
import { Queue, QueueEvents } from 'bullmq';
import { connection, QUEUE } from './queue.js';

const [below = 10_000_000, count = 20] = process.argv.slice(2).map(Number);
if (![below, count].every((n) => Number.isInteger(n) && n > 0 && n < 2 ** 31)) {
  console.error('usage: submit.js [BELOW] [JOBS]');
  process.exit(2);
}

const queue = new Queue(QUEUE, { connection });
const events = new QueueEvents(QUEUE, { connection });
queue.setMaxListeners(0);
events.setMaxListeners(0);
await events.waitUntilReady();

/** @param {number} index */
const boundary = (index) => Math.floor((below * index) / count);
const jobs = await queue.addBulk(
  Array.from({ length: count }, (_, index) => ({
    name: 'range',
    data: { from: boundary(index), to: boundary(index + 1) },
    opts: { attempts: 5, backoff: { type: 'exponential', delay: 200 } },
  })),
);
console.log(`queued ${jobs.length} jobs`);

try {
  const counts = await Promise.all(jobs.map((job) => job.waitUntilFinished(events)));
  console.log(`${counts.reduce((sum, n) => sum + n, 0)} primes below ${below}`);
} finally {
  await Promise.all([queue.close(), events.close()]);
}
