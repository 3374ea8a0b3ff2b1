// What draws read and count: vertex input, bindings, bundles, indirect arguments and queries.
'use strict';

const assert = require('node:assert/strict');
const { assertNear, draw, solid, test, testWith } = require('./studio.js');

const { INDEX, INDIRECT, QUERY_RESOLVE, STORAGE, UNIFORM, VERTEX } = GPUBufferUsage;
const POINTS = { primitive: { topology: 'point-list' } };

// Vertex i is a point on pixel i of a row of eight, and has the value of `expression`.
const rowOfPoints = (expression, declarations = '') => `${declarations}
  struct Point { @builtin(position) at: vec4f, @location(0) @interpolate(flat) value: u32 }
  @vertex fn place(@builtin(vertex_index) i: u32, @builtin(instance_index) instance: u32) -> Point {
    return Point(vec4f((f32(i) + 0.5) / 4 - 1, 0, 0, 1), ${expression});
  }
  @fragment fn paint(point: Point) -> @location(0) u32 { return point.value; }`;

async function row(s, encode, more) {
  const target = s.texture('r8uint', [8, 1]);
  s.render([target], encode, more);
  return s.texels(target);
}

test('vertex attributes are decoded, by vertex and by instance', async (s) => {
  const code = `struct Point { @builtin(position) at: vec4f, @location(0) @interpolate(flat) value: vec4f }
    @vertex fn place(@location(3) value: vec4f) -> Point { return Point(vec4f(0, 0, 0, 1), value); }
    @fragment fn paint(point: Point) -> @location(0) vec4f { return point.value; }`;
  const cases = [
    ['unorm8x4-bgra', Uint8Array.of(51, 102, 153, 255), [0.6, 0.4, 0.2, 1]],
    ['snorm16x2', Int16Array.of(-32767, 32767), [-1, 1, 0, 1]],
    ['float16x2', Uint16Array.of(0x3800, 0xc400), [0.5, -4, 0, 1]],
    ['unorm10-10-10-2', Uint32Array.of(1023 | (341 << 20) | (1 << 30)), [1, 0, 1 / 3, 1 / 3]],
  ];
  for (const [i, [format, data, expected]] of cases.entries()) {
    const stepMode = i % 2 ? 'instance' : 'vertex';
    const buffers = [null, { arrayStride: 12, stepMode, attributes: [{ shaderLocation: 3, offset: 4, format }] }];
    const pipeline = s.pipeline(code, ['rgba32float'], { buffers, ...POINTS });
    const vertices = s.buffer(VERTEX, 8 + 12 + 8);
    s.device.queue.writeBuffer(vertices, 8 + 12 + 4, data);
    const target = s.texture('rgba32float', [1, 1]);
    s.render([target], (pass) => {
      pass.setPipeline(pipeline);
      pass.setVertexBuffer(1, vertices, 8);
      pass.draw(1, 1, 1 - (i % 2), i % 2);
    });
    assertNear(await s.texels(target, { Type: Float32Array, components: 4 }), expected, 1e-6);
  }
});

test('indices take their format, offset and base vertex', async (s) => {
  const pipeline = s.pipeline(rowOfPoints('1 + instance'), ['r8uint'], POINTS);
  const indices = s.buffer(INDEX, Uint16Array.of(9, 9, 9, 1, 3, 9, 7, 0));
  const pixels = await row(s, (pass) => {
    pass.setPipeline(pipeline);
    pass.setIndexBuffer(indices, 'uint16', 4);
    pass.drawIndexed(2, 1, 1, -1, 4);
    pass.setIndexBuffer(indices, 'uint32', 4);
    pass.drawIndexed(1, 1, 2);
    pass.setIndexBuffer(indices, 'uint32', 16);
    pass.drawIndexed(0);
  });
  assert.deepEqual(pixels, [5, 0, 5, 0, 0, 0, 0, 1]);
});

test('groups stay bound across pipelines whose layouts differ, with their dynamic offsets', async (s) => {
  const { device } = s;
  const entry = (binding, visibility, hasDynamicOffset) => ({ binding, visibility, buffer: { hasDynamicOffset } });
  const dynamic = device.createBindGroupLayout({
    entries: [entry(7, GPUShaderStage.VERTEX, true), entry(2, 0, true), entry(4, 0, false)],
  });
  const fixed = device.createBindGroupLayout({ entries: [entry(7, GPUShaderStage.VERTEX, false)] });
  const values = new Uint32Array(192).map((_, i) => 1 + (i >> 6));
  const resource = { buffer: s.buffer(UNIFORM, values), size: 4 };
  const group = (layout, bindings) =>
    device.createBindGroup({ layout, entries: bindings.map((binding) => ({ binding, resource })) });
  const pipeline = (expression, ...bindGroupLayouts) =>
    s.pipeline(
      rowOfPoints(expression, '@group(0) @binding(7) var<uniform> a: u32; @group(1) @binding(7) var<uniform> b: u32;'),
      ['r8uint'],
      {
        layout: device.createPipelineLayout({ bindGroupLayouts }),
        ...POINTS,
      },
    );
  const [both, second] = [pipeline('10 * a + b', fixed, dynamic), pipeline('b', null, dynamic)];
  const moving = group(dynamic, [2, 4, 7]);
  const pixels = await row(s, (pass) => {
    pass.setBindGroup(0, group(fixed, [7]));
    [both, second, both, both].forEach((one, i) => {
      if (i !== 1) pass.setBindGroup(1, moving, [0, i < 3 ? 256 : 512]);
      pass.setPipeline(one);
      pass.draw(1, 1, i);
    });
  });
  assert.deepEqual(pixels, [12, 2, 12, 13, 0, 0, 0, 0]);
});

test('a bundle runs again and again, between other draws, and sees new data', async (s) => {
  const pipeline = s.pipeline(
    rowOfPoints('value', '@group(0) @binding(0) var<uniform> value: u32;'),
    ['r8uint'],
    POINTS,
  );
  const [inner, outer] = [s.buffer(UNIFORM, 4), s.buffer(UNIFORM, Uint32Array.of(9))];
  const encoder = s.device.createRenderBundleEncoder({ colorFormats: ['r8uint'] });
  encoder.pushDebugGroup('bundle');
  draw(encoder, pipeline, s.bind(pipeline, inner), 4);
  encoder.popDebugGroup();
  const bundle = encoder.finish();
  const group = s.bind(pipeline, outer);
  for (const value of [1, 2, 3]) {
    s.device.queue.writeBuffer(inner, 0, Uint32Array.of(value));
    const pixels = await row(s, (pass) => {
      draw(pass, pipeline, group, 6);
      pass.executeBundles([bundle, bundle]);
      draw(pass, pipeline, group, 2);
    });
    assert.deepEqual(pixels, [9, 9, value, value, 9, 9, 0, 0]);
  }
});

// Draws points by indirect arguments, some of them out of bounds, directly and in a bundle.
async function checkIndirectDraws(s, withFirstInstance) {
  const pipeline = s.pipeline(rowOfPoints('1 + instance'), ['r8uint'], POINTS);
  const indices = s.buffer(INDEX, Uint32Array.of(0, 1, 2, 3, 4, 5, 6, 7));
  const draws = [
    [1, 1, 0, 0],
    [1, 1, 1, 3], // Has a first instance.
    [1, 1, 2, 0, 0],
    [1, 1, 0, 3, 5], // Has a first instance.
    [3, 1, 4, 0, 0], // Runs past the six indices that are bound.
    [2, 1, 2 ** 32 - 1, 4, 0], // Its end wraps around.
    [1, 1, 5, 2, 0],
  ];
  const buffer = s.buffer(INDIRECT, Uint32Array.from(draws.flat()));
  const encode = (pass) => {
    pass.setPipeline(pipeline);
    pass.setIndexBuffer(indices, 'uint32', 0, 24);
    let offset = 0;
    for (const { length } of draws) {
      pass[length === 4 ? 'drawIndirect' : 'drawIndexedIndirect'](buffer, offset);
      offset += 4 * length;
    }
  };
  const expected = withFirstInstance ? [1, 4, 1, 6, 0, 0, 0, 1] : [1, 0, 1, 0, 0, 0, 0, 1];
  assert.deepEqual(await row(s, encode), expected);
  const bundler = s.device.createRenderBundleEncoder({ colorFormats: ['r8uint'] });
  encode(bundler);
  assert.deepEqual(await row(s, (pass) => pass.executeBundles([bundler.finish()])), expected);
  assert.deepEqual(await s.read(buffer), draws.flat());
}

test('indirect draws that are out of bounds do nothing', (s) => checkIndirectDraws(s, false));
testWith('indirect-first-instance')('indirect draws may have a first instance', (s) => checkIndirectDraws(s, true));

test('the same indirect arguments are judged against each index buffer', async (s) => {
  const pipeline = s.pipeline(rowOfPoints('1'), ['r8uint'], POINTS);
  const indices = s.buffer(INDEX, Uint32Array.of(0, 1, 2, 3));
  const buffer = s.buffer(INDIRECT, Uint32Array.of(2, 1, 0, 0, 0));
  const pixels = await row(s, (pass) => {
    pass.setPipeline(pipeline);
    for (const [offset, size] of [
      [0, 4],
      [8, 8],
    ]) {
      pass.setIndexBuffer(indices, 'uint32', offset, size);
      pass.drawIndexedIndirect(buffer, 0);
    }
  });
  assert.deepEqual(pixels, [0, 0, 1, 1, 0, 0, 0, 0]);
});

test('a dispatch writes the arguments of a dispatch that writes those of a draw, and immediates survive', async (s) => {
  const code = `@group(0) @binding(0) var<storage, read_write> next: vec4u; var<immediate> factor: u32;
    @compute @workgroup_size(1) fn main(@builtin(num_workgroups) n: vec3u) { next = vec4u(n.x * factor, 1, 1, 0); }`;
  const compute = s.device.createComputePipeline({
    layout: 'auto',
    compute: { module: s.device.createShaderModule({ code }) },
  });
  const render = s.pipeline(rowOfPoints('value', 'var<immediate> value: u32;'), ['r8uint'], POINTS);
  const [first, second] = [s.buffer(STORAGE | INDIRECT, 16), s.buffer(STORAGE | INDIRECT, 16)];
  const target = s.texture('r8uint', [8, 1]);
  s.submit((encoder) => {
    let pass = encoder.beginComputePass();
    pass.setPipeline(compute);
    pass.setImmediates(0, Uint32Array.of(2));
    pass.setBindGroup(0, s.bind(compute, first));
    pass.dispatchWorkgroups(1);
    pass.setBindGroup(0, s.bind(compute, second));
    pass.dispatchWorkgroupsIndirect(first, 0);
    pass.end();
    pass = encoder.beginRenderPass({ colorAttachments: [{ view: target, loadOp: 'clear', storeOp: 'store' }] });
    pass.setPipeline(render);
    pass.setImmediates(0, Uint32Array.of(2));
    pass.drawIndirect(second, 0);
    pass.end();
  });
  assert.deepEqual(await s.texels(target), [0, 2, 2, 2, 2, 0, 0, 0]);
});

test('occlusion queries tell whether anything was drawn, and unwritten ones are zero', async (s) => {
  const occlusionQuerySet = s.device.createQuerySet({ type: 'occlusion', count: 5 });
  const pipeline = s.pipeline(solid(1, 'u32'), ['r8uint']);
  const results = async (widths) => {
    const encode = (pass) => {
      for (const [index, width] of Object.entries(widths)) {
        pass.beginOcclusionQuery(Number(index));
        pass.setScissorRect(0, 0, width, 1);
        draw(pass, pipeline);
        pass.endOcclusionQuery();
      }
    };
    await row(s, encode, { occlusionQuerySet });
    const buffer = s.buffer(QUERY_RESOLVE, new BigUint64Array(6).fill(7n));
    s.submit((encoder) => encoder.resolveQuerySet(occlusionQuerySet, 0, 5, buffer, 0));
    return (await s.read(buffer, BigUint64Array)).map((count, i) => (i < 5 ? count > 0n : count));
  };
  assert.deepEqual(await results({ 1: 8, 2: 0, 4: 2 }), [false, true, false, false, true, 7n]);
  assert.deepEqual(await results({ 1: 0, 2: 3 }), [false, false, true, false, true, 7n]);
});

testWith('timestamp-query')('timestamps rise from pass to pass, and unwritten ones are zero', async (s) => {
  const querySet = s.device.createQuerySet({ type: 'timestamp', count: 4 });
  const buffer = s.buffer(QUERY_RESOLVE, new BigUint64Array(4).fill(7n));
  await row(s, () => {}, { timestampWrites: { querySet, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 } });
  s.submit((encoder) => {
    encoder.beginComputePass({ timestampWrites: { querySet, endOfPassWriteIndex: 3 } }).end();
    encoder.resolveQuerySet(querySet, 0, 4, buffer, 0);
  });
  const [begin, end, unwritten, last] = await s.read(buffer, BigUint64Array);
  assert.equal(unwritten, 0n);
  assert.ok(0n < begin && begin <= end && end < last, `${[begin, end, last]}`);
});

test('a pass may use more dynamic offsets than a process may have memory mappings', async (s) => {
  const count = 70_000;
  const code = `@group(0) @binding(0) var<storage, read_write> sum: atomic<u32>;
    @group(1) @binding(0) var<uniform> factor: u32;
    @group(1) @binding(1) var<uniform> term: u32;
    @fragment fn add() -> @location(0) u32 { atomicAdd(&sum, factor * term); return 0; }
    @vertex fn point() -> @builtin(position) vec4f { return vec4f(0, 0, 0, 1); }`;
  const { device } = s;
  const layoutOf = (...buffers) =>
    device.createBindGroupLayout({
      entries: buffers.map((buffer, binding) => ({ binding, visibility: GPUShaderStage.FRAGMENT, buffer })),
    });
  const bindGroupLayouts = [layoutOf({ type: 'storage' }), layoutOf({}, { hasDynamicOffset: true })];
  const pipeline = s.pipeline(code, ['r8uint'], {
    layout: device.createPipelineLayout({ bindGroupLayouts }),
    ...POINTS,
  });
  const sum = s.buffer(STORAGE, 4);
  const buffer = s.buffer(UNIFORM, new Uint32Array(128).fill(3).fill(5, 64));
  const entries = [0, 1].map((binding) => ({ binding, resource: { buffer, size: 4 } }));
  const terms = device.createBindGroup({ layout: bindGroupLayouts[1], entries });
  s.render([s.texture('r8uint', [1, 1])], (pass) => {
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, s.bind(pipeline, sum));
    for (let i = 0; i < count; i++) {
      pass.setBindGroup(1, terms, [256 * (i % 2)]);
      pass.draw(1);
    }
  });
  assert.deepEqual(await s.read(sum), [(count / 2) * 3 * (3 + 5)]);
});
