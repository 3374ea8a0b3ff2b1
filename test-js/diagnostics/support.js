// Runs one shader under the diagnostics, and gives its results and findings.
'use strict';

const { findings } = require('navigator-gpu');
const { createQuiet, dispatch, openDevice, read, storageBuffer, submit } = require('../support/gpu.js');

const IO = '@group(0) @binding(0) var<storage, read_write> io: array<u32>;';

// The line, from 1, that holds `text`.
const lineOf = (code, text) => code.split('\n').findIndex((line) => line.includes(text)) + 1;

async function openBench(diagnostics) {
  const { gpu, warnings } = createQuiet({ diagnostics });
  const { features, info } = await gpu.requestAdapter();
  const device = await openDevice(gpu, { requiredFeatures: features.has('shader-f16') ? ['shader-f16'] : [] });

  // `io` starts as `input`, or as that many zeros.
  async function compute(code, input, workgroups = [1], label = '') {
    const data = typeof input === 'number' ? new Uint32Array(input) : Uint32Array.from(input);
    const module = device.createShaderModule({ code, label });
    const pipeline = await device.createComputePipelineAsync({ layout: 'auto', compute: { module } });
    const buffer = storageBuffer(device, data.byteLength);
    device.queue.writeBuffer(buffer, 0, data);
    const again = () => dispatch(device, pipeline, [buffer], workgroups);
    again();
    return { values: await read(device, buffer, Uint32Array), found: await findings(device), again };
  }

  // Draws three vertices into 4 by 4 pixels of r32uint, and gives the first row.
  async function draw(code) {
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
      pass.draw(3);
      pass.end();
      encoder.copyTextureToBuffer({ texture }, { buffer }, [4, 1]);
    });
    return { values: await read(device, buffer, Uint32Array), found: await findings(device) };
  }

  return { compute, device, draw, info, warnings };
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
