// Asks for no more than a job needs, and makes do with what the adapter has. It starts from compatibility mode, which
// the most hardware offers, and upgrades to core where it can. NAVIGATOR_GPU_LIMITS=minimum shows the other path.
//   node examples/capabilities.mjs [MEBIBYTES]
import { gpu, globals } from 'navigator-gpu';
import { dispatch, readWords } from './lib/dispatch.mjs';

Object.assign(globalThis, globals);

const WORKGROUPS = 256;
const mebibytes = Number(process.argv[2] ?? 4);
if (!Number.isInteger(mebibytes) || mebibytes < 1) {
  console.error('usage: capabilities.mjs [MEBIBYTES]');
  process.exit(2);
}
const bytes = mebibytes * 2 ** 20;

const adapter = await gpu.requestAdapter({ featureLevel: 'compatibility' });
if (!adapter) process.exit(1);

// Features that help, but that the job can do without.
/** @type {GPUFeatureName[]} */
const welcome = ['core-features-and-limits', 'subgroups'];
// Limits as high as the job could use and the adapter can give. Asking for less than the default gives the default.
const chunkBytes = Math.min(bytes, adapter.limits.maxStorageBufferBindingSize);
const device = await adapter.requestDevice({
  requiredFeatures: welcome.filter((feature) => adapter.features.has(feature)),
  requiredLimits: { maxStorageBufferBindingSize: chunkBytes, maxBufferSize: chunkBytes },
});

// From here on, only the device says what may be used. The upgrade raised this limit from 128 to 256.
const workgroupSize = device.limits.maxComputeInvocationsPerWorkgroup;
const hasSubgroups = device.features.has('subgroups');
console.log(`Mode: ${device.features.has('core-features-and-limits') ? 'core' : 'compatibility'}`);
console.log(`Workgroup size: ${workgroupSize}`);
console.log(`Subgroups: ${hasSubgroups ? 'yes' : 'no'}`);
console.log(`Chunks: ${Math.ceil(bytes / chunkBytes)}`);

const code = /* wgsl */ `
  ${hasSubgroups ? 'enable subgroups;' : ''}
  @group(0) @binding(0) var<storage> words: array<u32>;
  @group(0) @binding(1) var<storage, read_write> total: atomic<u32>;

  @compute @workgroup_size(${workgroupSize}) fn main(@builtin(global_invocation_id) id: vec3u) {
    var bits = 0u;
    for (var i = id.x; i < arrayLength(&words); i += ${workgroupSize * WORKGROUPS}) { bits += countOneBits(words[i]); }
    ${hasSubgroups ? 'bits = subgroupAdd(bits); if !subgroupElect() { return; }' : ''}
    atomicAdd(&total, bits);
  }`;
const pipeline = device.createComputePipeline({
  layout: 'auto',
  compute: { module: device.createShaderModule({ code }) },
});

// The job: count the set bits in the data, which has one in each word.
const total = device.createBuffer({ size: 4, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
for (let done = 0; done < bytes; done += chunkBytes) {
  const size = Math.min(chunkBytes, bytes - done);
  const chunk = device.createBuffer({ size, usage: GPUBufferUsage.STORAGE, mappedAtCreation: true });
  new Uint32Array(chunk.getMappedRange()).fill(1 << 20);
  chunk.unmap();
  dispatch(device, pipeline, [chunk, total], WORKGROUPS);
  chunk.destroy();
}
const [count] = await readWords(device, total);
device.destroy();

console.log(`Set bits: ${count} (${count === bytes / 4 ? 'correct' : 'WRONG'})`);
process.exitCode = count === bytes / 4 ? 0 : 1;
