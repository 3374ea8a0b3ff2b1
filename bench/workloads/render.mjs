// Workloads of textures and render pipelines.
import { assertResult, now, readTexture, sample, timeWork, uniform } from './common.mjs';

/** @typedef {import('./common.mjs').Workload} Workload */

const WIDTH = 256;
const FORMAT = 'r8unorm';

/** A picture with a pixel for each draw, which shows that every draw was made. */
class Tally {
  /**
   * @param {GPUDevice} device
   * @param {number} count
   */
  constructor(device, count) {
    this.device = device;
    this.count = count;
    this.height = Math.ceil(count / WIDTH / 64) * 64;
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
    this.texture = device.createTexture({ size: [WIDTH, this.height], format: FORMAT, usage });
    this.view = this.texture.createView();
  }

  /** @param {(pass: GPURenderPassEncoder) => void} draw */
  submit(draw) {
    const encoder = this.device.createCommandEncoder();
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: this.view, loadOp: 'clear', storeOp: 'store' }],
    });
    draw(pass);
    pass.end();
    this.device.queue.submit([encoder.finish()]);
  }

  /** A vertex shader that puts vertex i on pixel i. */
  get vertexCode() {
    return `@vertex fn vs(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
      let pixel = vec2f(vec2(i % ${WIDTH}, i / ${WIDTH})) + 0.5;
      return vec4f(pixel / vec2f(${WIDTH}, ${this.height}) * vec2(2, -2) + vec2(-1, 1), 0, 1);
    }`;
  }

  /** @param {(index: number) => number} valueOf */
  async check(valueOf) {
    const pixels = await readTexture(this.device, this.texture, 1);
    assertResult(
      pixels.findIndex((pixel, i) => pixel !== (i < this.count ? valueOf(i) : 0)),
      -1,
    );
  }
}

/**
 * @param {GPUDevice} device
 * @param {string} code
 * @param {GPUPipelineLayout | 'auto'} [layout]
 * @param {GPUVertexBufferLayout[]} [buffers]
 */
function pointPipeline(device, code, layout = 'auto', buffers = []) {
  const module = device.createShaderModule({ code });
  return device.createRenderPipeline({
    layout,
    vertex: { module, buffers },
    fragment: { module, targets: [{ format: FORMAT }] },
    primitive: { topology: 'point-list' },
  });
}

/**
 * Sets up a draw for each pixel of the tally, each with its own bind group offset and vertex buffer.
 * @param {Tally} tally
 * @returns {(encoder: GPURenderPassEncoder | GPURenderBundleEncoder, from: number, to: number) => void}
 */
function prepareDraws({ device, count, height }) {
  const layout = device.createBindGroupLayout({
    entries: [{ binding: 0, visibility: GPUShaderStage.VERTEX, buffer: { hasDynamicOffset: true } }],
  });
  const pipeline = pointPipeline(
    device,
    `@group(0) @binding(0) var<uniform> at: vec4f;
     @vertex fn vs(@location(0) p: vec2f) -> @builtin(position) vec4f { return vec4f(p + at.xy, 0, 1); }
     @fragment fn fs() -> @location(0) vec4f { return vec4f(1); }`,
    device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    [{ arrayStride: 8, attributes: [{ shaderLocation: 0, offset: 0, format: 'float32x2' }] }],
  );
  const places = new Float32Array(count * 64);
  for (let i = 0; i < count; i++) {
    places.set([(2 * ((i % WIDTH) + 0.5)) / WIDTH - 1, 1 - (2 * (Math.floor(i / WIDTH) + 0.5)) / height], i * 64);
  }
  const buffer = uniform(device, places.byteLength);
  device.queue.writeBuffer(buffer, 0, places);
  const group = device.createBindGroup({ layout, entries: [{ binding: 0, resource: { buffer, size: 16 } }] });
  const meshes = Array.from({ length: 16 }, () => device.createBuffer({ size: 8, usage: GPUBufferUsage.VERTEX }));
  return (encoder, from, to) => {
    encoder.setPipeline(pipeline);
    for (let i = from; i < to; i++) {
      encoder.setBindGroup(0, group, [i * 256]);
      encoder.setVertexBuffer(0, meshes[i & 15]);
      encoder.draw(1);
    }
  };
}

/**
 * 10,000 draws in one pass.
 * @type {Workload}
 */
export async function draws(device, { scale }) {
  const tally = new Tally(device, 10_000 * scale);
  const draw = prepareDraws(tally);
  const figures = await sample(11, () => timeWork(device, () => tally.submit((pass) => draw(pass, 0, tally.count))));
  await tally.check(() => 255);
  return figures;
}

/**
 * The same draws recorded into 100 render bundles, which are then run.
 * @type {Workload}
 */
export async function bundles(device, { scale }) {
  const tally = new Tally(device, 10_000 * scale);
  const draw = prepareDraws(tally);
  const figures = await sample(7, async () => {
    const start = now();
    const recorded = Array.from({ length: tally.count / 100 }, (_, i) => {
      const encoder = device.createRenderBundleEncoder({ colorFormats: [FORMAT] });
      draw(encoder, i * 100, (i + 1) * 100);
      return encoder.finish();
    });
    await device.queue.onSubmittedWorkDone();
    const recording = now() - start;
    const run = await timeWork(device, () => tally.submit((pass) => pass.executeBundles(recorded)));
    return { 'recording, ms': recording, ...run };
  });
  await tally.check(() => 255);
  return figures;
}

/**
 * Making, filling, drawing with and destroying 1,000 small textures.
 * @type {Workload}
 */
export async function textures(device, { scale }) {
  const tally = new Tally(device, 1000 * scale);
  const pipeline = pointPipeline(
    device,
    `${tally.vertexCode}
     @group(0) @binding(0) var image: texture_2d<f32>;
     @fragment fn fs() -> @location(0) vec4f { return textureLoad(image, vec2(15), 0); }`,
  );
  const layout = pipeline.getBindGroupLayout(0);
  const texels = new Uint8Array(16 * 16 * 4);
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
  const issue = () => {
    const images = Array.from({ length: tally.count }, (_, i) => {
      const texture = device.createTexture({ size: [16, 16], format: 'rgba8unorm', usage });
      device.queue.writeTexture({ texture }, texels.fill(i % 256), { bytesPerRow: 64 }, [16, 16]);
      return texture;
    });
    tally.submit((pass) => {
      pass.setPipeline(pipeline);
      images.forEach((texture, i) => {
        pass.setBindGroup(
          0,
          device.createBindGroup({ layout, entries: [{ binding: 0, resource: texture.createView() }] }),
        );
        pass.draw(1, 1, i);
      });
    });
    for (const texture of images) texture.destroy();
  };
  const figures = await sample(5, () => timeWork(device, issue));
  await tally.check((i) => i % 256);
  return figures;
}

/**
 * Making 50 render pipelines that no cache has seen, and drawing with each.
 * @type {Workload}
 */
export async function pipelines(device, { scale }) {
  const tally = new Tally(device, 50 * scale);
  let salt = Date.now() % 1e6;
  const issue = () =>
    tally.submit((pass) => {
      for (let i = 0; i < tally.count; i++) {
        const code = `${tally.vertexCode}
          @fragment fn fs(@builtin(position) p: vec4f) -> @location(0) vec4f {
            return vec4f(${i % 256}.0 / 255 + p.x * ${salt++}e-15);
          }`;
        pass.setPipeline(pointPipeline(device, code));
        pass.draw(1, 1, i);
      }
    });
  const figures = await sample(3, () => timeWork(device, issue));
  await tally.check((i) => i % 256);
  return figures;
}

/**
 * Writing 16 images of 1024 x 1024 texels.
 * @type {Workload}
 */
export async function texture_upload(device, { scale }) {
  const size = [1024, 1024];
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST | GPUTextureUsage.COPY_SRC;
  const images = Array.from({ length: 16 }, () => device.createTexture({ size, format: 'rgba8unorm', usage }));
  const texels = new Uint32Array(1024 * 1024).map((_, i) => i);
  const issue = () => {
    for (let i = 0; i < images.length * scale; i++) {
      texels[0]++;
      device.queue.writeTexture({ texture: images[i % images.length] }, texels, { bytesPerRow: 4096 }, size);
    }
    device.queue.submit([]);
  };
  const figures = await sample(7, () => timeWork(device, issue));
  assertResult(Buffer.from(texels.buffer).equals(await readTexture(device, images[15], 4)), true);
  return figures;
}
