// A long job that outlives its device. It keeps checkpoints in ordinary memory, and after a loss it opens a new
// device and goes on from the last one. Two losses are staged with loseDevice().
import { gpu, globals, loseDevice } from 'navigator-gpu';
import { dispatch, readWords } from './lib/dispatch.mjs';

Object.assign(globalThis, globals);

const CELLS = 4096;
const STEPS = 200;
const STEPS_PER_CHECKPOINT = 25;
const MAX_DEVICES = 5; // A job that itself causes the loss must not be retried for ever.
const stagedLosses = new Set([60, 140]);

// Each step mixes a cell with its neighbour, so one step missed or repeated changes the whole answer.
const code = /* wgsl */ `
  @group(0) @binding(0) var<storage> before: array<u32, ${CELLS}>;
  @group(0) @binding(1) var<storage, read_write> after: array<u32, ${CELLS}>;

  @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
    after[id.x] = before[id.x] * 1664525 + (before[(id.x + 1) % ${CELLS}] >> 7);
  }`;

const initial = Uint32Array.from({ length: CELLS }, (_, i) => i);
let checkpoint = { step: 0, cells: initial };

/**
 * Everything on the GPU is made here, from the checkpoint, because nothing of a lost device can be used again.
 * @param {GPUDevice} device
 */
async function resume(device) {
  const module = device.createShaderModule({ code });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
  const buffers = [0, 1].map(() => device.createBuffer({ size: CELLS * 4, usage }));
  device.queue.writeBuffer(buffers[0], 0, checkpoint.cells);

  for (let step = checkpoint.step + 1; step <= STEPS; step++) {
    dispatch(device, pipeline, buffers, CELLS / 64);
    buffers.reverse();
    if (stagedLosses.delete(step)) loseDevice(device, `staged at step ${step}`);
    if (step % STEPS_PER_CHECKPOINT === 0 || step === STEPS) {
      checkpoint = { step, cells: await readWords(device, buffers[0]) };
    }
  }
}

for (let devices = 1; checkpoint.step < STEPS; devices++) {
  // An adapter gives one device, so each attempt starts from requestAdapter().
  const adapter = await gpu.requestAdapter();
  if (!adapter) process.exit(1);
  const device = await adapter.requestDevice();
  try {
    await resume(device);
  } catch (error) {
    // After destroy(), `lost` is sure to resolve, and its reason tells a loss from a mistake of our own.
    device.destroy();
    const { reason, message } = await device.lost;
    if (reason === 'destroyed' || devices === MAX_DEVICES) throw error;
    console.log(`Device lost (${message}). Resuming from step ${checkpoint.step}.`);
  }
  device.destroy();
}

let expected = initial;
for (let step = 0; step < STEPS; step++) {
  expected = expected.map((cell, i, cells) => Math.imul(cell, 1664525) + (cells[(i + 1) % CELLS] >>> 7));
}
const correct = expected.every((cell, i) => cell === checkpoint.cells[i]);
console.log(`Finished ${STEPS} steps: ${correct ? 'correct' : 'WRONG'}.`);
process.exitCode = correct ? 0 : 1;
