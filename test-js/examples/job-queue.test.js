'use strict';

const assert = require('node:assert/strict');
const { once } = require('node:events');
const net = require('node:net');
const { test } = require('node:test');
const { start, temporaryFolder } = require('../support/child.js');

const JOBS = 8;

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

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
  const node = (...args) => launch(process.execPath, args, env);

  const submitter = node('examples/job-queue/submit.js', '1000000', String(JOBS));
  const first = await node('-r', require.resolve('./mishaps.js'), 'examples/job-queue/worker.js').ended;
  assert.equal(first.signal, 'SIGKILL', first.stderr);
  assert.match(first.stdout, /lost the device: .*a drill\n[^]*failed job[^]*finished job/);

  const second = node('examples/job-queue/workers.js');
  const { status, stdout, stderr } = await submitter.ended;
  assert.equal(status, 0, stderr);
  assert.equal(stdout, `queued ${JOBS} jobs\n78498 primes below 1000000\n`);
  await second.waitFor(/requeued job/);
  second.kill('SIGTERM');
  assert.equal((await second.ended).status, 0);
});
