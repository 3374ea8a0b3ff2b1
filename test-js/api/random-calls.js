// Makes seeded random sequences of WebGPU calls, valid and not, and checks what must hold whatever the calls were.
// Usage: node --expose-gc random-calls.js FIRST_SEED SEEDS
'use strict';

const assert = require('node:assert/strict');
const { loseDevice } = require('navigator-gpu');
const { createQuiet, openDevice, timesSeven } = require('../support/gpu.js');

const STEPS = 1500;

const SHADER = `
  @group(0) @binding(0) var<storage, read_write> data: array<u32>;
  @group(0) @binding(1) var image: texture_2d<f32>;
  @compute @workgroup_size(2) fn main(@builtin(global_invocation_id) id: vec3u) { data[id.x * 999] += 1; }
  @vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f { return vec4f(f32(i & 1), f32(i & 2), 0, 1); }
  @fragment fn fs() -> @location(0) vec4f { return vec4f(1); }
  @fragment fn textured() -> @location(0) vec4f { return textureLoad(image, vec2i(9), 7); }`;

class Planned extends Error {}

function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b9);
  const below = (count) => Math.floor((((state = Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * count);
  return { below, pick: (...choices) => choices[below(choices.length)] };
}

// For each class, its methods, each with a function that gives plausible arguments.
function callsOf({ below, pick }, any) {
  const offset = () => pick(0, 0, 0, 4, 8, 256);
  const size = () => pick(undefined, undefined, 0, 4, 16, 256);
  const few = () => below(4);
  const format = () =>
    pick('rgba8unorm', 'rgba8unorm', 'rgba8unorm', 'r32uint', 'depth16unorm', 'depth24plus-stencil8');
  const place = () => ({
    texture: any('Texture'),
    mipLevel: pick(0, 0, 1),
    aspect: pick('all', 'all', 'stencil-only'),
  });
  const rows = () => ({ buffer: any('Buffer'), offset: offset(), bytesPerRow: 256, rowsPerImage: 4 });
  const extent = () => pick([4, 4], [4, 4], [2, 2], [0, 4], [4, 4, 2]);
  const data = () => pick(new Uint8Array(1024), new Float32Array(4), new SharedArrayBuffer(16), new Uint16Array(20000));
  const layout = () => pick('auto', any('PipelineLayout'));
  const compute = () => [{ layout: layout(), compute: { module: any('ShaderModule') } }];
  const render = () => [
    {
      layout: layout(),
      vertex: { module: any('ShaderModule') },
      fragment: {
        module: any('ShaderModule'),
        entryPoint: pick('fs', 'fs', 'textured'),
        targets: [{ format: 'rgba8unorm' }],
      },
    },
  ];
  const entries = [
    { binding: 0, visibility: 6, buffer: { type: 'storage' } },
    { binding: 1, visibility: 6, texture: {} },
  ];
  const none = () => [];
  const debug = { pushDebugGroup: () => ['é'.repeat(below(900))], popDebugGroup: none, insertDebugMarker: () => [''] };
  const binding = {
    setBindGroup: () => [pick(0, 0, 0, 1), any('BindGroup')],
    setImmediates: () => [offset(), new Float32Array(few())],
  };
  const drawing = {
    ...binding,
    setPipeline: () => [any('RenderPipeline')],
    setVertexBuffer: () => [few(), any('Buffer'), offset(), size()],
    setIndexBuffer: () => [any('Buffer'), pick('uint16', 'uint32'), offset(), size()],
    draw: () => [few(), few()],
    drawIndexed: () => [few(), few(), few(), few() - 2],
  };
  return {
    Device: {
      createBuffer: () => [
        {
          size: pick(0, 16, 1024, 1024, 4096),
          usage: pick(9, 6, 0x3fc, 0x3fc, 0x3fc),
          mappedAtCreation: below(6) === 0,
        },
      ],
      createTexture: () => [
        {
          size: extent(),
          format: format(),
          usage: pick(0x17, 0x17, 0x30),
          mipLevelCount: pick(1, 1, 2),
          sampleCount: pick(1, 1, 1, 4),
        },
      ],
      createSampler: () => [{ maxAnisotropy: few() }],
      createQuerySet: () => [{ type: 'occlusion', count: few() }],
      createShaderModule: () => [{ code: pick(SHADER, SHADER, SHADER, SHADER.slice(below(400))) }],
      createBindGroupLayout: () => [{ entries: entries.slice(0, pick(1, 1, 2)) }],
      createPipelineLayout: () => [{ bindGroupLayouts: [any('BindGroupLayout')] }],
      createBindGroup: () => [
        {
          layout: any('BindGroupLayout'),
          entries: [{ buffer: any('Buffer'), size: size() }, any('TextureView')]
            .slice(0, pick(1, 1, 2))
            .map((resource, binding) => ({ binding, resource })),
        },
      ],
      createComputePipeline: compute,
      createComputePipelineAsync: compute,
      createRenderPipeline: render,
      createRenderPipelineAsync: render,
      createCommandEncoder: none,
      createRenderBundleEncoder: () => [{ colorFormats: [format()] }],
      pushErrorScope: () => [pick('validation', 'internal')],
      popErrorScope: none,
    },
    Queue: {
      submit: () => [[any('CommandBuffer')]],
      onSubmittedWorkDone: none,
      writeBuffer: () => [any('Buffer'), offset(), data(), 0, size()],
      writeTexture: () => [place(), data(), { bytesPerRow: pick(16, 17), rowsPerImage: 4 }, extent()],
    },
    Buffer: {
      mapAsync: () => [pick(1, 2), offset(), size()],
      getMappedRange: () => [offset(), size()],
      unmap: none,
      destroy: none,
    },
    Texture: { createView: () => [{ baseMipLevel: pick(0, 0, 1) }], destroy: none },
    QuerySet: { destroy: none },
    ShaderModule: { getCompilationInfo: none },
    ComputePipeline: { getBindGroupLayout: () => [pick(0, 0, 1)] },
    CommandEncoder: {
      ...debug,
      beginComputePass: none,
      beginRenderPass: () => [
        {
          colorAttachments: [
            {
              view: any(pick('Texture', 'TextureView')),
              loadOp: pick('load', 'clear'),
              storeOp: pick('store', 'discard'),
            },
          ],
          occlusionQuerySet: pick(undefined, any('QuerySet')),
        },
      ],
      copyBufferToBuffer: () => [any('Buffer'), offset(), any('Buffer'), offset(), size()],
      copyBufferToTexture: () => [rows(), place(), extent()],
      copyTextureToBuffer: () => [place(), rows(), extent()],
      copyTextureToTexture: () => [place(), place(), extent()],
      clearBuffer: () => [any('Buffer'), offset(), size()],
      resolveQuerySet: () => [any('QuerySet'), 0, few(), any('Buffer'), 0],
      finish: none,
    },
    ComputePassEncoder: {
      ...binding,
      setPipeline: () => [any('ComputePipeline')],
      dispatchWorkgroups: () => [few(), few()],
      end: none,
    },
    RenderPassEncoder: {
      ...drawing,
      setViewport: () => [few(), -few(), few(), few(), 0, 1],
      setScissorRect: () => [few(), 0, 1, 1],
      beginOcclusionQuery: () => [few()],
      endOcclusionQuery: none,
      executeBundles: () => [[any('RenderBundle')]],
      end: none,
    },
    RenderBundleEncoder: { ...drawing, finish: none },
  };
}

class Run {
  pools = {};
  promises = [];
  depth = 0;

  constructor(seed, devices) {
    this.random = randomFrom(seed);
    this.devices = devices;
    this.calls = callsOf(this.random, (kind) => this.any(kind));
  }

  // Mostly a recent object of the first device.
  any(kind) {
    const { below } = this.random;
    if (kind === 'Device' || kind === 'Queue') {
      const device = this.devices[below(40) === 0 ? 1 : 0];
      return kind === 'Device' ? device : device.queue;
    }
    return this.pools[kind]?.at(-1 - below(Math.min(this.pools[kind].length, below(4) === 0 ? 20 : 2)));
  }

  keep(result) {
    if (result instanceof Promise) this.promises.push(result.then((value) => this.keep(value), checkError));
    else if (result instanceof ArrayBuffer) new Uint8Array(result).fill(0xff);
    else if (result) (this.pools[result.constructor.name.slice(3)] ??= []).push(result);
    return result;
  }

  // Replaces one value, at any depth, by one that is wrong or that misbehaves. Numbers that are huge are also too
  // large for a valid draw, which would take hours.
  spoil(value) {
    const { below, pick } = this.random;
    const keys = value?.constructor === Object || Array.isArray(value) ? Object.keys(value) : [];
    if (keys.length > 0) {
      const key = pick(...keys);
      return Object.assign(Array.isArray(value) ? [] : {}, value, { [key]: this.spoil(value[key]) });
    }
    const reenter = () => (this.step(), value);
    const raise = () => {
      throw new Planned();
    };
    return pick(
      () => pick(-1, NaN, 2 ** 32, 2 ** 53 - 1, 2 ** 64, 1n, null, undefined, 'x', Symbol('x'), [], () => {}),
      () => this.any(pick(...Object.keys(this.pools))),
      () => ({ valueOf: pick(reenter, raise), toString: pick(reenter, raise) }),
      () => unstableBytes(below(3)),
    )();
  }

  call(kind, receiver = this.any(kind), method = this.random.pick(...Object.keys(this.calls[kind]))) {
    if (!receiver) return undefined;
    const values = this.calls[kind][method]();
    try {
      return this.keep(receiver[method](...(this.random.below(12) === 0 ? [this.spoil(values)].flat() : values)));
    } catch (error) {
      return checkError(error);
    }
  }

  // Calls in an order that is often valid, so that work reaches the GPU.
  frame() {
    const { below, pick } = this.random;
    const [kind, begin, draw] = pick(
      ['ComputePassEncoder', 'beginComputePass', 'dispatchWorkgroups'],
      ['RenderPassEncoder', 'beginRenderPass', 'draw'],
    );
    const encoder = this.call('Device', undefined, 'createCommandEncoder');
    if (below(2)) {
      const pass = this.call('CommandEncoder', encoder, begin);
      for (const method of ['setPipeline', 'setBindGroup', undefined, draw, 'end']) this.call(kind, pass, method);
    } else this.call('CommandEncoder', encoder);
    this.keep(this.devices[0].queue.submit([this.call('CommandEncoder', encoder, 'finish')].filter(Boolean)));
  }

  step() {
    const { below, pick } = this.random;
    if (this.depth > 3) return;
    this.depth++;
    if (below(4) === 0) this.frame();
    else this.call(pick('Device', pick(...Object.keys(this.calls))));
    this.depth--;
  }

  async play(loses) {
    const { below, pick } = this.random;
    const lossAt = loses ? below(STEPS) : -1;
    for (let step = 0; step < STEPS; step++) {
      this.step();
      if (step === lossAt) pick(loseDevice, (device) => device.destroy())(this.devices[0]);
      if (below(60) === 0) await new Promise(pick(setImmediate, queueMicrotask));
      if (below(500) === 0) {
        delete this.pools[pick(...Object.keys(this.pools))];
        globalThis.gc();
      }
    }
    await Promise.all(this.promises);
  }
}

function unstableBytes(kind) {
  const buffer = new ArrayBuffer(64, { maxByteLength: 128 });
  const view = new Uint32Array(buffer, 16, kind === 0 ? undefined : 8);
  if (kind === 2) structuredClone(buffer, { transfer: [buffer] });
  else buffer.resize(24);
  return view;
}

// A call may throw what WebIDL and the specification give, and nothing from a fault of ours.
function checkError(error) {
  const expected =
    error instanceof Planned ||
    error instanceof DOMException ||
    // The last three are the engine's own, from converting a value: V8's two, and that of Bun's.
    /^(GPU|The texture|Cannot convert object|Cannot perform|Underlying ArrayBuffer)/.test(error.message);
  if (!expected) throw error;
}

async function main(firstSeed, seeds) {
  const { gpu, warnings } = createQuiet({ memoryBudget: 1 << 28 });
  for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
    const devices = [await openDevice(gpu), await openDevice(gpu)];
    const loses = seed % 3 === 2;
    await new Run(seed, devices).play(loses);
    for (const device of devices.slice(loses ? 1 : 0)) assert.equal(await timesSeven(device), 42, `seed ${seed}`);
    const unplanned = warnings
      .splice(0)
      .filter((text) => !/^Uncaptured GPU(Validation|OutOfMemory)Error|loseDevice/.test(text));
    assert.deepEqual(unplanned, [], `seed ${seed}`);
    for (const device of devices) device.destroy();
    await Promise.all(devices.map((device) => device.lost));
  }
  console.log(`${seeds} sequences held`);
}

main(Number(process.argv[2]), Number(process.argv[3]));
