// What the workers and the submitter agree on.

/** @typedef {{ from: number, to: number }} Range The job: count the primes from `from` up to, but not including, `to`. */

export const QUEUE = 'count-primes';
export const connection = { url: process.env.REDIS_URL ?? 'redis://127.0.0.1:6379' };
