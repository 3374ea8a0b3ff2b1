// The child process of run.mjs: runs the chosen cases of one file of the suite, and reports each.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { importPath, installPackage } from '../scripts/lib/load-package.mjs';

/**
 * @typedef {object} Job
 * @property {string} suite
 * @property {string} gpu
 * @property {string} [preload]
 * @property {boolean} compat
 * @property {number} sample
 * @property {string} seed
 * @property {string} file
 * @property {number} from
 * @property {string[]} prefixes
 */
/** @typedef {{ started: string, index: number } | import('./report.mjs').Result | { finished: true }} Message */

/** @type {Job} */
const job = JSON.parse(process.argv[2]);
/** @param {string} path */
const fromSuite = (path) => importPath(resolve(job.suite, path));
/** @param {Message} message */
const send = (message) => new Promise((sent) => process.send?.(message, sent));

const gpu = await installPackage(job.gpu);
if (job.preload) await importPath(job.preload);
process.on('unhandledRejection', () => {}); // The suite leaves some unhandled, which a browser survives.

const { globalTestConfig } = await fromSuite('common/framework/test_config.js');
const { dataCache } = await fromSuite('common/framework/data_cache.js');
const { Logger } = await fromSuite('common/internal/logging/logger.js');
const { TestQuerySingleCase } = await fromSuite('common/internal/query/query.js');
const provider = await fromSuite('common/util/navigator_gpu.js');
if (job.compat) {
  globalTestConfig.compatibility = true;
  provider.setDefaultRequestAdapterOptions({ featureLevel: 'compatibility' });
}
provider.setGPUProvider(() => gpu);
(await fromSuite('common/framework/resources.js')).setBaseResourcePath(resolve(job.suite, 'resources'));
dataCache.setStore({
  load: async (/** @type {string} */ path) =>
    new Uint8Array(await readFile(resolve(job.suite, 'resources/cache', path))),
});

const path = job.file.split(',');

/**
 * A sample is the cases whose names hash lowest, so it does not depend on the package under test.
 * @param {any} test
 */
function casesOf(test) {
  const cases = [];
  for (const run of test.iterate(null)) {
    if (run.isUnimplemented) continue;
    const query = new TestQuerySingleCase('webgpu', path, run.id.test, run.id.params);
    const name = String(query).replace(/^webgpu:/, '');
    if (!job.prefixes.some((prefix) => name.startsWith(prefix))) continue;
    cases.push({
      run,
      query,
      name,
      rank: createHash('md5')
        .update(job.seed + name)
        .digest()
        .readUInt32LE(),
    });
  }
  return job.sample ? cases.sort((a, b) => a.rank - b.rank).slice(0, job.sample) : cases;
}

const { g: group } = await fromSuite(`webgpu/${path.join('/')}.spec.js`);
const chosen = [...group.iterate()].flatMap(casesOf);
for (let index = job.from; index < chosen.length; index++) {
  const { run, query, name } = chosen[index];
  await send({ started: name, index });
  const [recorder, result] = new Logger().record(name);
  await run.run(recorder, query, []);
  /** @type {{ toJSON(): string }[]} */
  const logs = result.status === 'fail' ? result.logs : [];
  const problems = logs
    .map((line) => line.toJSON())
    .filter((line) => !/^(\(in subcase: .*?\) )?(INFO|SKIP|DEBUG)/.test(line));
  await send({ status: result.status, ms: Math.round(result.timems), log: problems.slice(0, 5).join('\n') });
}
await send({ finished: true });
process.exit(0);
