// What Linux says about the processes that a test has started.
'use strict';

const fs = require('node:fs');
const { sleep } = require('../support/gpu.js');

function readProc(pid, name) {
  try {
    return fs.readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

// Undefined once the process has been waited for.
function statusOf(pid) {
  const [, name, rest] = /\((.*)\) (.*)/s.exec(readProc(pid, 'stat')) ?? [];
  const fields = rest?.split(' ');
  return fields && { name, state: fields[0], parent: +fields[1], group: +fields[2] };
}

const isRunning = (pid) => !['Z', 'X', undefined].includes(statusOf(pid)?.state);

// Zombies too.
const childrenOf = (parent = process.pid) =>
  fs
    .readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > 0 && statusOf(pid)?.parent === parent);

// How often its threads have been given a core.
const wakeUpsOf = (pid) =>
  fs
    .readdirSync(`/proc/${pid}/task`)
    .flatMap((thread) => [...readProc(pid, `task/${thread}/status`).matchAll(/ctxt_switches:\s*(\d+)/g)])
    .reduce((sum, [, count]) => sum + Number(count), 0);

// Gives the first value of `look` that is true.
async function until(look, what = String(look)) {
  for (let attempt = 0; attempt < 3000; attempt++) {
    const value = await look();
    if (value) return value;
    await sleep(10);
  }
  throw new Error(`It never happened: ${what}`);
}

module.exports = { childrenOf, isRunning, readProc, statusOf, until, wakeUpsOf };
