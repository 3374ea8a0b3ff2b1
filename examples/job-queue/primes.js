// The work itself. It keeps nothing between calls, so running a job twice does no harm.
import { dispatch, readWords } from '../lib/dispatch.mjs';

// Each submission stays short, so that the watchdog can tell a long job from a hung one.
const SLICE = 64 * 256;

const code = /* wgsl */ `
  struct Range { first: u32, count: u32 }
  @group(0) @binding(0) var<uniform> range: Range;
  @group(0) @binding(1) var<storage, read_write> primes: atomic<u32>;

  @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
    let n = range.first + id.x;
    var divisor = 2u;
    while divisor * divisor <= n && n % divisor != 0 { divisor++; }
    if id.x < range.count && n > 1 && divisor * divisor > n { atomicAdd(&primes, 1); }
  }`;

/**
 * Rejects when the device is lost on the way.
 * @param {GPUDevice} device
 * @param {import('./queue.js').Range} range
 */
export async function countPrimes(device, { from, to }) {
  const pipeline = await device.createComputePipelineAsync({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  const slice = device.createBuffer({ size: 8, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
  const primes = device.createBuffer({ size: 4, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
  for (let first = from; first < to; first += SLICE) {
    device.queue.writeBuffer(slice, 0, Uint32Array.of(first, Math.min(SLICE, to - first)));
    dispatch(device, pipeline, [slice, primes], SLICE / 64);
    await device.queue.onSubmittedWorkDone();
  }
  const [count] = await readWords(device, primes);
  return count;
}
