// Small valid objects and descriptors, each of which a test changes in one way, and tables of such tests.
'use strict';

const assert = require('node:assert/strict');
const { after, before, describe, test } = require('node:test');
const { createQuiet, errorOf } = require('../support/gpu.js');

const VERTEX = '@vertex fn vs() -> @builtin(position) vec4f { return vec4f(); }';
const FRAGMENT = '@fragment fn fs() -> @location(0) vec4f { return vec4f(); }';

const flags = (namespace, names) => names.split(' ').reduce((bits, name) => bits | namespace[name], 0);

function sceneOf(device, foreign) {
  const scene = {
    device,
    foreign,
    queue: device.queue,
    limits: device.limits,
    buffer: (usage, size = 1024, more) => device.createBuffer({ size, usage: flags(GPUBufferUsage, usage), ...more }),
    texture: (usage, more) =>
      device.createTexture({ size: [4, 4], format: 'rgba8unorm', usage: flags(GPUTextureUsage, usage), ...more }),
    module: (code) => device.createShaderModule({ code }),
    layout: (...entries) =>
      device.createBindGroupLayout({
        entries: entries.map((entry, binding) => ({ binding, visibility: 6, ...entry })),
      }),
    pipelineLayout: (...bindGroupLayouts) => device.createPipelineLayout({ bindGroupLayouts }),
    group: (layout, ...resources) =>
      device.createBindGroup({ layout, entries: resources.map((resource, binding) => ({ binding, resource })) }),
    bind: (entry, resource) => scene.group(scene.layout(entry), resource),
    compute: (declarations = '', body = '', layout = 'auto', size = '1') =>
      device.createComputePipeline({
        layout,
        compute: { module: scene.module(`${declarations} @compute @workgroup_size(${size}) fn main() { ${body} }`) },
      }),
    render: ({ vs = VERTEX, fs = FRAGMENT, buffers, target, targets = [target], ...more } = {}) =>
      device.createRenderPipeline({
        layout: 'auto',
        vertex: { module: scene.module(vs), buffers },
        fragment: { module: scene.module(fs), targets: targets.map((one) => ({ format: 'rgba8unorm', ...one })) },
        ...more,
      }),
    color: (more) => ({ view: scene.texture('RENDER_ATTACHMENT'), loadOp: 'clear', storeOp: 'store', ...more }),
    encode(body) {
      const encoder = device.createCommandEncoder();
      body(encoder);
      return encoder.finish();
    },
    submit: (body) => device.queue.submit([scene.encode(body)]),
    inCompute: (body, descriptor) => scene.submit((encoder) => inPass(encoder.beginComputePass(descriptor), body)),
    inRender: (body, more) =>
      scene.submit((encoder) => inPass(encoder.beginRenderPass({ colorAttachments: [scene.color()], ...more }), body)),
    attach: (color, more) => scene.inRender(() => {}, { colorAttachments: [scene.color(color)], ...more }),
    bundle(body, more) {
      const encoder = device.createRenderBundleEncoder({ colorFormats: ['rgba8unorm'], ...more });
      body(encoder);
      return encoder.finish();
    },
  };
  return scene;
}

function inPass(pass, body) {
  body(pass);
  pass.end();
}

// A rule is [message, use, good, ...bad]: use(scene, good) must give no error, and use(scene, bad) that message.
function testRules(title, rules, { featureLevel, requiredFeatures = [] } = {}) {
  describe(title, () => {
    let scene;
    before(async () => {
      const { gpu } = createQuiet();
      const open = async () => (await gpu.requestAdapter({ featureLevel })).requestDevice({ requiredFeatures });
      scene = sceneOf(await open(), sceneOf(await open()));
    });
    after(() => [scene, scene.foreign].forEach(({ device }) => device.destroy()));

    for (const [message, use, good, ...bad] of rules) {
      test(message.source, async () => {
        assert.equal((await errorOf(scene.device, () => use(scene, good)))?.message, undefined);
        assert.notEqual(bad.length, 0);
        for (const value of bad)
          assert.match((await errorOf(scene.device, () => use(scene, value)))?.message ?? '', message);
      });
    }
  });
}

module.exports = { sceneOf, testRules };
