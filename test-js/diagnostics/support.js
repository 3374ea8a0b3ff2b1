// Runs one shader under the diagnostics, and gives its results and findings.
'use strict';

const { findings } = require('navigator-gpu');
const { createQuiet, dispatch, openDevice, read, storageBuffer, submit } = require('../support/gpu.js');

const IO = '@group(0) @binding(0) var<storage, read_write> io: array<u32>;';

// The line, from 1, that holds `text`.
const lineOf = (code, text) => code.split('\n').findIndex((line) => line.includes(text)) + 1;

async function openBench(diagnostics, options) {
  const { gpu, warnings } = createQuiet({ diagnostics, ...options });
  const { features } = await gpu.requestAdapter();
  const device = await openDevice(gpu, { requiredFeatures: features.has('shader-f16') ? ['shader-f16'] : [] });

  // It holds the words of `input`, or that many zeros.
  function filledBuffer(input) {
    const data = new Uint32Array(input);
    const buffer = storageBuffer(device, data.byteLength);
    device.queue.writeBuffer(buffer, 0, data);
    return buffer;
  }

  // `io` starts as `input`.
  async function compute(code, input, workgroups = [1], label = '') {
    const module = device.createShaderModule({ code, label });
    const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
    const buffer = filledBuffer(input);
    const again = () => dispatch(device, pipeline, [buffer], workgroups);
    again();
    return { values: await read(device, buffer, Uint32Array), found: await findings(device), again };
  }

  // Draws three vertices into 4 by 4 pixels of r32uint, and gives the first row. With `input`, the shader has `io`.
  async function draw(code, input) {
    const module = device.createShaderModule({ code });
    const format = 'r32uint';
    const pipeline = await device.createRenderPipelineAsync({
      layout: 'auto',
      vertex: { module },
      fragment: { module, targets: [{ format }] },
    });
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC;
    const texture = device.createTexture({ size: [4, 4], format, usage });
    const buffer = storageBuffer(device, 16);
    submit(device, (encoder) => {
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view: texture, loadOp: 'clear', storeOp: 'store' }],
      });
      pass.setPipeline(pipeline);
      if (input) {
        const entries = [{ binding: 0, resource: filledBuffer(input) }];
        pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      }
      pass.draw(3);
      pass.end();
      encoder.copyTextureToBuffer({ texture }, { buffer }, [4, 1]);
    });
    return { values: await read(device, buffer, Uint32Array), found: await findings(device) };
  }

  return { compute, device, draw, warnings };
}

// A vertex shader whose triangle covers the target. `body` may use `v`, and sets `value`, which fragments get.
const coveringVertex = (body) => `
  struct Varyings { @builtin(position) p: vec4f, @location(0) @interpolate(flat) value: u32 }
  @vertex fn vs(@builtin(vertex_index) v: u32) -> Varyings {
    var value = 0u;
    ${body}
    return Varyings(vec4f(f32(v & 1) * 4 - 1, f32(v >> 1) * 4 - 1, 0, 1), value);
  }`;

module.exports = { IO, coveringVertex, lineOf, openBench };
