// Draws a ball and a box on a checkered floor: textured, lit by a sun, with a shadow map and multisampling.
//   node examples/scene.mjs [FILE.png]
import { gpu, globals } from 'navigator-gpu';
import { mat4, vec3 } from 'wgpu-matrix';
import { savePng } from './lib/png.mjs';

Object.assign(globalThis, globals);

const SIZE = [640, 400];
const FORMAT = 'rgba8unorm-srgb';
const SAMPLES = 4;
const UP = [0, 1, 0];
const TO_SUN = vec3.normalize([-2, 3, 1]);

const code = /* wgsl */ `
  struct Scene { camera: mat4x4f, sun: mat4x4f, toSun: vec3f }
  @group(0) @binding(0) var<uniform> scene: Scene;
  @group(0) @binding(1) var checks: texture_2d<f32>;
  @group(0) @binding(2) var repeating: sampler;
  @group(0) @binding(3) var shadowMap: texture_depth_2d;
  @group(0) @binding(4) var nearer: sampler_comparison;

  struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec3f,
    @location(3) uv: vec2f,
  }

  struct Point {
    @builtin(position) position: vec4f,
    @location(0) fromSun: vec3f,
    @location(1) normal: vec3f,
    @location(2) color: vec3f,
    @location(3) uv: vec2f,
  }

  @vertex fn shadow(in: Vertex) -> @builtin(position) vec4f {
    return scene.sun * vec4f(in.position, 1);
  }

  @vertex fn vertex(in: Vertex) -> Point {
    // Looked up a little above the surface, or the surface would shadow itself.
    let fromSun = scene.sun * vec4f(in.position + 0.02 * in.normal, 1);
    return Point(scene.camera * vec4f(in.position, 1), fromSun.xyz, in.normal, in.color, in.uv);
  }

  @fragment fn fragment(in: Point) -> @location(0) vec4f {
    let sunlit = textureSampleCompare(shadowMap, nearer, in.fromSun.xy * vec2(0.5, -0.5) + 0.5, in.fromSun.z);
    let light = 0.2 + 0.8 * sunlit * max(dot(normalize(in.normal), scene.toSun), 0);
    return vec4f(in.color * textureSample(checks, repeating, in.uv).r * light, 1);
  }`;

/**
 * The triangles of a surface that is given as a function on the unit square.
 * @param {number} steps
 * @param {(u: number, v: number) => number[]} vertexAt
 */
function surface(steps, vertexAt) {
  const vertices = [];
  for (let i = 0; i < steps; i++) {
    for (let j = 0; j < steps; j++) {
      for (const corner of [0, 1, 2, 2, 1, 3])
        vertices.push(...vertexAt((i + (corner & 1)) / steps, (j + (corner >> 1)) / steps));
    }
  }
  return vertices;
}

const PLAIN = [0.25, 0.25]; // The middle of a white check.

const floor = surface(1, (u, v) => [8 * u - 4, 0, 8 * v - 4, ...UP, 0.8, 0.8, 0.7, 4 * u, 4 * v]);

const ball = surface(64, (u, v) => {
  const [around, down] = [2 * Math.PI * u, Math.PI * v];
  const normal = [Math.sin(down) * Math.cos(around), Math.cos(down), Math.sin(down) * Math.sin(around)];
  return [...vec3.add([-1.5, 1, 0], normal), ...normal, 0.9, 0.15, 0.1, ...PLAIN];
});

const box = [0, 1, 2].flatMap((axis) =>
  [-1, 1].flatMap((side) => {
    /** @param {number[]} values */
    const turned = (values) => values.map((_, i) => values[(i + axis) % 3]);
    return surface(1, (u, v) => {
      const position = vec3.addScaled([1.5, 0.75, 0.5], turned([side, 2 * u - 1, 2 * v - 1]), 0.75);
      return [...position, ...turned([side, 0, 0]), 0.1, 0.35, 0.9, ...PLAIN];
    });
  }),
);

const adapter = await gpu.requestAdapter();
if (!adapter) process.exit(1);
const device = await adapter.requestDevice();

/**
 * @param {number[]} values
 * @param {GPUBufferUsageFlags} usage
 */
function bufferOf(values, usage) {
  const buffer = device.createBuffer({ size: values.length * 4, usage, mappedAtCreation: true });
  new Float32Array(buffer.getMappedRange()).set(values);
  buffer.unmap();
  return buffer;
}

const camera = mat4.multiply(
  mat4.perspective(Math.PI / 5, SIZE[0] / SIZE[1], 1, 30),
  mat4.lookAt([3, 5, 9], [0, 0, 0], UP),
);
const sun = mat4.multiply(mat4.ortho(-6, 6, -6, 6, 1, 20), mat4.lookAt(vec3.scale(TO_SUN, 10), [0, 0, 0], UP));
const uniforms = bufferOf([...camera, ...sun, ...TO_SUN, 0], GPUBufferUsage.UNIFORM);
const vertices = bufferOf(floor.concat(ball, box), GPUBufferUsage.VERTEX);

const { RENDER_ATTACHMENT, TEXTURE_BINDING, COPY_SRC, COPY_DST } = GPUTextureUsage;
const checks = device.createTexture({ size: [64, 64], format: 'r8unorm', usage: TEXTURE_BINDING | COPY_DST });
const texels = Uint8Array.from({ length: 64 * 64 }, (_, i) => (i % 64 < 32 === i < 32 * 64 ? 255 : 102));
device.queue.writeTexture({ texture: checks }, texels, { bytesPerRow: 64 }, [64, 64]);

const shadowMap = device.createTexture({
  size: [1024, 1024],
  format: 'depth32float',
  usage: RENDER_ATTACHMENT | TEXTURE_BINDING,
});
const depth = device.createTexture({
  size: SIZE,
  format: 'depth32float',
  sampleCount: SAMPLES,
  usage: RENDER_ATTACHMENT,
});
const color = device.createTexture({ size: SIZE, format: FORMAT, sampleCount: SAMPLES, usage: RENDER_ATTACHMENT });
const picture = device.createTexture({ size: SIZE, format: FORMAT, usage: RENDER_ATTACHMENT | COPY_SRC });

/** @type {GPUVertexBufferLayout} */
const vertexLayout = {
  arrayStride: 44,
  attributes: [
    { shaderLocation: 0, offset: 0, format: 'float32x3' },
    { shaderLocation: 1, offset: 12, format: 'float32x3' },
    { shaderLocation: 2, offset: 24, format: 'float32x3' },
    { shaderLocation: 3, offset: 36, format: 'float32x2' },
  ],
};
/** @type {GPUDepthStencilState} */
const depthStencil = { format: 'depth32float', depthWriteEnabled: true, depthCompare: 'less' };
const module = device.createShaderModule({ code });
const shadowPipeline = device.createRenderPipeline({
  layout: 'auto',
  vertex: { module, entryPoint: 'shadow', buffers: [vertexLayout] },
  depthStencil,
});
const colorPipeline = device.createRenderPipeline({
  layout: 'auto',
  vertex: { module, entryPoint: 'vertex', buffers: [vertexLayout] },
  fragment: { module, targets: [{ format: FORMAT }] },
  depthStencil,
  multisample: { count: SAMPLES },
});

const encoder = device.createCommandEncoder();

/**
 * @param {GPURenderPipeline} pipeline
 * @param {GPUBindingResource[]} resources
 * @param {GPUTexture} depthTarget
 * @param {GPURenderPassColorAttachment[]} colorAttachments
 */
function drawAll(pipeline, resources, depthTarget, colorAttachments) {
  const pass = encoder.beginRenderPass({
    colorAttachments,
    depthStencilAttachment: { view: depthTarget, depthClearValue: 1, depthLoadOp: 'clear', depthStoreOp: 'store' },
  });
  const entries = resources.map((resource, binding) => ({ binding, resource }));
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.setVertexBuffer(0, vertices);
  pass.draw(vertices.size / vertexLayout.arrayStride);
  pass.end();
}

/** @type {GPUSamplerDescriptor} */
const smooth = { minFilter: 'linear', magFilter: 'linear' };
const repeating = device.createSampler({ ...smooth, addressModeU: 'repeat', addressModeV: 'repeat' });
const nearer = device.createSampler({ ...smooth, compare: 'less' });
drawAll(shadowPipeline, [uniforms], shadowMap, []);
drawAll(colorPipeline, [uniforms, checks, repeating, shadowMap, nearer], depth, [
  { view: color, resolveTarget: picture, clearValue: [0.35, 0.55, 0.8, 1], loadOp: 'clear', storeOp: 'discard' },
]);
device.queue.submit([encoder.finish()]);

await savePng(device, picture, process.argv[2] ?? 'examples/out/scene.png');
device.destroy();
