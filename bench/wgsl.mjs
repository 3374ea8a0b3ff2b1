// The CPU time and peak memory of checking one generated module, with no driver.
//   node bench/wgsl.mjs LINES [--reach-all]
import assert from 'node:assert/strict';
import internals from '../js/api/internals.js';
import { bigShader } from './workloads/big-shader.mjs';

const LINES_PER_FUNCTION = 9;
const RUNS = 21;

const code = bigShader(Number(process.argv[2] ?? 2700) / LINES_PER_FUNCTION, 1, process.argv.includes('--reach-all'));
internals.checkWgsl('');
const residentBefore = process.memoryUsage.rss();

const times = Array.from({ length: RUNS }, () => {
  const start = process.cpuUsage();
  assert.deepEqual(internals.checkWgsl(code), []);
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
});

console.log({
  'first run, ms': times[0],
  'median, ms': times.sort((a, b) => a - b)[RUNS >> 1],
  'peak growth, MiB': Number(((process.resourceUsage().maxRSS * 1024 - residentBefore) / 2 ** 20).toFixed(1)),
});
