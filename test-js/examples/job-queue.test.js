'use strict';

const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const { test } = require('node:test');
const { setTimeout: sleep } = require('node:timers/promises');
const { start, temporaryFolder } = require('../support/child.js');

const JOBS = 30;

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const idsOf = (worker, event) =>
  [...worker.output.stdout.matchAll(new RegExp(`^${event} job (\\d+)`, 'gm'))].map((match) => match[1]);

test('no job goes missing when a device is lost and a worker is killed', async (t) => {
  const launch = (command, args, env) => {
    const child = start(command, args, { env, timeout: 300_000 });
    t.after(() => child.kill('SIGKILL'));
    return child;
  };
  const port = await freePort();
  const redisArgs = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--dir', temporaryFolder(t)];
  await launch('redis-server', redisArgs, { LD_PRELOAD: '' }).waitFor(/Ready to accept/);
  const env = { REDIS_URL: `redis://127.0.0.1:${port}`, LOCK_MS: '2000' };
  const example = (name, ...args) => launch(process.execPath, [`examples/job-queue/${name}`, ...args], env);

  const submitter = example('submit.js', '2000000', String(JOBS));
  const first = example('worker.js');
  await first.waitFor(/started job/);

  // A signal can arrive between two jobs, so each is repeated until it has hit one.
  while (idsOf(first, 'failed').length === 0) {
    assert.ok(first.kill('SIGUSR2') && idsOf(first, 'finished').length < JOBS, first.output.stderr);
    await sleep(300);
  }
  await first.waitFor(/lost the device: .*a drill[^]*finished job/);
  const unfinished = () =>
    idsOf(first, 'started').length - idsOf(first, 'finished').length - idsOf(first, 'failed').length;
  for (;;) {
    assert.ok(first.kill('SIGSTOP') && idsOf(first, 'finished').length < JOBS, first.output.stderr);
    await sleep(50);
    if (unfinished() > 0) break;
    first.kill('SIGCONT');
    await sleep(10);
  }
  first.kill('SIGKILL');
  await first.ended;

  const second = example('worker.js');
  const { status, stdout, stderr } = await submitter.ended;
  assert.equal(status, 0, stderr);
  assert.equal(stdout, `queued ${JOBS} jobs\n148933 primes below 2000000\n`);
  assert.ok(idsOf(second, 'requeued').length > 0, second.output.stdout);
  second.kill('SIGTERM');
  assert.equal((await second.ended).status, 0);
});
