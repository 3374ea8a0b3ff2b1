'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { findings } = require('navigator-gpu');
const { dispatch, storageBuffer, submit } = require('../support/gpu.js');
const { IO, coveringVertex, lineOf, openBench } = require('./support.js');

let bench;
before(async () => (bench = await openBench(['bounds'])));

const problemsOf = (found) => found.map(({ message }) => /warning: (.*)/.exec(message)[1]);

const OVERRUN = `${IO}
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
  io[id.x] = id.x;
}`;

test('a finding has the line, the index, the length and an invocation, and is warned of once', async () => {
  const { found, again } = await bench.compute(OVERRUN, 63, [1], 'fill');
  const message = `GPUShaderModule "fill": 3:3: warning: index 63 is out of range for array<u32> of length 63
  io[id.x] = id.x;
  ^^^^^^^^
This happened once, first in invocation (63, 0, 0).`;
  assert.deepEqual(found, [{ kind: 'bounds', message, label: 'fill', line: 3, column: 3, count: 1 }]);
  again();
  again();
  assert.deepEqual(await findings(bench.device), [{ ...found[0], count: 2 }]);
  assert.deepEqual(await findings(bench.device), []);
  assert.deepEqual(bench.warnings, [message]);
});

test('a million invocations give one finding with their count', async () => {
  const { found } = await bench.compute(OVERRUN, 64, [16_384]);
  assert.deepEqual(
    found.map(({ count }) => count),
    [2 ** 20 - 64],
  );
});

test('every kind of index is checked, and results stay as they are', async () => {
  const code = `${IO}
    const table = array(1u, 2, 3);
    var<workgroup> tile: array<u32, 6>;
    fn at(p: ptr<storage, array<u32>, read_write>, i: u32) -> u32 { return p[i]; }
    @compute @workgroup_size(1) fn main() {
      let i = io[0];
      var m = mat2x2f(1, 2, 3, 4);
      io[1] = table[i];
      io[2] = vec4u(5, 6, 7, 8)[i32(i) - 10];
      io[3] = u32(m[i][0]);
      tile[i] = 4;
      io[4] = tile[5] + at(&io, i);
      io[20] = 1;
    }`;
  const input = [9, 0, 0, 0, 0, 0];
  const { values, found } = await bench.compute(code, input);
  assert.deepEqual(problemsOf(found), [
    'index 9 is out of range for array<u32> of length 6',
    'index 9 is out of range for array<u32, 3> of length 3',
    'index -1 is out of range for vec4<u32> of length 4',
    'index 9 is out of range for mat2x2<f32> of length 2',
    'index 9 is out of range for array<u32, 6> of length 6',
    'index 20 is out of range for array<u32> of length 6',
  ]);
  const plain = await (await openBench([])).compute(code, input);
  assert.deepEqual([values, plain.found], [plain.values, []]);
});

test('texel coordinates, layers and levels', async () => {
  const { device } = bench;
  const code = `@group(0) @binding(0) var source: texture_2d_array<f32>;
    @group(0) @binding(1) var sink: texture_storage_2d<r32float, write>;
    @compute @workgroup_size(1) fn main(@builtin(num_workgroups) one: vec3u) {
      var sum = textureLoad(source, vec2u(3, 1), one.x, one.x);
      sum += textureLoad(source, vec2i(-i32(one.x), 1), 0, 1);
      sum += textureLoad(source, vec2u(), one.x * 3, 0);
      sum += textureLoad(source, vec2u(), 0, one.x * 2);
      textureStore(sink, vec2u(0, one.x * 2), sum);
    }`;
  const module = device.createShaderModule({ code });
  const { TEXTURE_BINDING, STORAGE_BINDING } = GPUTextureUsage;
  dispatch(device, device.createComputePipeline({ layout: 'auto', compute: { module } }), [
    device.createTexture({ size: [8, 4, 3], mipLevelCount: 2, format: 'rgba8unorm', usage: TEXTURE_BINDING }),
    device.createTexture({ size: [5, 2], format: 'r32float', usage: STORAGE_BINDING }),
  ]);
  assert.deepEqual(problemsOf(await findings(device)), [
    'texel (-1, 1) is out of range for a texture of size (4, 2)',
    'layer 3 is out of range for a texture whose layer count is 3',
    'level 2 is out of range for a texture whose level count is 2',
    'texel (0, 2) is out of range for a texture of size (5, 2)',
  ]);
});

test('in the vertex and fragment stages', async () => {
  const code = `${coveringVertex('value = array(7u, 7u)[v];')}
    @fragment fn fs(in: Varyings) -> @location(0) u32 { return in.value + vec3u(1, 2, 3)[u32(in.p.x)]; }`;
  const { values, found } = await bench.draw(code);
  assert.deepEqual(values, [8, 9, 10, 10]);
  assert.deepEqual(
    found.map(({ line }) => line),
    [lineOf(code, '7u'), lineOf(code, '@fragment')],
  );
  assert.match(found[0].message, /first in vertex 2 of instance 0/);
  assert.match(found[1].message, /4 times, first in pixel \(3, \d\)/);
});

test('the program keeps all its bind groups, storage buffers and immediates', async () => {
  const { device } = bench;
  const { maxBindGroups, maxStorageBuffersPerShaderStage, maxImmediateSize } = device.limits;
  const slots = Array.from({ length: maxStorageBuffersPerShaderStage }, (_, i) => i);
  const declare = (i) => `@group(${i % maxBindGroups}) @binding(${i}) var<storage, read_write> b${i}: array<u32>;`;
  const code = `${slots.map(declare).join('')}
    var<immediate> given: mat4x4f;
    @compute @workgroup_size(1) fn main() { b0[u32(given[3].w)] = ${slots.map((i) => `b${i}[0]`).join('+')}; }`;
  const module = device.createShaderModule({ code });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  submit(device, (encoder) => {
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setImmediates(0, new Float32Array(maxImmediateSize / 4).fill(77));
    for (let group = 0; group < maxBindGroups; group++) {
      const entries = slots
        .filter((i) => i % maxBindGroups === group)
        .map((binding) => ({ binding, resource: storageBuffer(device, 4) }));
      pass.setBindGroup(group, device.createBindGroup({ layout: pipeline.getBindGroupLayout(group), entries }));
    }
    pass.dispatchWorkgroups(1);
    pass.end();
  });
  assert.deepEqual(problemsOf(await findings(device)), ['index 77 is out of range for array<u32> of length 1']);
});
