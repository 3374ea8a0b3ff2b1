// A device with short ways to make textures, draw into them and read them back. A test fails on any GPU error.
'use strict';

const assert = require('node:assert/strict');
const { after, test } = require('node:test');
const { create } = require('navigator-gpu');
const { read, submit } = require('../support/gpu.js');

const { COPY_SRC, COPY_DST, TEXTURE_BINDING, RENDER_ATTACHMENT } = GPUTextureUsage;

// One triangle that covers the target, at the depth of the override `z`.
const COVER = `override z = 0.0;
  @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(f32(i % 2) * 4 - 1, f32(i / 2) * 4 - 1, z, 1);
  }`;

const solid = (color, type = 'vec4f') => `@fragment fn paint() -> @location(0) ${type} { return ${type}(${color}); }`;

class Studio {
  constructor(device) {
    this.device = device;
  }

  texture(format, size, more = {}) {
    const usage = COPY_SRC | COPY_DST | TEXTURE_BINDING | RENDER_ATTACHMENT;
    return this.device.createTexture({ format, size, usage, ...more });
  }

  // `contents` is a typed array, or a size.
  buffer(usage, contents) {
    const size = contents.byteLength ?? contents;
    const buffer = this.device.createBuffer({ size, usage: usage | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST });
    if (contents.byteLength) this.device.queue.writeBuffer(buffer, 0, contents);
    return buffer;
  }

  // Without a vertex shader of its own, `code` gets COVER.
  pipeline(code, targets, { z, buffers, ...more } = {}) {
    const module = this.device.createShaderModule({ code: code.includes('@vertex') ? code : COVER + code });
    return this.device.createRenderPipeline({
      layout: 'auto',
      vertex: { module, buffers, constants: z === undefined ? {} : { z } },
      fragment: targets
        ? { module, targets: targets.map((one) => (typeof one === 'string' ? { format: one } : one)) }
        : undefined,
      ...more,
    });
  }

  bind(pipeline, ...resources) {
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    return this.device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  }

  submit(encode) {
    submit(this.device, encode);
  }

  // A colour is a texture, a view, or an attachment whose operations default to 'load' and 'store'.
  render(colors, draw = () => {}, more = {}) {
    const colorAttachments = colors.map(
      (one) => one && { loadOp: 'load', storeOp: 'store', ...(one.view ? one : { view: one }) },
    );
    this.submit((encoder) => {
      const pass = encoder.beginRenderPass({ colorAttachments, ...more });
      draw(pass);
      pass.end();
    });
  }

  read(buffer, Type = Uint32Array) {
    return read(this.device, buffer, Type);
  }

  // The components of every texel of a mip level, row by row and layer by layer.
  async texels(texture, { Type = Uint8Array, components = 1, mipLevel = 0, aspect } = {}) {
    const shrunk = (length) => Math.max(length >> mipLevel, 1);
    const [width, height] = [shrunk(texture.width), shrunk(texture.height)];
    const layers = texture.dimension === '3d' ? shrunk(texture.depthOrArrayLayers) : texture.depthOrArrayLayers;
    const buffer = this.buffer(0, 256 * height * layers);
    const layout = { buffer, bytesPerRow: 256, rowsPerImage: height };
    this.submit((encoder) =>
      encoder.copyTextureToBuffer({ texture, mipLevel, aspect }, layout, [width, height, layers]),
    );
    return (await this.read(buffer, Type)).filter((_, i) => i % (256 / Type.BYTES_PER_ELEMENT) < width * components);
  }

  // Evaluates `expression`, a vec4f, in a compute shader that has the resources as bindings 0, 1 and so on.
  evaluate(declarations, expression, ...resources) {
    const code = `${declarations.map((text, i) => `@group(0) @binding(${i}) var ${text};`).join('')}
      @group(0) @binding(${declarations.length}) var<storage, read_write> result: vec4f;
      @compute @workgroup_size(1) fn main() { result = ${expression}; }`;
    const pipeline = this.device.createComputePipeline({
      layout: 'auto',
      compute: { module: this.device.createShaderModule({ code }) },
    });
    const result = this.buffer(GPUBufferUsage.STORAGE, 16);
    this.submit((encoder) => {
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, this.bind(pipeline, ...resources, result));
      pass.dispatchWorkgroups(1);
      pass.end();
    });
    return this.read(result, Float32Array);
  }
}

const gpu = create();
const devices = new Map();
after(() => devices.forEach((device) => device.destroy()));

// Gives a `test` whose body gets a Studio. Tests that need the same features share a device, and skip without them.
const testWith =
  (...features) =>
  (name, body) =>
    test(name, async (t) => {
      const adapter = await gpu.requestAdapter();
      if (!features.every((feature) => adapter.features.has(feature))) return t.skip(`The adapter lacks ${features}.`);
      const key = String(features);
      if (!devices.has(key)) devices.set(key, await adapter.requestDevice({ requiredFeatures: features }));
      const device = devices.get(key);
      device.pushErrorScope('validation');
      try {
        await body(new Studio(device));
      } finally {
        assert.equal((await device.popErrorScope())?.message, undefined);
      }
    });

function assertNear(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  assert.ok(
    expected.every((value, i) => Math.abs(actual[i] - value) <= tolerance),
    `${actual} is not near ${expected}.`,
  );
}

function draw(pass, pipeline, group, count = 3) {
  pass.setPipeline(pipeline);
  if (group) pass.setBindGroup(0, group);
  pass.draw(count);
}

module.exports = { assertNear, draw, solid, test: testWith(), testWith };
