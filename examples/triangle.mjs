// Draws a triangle with a red, a green and a blue corner.
//   node examples/triangle.mjs [FILE.png]
import { gpu, globals } from 'navigator-gpu';
import { savePng } from './lib/png.mjs';

Object.assign(globalThis, globals);

const code = /* wgsl */ `
  struct Corner {
    @builtin(position) position: vec4f,
    @location(0) color: vec3f,
  }

  @vertex fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    const positions = array(vec2f(0, 0.8), vec2f(-0.8, -0.8), vec2f(0.8, -0.8));
    const colors = array(vec3f(1, 0, 0), vec3f(0, 1, 0), vec3f(0, 0, 1));
    return Corner(vec4f(positions[index], 0, 1), colors[index]);
  }

  @fragment fn fragment(corner: Corner) -> @location(0) vec4f {
    return vec4f(corner.color, 1);
  }`;

const adapter = await gpu.requestAdapter();
if (!adapter) process.exit(1);
const device = await adapter.requestDevice();

const format = 'rgba8unorm';
const module = device.createShaderModule({ code });
const pipeline = device.createRenderPipeline({
  layout: 'auto',
  vertex: { module },
  fragment: { module, targets: [{ format }] },
});
const target = device.createTexture({
  size: [300, 300],
  format,
  usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC,
});

const encoder = device.createCommandEncoder();
const pass = encoder.beginRenderPass({
  colorAttachments: [{ view: target, clearValue: [0.2, 0.2, 0.2, 1], loadOp: 'clear', storeOp: 'store' }],
});
pass.setPipeline(pipeline);
pass.draw(3);
pass.end();
device.queue.submit([encoder.finish()]);

await savePng(device, target, process.argv[2] ?? 'examples/out/triangle.png');
device.destroy();
