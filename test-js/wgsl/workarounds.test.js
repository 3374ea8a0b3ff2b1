// Results under the compiler's workarounds, on the drivers that need them or with their faults forced.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inChild, withDebug } = require('../support/child.js');
const gpuSupport = require('../support/gpu.js');
const { dispatch, getDevice, requireFeature } = require('./support.js');

const { createQuiet, openDevice, read, storageBuffer, submit } = gpuSupport;

const OUT = '@group(0) @binding(0) var<storage, read_write> out';
const skip = (process.platform !== 'linux' || process.arch !== 'x64') && 'only linux-x64 carries SwiftShader';
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');

/** Runs a shader over `words` in a process of its own. Gives the words afterwards, or the pipeline's error. */
function runInChild(code, words, { adapter, fault, workgroups = [1] }) {
  const body = async ({ createQuiet, openDevice, storageBuffer, dispatch, read, data }) => {
    const device = await openDevice(createQuiet({ adapter: data.adapter }).gpu);
    const compute = { module: device.createShaderModule({ code: data.code }) };
    const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute }).catch((error) => error);
    if (pipeline instanceof GPUPipelineError) return `${pipeline.reason}: ${pipeline.message}`;
    const buffer = storageBuffer(device, 4 * data.words.length);
    device.queue.writeBuffer(buffer, 0, Uint32Array.from(data.words));
    dispatch(device, pipeline, [buffer], data.workgroups);
    return read(device, buffer, Uint32Array);
  };
  return inChild(body, { data: { code, words, adapter, workgroups }, env: fault && withDebug(`fault=${fault}`) });
}

const bitsOf = (floats) => [...new Uint32Array(Float32Array.from(floats).buffer)];

test('negation and abs() on the sign bit give the same values', async () => {
  const code = `${OUT}: array<vec2f>;
    @compute @workgroup_size(1) fn main() {
      let v = out[0];
      out[0] = -v;
      out[1] = abs(v);
      out[2] = vec2(length(v.y), distance(v.y, v.x));
    }`;
  const words = await runInChild(code, bitsOf([1.5, -2, 0, 0, 0, 0]), { fault: 'float-sign-miscompiled' });
  assert.deepEqual(words, bitsOf([-1.5, 2, 1.5, 2, 2, 3.5]));
});

test('a workgroup that zeroes its own memory never sees what another left', async () => {
  const code = `${OUT}: array<u32>;
    struct Cell { count: atomic<u32>, rows: array<array<vec2u, 5>, 3>, plain: mat2x2f }
    var<workgroup> cells: array<Cell, 7>;
    var<workgroup> single: u32;
    @compute @workgroup_size(2, 3) fn main(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) me: u32) {
      if (me != 5) { return; }
      var seen = single;
      single = 1;
      for (var i = 0; i < 105; i++) {
        let cell = &cells[i / 15];
        seen += cell.rows[i / 5 % 3][i % 5].y;
        cell.rows[i / 5 % 3][i % 5] = vec2(1);
        if (i % 15 == 0) { seen += atomicAdd(&cell.count, 1) + u32(cell.plain[1].y); cell.plain[1].y = 1; }
      }
      out[id.x] = 100 + seen;
    }`;
  const words = await runInChild(code, Array(64).fill(0), { fault: 'workgroup-zeroing-unreliable', workgroups: [64] });
  assert.deepEqual(words, Array(64).fill(100));
});

test('tanh() saturates on SwiftShader', { skip }, async () => {
  const code = `${OUT}: vec4f; @compute @workgroup_size(1) fn main() { out = tanh(out); }`;
  assert.deepEqual(
    await runInChild(code, bitsOf([20, 89, -93.4, 1000]), { adapter: 'swiftshader' }),
    bitsOf([1, 1, -1, 1]),
  );
});

test("a shader with more live values than SwiftShader's stack holds is refused", { skip }, async () => {
  const carrying = (count) => `${OUT}: array<mat4x4f>;
    @compute @workgroup_size(1) fn main() {
      ${lines(count, (i) => `var m${i} = out[0];`)}
      for (var k = 0; k < i32(out[0][0][0]); k++) { ${lines(count, (i) => `m${i}[k] += m${(i + 1) % count}[k];`)} }
      ${lines(count, (i) => `out[0] += m${i};`)}
    }`;
  const ones = bitsOf(Array(16).fill(1));
  assert.equal((await runInChild(carrying(3), ones, { adapter: 'swiftshader' }))[15], bitsOf([4])[0]);
  assert.match(await runInChild(carrying(700), ones, { adapter: 'swiftshader' }), /^internal: .*bytes of stack/);
});

test('a large array starts as zero each time, and is copied whole', async () => {
  const code = `${OUT}: array<u32>;
    var<private> kept: array<vec2u, 150>;
    fn sum(i: u32) -> u32 {
      var a: array<vec2u, 150>;
      a[i].y += 5;
      kept = a;
      return kept[i].y + kept[149].x;
    }
    @compute @workgroup_size(3) fn main(@builtin(local_invocation_index) i: u32) {
      out[i] = kept[i].x + sum(i * 70);
      for (var k = 0u; k < i; k++) { out[i] += sum(i * 70); }
    }`;
  assert.deepEqual(await dispatch(code, new Uint32Array(3)), [5, 10, 15]);
});

// The tests below reach their buffers through device addresses on lavapipe 25 and later.

test('every f16 of a buffer is read from its own place', async (t) => {
  if (!(await requireFeature(t, 'shader-f16'))) return;
  const code = `enable f16; ${OUT}: array<f32>;
    struct Item { a: f16, b: f16, pair: vec2h, three: vec3h, c: f16, four: vec4h }
    @group(0) @binding(1) var<storage> items: array<Item>;
    @compute @workgroup_size(2) fn main(@builtin(local_invocation_index) i: u32) {
      let p = &items[i];
      let parts = array(p.a, p.b, p.pair.yx.x, p.three.zyx.x, p.c, p.four.wzyx.x, p.four[i]);
      for (var k = 0u; k < 7; k++) { out[i * 7 + k] = f32(parts[k]) - 1024; }
    }`;
  const from1024 = Uint16Array.from({ length: 24 }, (_, i) => 0x6400 + i);
  const values = await dispatch(code, new Float32Array(14), { inputs: [from1024] });
  assert.deepEqual(values, [0, 1, 3, 6, 7, 11, 8, 12, 13, 15, 18, 19, 23, 21]);
});

test('offsets, dynamic offsets and sizes of bindings hold from dispatch to dispatch', async () => {
  const device = await getDevice();
  const slot = (binding, hasDynamicOffset) => ({
    binding,
    visibility: GPUShaderStage.COMPUTE,
    buffer: { type: 'storage', hasDynamicOffset },
  });
  const layout = device.createBindGroupLayout({ entries: [slot(0, true), slot(1, false), slot(2, true)] });
  const code = `@group(0) @binding(1) var<storage, read_write> steady: array<u32>;
    @group(0) @binding(2) var<storage, read_write> moving: array<u32>;
    @compute @workgroup_size(4) fn main(@builtin(local_invocation_index) i: u32) {
      if (i < 2) { steady[i] += 1; }
      moving[i * i * i * 0x4000001] = 7;
    }`;
  const pipeline = device.createComputePipeline({
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: { module: device.createShaderModule({ code }) },
  });
  const buffer = storageBuffer(device, 256 * 6);
  const entries = [0, 1, 2].map((binding) => ({
    binding,
    resource: { buffer, offset: 256 * binding, size: binding === 1 ? 8 : 4 },
  }));
  const group = device.createBindGroup({ layout, entries });
  submit(device, (encoder) => {
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    for (const offset of [256, 768, 256]) {
      pass.setBindGroup(0, group, [0, offset]);
      pass.dispatchWorkgroups(1);
    }
    pass.end();
  });
  const written = [...(await read(device, buffer)).entries()].filter(([, value]) => value);
  assert.deepEqual(written, [
    [64, 3],
    [65, 3],
    [192, 7],
    [320, 7],
  ]);
});

test('a shader can have more storage buffers than there are addresses for', async (t) => {
  const { gpu } = createQuiet();
  if ((await gpu.requestAdapter()).limits.maxStorageBuffersPerShaderStage < 18) return t.skip('the driver has too few');
  const device = await openDevice(gpu, { requiredLimits: { maxStorageBuffersPerShaderStage: 18 } });
  t.after(() => device.destroy());
  const code = `${lines(18, (i) => `@group(0) @binding(${i}) var<storage, read_write> b${i}: array<u32>;`)}
    @compute @workgroup_size(2) fn main(@builtin(local_invocation_index) i: u32) {
      b0[i] = i; ${lines(17, (i) => `b${i + 1}[i] = b${i}[i] + 1;`)}
    }`;
  const buffers = Array.from({ length: 18 }, () => storageBuffer(device, 8));
  gpuSupport.dispatch(device, gpuSupport.computePipeline(device, code), buffers);
  for (const i of [0, 15, 17]) assert.deepEqual(await read(device, buffers[i]), [i, i + 1]);
});
