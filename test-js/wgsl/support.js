// Runs small shaders through the public API and gives back what they wrote.
'use strict';

const assert = require('node:assert/strict');
const { after } = require('node:test');
const gpu = require('../support/gpu.js');

let pending;
after(async () => (await pending)?.destroy());

/** One device for the whole file, with every feature of the adapter. */
function getDevice() {
  pending ??= gpu
    .createQuiet()
    .gpu.requestAdapter()
    .then((adapter) => adapter.requestDevice({ requiredFeatures: [...adapter.features] }));
  return pending;
}

/** Whether the device has the feature. If not, the test is marked as skipped. */
async function requireFeature(t, feature) {
  const has = (await getDevice()).features.has(feature);
  if (!has) t.skip(`the driver lacks ${feature}`);
  return has;
}

function bufferWith(device, data) {
  const buffer = gpu.storageBuffer(device, data.byteLength);
  device.queue.writeBuffer(buffer, 0, data);
  return buffer;
}

/** Submits what `record` encodes. A validation error fails the test. */
async function submit(device, record) {
  assert.equal((await gpu.errorOf(device, () => gpu.submit(device, record)))?.message, undefined);
}

function bindGroup(device, pipeline, resources) {
  const entries = resources.map((resource, binding) => ({ binding, resource }));
  return device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
}

/**
 * Dispatches `code`. Binding 0 is a storage buffer that starts as `output`, a typed array, and comes back as a plain
 * array. The next bindings are `inputs`: typed arrays, which become storage buffers, or other resources.
 */
async function dispatch(code, output, { inputs = [], workgroups = [1], immediates } = {}) {
  const device = await getDevice();
  const buffer = bufferWith(device, output);
  const resources = inputs.map((input) => (ArrayBuffer.isView(input) ? bufferWith(device, input) : input));
  await submit(device, (encoder) => {
    const pipeline = gpu.computePipeline(device, code);
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup(device, pipeline, [buffer, ...resources]));
    if (immediates) pass.setImmediates(0, immediates);
    pass.dispatchWorkgroups(...workgroups);
    pass.end();
  });
  return gpu.read(device, buffer, output.constructor);
}

/**
 * Gives the `count` values that `body` leaves in `out`, an array of i32. `zero` is 0, but only at run time, so adding
 * it keeps a value from every compiler.
 */
function evaluate(count, declarations, body) {
  const code = `${declarations}
    @group(0) @binding(0) var<storage, read_write> out: array<i32>;
    @compute @workgroup_size(1) fn main() { let zero = out[0]; ${body} }`;
  return dispatch(code, new Int32Array(count));
}

/**
 * Draws a triangle over the whole of a 2 x 2 target. `code` has the fragment shader, which gets `uv` at location 0 and
 * has `out`, an array of `count` f32, which comes back. With `depthRange`, the depths of the top row follow it.
 */
async function draw(code, count, { sampleCount = 1, depthRange } = {}) {
  const device = await getDevice();
  const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
  const attachment = (format) => device.createTexture({ size: [2, 2], format, usage, sampleCount });
  const depth = depthRange && attachment('depth32float');
  const buffer = gpu.storageBuffer(device, 4 * (count + (depth ? 2 : 0)));
  await submit(device, (encoder) => {
    const module = device.createShaderModule({
      code: `${code}
        @group(0) @binding(0) var<storage, read_write> out: array<f32>;
        struct Corner { @builtin(position) position: vec4f, @location(0) uv: vec2f }
        @vertex fn corner(@builtin(vertex_index) i: u32) -> Corner {
          let uv = array(vec2f(0, 0), vec2f(2, 0), vec2f(0, 2))[i];
          return Corner(vec4f(uv.x * 2 - 1, 1 - uv.y * 2, uv.x / 2, 1), uv);
        }`,
    });
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module },
      fragment: { module, targets: [{ format: 'rgba8unorm', writeMask: 0 }] },
      depthStencil: depth && { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'always' },
      multisample: { count: sampleCount },
    });
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: attachment('rgba8unorm'), loadOp: 'clear', storeOp: 'store' }],
      depthStencilAttachment: depth && { view: depth, depthLoadOp: 'clear', depthClearValue: 0, depthStoreOp: 'store' },
    });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup(device, pipeline, [buffer]));
    if (depth) pass.setViewport(0, 0, 2, 2, ...depthRange);
    pass.draw(3);
    pass.end();
    if (!depth) return;
    const rows = gpu.storageBuffer(device, 512);
    encoder.copyTextureToBuffer({ texture: depth }, { buffer: rows, bytesPerRow: 256 }, [2, 2]);
    encoder.copyBufferToBuffer(rows, 0, buffer, count * 4, 8);
  });
  return gpu.read(device, buffer, Float32Array);
}

module.exports = { dispatch, draw, evaluate, getDevice, requireFeature };
