// Rasterisation and what follows it: viewports, culling, blending, depth, stencil and multisampling.
'use strict';

const assert = require('node:assert/strict');
const { assertNear, draw, solid, test, testWith } = require('./studio.js');

const ONE = solid(1, 'u32');
const clearDepth = (view, depthClearValue) => ({ view, depthClearValue, depthLoadOp: 'clear', depthStoreOp: 'store' });
const depthState = (format, depthCompare, more) => ({ format, depthCompare, depthWriteEnabled: true, ...more });

test('y points up, and a counter-clockwise triangle faces front', async (s) => {
  const code = `@vertex fn topLeft(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
      return vec4f(array(vec2f(0.1, -0.1), vec2f(0.1, 2), vec2f(-2, -0.1))[i], 0, 1);
    } ${ONE}`;
  for (const [frontFace, cullMode, drawn] of [
    ['ccw', 'back', 1],
    ['ccw', 'front', 0],
    ['cw', 'back', 0],
    ['cw', 'none', 1],
  ]) {
    const target = s.texture('r8uint', [2, 2]);
    s.render([target], (pass) => draw(pass, s.pipeline(code, ['r8uint'], { primitive: { frontFace, cullMode } })));
    assert.deepEqual(await s.texels(target), [drawn, 0, 0, 0], `${frontFace}, culling ${cullMode}`);
  }
});

test('the viewport and the scissor count from the top left, may be empty, and end with their pass', async (s) => {
  const [first, second] = [s.texture('r8uint', [3, 3]), s.texture('r8uint', [3, 3])];
  const pipeline = s.pipeline(ONE, ['r8uint']);
  const begin = (encoder, view) =>
    encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
  s.submit((encoder) => {
    let pass = begin(encoder, first);
    pass.setViewport(0, 0, 0, 3, 0, 1);
    draw(pass, pipeline);
    pass.setViewport(1, 0, 2, 2, 0, 1);
    pass.setScissorRect(0, 1, 3, 2);
    draw(pass, pipeline);
    pass.end();
    pass = begin(encoder, second);
    draw(pass, pipeline);
    pass.end();
  });
  assert.deepEqual(await s.texels(first), [0, 0, 0, 0, 1, 1, 0, 0, 0]);
  assert.deepEqual(await s.texels(second), Array(9).fill(1));
});

test('blending follows its factors, operations and write mask', async (s) => {
  const source = [0.8, 0.4, 0.2, 0.25];
  const destination = [0.2, 0.6, 1, 0.4];
  const constant = [0.5, 0.25, 0, 1];
  const cases = [
    [{ srcFactor: 'src-alpha', dstFactor: 'one-minus-src-alpha' }, (a, b) => a * 0.25 + b * 0.75],
    [{ srcFactor: 'constant', dstFactor: 'dst' }, (a, b, i) => a * constant[i] + b * b],
    [{ operation: 'reverse-subtract', srcFactor: 'dst-alpha', dstFactor: 'one' }, (a, b) => Math.max(b - a * 0.4, 0)],
    [{ operation: 'min', srcFactor: 'one', dstFactor: 'one' }, (a, b) => Math.min(a, b)],
    [{}, (a, b, i) => (i === 1 ? a : b), GPUColorWrite.GREEN],
  ];
  for (const [component, blended, writeMask] of cases) {
    const target = s.texture('rgba8unorm', [1, 1]);
    const pipeline = s.pipeline(solid(source), [
      { format: 'rgba8unorm', blend: { color: component, alpha: component }, writeMask },
    ]);
    s.render([{ view: target, loadOp: 'clear', clearValue: destination }], (pass) => {
      pass.setBlendConstant(constant);
      draw(pass, pipeline);
    });
    assertNear(
      await s.texels(target, { components: 4 }),
      source.map((a, i) => 255 * blended(a, destination[i], i)),
      1,
    );
  }
});

test('attachments may have holes, and integer clears are exact', async (s) => {
  const [signed, unsigned] = [s.texture('r32sint', [1, 1]), s.texture('rg32uint', [1, 1])];
  const targets = [null, { format: 'r32sint', writeMask: 0 }, { format: 'rg32uint', writeMask: GPUColorWrite.GREEN }];
  const pipeline = s.pipeline('@fragment fn third() -> @location(2) vec2u { return vec2u(5, 6); }', targets);
  const clear = (view, value) => ({ view, loadOp: 'clear', clearValue: [value, 0, 0, 0] });
  s.render([null, clear(signed, -(2 ** 31) + 1), clear(unsigned, 2 ** 32 - 1), null], (pass) => draw(pass, pipeline));
  assert.deepEqual(await s.texels(signed, { Type: Int32Array }), [-(2 ** 31) + 1]);
  assert.deepEqual(await s.texels(unsigned, { Type: Uint32Array, components: 2 }), [2 ** 32 - 1, 6]);
});

for (const format of ['depth16unorm', 'depth24plus', 'depth24plus-stencil8', 'depth32float']) {
  test(`the nearest of three draws wins with ${format}`, async (s) => {
    const target = s.texture('r8uint', [1, 1]);
    const depthStencilAttachment = {
      ...clearDepth(s.texture(format, [1, 1]), 1),
      stencilReadOnly: format.includes('stencil'),
    };
    const at = (z) => s.pipeline(solid(z * 100, 'u32'), ['r8uint'], { z, depthStencil: depthState(format, 'less') });
    s.render([target], (pass) => [0.5, 0.25, 0.75].forEach((z) => draw(pass, at(z))), { depthStencilAttachment });
    assert.deepEqual(await s.texels(target), [25]);
  });
}

// The depth that one draw leaves in a 1x1 target that starts out at 1.
async function depthAfter(s, pipeline, prepare = () => {}) {
  const depth = s.texture('depth32float', [1, 1]);
  const drawOnce = (pass) => {
    prepare(pass);
    draw(pass, pipeline);
  };
  s.render([], drawOnce, { depthStencilAttachment: clearDepth(depth, 1) });
  return (await s.texels(depth, { Type: Float32Array }))[0];
}

test('depth is biased, mapped by the viewport, and clamped to it when a shader writes it', async (s) => {
  const pipeline = (z, more) => s.pipeline('', null, { z, depthStencil: depthState('depth32float', 'always', more) });
  const narrow = (pass) => pass.setViewport(0, 0, 1, 1, 0.25, 0.5);
  assert.equal(await depthAfter(s, pipeline(0.5), narrow), 0.375);
  // A unit of bias is 2^-23 of the power of two at or below the depth.
  assert.equal(await depthAfter(s, pipeline(0.25, { depthBias: 2 ** 22 })), 0.375);
  assert.equal(await depthAfter(s, pipeline(0.25, { depthBias: 2 ** 22, depthBiasClamp: 0.0625 })), 0.3125);
  const writes = s.pipeline('@fragment fn far() -> @builtin(frag_depth) f32 { return 0.875; }', [], {
    depthStencil: depthState('depth32float', 'always'),
  });
  assert.equal(await depthAfter(s, writes), 0.875);
  assert.equal(await depthAfter(s, writes, narrow), 0.5);
});

testWith('depth-clip-control')('unclipped depth is clamped', async (s) => {
  const pipeline = (unclippedDepth) =>
    s.pipeline('', null, {
      z: -0.5,
      primitive: { unclippedDepth },
      depthStencil: depthState('depth32float', 'always'),
    });
  assert.equal(await depthAfter(s, pipeline(false)), 1);
  assert.equal(await depthAfter(s, pipeline(true)), 0);
});

for (const format of ['stencil8', 'depth24plus-stencil8']) {
  test(`stencil is compared and written under its masks with ${format}`, async (s) => {
    const [target, stencil] = [s.texture('r8uint', [4, 1]), s.texture(format, [4, 1])];
    s.device.queue.writeTexture(
      { texture: stencil, aspect: 'stencil-only' },
      Uint8Array.of(0x12, 0x22, 0x13, 0xff),
      {},
      [4, 1],
    );
    const stencilFront = { compare: 'equal', passOp: 'invert', failOp: 'increment-wrap' };
    const depthStencil = {
      format,
      stencilFront,
      stencilReadMask: 0x0f,
      stencilWriteMask: 0x3f,
      depthWriteEnabled: false,
    };
    const drawOnce = (pass) => {
      pass.setStencilReference(0x102);
      draw(pass, s.pipeline(ONE, ['r8uint'], { depthStencil }));
    };
    const depthStencilAttachment = {
      view: stencil,
      stencilLoadOp: 'load',
      stencilStoreOp: 'store',
      depthReadOnly: true,
    };
    s.render([target], drawOnce, { depthStencilAttachment });
    assert.deepEqual(await s.texels(target), [1, 1, 0, 0]);
    assert.deepEqual(await s.texels(stencil, { aspect: 'stencil-only' }), [0x2d, 0x1d, 0x14, 0xc0]);
  });
}

test('a read-only depth is tested and sampled while its stencil is written', async (s) => {
  const format = 'depth24plus-stencil8';
  const [target, both] = [s.texture('r32float', [1, 1]), s.texture(format, [1, 1])];
  s.render([], undefined, { depthStencilAttachment: { ...clearDepth(both, 0.75), stencilReadOnly: true } });
  const pipeline = s.pipeline(
    `@group(0) @binding(0) var depth: texture_depth_2d;
    @fragment fn copy() -> @location(0) f32 { return textureLoad(depth, vec2(0), 0); }`,
    ['r32float'],
    {
      z: 0.5,
      depthStencil: {
        format,
        depthCompare: 'less',
        depthWriteEnabled: false,
        stencilFront: { passOp: 'increment-clamp' },
      },
    },
  );
  const group = s.bind(pipeline, both.createView({ aspect: 'depth-only' }));
  const depthStencilAttachment = { view: both, depthReadOnly: true, stencilLoadOp: 'load', stencilStoreOp: 'store' };
  s.render([target], (pass) => draw(pass, pipeline, group), { depthStencilAttachment });
  assertNear(await s.texels(target, { Type: Float32Array }), [0.75], 1e-6);
  assert.deepEqual(await s.texels(both, { aspect: 'stencil-only' }), [1]);
});

test('a resolve averages the samples into one layer of one mip level', async (s) => {
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TRANSIENT_ATTACHMENT;
  const view = s.texture('r8unorm', [1, 1], { sampleCount: 4, usage });
  const resolved = s.texture('r8unorm', [2, 2, 2], { mipLevelCount: 2 });
  const resolveTarget = resolved.createView({ dimension: '2d', baseMipLevel: 1, baseArrayLayer: 1 });
  const attachment = { view, resolveTarget, loadOp: 'clear', clearValue: [0.2, 0, 0, 0], storeOp: 'discard' };
  s.render([attachment], (pass) =>
    draw(pass, s.pipeline(solid(1), ['r8unorm'], { multisample: { count: 4, mask: 0b1011 } })),
  );
  assertNear(await s.texels(resolved, { mipLevel: 1 }), [0, (3 * 255 + 51) / 4], 1);
  assert.deepEqual(await s.texels(resolved), Array(8).fill(0));
  s.render([attachment]);
  assertNear(await s.texels(resolved, { mipLevel: 1 }), [0, 51], 0);
});

test('each sample is shaded and stored on its own', async (s) => {
  const texture = s.texture('r16float', [1, 1], { sampleCount: 4 });
  const code = '@fragment fn each(@builtin(sample_index) i: u32) -> @location(0) f32 { return f32(i * i); }';
  s.render([texture], (pass) => draw(pass, s.pipeline(code, ['r16float'], { multisample: { count: 4 } })));
  const samples = [0, 1, 2, 3].map((i) => `textureLoad(t, vec2(0), ${i}).x`);
  assert.deepEqual(await s.evaluate(['t: texture_multisampled_2d<f32>'], `vec4f(${samples})`, texture), [0, 1, 4, 9]);
});
