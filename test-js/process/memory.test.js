// Memory stays bounded in programs that never call destroy() or never wait. NAVIGATOR_GPU_LONG_TESTS=1 runs these at
// full length.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inChild, underSanitizer } = require('../support/child.js');

const LONG = Boolean(process.env.NAVIGATOR_GPU_LONG_TESTS);
const MIB = 2 ** 20;

// The validation layer and the sanitizers hold on to memory of their own.
const skip = underSanitizer && 'a sanitizer holds on to freed memory';
const measure = (body, data) =>
  inChild(body, { data, env: { NAVIGATOR_GPU_DEBUG: '' }, timeout: LONG ? 1_800_000 : 240_000 });

function assertBelow(t, what, bytes, mebibytes) {
  const figure = `${what}: ${(bytes / MIB).toFixed(1)} MiB`;
  t.diagnostic(figure);
  assert.ok(bytes < mebibytes * MIB, figure);
}

// Compares the second half with the quarter before it, which leaves the first quarter for pools and heaps to fill.
function growthOf(samples) {
  const peak = (from, to) => Math.max(...samples.slice(samples.length * from, samples.length * to));
  return peak(0.5, 1) - peak(0.25, 0.5);
}

test('memory is flat over frames that make and drop objects', { skip }, async (t) => {
  const samples = await measure(async ({ openDevice, submit, data: frames }) => {
    const device = await openDevice();
    const module = device.createShaderModule({
      code: `@group(0) @binding(0) var<uniform> color: vec4f;
          @group(0) @binding(1) var image: texture_2d<f32>;
          @group(0) @binding(2) var nearest: sampler;
          @vertex fn vs() -> @builtin(position) vec4f { return vec4f(0, 0, 0, 1); }
          @fragment fn fs() -> @location(0) vec4f { return color + textureSample(image, nearest, vec2f()); }`,
    });
    const format = 'rgba8unorm';
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module },
      fragment: { module, targets: [{ format }] },
      primitive: { topology: 'point-list' },
    });
    const viewOf = (usage) => device.createTexture({ size: [8, 8], format, usage }).createView();
    const samples = [];
    for (let frame = 1; frame <= frames; frame++) {
      const buffer = device.createBuffer({
        label: `frame ${frame}`,
        size: 256,
        usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST,
      });
      device.queue.writeBuffer(buffer, 0, new Float32Array(4));
      const resources = [buffer, viewOf(GPUTextureUsage.TEXTURE_BINDING), device.createSampler()];
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      submit(device, (encoder) => {
        const view = viewOf(GPUTextureUsage.RENDER_ATTACHMENT);
        const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }] });
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
        pass.draw(1);
        pass.end();
      });
      if (frame % 4 === 0) await device.queue.onSubmittedWorkDone();
      if (frame % 100 === 0) samples.push(process.memoryUsage.rss());
    }
    return samples;
  }, 100_000);
  assertBelow(t, 'growth', growthOf(samples), 32);
  assertBelow(t, 'peak above the start', Math.max(...samples) - samples[0], 256);
});

for (const ending of ['destroyed', 'lost', 'dropped']) {
  test(`memory, threads and files are flat over devices that are ${ending}`, { skip }, async (t) => {
    const samples = await measure(
      async ({ collect, createQuiet, loseDevice, openDevice, timesSeven, assert, data }) => {
        const countOf = (folder) => require('node:fs').readdirSync(`/proc/self/${folder}`).length;
        const { gpu } = createQuiet();
        const samples = [];
        for (let i = 1; i <= data.devices; i++) {
          const device = await openDevice(gpu);
          assert.equal(await timesSeven(device), 42);
          if (data.ending === 'destroyed') device.destroy();
          if (data.ending === 'lost') loseDevice(device);
          if (i % 5 !== 0) continue;
          if (data.ending === 'dropped' || i % 20 === 0) await collect();
          samples.push({ bytes: process.memoryUsage.rss(), handles: countOf('task') + countOf('fd') });
        }
        return samples;
      },
      { ending, devices: LONG ? 1000 : 80 },
    );
    assertBelow(t, 'growth', growthOf(samples.map(({ bytes }) => bytes)), 32);
    assert.ok(growthOf(samples.map(({ handles }) => handles)) < 30, String(samples.map(({ handles }) => handles)));
  });
}

for (const kind of ['buffers', 'textures']) {
  test(`dropped ${kind} are collected long before they fill memory`, async (t) => {
    const peak = await measure(
      async ({ memoryUsage, openDevice, storageBuffer, assert, data }) => {
        const device = await openDevice();
        device.pushErrorScope('out-of-memory');
        let peak = 0;
        for (let i = 0; i < data.count; i++) {
          if (data.kind === 'buffers') storageBuffer(device, 16 << 20);
          else device.createTexture({ size: [2048, 2048], format: 'rgba8unorm', usage: GPUTextureUsage.COPY_DST });
          await device.queue.onSubmittedWorkDone();
          peak = Math.max(peak, memoryUsage(device).reserved);
        }
        assert.equal(await device.popErrorScope(), null);
        return peak;
      },
      { kind, count: LONG ? 4000 : 400 },
    );
    assertBelow(t, 'peak', peak, 1024);
  });
}

for (const kind of ['uploads', 'submissions']) {
  test(`a producer of ${kind} that never waits is held back`, { skip }, async (t) => {
    const growth = await measure(
      async ({ keepBusy, openDevice, read, storageBuffer, submit, assert, data }) => {
        const device = await openDevice();
        const words = new Int32Array(data.kind === 'uploads' ? 1 << 20 : 1);
        const [source, last] = [storageBuffer(device, words.byteLength), storageBuffer(device, 4)];
        const start = process.memoryUsage.rss();
        keepBusy(device, 20_000);
        for (let i = 1; i <= data.count; i++) {
          words[0] = i;
          device.queue.writeBuffer(source, 0, words);
          submit(device, (encoder) => encoder.copyBufferToBuffer(source, last, 4));
        }
        assert.deepEqual(await read(device, last), [data.count]);
        return process.resourceUsage().maxRSS * 1024 - start;
      },
      { kind, count: (kind === 'uploads' ? 400 : 50_000) * (LONG ? 10 : 1) },
    );
    assertBelow(t, 'growth', growth, 512);
  });
}
