// What a program sees when the driver fails to create or allocate. What that leaves behind is counted in test/vulkan.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inChild, withDebug } = require('../support/child.js');

// Gives 'right', 'error' or 'lost'. A wrong result that came with neither an error nor a loss fails.
async function drawAndCompute({ createQuiet, openDevice, readBuffer, submit, timesSeven, assert }) {
  const { gpu } = createQuiet();
  const device = await openDevice(gpu);
  const errors = [];
  device.onuncapturederror = (event) => errors.push(event.error);

  async function work() {
    const code = `@group(0) @binding(0) var nearest: sampler;
      @group(0) @binding(1) var image: texture_2d<f32>;
      @vertex fn vs() -> @builtin(position) vec4f { return vec4f(0, 0, 0, 1); }
      @fragment fn fs() -> @location(0) vec4f { return textureSample(image, nearest, vec2f(0)); }`;
    const module = device.createShaderModule({ code });
    const format = 'r8unorm';
    const pipeline = device.createRenderPipeline({
      layout: 'auto',
      vertex: { module },
      fragment: { module, targets: [{ format }] },
      primitive: { topology: 'point-list' },
    });
    const { COPY_SRC, COPY_DST, TEXTURE_BINDING, RENDER_ATTACHMENT } = GPUTextureUsage;
    const source = device.createTexture({ format, size: [1], usage: TEXTURE_BINDING | COPY_DST });
    const target = device.createTexture({ format, size: [1], usage: RENDER_ATTACHMENT | COPY_SRC });
    const entries = [device.createSampler(), source].map((resource, binding) => ({ binding, resource }));
    const occlusionQuerySet = device.createQuerySet({ type: 'occlusion', count: 1 });
    const buffer = readBuffer(device, 4);
    device.queue.writeTexture({ texture: source }, Uint8Array.of(7), {}, [1]);
    submit(device, (encoder) => {
      const colorAttachments = [{ view: target, loadOp: 'clear', storeOp: 'store' }];
      const pass = encoder.beginRenderPass({ colorAttachments, occlusionQuerySet });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.draw(1);
      pass.end();
      encoder.copyTextureToBuffer({ texture: target }, { buffer }, [1]);
    });
    await buffer.mapAsync(GPUMapMode.READ);
    return [new Uint8Array(buffer.getMappedRange())[0], await timesSeven(device)];
  }

  const results = await work().catch((error) => assert.ok(error instanceof DOMException, error));
  await device.queue.onSubmittedWorkDone();
  device.destroy();
  if ((await device.lost).reason === 'unknown') return 'lost';
  if (errors.length > 0) {
    assert.ok(!(errors[0] instanceof GPUValidationError), errors[0].message);
    return 'error';
  }
  assert.deepEqual(results, [7, 42]);
  return 'right';
}

test('each creation, failed in turn, gives an error, a lost device or the right result', async () => {
  // The backend gets over some failures, but never this many in a row: by then the calls have run out.
  const RIGHT_AT_THE_END = 5;
  const outcomes = [];
  while (outcomes.findLastIndex((one) => one !== 'right') >= outcomes.length - RIGHT_AT_THE_END) {
    outcomes.push(await inChild(drawAndCompute, { env: withDebug(`fail=${outcomes.length + 1}`) }));
  }
  assert.ok(outcomes.length > 30 && outcomes.includes('error') && outcomes.includes('lost'), String(outcomes));
});
