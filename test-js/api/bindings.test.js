'use strict';

const { testRules } = require('./scene.js');

const UNIFORM = { buffer: {} };
const STORAGE = { buffer: { type: 'storage' } };
const DYNAMIC = { buffer: { hasDynamicOffset: true } };
const IMAGE = { storageTexture: { format: 'rgba8unorm' } };
const times = (count, entry) => Array(count).fill(entry);
const range = (s, usage, more) => ({ buffer: s.buffer(usage, 1 << 17), ...more });

testRules('layouts', [
  [/and must have one/, (s, entry) => s.layout(entry), UNIFORM, {}, { buffer: {}, sampler: {} }],
  [/binding 0 has two entries/, (s, binding) => s.layout(UNIFORM, { ...UNIFORM, binding }), 1, 0],
  [/maxBindingsPerBindGroup/, (s, binding) => s.layout({ ...UNIFORM, binding }), 999, 1000],
  [/visibility \(0x8\)/, (s, visibility) => s.layout({ ...UNIFORM, visibility }), 0, 8],
  [/cannot be visible to the VERTEX/, (s, entry) => s.layout({ ...entry, visibility: 1 }), UNIFORM, STORAGE, IMAGE],
  [
    /multisampled texture must be/,
    (s, more) => s.layout({ texture: { multisampled: true, ...more } }),
    { sampleType: 'uint' },
    {},
    { sampleType: 'uint', viewDimension: '3d' },
  ],
  [
    /cannot be 'read-write' storage/,
    (s, format) => s.layout({ storageTexture: { format, access: 'read-write' } }),
    'r32uint',
    'rg32uint',
  ],
  [
    /viewDimension 'cube'/,
    (s, viewDimension) => s.layout({ storageTexture: { format: 'r32uint', viewDimension } }),
    '3d',
    'cube',
  ],
  [/fragment stage: The number of uniform buffers \(13\)/, (s, count) => s.layout(...times(count, UNIFORM)), 12, 13],
  [/sampled textures \(20\)/, (s, count) => s.layout(...times(count, { externalTexture: {} })), 4, 5],
  [
    /createPipelineLayout.*dynamic offset \(9\)/,
    (s, count) => s.pipelineLayout(s.layout(...times(4, DYNAMIC)), s.layout(...times(count, DYNAMIC))),
    4,
    5,
  ],
  [/maxBindGroups/, (s, count) => s.pipelineLayout(...times(count, null)), 4, 5],
  [
    /immediateSize \(\d+\)/,
    (s, immediateSize) => s.device.createPipelineLayout({ bindGroupLayouts: [], immediateSize }),
    64,
    68,
    6,
  ],
  [
    /serves that pipeline alone/,
    (s, auto) =>
      s.pipelineLayout(
        s
          .compute('@group(0) @binding(0) var<uniform> u: f32;', '_ = u;', auto ?? s.pipelineLayout(s.layout(UNIFORM)))
          .getBindGroupLayout(0),
      ),
    null,
    'auto',
  ],
  [/getBindGroupLayout.*index \(4\)/, (s, index) => s.compute().getBindGroupLayout(index), 3, 4],
]);

testRules('bind groups', [
  [
    /lacks the binding 1/,
    (s, count) => s.group(s.layout(UNIFORM, UNIFORM), ...times(count, s.buffer('UNIFORM'))),
    2,
    1,
  ],
  [
    /'auto' leaves out what the shaders do not use/,
    (s, body) =>
      s.group(s.compute('@group(0) @binding(0) var<uniform> u: f32;', body).getBindGroupLayout(0), s.buffer('UNIFORM')),
    '_ = u;',
    '',
  ],
  [
    /The resource is GPUSampler/,
    (s, entry) => s.bind(entry, s.device.createSampler()),
    { sampler: {} },
    UNIFORM,
    { texture: {} },
  ],
  [/lacks the usage STORAGE/, (s, usage) => s.bind(STORAGE, s.buffer(usage)), 'STORAGE', 'UNIFORM'],
  [
    /minUniformBufferOffsetAlignment/,
    (s, offset) => s.bind(UNIFORM, range(s, 'UNIFORM', { offset, size: 4 })),
    256,
    128,
  ],
  [/maxUniformBufferBindingSize/, (s, size) => s.bind(UNIFORM, range(s, 'UNIFORM', { size })), 65536, 65537],
  [/is empty/, (s, more) => s.bind(STORAGE, range(s, 'STORAGE', more)), {}, { size: 0 }, { offset: 1 << 17 }],
  [/bound size \(6\) is not a multiple of 4/, (s, size) => s.bind(STORAGE, range(s, 'STORAGE', { size })), 8, 6],
  [/minBindingSize is 16/, (s, size) => s.bind({ buffer: { minBindingSize: 16 } }, s.buffer('UNIFORM', size)), 16, 12],
  [
    /compare function/,
    (s, compare) => s.bind({ sampler: { type: 'comparison' } }, s.device.createSampler({ compare })),
    'less',
    undefined,
  ],
  [
    /'linear' filter/,
    (s, minFilter) => s.bind({ sampler: { type: 'non-filtering' } }, s.device.createSampler({ minFilter })),
    'nearest',
    'linear',
  ],
  [
    /without the feature 'float32-filterable'/,
    (s, sampleType) => s.bind({ texture: { sampleType } }, s.texture('TEXTURE_BINDING', { format: 'r32float' })),
    'unfilterable-float',
    'float',
  ],
  [
    /does not have the sampleType 'sint'/,
    (s, format) => s.bind({ texture: { sampleType: 'sint' } }, s.texture('TEXTURE_BINDING', { format })),
    'r8sint',
    'r8uint',
  ],
  [
    /has both depth and stencil/,
    (s, aspect) =>
      s.bind(
        { texture: { sampleType: 'depth' } },
        s.texture('TEXTURE_BINDING', { format: 'depth24plus-stencil8' }).createView({ aspect }),
      ),
    'depth-only',
    'all',
  ],
  [
    /has the dimension '2d-array'/,
    (s, layers) => s.bind({ texture: {} }, s.texture('TEXTURE_BINDING', { size: [1, 1, layers] })),
    1,
    2,
  ],
  [/has 2 mip levels/, (s, mipLevelCount) => s.bind(IMAGE, s.texture('STORAGE_BINDING', { mipLevelCount })), 1, 2],
  [
    /has the format 'r32uint'/,
    (s, format) => s.bind(IMAGE, s.texture('STORAGE_BINDING', { format })),
    'rgba8unorm',
    'r32uint',
  ],
  [
    /As an external texture/,
    (s, format) => s.bind({ externalTexture: {} }, s.texture('TEXTURE_BINDING', { format })),
    'rgba16float',
    'r8unorm',
  ],
]);

function dispatchWith(s, entries, resources, { offsets, declarations, body, groupLayout } = {}) {
  const layout = s.layout(...entries);
  s.inCompute((pass) => {
    pass.setPipeline(s.compute(declarations, body, s.pipelineLayout(layout)));
    pass.setBindGroup(0, s.group(groupLayout ?? layout, ...resources), offsets);
    pass.dispatchWorkgroups(1);
  });
}

const level = (texture, baseMipLevel) => texture.createView({ baseMipLevel, mipLevelCount: 1 });
const USES_UNIFORM = ['@group(0) @binding(0) var<uniform> u: vec4f;', '_ = u;'];

testRules('bind groups in a pass', [
  [
    /needs 1 dynamic offsets/,
    (s, offsets) => dispatchWith(s, [DYNAMIC], [s.buffer('UNIFORM')], { offsets }),
    [0],
    [],
    [0, 0],
  ],
  [
    /dynamicOffsets\[0\]/,
    (s, offset) => dispatchWith(s, [DYNAMIC], [{ buffer: s.buffer('UNIFORM'), size: 512 }], { offsets: [offset] }),
    512,
    768,
    4,
  ],
  [
    /its binding 0 differs in visibility/,
    (s, visibility) =>
      dispatchWith(s, [UNIFORM], [s.buffer('UNIFORM')], { groupLayout: s.layout({ ...UNIFORM, visibility }) }),
    6,
    4,
  ],
  [
    /has 12 bytes of .* needs 16/,
    (s, size) =>
      dispatchWith(s, [UNIFORM], [s.buffer('UNIFORM', size)], { declarations: USES_UNIFORM[0], body: USES_UNIFORM[1] }),
    16,
    12,
  ],
  [
    /To share bind groups, make a GPUPipelineLayout/,
    (s, same) => {
      const [one, other] = [s.compute(...USES_UNIFORM), s.compute(...USES_UNIFORM)];
      s.inCompute((pass) => {
        pass.setPipeline(one);
        pass.setBindGroup(0, s.group((same ? one : other).getBindGroupLayout(0), s.buffer('UNIFORM')));
        pass.dispatchWorkgroups(1);
      });
    },
    true,
    false,
  ],
  [
    /writes to a part of .* that is also bound/,
    (s, offset) => {
      const buffer = s.buffer('STORAGE');
      const entries = [STORAGE, { buffer: { type: 'storage', hasDynamicOffset: true } }];
      dispatchWith(
        s,
        entries,
        [
          { buffer, size: 512 },
          { buffer, size: 256 },
        ],
        { offsets: [offset] },
      );
    },
    512,
    256,
  ],
  [
    /both as a read-only resource and as writable storage/,
    (s, first) => {
      const buffer = s.buffer('STORAGE UNIFORM');
      dispatchWith(
        s,
        [first, STORAGE],
        [
          { buffer, size: 256 },
          { buffer, offset: 256 },
        ],
      );
    },
    STORAGE,
    UNIFORM,
  ],
  [
    /Mip level 0, layer 0 of/,
    (s, mip) => {
      const texture = s.texture('TEXTURE_BINDING STORAGE_BINDING', { mipLevelCount: 2 });
      dispatchWith(s, [{ texture: {} }, IMAGE], [level(texture, 0), level(texture, mip)]);
    },
    1,
    0,
  ],
  [
    /immediate data at offset 4/,
    (s, count) =>
      s.inCompute((pass) => {
        pass.setPipeline(s.compute('var<immediate> i: vec2u;', '_ = i;'));
        pass.setImmediates(0, new Uint32Array(count));
        pass.dispatchWorkgroups(1);
      }),
    2,
    1,
  ],
  [
    /also bound at/,
    (s, separate) => {
      // 'write-only' and 'read-write' are one usage, so only an overlap in one dispatch is an error.
      const texture = s.texture('STORAGE_BINDING', { format: 'r32uint' });
      const [written, both] = ['write-only', 'read-write'].map((access) => ({
        storageTexture: { access, format: 'r32uint' },
      }));
      if (separate)
        s.inRender((pass) => [written, both].forEach((entry, i) => pass.setBindGroup(i, s.bind(entry, texture))));
      else dispatchWith(s, [written, both], [texture, texture]);
    },
    true,
    false,
  ],
  [
    /maxImmediateSize/,
    (s, offset) => s.inCompute((pass) => pass.setImmediates(offset, new Uint32Array(2))),
    56,
    60,
    2 ** 32 - 4,
  ],
]);
