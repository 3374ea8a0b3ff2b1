'use strict';

const { testRules } = require('./scene.js');

const COPIED = 'COPY_SRC COPY_DST';
const copyBuffers = (s, range) =>
  s.submit((e) => e.copyBufferToBuffer(s.buffer('COPY_SRC'), range[0], s.buffer('COPY_DST'), range[1], range[2]));
const toBuffer = (s, { texture, place, layout, size = [4, 4], bytes = 4096 }) =>
  s.submit((e) =>
    e.copyTextureToBuffer(
      { texture: s.texture(COPIED, texture), ...place },
      { buffer: s.buffer('COPY_DST', bytes), bytesPerRow: 256, ...layout },
      size,
    ),
  );
const betweenTextures = (s, from, to, size = [4, 4]) => s.submit((e) => e.copyTextureToTexture(from, to, size));
const querySet = (s, count = 2, type = 'occlusion') => s.device.createQuerySet({ type, count });
const attachment = (s, more, usage = 'RENDER_ATTACHMENT') => s.texture(usage, more);
const depth = (s, more, format = 'depth16unorm') => ({
  depthStencilAttachment: {
    view: attachment(s, { format }),
    depthLoadOp: 'clear',
    depthClearValue: 1,
    depthStoreOp: 'store',
    ...more,
  },
});
const READ_ONLY = { depthReadOnly: true, depthLoadOp: undefined, depthStoreOp: undefined };

testRules('encoder state', [
  [
    /is still open. Call its end/,
    (s, ends) => s.encode((e) => [e.beginComputePass()].forEach((pass) => ends && pass.end())),
    true,
    false,
  ],
  [
    /finish.*clearBuffer: A pass is open/,
    (s, inside) =>
      s.encode((e) => {
        const pass = e.beginComputePass();
        if (inside) e.clearBuffer(s.buffer('COPY_DST'));
        pass.end();
      }),
    false,
    true,
  ],
  [
    /GPUComputePassEncoder "p" has already ended/,
    (s, call) =>
      s.encode((e) => {
        const pass = e.beginComputePass({ label: 'p' });
        pass.end();
        call(pass);
      }),
    () => {},
    (pass) => pass.end(),
    (pass) => pass.insertDebugMarker('x'),
  ],
  [
    /GPUCommandEncoder \(unlabelled\) has already ended/,
    (s, call) => {
      const encoder = s.device.createCommandEncoder();
      encoder.finish();
      call(encoder);
    },
    () => {},
    (e) => e.finish(),
    (e) => e.popDebugGroup(),
    (e) => e.beginComputePass(),
  ],
  [
    /debug group/,
    (s, pops) =>
      s.inCompute((pass) => [pass.pushDebugGroup('a'), ...Array.from({ length: pops }, () => pass.popDebugGroup())]),
    1,
    0,
    2,
  ],
  [
    /has already been submitted/,
    (s, count) =>
      Array(count)
        .fill(s.encode(() => {}))
        .forEach((one) => s.queue.submit([one])),
    1,
    2,
  ],
  [/is listed twice/, (s, count) => s.queue.submit(Array(count).fill(s.encode(() => {}))), 1, 2],
  [
    /GPUCommandBuffer .* belongs to another device/,
    (s, other) => s.queue.submit([(other ? s.foreign : s).encode(() => {})]),
    false,
    true,
  ],
]);

testRules('copies', [
  [/is not a multiple of 4/, copyBuffers, [4, 4, 4], [2, 0, 4], [0, 2, 4], [0, 0, 2]],
  [/runs past the end/, copyBuffers, [512, 512], [1024, 0, 4], [0, 4], [1028, 0]],
  [
    /both the source and the destination/,
    (s, same) =>
      [s.buffer(COPIED)].map((one) => s.submit((e) => e.copyBufferToBuffer(one, same ? one : s.buffer(COPIED)))),
    false,
    true,
  ],
  [
    /bytesPerRow \(128\) is not a multiple of 256/,
    (s, bytesPerRow) => toBuffer(s, { layout: { bytesPerRow } }),
    512,
    128,
  ],
  [
    /bytesPerRow is required/,
    (s, height) => toBuffer(s, { layout: { bytesPerRow: undefined }, size: [4, height] }),
    1,
    2,
  ],
  [
    /rowsPerImage/,
    (s, rowsPerImage) => toBuffer(s, { texture: { size: [4, 4, 2] }, layout: { rowsPerImage }, size: [4, 4, 2] }),
    4,
    3,
    undefined,
  ],
  [/offset \(2\) is not a multiple of 4/, (s, offset) => toBuffer(s, { layout: { offset } }), 4, 2],
  [/The copy needs 784 bytes/, (s, bytes) => toBuffer(s, { bytes }), 784, 783],
  [
    /The copy needs \d{20} bytes/,
    (s, stride) =>
      toBuffer(s, {
        texture: { size: [1, 1, 5] },
        layout: { bytesPerRow: stride * 256, rowsPerImage: stride * 256 },
        size: [1, 1, 5],
        bytes: 1 << 19,
      }),
    1,
    2 ** 23,
  ],
  [
    /does not fit mip level 1/,
    (s, x) => toBuffer(s, { texture: { mipLevelCount: 2 }, place: { mipLevel: 1, origin: { x } }, size: [1, 1] }),
    1,
    2,
    2 ** 32 - 1,
  ],
  [/mipLevel \(\d+\) is not below/, (s, mipLevel) => toBuffer(s, { place: { mipLevel } }), 0, 1, 40],
  [/must span all/, (s, size) => toBuffer(s, { texture: { format: 'depth16unorm' }, size }), [4, 4], [4, 3]],
  [/cannot be copied to memory/, (s, format) => toBuffer(s, { texture: { format } }), 'depth32float', 'depth24plus'],
  [
    /aspect must be 'depth-only' or/,
    (s, aspect) => toBuffer(s, { texture: { format: 'depth24plus-stencil8' }, place: { aspect } }),
    'stencil-only',
    'all',
  ],
  [
    /cannot be copied from memory/,
    (s, format) =>
      s.queue.writeTexture({ texture: s.texture(COPIED, { format }) }, new Uint8Array(64), { bytesPerRow: 16 }, [4, 4]),
    'depth16unorm',
    'depth32float',
  ],
  [
    /and the data has 66/,
    (s, bytes) =>
      s.queue.writeTexture({ texture: s.texture(COPIED) }, new Uint8Array(bytes), { bytesPerRow: 17 }, [4, 4]),
    67,
    66,
  ],
  [
    /differ in more than being sRGB/,
    (s, format) => betweenTextures(s, { texture: s.texture(COPIED) }, { texture: s.texture(COPIED, { format }) }),
    'rgba8unorm-srgb',
    'r32uint',
  ],
  [
    /share a layer/,
    (s, z) =>
      [s.texture(COPIED, { size: [4, 4, 4] })].map((texture) =>
        betweenTextures(s, { texture }, { texture, origin: { z } }, [4, 4, 2]),
      ),
    2,
    1,
  ],
  [
    /firstQuery/,
    (s, range) => s.submit((e) => e.resolveQuerySet(querySet(s), ...range, s.buffer('QUERY_RESOLVE'), 0)),
    [1, 1],
    [2, 0],
    [1, 2],
  ],
  [
    /destinationOffset \(8\)/,
    (s, at) => s.submit((e) => e.resolveQuerySet(querySet(s), 0, 1, s.buffer('QUERY_RESOLVE'), at)),
    256,
    8,
  ],
]);

testRules('attachments', [
  [
    /lacks the usage RENDER_ATTACHMENT/,
    (s, usage) => s.attach({ view: s.texture(usage) }),
    'RENDER_ATTACHMENT',
    'COPY_SRC',
  ],
  [
    /and must have one/,
    (s, more) => s.attach({ view: attachment(s, more) }),
    {},
    { mipLevelCount: 2 },
    { size: [4, 4, 2] },
  ],
  [
    /depthSlice must be given/,
    (s, depthSlice) => s.attach({ view: attachment(s, { dimension: '3d', size: [4, 4, 2] }), depthSlice }),
    1,
    2,
    undefined,
  ],
  [/depthSlice is given/, (s, depthSlice) => s.attach({ depthSlice }), undefined, 0, 2 ** 32 - 1],
  [
    /attached twice/,
    (s, second) =>
      [attachment(s, { dimension: '3d', size: [4, 4, 2] })].map((view) =>
        s.inRender(() => {}, { colorAttachments: [0, second].map((depthSlice) => s.color({ view, depthSlice })) }),
      ),
    1,
    0,
  ],
  [
    /the other attachments are 2 x 4/,
    (s, width) => s.attach({ view: attachment(s, { size: [width, 4] }) }, depth(s)),
    4,
    2,
  ],
  [
    /nothing to resolve/,
    (s, sampleCount) => s.attach({ view: attachment(s, { sampleCount }), resolveTarget: attachment(s) }),
    4,
    1,
  ],
  [
    /cannot be resolved/,
    (s, format) =>
      s.attach({ view: attachment(s, { sampleCount: 4, format }), resolveTarget: attachment(s, { format }) }),
    'r8unorm',
    'r8uint',
  ],
  [
    /is transient/,
    (s, storeOp) => s.attach({ view: attachment(s, {}, 'RENDER_ATTACHMENT TRANSIENT_ATTACHMENT'), storeOp }),
    'discard',
    'store',
  ],
  [
    /clearValue has/,
    (s, red) => s.attach({ view: attachment(s, { format: 'r8uint' }), clearValue: [red, 0, 0, 0] }),
    2 ** 32 - 1,
    2 ** 32,
    -1,
  ],
  [
    /depthClearValue must be given/,
    (s, depthClearValue) => s.attach({}, depth(s, { depthClearValue })),
    0,
    undefined,
    1.5,
  ],
  [
    /stencilLoadOp and stencilStoreOp are required/,
    (s, stencilReadOnly) => s.attach({}, depth(s, { stencilReadOnly }, 'depth24plus-stencil8')),
    true,
    false,
  ],
  [/is read-only, so depthLoadOp/, (s, more) => s.attach({}, depth(s, more)), READ_ONLY, { depthReadOnly: true }],
  [
    /neither a colour target/,
    (s, more) => s.inRender(() => {}, { colorAttachments: [null], ...(more && depth(s)) }),
    true,
    false,
  ],
  [
    /both as a read-only resource and as a writable attachment/,
    (s, more) => {
      const view = attachment(s, { format: 'depth16unorm' }, 'RENDER_ATTACHMENT TEXTURE_BINDING');
      const bundle = s.bundle((e) => e.setBindGroup(3, s.bind({ texture: { sampleType: 'depth' } }, view)), {
        depthStencilFormat: 'depth16unorm',
        depthReadOnly: true,
      });
      s.inRender((pass) => pass.executeBundles([bundle]), depth(s, { view, ...more }));
    },
    READ_ONLY,
    {},
  ],
]);

function drawWith(s, body, pipeline, descriptor) {
  s.inRender((pass) => [pass.setPipeline(s.render(pipeline)), body(pass)], descriptor);
}
const stepping = (stepMode) => ({
  buffers: [{ arrayStride: 16, stepMode, attributes: [{ shaderLocation: 0, offset: 4, format: 'float32' }] }],
});

testRules('draws and dispatches', [
  [
    /There is no pipeline/,
    (s, set) => s.inCompute((pass) => [set && pass.setPipeline(s.compute()), pass.dispatchWorkgroups(0)]),
    true,
    false,
  ],
  [
    /maxComputeWorkgroupsPerDimension/,
    (s, z) => s.inCompute((pass) => [pass.setPipeline(s.compute()), pass.dispatchWorkgroups(0, 1, z)]),
    65535,
    65536,
  ],
  [
    /runs past the end|indirectOffset/,
    (s, at) =>
      s.inCompute((pass) => [pass.setPipeline(s.compute()), pass.dispatchWorkgroupsIndirect(s.buffer('INDIRECT'), at)]),
    1012,
    1016,
    2,
  ],
  [
    /was made for \{ colorFormats: \['r8unorm'\]/,
    (s, format) => drawWith(s, () => {}, { target: { format } }),
    'rgba8unorm',
    'r8unorm',
  ],
  [
    /may write depth/,
    (s, depthWriteEnabled) =>
      drawWith(
        s,
        () => {},
        { depthStencil: { format: 'depth16unorm', depthWriteEnabled, depthCompare: 'less' } },
        depth(s, READ_ONLY),
      ),
    false,
    true,
  ],
  [
    /needs a vertex buffer in slot 0/,
    (s, slot) => drawWith(s, (pass) => [pass.setVertexBuffer(slot, s.buffer('VERTEX')), pass.draw(0)], stepping()),
    0,
    1,
  ],
  [
    /3 vertices .* needs 40 bytes/,
    (s, size) =>
      drawWith(s, (pass) => [pass.setVertexBuffer(0, s.buffer('VERTEX', size)), pass.draw(2, 9, 1)], stepping()),
    40,
    39,
  ],
  [
    /3 instances .* needs 40 bytes/,
    (s, size) =>
      drawWith(
        s,
        (pass) => [pass.setVertexBuffer(0, s.buffer('VERTEX', size)), pass.draw(9, 2, 0, 1)],
        stepping('instance'),
      ),
    40,
    39,
  ],
  [
    /is over the 4 indices/,
    (s, first) =>
      drawWith(s, (pass) => [pass.setIndexBuffer(s.buffer('INDEX', 8), 'uint16'), pass.drawIndexed(3, 1, first)]),
    1,
    2,
    2 ** 32 - 1,
  ],
  [
    /There is no index buffer/,
    (s, call) => drawWith(s, (pass) => pass[call](s.buffer('INDIRECT'), 0)),
    'drawIndirect',
    'drawIndexedIndirect',
  ],
  [
    /its stripIndexFormat must be/,
    (s, stripIndexFormat) =>
      drawWith(s, (pass) => [pass.setIndexBuffer(s.buffer('INDEX'), 'uint16'), pass.drawIndexed(0)], {
        primitive: { topology: 'line-strip', stripIndexFormat },
      }),
    'uint16',
    'uint32',
    undefined,
  ],
  [
    /draw: There is no pipeline/,
    (s, resets) => drawWith(s, (pass) => [resets && pass.executeBundles([]), pass.draw(3)]),
    false,
    true,
  ],
  [
    /maxDrawCount is 1/,
    (s, count) =>
      s.inRender(
        (pass) => pass.executeBundles(Array(count).fill(s.bundle((e) => [e.setPipeline(s.render()), e.draw(3)]))),
        { maxDrawCount: 1 },
      ),
    1,
    2,
  ],
  [
    /A viewport of/,
    (s, box) => s.inRender((pass) => pass.setViewport(...box, 0, 1)),
    [-16384, 8191, 8192, 8192],
    [0, 0, -1, 1],
    [0, 0, 8193, 1],
    [8192, 0, 8192, 1],
  ],
  [/minDepth/, (s, depths) => s.inRender((pass) => pass.setViewport(0, 0, 1, 1, ...depths)), [1, 1], [1, 0], [0, 2]],
  [/does not fit the attachments/, (s, x) => s.inRender((pass) => pass.setScissorRect(x, 0, 2, 4)), 2, 3, 2 ** 32 - 1],
  [
    /already been used|queryIndex/,
    (s, second) =>
      s.inRender((pass) => [0, second].map((i) => [pass.beginOcclusionQuery(i), pass.endOcclusionQuery()]), {
        occlusionQuerySet: querySet(s),
      }),
    1,
    0,
    2,
  ],
  [
    /occlusion query is still open/,
    (s, ends) =>
      s.inRender((pass) => [pass.beginOcclusionQuery(0), ends && pass.endOcclusionQuery()], {
        occlusionQuerySet: querySet(s),
      }),
    true,
    false,
  ],
  [
    /In GPURenderBundle .* In GPUBindGroup .* is destroyed/,
    (s, destroy) => {
      const buffer = s.buffer('UNIFORM');
      const bundle = s.bundle((e) => e.setBindGroup(0, s.bind({ buffer: {} }, buffer)));
      if (destroy) buffer.destroy();
      s.inRender((pass) => pass.executeBundles([bundle]));
    },
    false,
    true,
  ],
  [
    /is used both as/,
    (s, same) => {
      const buffer = s.buffer('VERTEX STORAGE');
      // Another pass that is open meanwhile must not hide the conflict.
      const other = s.device.createCommandEncoder().beginRenderPass({ colorAttachments: [s.color()] });
      s.inRender((pass) => {
        pass.setVertexBuffer(0, buffer);
        other.setVertexBuffer(0, buffer);
        other.end();
        pass.setBindGroup(0, s.bind({ buffer: { type: 'storage' } }, same ? buffer : s.buffer('STORAGE')));
      });
    },
    false,
    true,
  ],
]);

testRules(
  'timestamps',
  [
    [
      /timestampWrites|PassWriteIndex/,
      (s, [beginningOfPassWriteIndex, endOfPassWriteIndex]) =>
        s.inCompute(() => {}, {
          timestampWrites: { querySet: querySet(s, 2, 'timestamp'), beginningOfPassWriteIndex, endOfPassWriteIndex },
        }),
      [1, 0],
      [],
      [1, 1],
      [0, 2],
    ],
    [
      /has the type 'occlusion'/,
      (s, type) => s.attach({}, { timestampWrites: { querySet: querySet(s, 1, type), endOfPassWriteIndex: 0 } }),
      'timestamp',
      'occlusion',
    ],
  ],
  { requiredFeatures: ['timestamp-query'] },
);
