// Times two WebGPU packages on the same workloads, in alternating fresh processes, and prints the medians and their
// ratio as a Markdown table.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { median } from './workloads/common.mjs';
import { EXECUTION_WORKLOADS, workloads } from './workloads/index.mjs';

const USAGE = `usage: npm run bench -- [OPTION...] [WORKLOAD...]
  --rounds N     processes for each package and workload (default 7)
  --scale N      multiply the amount of work (default 1)
  --peer FOLDER  the package to compare with (default: webgpu, which is Dawn); "none" for no comparison
  --gpu FOLDER   the package to measure (default: this one)
  --host-only    for scripts/with-amd: check no results, and leave out the workloads that time the GPU
  --json         print JSON
workloads: ${Object.keys(workloads).join(' ')}`;

/** @param {string} path */
const beside = (path) => fileURLToPath(new URL(path, import.meta.url));

function readArguments() {
  try {
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: {
        rounds: { type: 'string', default: '7' },
        scale: { type: 'string', default: '1' },
        peer: { type: 'string', default: beside('node_modules/webgpu') },
        gpu: { type: 'string', default: beside('..') },
        'host-only': { type: 'boolean', default: false },
        json: { type: 'boolean', default: false },
        help: { type: 'boolean', default: false },
      },
    });
    const hostOnly = values['host-only'];
    const available = Object.keys(workloads).filter((name) => !hostOnly || !EXECUTION_WORKLOADS.includes(name));
    const unknown = positionals.find((name) => !available.includes(name));
    if (unknown) throw new Error(`There is no workload named ${unknown}${hostOnly ? ' for --host-only' : ''}.`);
    if (![values.rounds, values.scale].every((text) => /^[1-9]\d*$/.test(text))) {
      throw new Error('--rounds and --scale must be whole numbers above zero.');
    }
    return { ...values, hostOnly, names: positionals.length > 0 ? positionals : available };
  } catch (error) {
    console.error(`${/** @type {Error} */ (error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const args = readArguments();
if (args.help) {
  console.log(USAGE);
  process.exit(0);
}

/**
 * @param {string} folder
 * @param {string} name
 * @returns {import('./workloads/common.mjs').Figures | undefined} Nothing when it failed, which is reported.
 */
function measure(folder, name) {
  const run = spawnSync(process.execPath, [beside('measure.mjs'), folder, name, args.scale], {
    encoding: 'utf8',
    env: { ...process.env, BENCH_HOST_ONLY: args.hostOnly ? '1' : '' },
    timeout: 300_000 * Number(args.scale),
  });
  if (run.status === 0) return JSON.parse(run.stdout.slice(run.stdout.lastIndexOf('{')));
  console.error(`${name} failed on ${folder} (${run.signal ?? `exit ${run.status}`}):\n${run.stderr.slice(-1000)}`);
  process.exitCode = 1;
}

/** @param {number} value */
const round = (value) => Number(value.toPrecision(3));

/** @type {Record<string, { gpu: number, peer?: number, 'peer / gpu'?: number }>} */
const table = {};
for (const name of args.names) {
  if (process.stderr.isTTY) process.stderr.write(`\x1b[K${name}\r`);
  const sides = (args.peer === 'none' ? [args.gpu] : [args.gpu, args.peer]).map((folder) => ({
    folder,
    runs: /** @type {import('./workloads/common.mjs').Figures[]} */ ([]),
  }));
  for (let i = 0; i < Number(args.rounds); i++) {
    // A side that has failed is not run again.
    for (const { folder, runs } of sides.filter((side) => side.runs.length === i)) {
      const figures = measure(folder, name);
      if (figures) runs.push(figures);
    }
  }
  for (const key of Object.keys(sides[0].runs[0] ?? {})) {
    const [ours, theirs] = sides.map(({ runs }) => median(runs.map((run) => run[key])));
    const comparison = theirs === undefined ? {} : { peer: round(theirs), 'peer / gpu': round(theirs / ours) };
    table[`${name}: ${key}`] = { gpu: round(ours), ...comparison };
  }
}

if (args.json) {
  console.log(JSON.stringify(table));
} else {
  const width = Math.max(6, ...Object.keys(table).map((figure) => figure.length));
  /** @type {(figure: string, ...cells: (string | number | undefined)[]) => void} */
  const print = (figure, ...cells) =>
    console.log(`| ${[figure.padEnd(width), ...cells.map((cell) => String(cell ?? '').padStart(10))].join(' | ')} |`);
  print('figure', 'gpu', 'peer', 'peer / gpu');
  print('-'.repeat(width), '---------:', '---------:', '---------:');
  for (const [figure, row] of Object.entries(table)) print(figure, row.gpu, row.peer, row['peer / gpu']);
}
