// Misuse reaches JS as the specified events, promises and error classes.
'use strict';

const assert = require('node:assert/strict');
const { before, test } = require('node:test');
const { createQuiet, errorOf, openDevice, submit } = require('../support/gpu.js');

let device;
before(async () => (device = await openDevice(createQuiet().gpu)));
const misuse = () => device.createBuffer({ label: 'ledger', size: 4, usage: 0 });

test('listeners and onuncapturederror get a GPUUncapturedErrorEvent', async () => {
  const events = [];
  device.addEventListener('uncapturederror', (event) => events.push(event), { once: true });
  device.onuncapturederror = (event) => events.push(event);
  misuse();
  await device.queue.onSubmittedWorkDone();
  assert.ok(device instanceof EventTarget);
  assert.equal(events.length, 2);
  for (const event of events) {
    assert.ok(event instanceof GPUUncapturedErrorEvent && event instanceof Event);
    assert.ok(event.error instanceof GPUValidationError);
    assert.match(event.error.message, /ledger/);
  }
});

test('errors can be constructed', () => assert.ok(new GPUOutOfMemoryError('x') instanceof GPUError));

test('submitting a mapped buffer is a validation error', async () => {
  const buffer = device.createBuffer({ size: 4, usage: GPUBufferUsage.COPY_DST, mappedAtCreation: true });
  assert.match(
    (await errorOf(device, () => submit(device, (encoder) => encoder.clearBuffer(buffer)))).message,
    /mapped/,
  );
});

test('rendering to a destroyed texture is a validation error', async () => {
  const texture = device.createTexture({ size: [2, 2], format: 'r8unorm', usage: GPUTextureUsage.RENDER_ATTACHMENT });
  const encode = (encoder) => {
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view: texture.createView(), loadOp: 'clear', storeOp: 'store' }],
    });
    texture.destroy();
    pass.end();
  };
  assert.match((await errorOf(device, () => submit(device, encode))).message, /destroyed/);
});

test("a shader error's position is in UTF-16 units", async () => {
  const code = '// \u{1F30D}\u00e9\nconst a = /* \u00e9\u00e9 */ missing;';
  const [{ lineNum, linePos, offset }] = (await device.createShaderModule({ code }).getCompilationInfo()).messages;
  assert.deepEqual([lineNum, linePos, offset], [2, 20, code.indexOf('missing')]);
});

test('an asynchronous pipeline rejects with a GPUPipelineError', async () => {
  const module = device.createShaderModule({ code: '@compute @workgroup_size(1) fn main() {}' });
  await assert.rejects(
    device.createComputePipelineAsync({ layout: 'auto', compute: { module, entryPoint: 'absent' } }),
    (error) => error instanceof GPUPipelineError && error.reason === 'validation',
  );
});

test('popping an empty stack of scopes rejects with a DOMException', async () => {
  await assert.rejects(
    device.popErrorScope(),
    (error) => error instanceof DOMException && error.name === 'OperationError',
  );
});
