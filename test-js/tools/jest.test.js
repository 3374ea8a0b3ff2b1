'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { node, temporaryFolder } = require('../support/child.js');

// Runs inside Jest, which resets its module registry before each of these.
function suite() {
  /* global expect, jest, it, OffscreenCanvas, requestAnimationFrame */
  const open = async () => (await navigator.gpu.requestAdapter()).requestDevice();

  it('computes after the registry was reset', async () => {
    const device = await open();
    const buffer = device.createBuffer({ size: 4, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    device.queue.writeBuffer(buffer, 0, Uint32Array.of(42));
    await buffer.mapAsync(GPUMapMode.READ);
    expect(new Uint32Array(buffer.getMappedRange())[0]).toBe(42);
    const source = new OffscreenCanvas(1, 1);
    source.getContext('webgpu').configure({ device, format: 'rgba8unorm' });
    const usage = GPUTextureUsage.COPY_DST | GPUTextureUsage.RENDER_ATTACHMENT;
    const texture = device.createTexture({ size: [1, 1], format: 'rgba8unorm', usage });
    device.queue.copyExternalImageToTexture({ source }, { texture }, [1, 1]);
  });

  it('throws and rejects with what the matchers take for errors', async () => {
    const device = await open();
    device.onuncapturederror = () => false;
    const module = device.createShaderModule({ code: '' });
    const buffer = device.createBuffer({ size: 4, usage: GPUBufferUsage.COPY_DST });
    await expect(device.createComputePipelineAsync({ layout: 'auto', compute: { module } })).rejects.toThrow(/entry/);
    await expect(buffer.mapAsync(GPUMapMode.READ)).rejects.toThrow(/MAP_READ/);
    await expect(device.popErrorScope()).rejects.toThrow(/no scope/);
    await expect(navigator.gpu.requestAdapter({ powerPreference: 'x' })).rejects.toThrow(TypeError);
    expect(() => buffer.getMappedRange()).toThrow(/not mapped/);
  });

  it('gives frames and answers under fake timers', async () => {
    jest.useFakeTimers();
    expect(typeof (await new Promise(requestAnimationFrame))).toBe('number');
    const device = await open();
    device.destroy();
    await device.lost;
    await device.queue.onSubmittedWorkDone();
  });
}

test('it works under Jest, with resetModules and fake timers', async (t) => {
  const rootDir = fs.realpathSync(temporaryFolder(t));
  fs.writeFileSync(path.join(rootDir, 'a.test.js'), `(${suite})();`);
  const config = {
    rootDir,
    cacheDirectory: path.join(rootDir, 'cache'),
    transform: {},
    resetModules: true,
    testTimeout: 60_000,
    setupFiles: [path.resolve(__dirname, '../../js/web/index.js')],
  };
  await node([require.resolve('jest/bin/jest'), '--runInBand', '--config', JSON.stringify(config)]);
});
