'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { computePipeline, createQuiet, dispatch, errorOf, openDevice } = require('../support/gpu.js');
const { sceneOf, testRules } = require('./scene.js');

const binding = (declaration) => `@group(0) @binding(0) var${declaration};`;
const against = (s, declaration, entry) => s.compute(binding(declaration), '_ = x;', s.pipelineLayout(s.layout(entry)));
const vertexOut = (members) =>
  `struct O { @builtin(position) p: vec4f, ${members} } @vertex fn vs() -> O { return O(); }`;
const fragmentIn = (inputs) => `@fragment fn fs(${inputs}) -> @location(0) vec4f { return vec4f(); }`;
const fragmentOut = (type) => `@fragment fn fs() -> @location(0) ${type} { return ${type}(); }`;
const attribute = (more, arrayStride = 16) => ({
  arrayStride,
  attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x2', ...more }],
});
const READS_VERTEX = '@vertex fn vs(@location(0) a: vec2f) -> @builtin(position) vec4f { return a.xyxy; }';
const DEPTH = { format: 'depth16unorm', depthWriteEnabled: true, depthCompare: 'less' };
const blend = (color) => ({ blend: { color, alpha: {} } });
const locations = (count) => Array.from({ length: count }, (_, i) => `@location(${i}) v${i}: f32`).join();

testRules('shaders against layouts', [
  [/createShaderModule.*\n1:11: error/, (s, value) => s.module(`const a = ${value};`), '1', 'b'],
  [
    /has no @compute entry point named 'other'. It has: @compute main/,
    (s, entryPoint) =>
      s.device.createComputePipeline({
        layout: 'auto',
        compute: { entryPoint, module: s.module('@compute @workgroup_size(1) fn main() {}') },
      }),
    'main',
    'other',
  ],
  [/exactly one @compute/, (s, more) => s.compute(more), '', '@compute @workgroup_size(1) fn second() {}'],
  [/has no entry/, (s, number) => against(s, '<uniform> x: f32', { buffer: {}, binding: number }), 0, 1],
  [/leaves this stage out/, (s, visibility) => against(s, '<uniform> x: f32', { buffer: {}, visibility }), 4, 2],
  [
    /needs buffer: \{ type: 'read-only-storage' \}/,
    (s, type) => against(s, '<storage> x: f32', { buffer: { type } }),
    'read-only-storage',
    'storage',
    'uniform',
  ],
  [/needs 16 bytes/, (s, minBindingSize) => against(s, '<uniform> x: vec4f', { buffer: { minBindingSize } }), 16, 12],
  [/needs texture/, (s, sampleType) => against(s, ' x: texture_2d<f32>', { texture: { sampleType } }), 'depth', 'uint'],
  [
    /needs storageTexture/,
    (s, access) =>
      against(s, ' x: texture_storage_2d<r32uint, write>', { storageTexture: { access, format: 'r32uint' } }),
    'read-write',
    'read-only',
  ],
  [
    /The layout 'auto'.*cannot be 'read-write' storage/,
    (s, format) => s.compute(binding(` x: texture_storage_2d<${format}, read_write>`), '_ = x;'),
    'r32uint',
    'rg32uint',
  ],
  [
    /cannot be sampled with/,
    (s, type) =>
      s.compute(
        `${binding(' x: texture_2d<f32>')} @group(0) @binding(1) var y: sampler;`,
        '_ = textureSampleLevel(x, y, vec2f(), 0);',
        s.pipelineLayout(s.layout({ texture: { sampleType: 'unfilterable-float' } }, { sampler: { type } })),
      ),
    'non-filtering',
    'filtering',
  ],
  [/@group \(4\)/, (s, group) => s.compute(`@group(${group}) @binding(0) var<uniform> x: f32;`, '_ = x;'), 3, 4],
  [/maxComputeWorkgroupSizeZ/, (s, z) => s.compute('', '', 'auto', `1, 1, ${z}`), 64, 65],
  [/invocations in a workgroup \(272\)/, (s, y) => s.compute('', '', 'auto', `16, ${y}`), 16, 17],
  [
    /maxComputeWorkgroupStorageSize/,
    (s, count) => s.compute(`var<workgroup> w: array<u32, ${count}>;`, '_ = w[0];'),
    4096,
    4097,
  ],
  [
    /but the other stage needs/,
    (s, type) =>
      s.render({
        vs: `${binding('<uniform> x: vec4f')} @vertex fn vs() -> @builtin(position) vec4f { return x; }`,
        fs: `${binding(`<${type}> x: f32`)} @fragment fn fs() -> @location(0) vec4f { return vec4f(x); }`,
      }),
    'uniform',
    'storage',
  ],
]);

testRules('render state', [
  [/maxVertexBuffers/, (s, count) => s.render({ buffers: Array(count).fill(null) }), 8, 9],
  [/arrayStride \(\d+\)/, (s, stride) => s.render({ buffers: [attribute({}, stride)] }), 2048, 2052, 10, 4],
  [/offset \(2\) is not a multiple of 4/, (s, offset) => s.render({ buffers: [attribute({ offset })] }), 4, 2],
  [
    /shaderLocation \(0\) is used twice/,
    (s, shaderLocation) => s.render({ buffers: [attribute(), attribute({ shaderLocation })] }),
    15,
    0,
  ],
  [
    /No attribute has/,
    (s, shaderLocation) => s.render({ vs: READS_VERTEX, buffers: [attribute({ shaderLocation })] }),
    0,
    1,
  ],
  [
    /cannot be read from/,
    (s, format) => s.render({ vs: READS_VERTEX, buffers: [attribute({ format })] }),
    'unorm8x4',
    'uint8x4',
  ],
  [
    /is not a strip/,
    (s, topology) => s.render({ primitive: { topology, stripIndexFormat: 'uint16' } }),
    'line-strip',
    'line-list',
  ],
  [
    /The adapter has it: ask with requestDevice\(\{ requiredFeatures: \['depth-clip-control'\]/,
    (s, unclippedDepth) => s.render({ primitive: { unclippedDepth } }),
    false,
    true,
  ],
  [/has no depth/, (s, format) => s.render({ depthStencil: { ...DEPTH, format } }), 'depth32float', 'stencil8'],
  [/has no stencil/, (s, passOp) => s.render({ depthStencil: { ...DEPTH, stencilBack: { passOp } } }), 'keep', 'zero'],
  [
    /is required/,
    (s, more) => s.render({ depthStencil: { ...DEPTH, ...more } }),
    {},
    { depthCompare: undefined },
    { depthWriteEnabled: undefined },
  ],
  [
    /must be 0 for the topology/,
    (s, topology) => s.render({ primitive: { topology }, depthStencil: { ...DEPTH, depthBias: 1 } }),
    'triangle-strip',
    'point-list',
  ],
  [/needs a count of 4/, (s, count) => s.render({ multisample: { count, alphaToCoverageEnabled: true } }), 4, 1],
  [
    /whose format has alpha/,
    (s, format) => s.render({ target: { format }, multisample: { count: 4, alphaToCoverageEnabled: true } }),
    'bgra8unorm',
    'rg8unorm',
  ],
  [/neither a colour target/, (s, depthStencil) => s.render({ fragment: undefined, depthStencil }), DEPTH, undefined],
  [/cannot be blended/, (s, format) => s.render({ target: { format, ...blend({}) } }), 'r16float', 'r32float'],
  [
    /both factors to be 'one'/,
    (s, dstFactor) => s.render({ target: blend({ operation: 'min', dstFactor }) }),
    'one',
    'zero',
  ],
  [/'dual-source-blending'/, (s, srcFactor) => s.render({ target: blend({ srcFactor }) }), 'src', 'src1'],
  [
    /cannot fill a texel/,
    (s, type) => s.render({ fs: fragmentOut(type), target: { format: 'rg8unorm' } }),
    'vec3f',
    'f32',
    'vec2u',
  ],
  [
    /reads the source's alpha/,
    (s, type) =>
      s.render({ fs: fragmentOut(type), target: { format: 'r8unorm', ...blend({ srcFactor: 'src-alpha' }) } }),
    'vec4f',
    'vec3f',
  ],
  [/so writeMask must be 0/, (s, writeMask) => s.render({ targets: [{}, { writeMask }] }), 0, 1],
  [/maxColorAttachmentBytesPerSample/, (s, count) => s.render({ targets: Array(count).fill({ writeMask: 0 }) }), 4, 5],
  [
    /frag_depth/,
    (s, depthStencil) =>
      s.render({
        fs: '@fragment fn fs() -> @builtin(frag_depth) f32 { return 0; }',
        target: { writeMask: 0 },
        depthStencil,
      }),
    DEPTH,
    undefined,
  ],
  [
    /has no output for/,
    (s, at) => s.render({ vs: vertexOut('@location(1) a: f32'), fs: fragmentIn(`@location(${at}) a: f32`) }),
    1,
    0,
  ],
  [
    /differ in type/,
    (s, type) => s.render({ vs: vertexOut('@location(0) a: vec2f'), fs: fragmentIn(`@location(0) a: ${type}`) }),
    'vec2f',
    'f32',
  ],
  [
    /has @interpolate\(linear, center\)/,
    (s, how) =>
      s.render({ vs: vertexOut('@location(0) a: f32'), fs: fragmentIn(`@location(0) @interpolate(${how}) a: f32`) }),
    'perspective, center',
    'linear',
  ],
  [
    /the point size, \(17\)/,
    (s, topology) => s.render({ vs: vertexOut(locations(16)), primitive: { topology } }),
    'line-list',
    'point-list',
  ],
  [
    /with built-in ones, \(17\)/,
    (s, more) => s.render({ vs: vertexOut(locations(16)), fs: fragmentIn(locations(16) + more) }),
    '',
    ', @builtin(front_facing) f: bool',
  ],
]);

const compatibilityRules = [
  [/maxTextureDimension2D \(4096\)/, (s, width) => s.texture('COPY_SRC', { size: [width] }), 4096, 4097],
  [
    /maxStorageBuffersInVertexStage \(0\)/,
    (s, visibility) => s.layout({ visibility, buffer: { type: 'read-only-storage' } }),
    2,
    1,
  ],
  [
    /A view format other than/,
    (s, format) => s.texture('COPY_SRC', { viewFormats: [format] }),
    'rgba8unorm',
    'rgba8unorm-srgb',
  ],
  [
    /'cube-array' view is not allowed in compatibility mode/,
    (s, dimension) => s.texture('COPY_SRC', { size: [1, 1, 6] }).createView({ dimension }),
    'cube',
    'cube-array',
  ],
  [
    /whose textureBindingViewDimension is '2d-array'/,
    (s, textureBindingViewDimension) =>
      s.bind(
        { texture: { viewDimension: 'cube' } },
        s
          .texture('TEXTURE_BINDING', { size: [1, 1, 6], textureBindingViewDimension })
          .createView({ dimension: 'cube' }),
      ),
    'cube',
    undefined,
  ],
  [
    /only some layers/,
    (s, arrayLayerCount) =>
      s.bind(
        { texture: { viewDimension: '2d-array' } },
        s.texture('TEXTURE_BINDING', { size: [1, 1, 2] }).createView({ arrayLayerCount }),
      ),
    2,
    1,
  ],
  [
    /depthBiasClamp is not allowed/,
    (s, depthBiasClamp) => s.render({ depthStencil: { ...DEPTH, depthBiasClamp } }),
    0,
    1,
  ],
  [
    /@interpolate/,
    (s, how) => s.render({ vs: vertexOut(`@location(0) @interpolate(${how}) a: f32`) }),
    'flat, either',
    'flat',
    'linear',
    'perspective, sample',
  ],
  [
    /@builtin\(sample_/,
    (s, input) => s.render({ fs: fragmentIn(input) }),
    '',
    '@builtin(sample_index) i: u32',
    '@builtin(sample_mask) i: u32',
  ],
  [
    /fine derivative/,
    (s, name) =>
      s.render({ fs: `@fragment fn fs(@builtin(position) p: vec4f) -> @location(0) vec4f { return ${name}(p); }` }),
    'dpdxCoarse',
    'dpdxFine',
  ],
  [/different blend states/, (s, writeMask) => s.render({ targets: [{ writeMask }, { writeMask: 0 }] }), 0, 15],
  [
    /textureLoad on a depth/,
    (s, type) => s.compute(binding(` x: ${type}`), '_ = textureLoad(x, vec2u(), 0);'),
    'texture_2d<f32>',
    'texture_depth_2d',
  ],
  [
    /Copying a multisampled/,
    (s, sampleCount) => {
      const end = () => ({ texture: s.texture('RENDER_ATTACHMENT COPY_SRC COPY_DST', { sampleCount }) });
      s.submit((encoder) => encoder.copyTextureToTexture(end(), end(), [4, 4]));
    },
    1,
    4,
  ],
  [
    /different views of GPUTexture "mips"/,
    (s, same) => {
      const make = () => s.texture('TEXTURE_BINDING STORAGE_BINDING', { label: 'mips', mipLevelCount: 2 });
      const texture = make();
      const views = [
        texture.createView({ mipLevelCount: 1 }),
        (same ? texture : make()).createView({ baseMipLevel: 1 }),
      ];
      const layout = s.layout({ texture: {} }, { storageTexture: { format: 'rgba8unorm' } });
      s.inCompute((pass) => {
        pass.setPipeline(s.compute('', '', s.pipelineLayout(layout)));
        pass.setBindGroup(0, s.group(layout, ...views));
        pass.dispatchWorkgroups(1);
      });
    },
    false,
    true,
  ],
  [
    /Binding different views/,
    (s, baseMipLevel) => {
      const texture = s.texture('TEXTURE_BINDING', { mipLevelCount: 2 });
      const layout = s.layout({ texture: {} }, { texture: {} });
      s.inCompute((pass) => {
        pass.setPipeline(s.compute('', '', s.pipelineLayout(layout)));
        pass.setBindGroup(0, s.group(layout, texture, texture.createView({ baseMipLevel })));
        pass.dispatchWorkgroups(1);
      });
    },
    0,
    1,
  ],
];
testRules('compatibility mode', compatibilityRules, { featureLevel: 'compatibility' });

test("asking for 'core-features-and-limits' lifts every rule of compatibility mode", async () => {
  const adapter = await createQuiet().gpu.requestAdapter({ featureLevel: 'compatibility' });
  const requiredLimits = { maxTextureDimension2D: 8192 };
  const device = await adapter.requestDevice({ requiredFeatures: ['core-features-and-limits'], requiredLimits });
  for (const [, use, , ...refused] of compatibilityRules) {
    for (const value of refused)
      assert.equal((await errorOf(device, () => use(sceneOf(device), value)))?.message, undefined);
  }
  device.destroy();
});

test("layout: 'auto' lets a sampler that does not filter read depth and integer textures, as in Chrome", async () => {
  const device = await openDevice();
  for (const [format, type, call] of [
    ['depth32float', 'texture_depth_2d', 'textureSampleLevel(t, s, vec2f(), 0)'],
    ['r32uint', 'texture_2d<u32>', 'textureGather(0, t, s, vec2f())'],
    ['r8sint', 'texture_2d<i32>', 'textureGather(0, t, s, vec2f())'],
  ]) {
    const code = `@group(0) @binding(0) var t: ${type}; @group(0) @binding(1) var s: sampler;
      @compute @workgroup_size(1) fn main() { _ = ${call}; }`;
    const texture = device.createTexture({ size: [1, 1], format, usage: GPUTextureUsage.TEXTURE_BINDING });
    const sampleWith = (magFilter) =>
      errorOf(device, () =>
        dispatch(device, computePipeline(device, code), [texture, device.createSampler({ magFilter })]),
      );
    assert.equal(await sampleWith('nearest'), null);
    assert.match((await sampleWith('linear')).message, /non-filtering/);
  }
});
