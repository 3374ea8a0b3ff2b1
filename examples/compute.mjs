// Counts the primes below a million on the GPU, and checks the count against a sieve.
import { gpu, globals } from 'navigator-gpu';

Object.assign(globalThis, globals);

const BELOW = 1_000_000;
const WORKGROUP_SIZE = 64;

const code = /* wgsl */ `
  @group(0) @binding(0) var<storage, read_write> count: atomic<u32>;

  fn isPrime(n: u32) -> bool {
    if n % 2 == 0 { return n == 2; }
    for (var divisor = 3u; divisor * divisor <= n; divisor += 2) {
      if n % divisor == 0 { return false; }
    }
    return n > 1;
  }

  @compute @workgroup_size(${WORKGROUP_SIZE})
  fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x < ${BELOW} && isPrime(id.x) { atomicAdd(&count, 1); }
  }`;

function countBySieve() {
  const composite = new Uint8Array(BELOW);
  let count = 0;
  for (let n = 2; n < BELOW; n++) {
    if (composite[n]) continue;
    count++;
    for (let multiple = n * n; multiple < BELOW; multiple += n) composite[multiple] = 1;
  }
  return count;
}

const adapter = await gpu.requestAdapter();
if (!adapter) process.exit(1); // A warning has said why, and what to install.
const device = await adapter.requestDevice();
console.log(`Adapter: ${adapter.info.description}`);

const start = performance.now();
const pipeline = device.createComputePipeline({
  layout: 'auto',
  compute: { module: device.createShaderModule({ code }) },
});
const counter = device.createBuffer({ size: 4, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
const readback = device.createBuffer({ size: 4, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
const bindGroup = device.createBindGroup({
  layout: pipeline.getBindGroupLayout(0),
  entries: [{ binding: 0, resource: counter }],
});

const encoder = device.createCommandEncoder();
const pass = encoder.beginComputePass();
pass.setPipeline(pipeline);
pass.setBindGroup(0, bindGroup);
pass.dispatchWorkgroups(Math.ceil(BELOW / WORKGROUP_SIZE));
pass.end();
encoder.copyBufferToBuffer(counter, readback);
device.queue.submit([encoder.finish()]);

await readback.mapAsync(GPUMapMode.READ);
const [count] = new Uint32Array(readback.getMappedRange());
const elapsed = performance.now() - start;
device.destroy();

const expected = countBySieve();
console.log(`Result:  ${count} primes below ${BELOW} (${count === expected ? 'correct' : `WRONG: ${expected}`})`);
console.log(`Time:    ${elapsed.toFixed(0)} ms, compiling included`);
process.exitCode = count === expected ? 0 : 1;
