// An HTTP service on the loopback that runs whatever WGSL it is sent, and outlives it.
//   node examples/shader-service.mjs [PORT]
//
// POST /run?bytes=16&workgroups=1 takes a compute shader with one storage buffer, and gives that buffer's words:
//   curl localhost:8080/run -d '@group(0) @binding(0) var<storage, read_write> n: u32;
//     @compute @workgroup_size(1) fn main() { n = 6 * 7; }'
// POST /crash does what a faulty driver would. It is there to be tried, and a real service would not have it.
import { createServer } from 'node:http';
import { crashGpuProcess, create, globals } from 'navigator-gpu';
import { dispatch, readWords } from './lib/dispatch.mjs';

Object.assign(globalThis, globals);

const MAX_SOURCE_BYTES = 1 << 20;

const gpu = create({
  preset: 'untrusted',
  isolation: 'process', // Said outright, it gives no adapter rather than do without.
  watchdogMs: 3000,
  memoryBudget: 8 * 2 ** 20, // The answer is JSON, which this process must build.
  lossLimit: { count: 20, withinMs: 60_000 },
});

/** @typedef {[status: number, body: object]} Answer */

/**
 * Each job gets a device of its own, so that it leaves nothing behind for the next.
 * @param {string} code @param {number} size @param {number} workgroups @returns {Promise<Answer>}
 */
async function run(code, size, workgroups) {
  const device = await (await gpu.requestAdapter())?.requestDevice();
  if (!device) return [503, { error: 'There is no GPU at the moment.' }];
  try {
    device.pushErrorScope('validation');
    device.pushErrorScope('internal');
    device.pushErrorScope('out-of-memory');
    const module = device.createShaderModule({ code });
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
    const buffer = device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
    dispatch(device, pipeline, [buffer], workgroups);
    const words = await readWords(device, buffer).catch(() => undefined);
    const errors = await Promise.all([device.popErrorScope(), device.popErrorScope(), device.popErrorScope()]);
    const error = errors.find(Boolean);
    if (error) return [errors[0] ? 413 : 400, { error: error.message }];
    if (words) return [200, { words: [...words] }];
  } finally {
    device.destroy();
  }
  return [500, { error: (await device.lost).message }];
}

/** A crash loses every device of a GPU object, so jobs take turns. @type {Promise<unknown>} */
let lastJob = Promise.resolve();

/** @param {import('node:http').IncomingMessage} request @returns {Promise<Answer>} */
async function answer(request) {
  const { pathname, searchParams } = new URL(request.url ?? '', 'http://localhost');
  if (request.method !== 'POST' || !['/run', '/crash'].includes(pathname)) return [404, { error: 'POST to /run.' }];
  if (pathname === '/crash') {
    crashGpuProcess(gpu);
    return [200, {}];
  }
  if (!(Number(request.headers['content-length']) <= MAX_SOURCE_BYTES)) {
    return [413, { error: `Content-Length must be given, and at most ${MAX_SOURCE_BYTES}.` }];
  }
  const code = Buffer.concat(await request.toArray()).toString();
  const [size, workgroups] = [searchParams.get('bytes') ?? 4, searchParams.get('workgroups') ?? 1].map(Number);
  const job = lastJob.then(() => run(code, size, workgroups));
  lastJob = job.catch(() => {});
  return job;
}

const server = createServer(async (request, response) => {
  const [status, body] = await answer(request).catch(
    (error) => /** @type {Answer} */ ([400, { error: error.message }]),
  );
  response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`);
});
server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`);
});
