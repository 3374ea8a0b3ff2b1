// Workloads of buffers and compute pipelines.
import assert from 'node:assert/strict';
import { performance } from 'node:perf_hooks';
import { bigShader } from './big-shader.mjs';
import { assertResult, now, read, sample, staging, storage, uniform } from './common.mjs';

/** @typedef {import('./common.mjs').Workload} Workload */

/** @type {(device: GPUDevice, code: string) => GPUComputePipeline} */
const compute = (device, code) =>
  device.createComputePipeline({ layout: 'auto', compute: { module: device.createShaderModule({ code }) } });

/** @type {(device: GPUDevice, layout: GPUBindGroupLayout, ...buffers: GPUBuffer[]) => GPUBindGroup} */
const bind = (device, layout, ...buffers) =>
  device.createBindGroup({ layout, entries: buffers.map((buffer, binding) => ({ binding, resource: { buffer } })) });

/** @type {(device: GPUDevice, pipeline: GPUComputePipeline, group: GPUBindGroup, x: number, y?: number) => GPUCommandEncoder} */
function dispatch(device, pipeline, group, x, y) {
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, group);
  pass.dispatchWorkgroups(x, y);
  pass.end();
  return encoder;
}

const INCREMENT = `@group(0) @binding(0) var<storage, read_write> n: array<u32>;
  @compute @workgroup_size(1) fn main() { n[0] += 1u; }`;

/**
 * From before the import to the first result, and the memory held then.
 * @type {Workload}
 */
export async function startup(device, { loadedAt }) {
  const pipeline = compute(device, INCREMENT);
  const buffer = storage(device, 4);
  device.queue.submit([dispatch(device, pipeline, bind(device, pipeline.getBindGroupLayout(0), buffer), 1).finish()]);
  assertResult(new Uint32Array(await read(device, buffer))[0], 1);
  return { 'first result, ms': now() - loadedAt, 'resident, MiB': process.memoryUsage.rss() / 2 ** 20 };
}

/**
 * As a tensor library works: 1,000 steps, each a uniform write, a new bind group and a pass.
 * @type {Workload}
 */
export async function tensor_steps(device, { scale }) {
  const pipeline = compute(
    device,
    `@group(0) @binding(0) var<storage, read> a: array<u32>;
    @group(0) @binding(1) var<storage, read_write> b: array<u32>;
    @group(0) @binding(2) var<uniform> step: vec4u;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) { b[id.x] = a[id.x] + step.x; }`,
  );
  const layout = pipeline.getBindGroupLayout(0);
  const tensors = [storage(device, 256), storage(device, 256)];
  const uniforms = Array.from({ length: 20 }, () => uniform(device, 16));
  let expected = 0;
  return sample(9, async () => {
    const start = now();
    for (let batch = 0; batch < 50 * scale; batch++) {
      const encoder = device.createCommandEncoder();
      for (let i = 0; i < 20; i++) {
        device.queue.writeBuffer(uniforms[i], 0, new Uint32Array([batch + i, 0, 0, 0]));
        expected += batch + i;
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, bind(device, layout, tensors[i & 1], tensors[~i & 1], uniforms[i]));
        pass.dispatchWorkgroups(1);
        pass.end();
      }
      device.queue.submit([encoder.finish()]);
    }
    const busy = now() - start;
    assertResult(new Uint32Array(await read(device, tensors[0]))[63], expected);
    return { 'JS thread, ms': busy, 'until done, ms': now() - start };
  });
}

/**
 * Making and dropping small objects.
 * @type {Workload}
 */
export async function objects(device, { scale }) {
  const pipeline = compute(device, INCREMENT);
  const layout = pipeline.getBindGroupLayout(0);
  const buffer = storage(device, 256);
  let rounds = 0;
  return sample(7, async () => {
    const count = 5000 * scale;
    let start = now();
    let group = bind(device, layout, buffer);
    for (let i = 1; i < count; i++) group = bind(device, layout, buffer);
    const groups = now() - start;
    start = now();
    for (let i = 0; i < count; i++) storage(device, 4096).destroy();
    const buffers = now() - start;
    device.queue.submit([dispatch(device, pipeline, group, 1).finish()]);
    assertResult(new Uint32Array(await read(device, buffer))[0], ++rounds);
    return { 'createBindGroup, µs': (groups / count) * 1e3, 'createBuffer + destroy, µs': (buffers / count) * 1e3 };
  });
}

/**
 * One tiny dispatch, copied back and mapped, 300 times in a row.
 * @type {Workload}
 */
export async function round_trip(device, { scale }) {
  const pipeline = compute(device, INCREMENT);
  const buffer = storage(device, 4);
  const out = staging(device, 4);
  const group = bind(device, pipeline.getBindGroupLayout(0), buffer);
  let expected = 0;
  return sample(7, async () => {
    const start = now();
    for (let i = 0; i < 300 * scale; i++) {
      const encoder = dispatch(device, pipeline, group, 1);
      encoder.copyBufferToBuffer(buffer, 0, out, 0, 4);
      device.queue.submit([encoder.finish()]);
      await out.mapAsync(GPUMapMode.READ);
      assertResult(new Uint32Array(out.getMappedRange())[0], ++expected);
      out.unmap();
    }
    return { 'latency, µs': ((now() - start) / (300 * scale)) * 1e3 };
  });
}

/**
 * 64 MiB up, and 64 MiB down into the caller's own array.
 * @type {Workload}
 */
export async function transfer(device, { scale }) {
  const data = new Uint32Array(2 ** 24).map((_, i) => i);
  const back = new Uint32Array(data.length);
  const buffer = storage(device, data.byteLength);
  const out = staging(device, data.byteLength);
  return sample(7, async () => {
    data[data.length - 1]++;
    let start = now();
    for (let i = 0; i < scale; i++) device.queue.writeBuffer(buffer, 0, data);
    device.queue.submit([]);
    await device.queue.onSubmittedWorkDone();
    const up = now() - start;
    start = now();
    for (let i = 0; i < scale; i++) {
      const encoder = device.createCommandEncoder();
      encoder.copyBufferToBuffer(buffer, 0, out, 0, data.byteLength);
      device.queue.submit([encoder.finish()]);
      await out.mapAsync(GPUMapMode.READ);
      back.set(new Uint32Array(out.getMappedRange()));
      out.unmap();
    }
    assertResult(back.at(-1), data.at(-1));
    return { 'upload, ms': up, 'download, ms': now() - start };
  });
}

/**
 * A 2,700-line module: checking it, then making a pipeline of one entry point.
 * @type {Workload}
 */
export async function compile(device, { scale }) {
  let salt = Date.now() % 1e6;
  return sample(7, async () => {
    const code = bigShader(300 * scale, salt++);
    const start = now();
    const module = device.createShaderModule({ code });
    assert.equal((await module.getCompilationInfo()).messages.filter((m) => m.type === 'error').length, 0);
    const checked = now();
    await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
    return { 'module, ms': checked - start, 'pipeline, ms': now() - checked };
  });
}

/**
 * The speed of the generated code: a tiled 256 x 256 matrix product.
 * @type {Workload}
 */
export async function matmul(device, { scale }) {
  const n = 256;
  const pipeline = compute(
    device,
    `const N = ${n}u;
    @group(0) @binding(0) var<storage, read> a: array<f32>;
    @group(0) @binding(1) var<storage, read> b: array<f32>;
    @group(0) @binding(2) var<storage, read_write> c: array<f32>;
    var<workgroup> ta: array<array<f32, 16>, 16>;
    var<workgroup> tb: array<array<f32, 16>, 16>;
    @compute @workgroup_size(16, 16)
    fn main(@builtin(global_invocation_id) g: vec3u, @builtin(local_invocation_id) l: vec3u) {
      var sum = 0.0;
      for (var t = 0u; t < N / 16; t++) {
        ta[l.y][l.x] = a[g.y * N + t * 16 + l.x];
        tb[l.y][l.x] = b[(t * 16 + l.y) * N + g.x];
        workgroupBarrier();
        for (var k = 0u; k < 16; k++) { sum += ta[l.y][k] * tb[k][l.x]; }
        workgroupBarrier();
      }
      c[g.y * N + g.x] = sum;
    }`,
  );
  const values = new Float32Array(n * n).map((_, i) => (i * 7) % 5);
  const [a, c] = [storage(device, n * n * 4), storage(device, n * n * 4)];
  device.queue.writeBuffer(a, 0, values);
  const group = bind(device, pipeline.getBindGroupLayout(0), a, a, c);
  const figures = await sample(9, async () => {
    const start = now();
    for (let i = 0; i < scale; i++) device.queue.submit([dispatch(device, pipeline, group, n / 16, n / 16).finish()]);
    await device.queue.onSubmittedWorkDone();
    return { 'kernel, ms': now() - start };
  });
  let expected = 0;
  for (let k = 0; k < n; k++) expected += values[201 * n + k] * values[k * n + 77];
  assertResult(new Float32Array(await read(device, c))[201 * n + 77], expected);
  return figures;
}

/**
 * How busy the event loop is while it only waits for the GPU.
 * @type {Workload}
 */
export async function waiting(device, { scale }) {
  const pipeline = compute(
    device,
    `@group(0) @binding(0) var<storage, read_write> n: array<u32>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      var x = id.x;
      for (var i = 0; i < 4000; i++) { x = (x ^ (x >> 7)) * 747796405u + 1; }
      n[id.x] = x;
    }`,
  );
  const buffer = storage(device, 4 * 64 * 512 * scale);
  const group = bind(device, pipeline.getBindGroupLayout(0), buffer);
  const figures = await sample(5, async () => {
    device.queue.submit([dispatch(device, pipeline, group, 512 * scale).finish()]);
    const before = performance.eventLoopUtilization();
    await device.queue.onSubmittedWorkDone();
    return { 'event loop busy, %': 100 * performance.eventLoopUtilization(before).utilization };
  });
  let x = 0;
  for (let i = 0; i < 4000; i++) x = (Math.imul(x ^ (x >>> 7), 747796405) + 1) >>> 0;
  assertResult(new Uint32Array(await read(device, buffer, 4))[0], x);
  return figures;
}
