// What the workloads share: timing, and short ways to make, run and read things.
import assert from 'node:assert/strict';

/** @typedef {Record<string, number>} Figures */
/** @typedef {(device: GPUDevice, run: { loadedAt: number, scale: number }) => Promise<Figures>} Workload */

const WARM_UP_RUNS = 2;

const isHostOnly = process.env.BENCH_HOST_ONLY === '1';

/** Checks what the GPU wrote, except under --host-only. @param {unknown} actual @param {unknown} expected */
export function assertResult(actual, expected) {
  if (!isHostOnly) assert.equal(actual, expected);
}

export const now = () => performance.now();

/** @param {number[]} values */
export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

/**
 * The median of each figure over several runs, after a warm-up.
 * @param {number} runs
 * @param {() => Promise<Figures>} once
 * @returns {Promise<Figures>}
 */
export async function sample(runs, once) {
  for (let i = 0; i < WARM_UP_RUNS; i++) await once();
  /** @type {Figures[]} */
  const rows = [];
  for (let i = 0; i < runs; i++) rows.push(await once());
  return Object.fromEntries(Object.keys(rows[0]).map((key) => [key, median(rows.map((row) => row[key]))]));
}

/**
 * How long it takes to issue some work, and how long until the GPU has finished it.
 * @param {GPUDevice} device
 * @param {() => void} issue
 */
export async function timeWork(device, issue) {
  const start = now();
  issue();
  const busy = now() - start;
  await device.queue.onSubmittedWorkDone();
  return { 'JS thread, ms': busy, 'until done, ms': now() - start };
}

/** @type {(device: GPUDevice, size: number) => GPUBuffer} */
export const storage = (device, size) =>
  device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST });

/** @type {(device: GPUDevice, size: number) => GPUBuffer} */
export const staging = (device, size) =>
  device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });

/** @type {(device: GPUDevice, size: number) => GPUBuffer} */
export const uniform = (device, size) =>
  device.createBuffer({ size, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });

/**
 * @param {GPUDevice} device
 * @param {GPUBuffer} buffer
 */
export async function read(device, buffer, size = buffer.size) {
  const out = staging(device, size);
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, 0, out, 0, size);
  device.queue.submit([encoder.finish()]);
  await out.mapAsync(GPUMapMode.READ);
  const bytes = out.getMappedRange().slice(0);
  out.destroy();
  return bytes;
}

/**
 * @param {GPUDevice} device
 * @param {GPUTexture} texture Each of its rows is a multiple of 256 bytes.
 * @param {number} bytesPerTexel
 */
export async function readTexture(device, texture, bytesPerTexel) {
  const bytesPerRow = texture.width * bytesPerTexel;
  const buffer = storage(device, bytesPerRow * texture.height);
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [texture.width, texture.height]);
  device.queue.submit([encoder.finish()]);
  return new Uint8Array(await read(device, buffer));
}
