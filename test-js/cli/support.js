// Runs the command in a folder of files that a test gives.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { PNG } = require('pngjs');
const { ROOT, start, temporaryFolder } = require('../support/child.js');

const MAIN = path.join(ROOT, 'js/cli/main.js');

async function command(t, args, files = {}, env = {}) {
  const cwd = temporaryFolder(t);
  for (const [name, contents] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    fs.writeFileSync(path.join(cwd, name), contents);
  }
  const result = await start(process.execPath, [MAIN, ...args], { cwd, env }).ended;
  function picture(name = 'canvas.png') {
    const { width, height, data } = PNG.sync.read(fs.readFileSync(path.join(cwd, name)));
    const at = (x, y) => [...data.subarray((y * width + x) * 4, (y * width + x + 1) * 4)];
    return { size: [width, height], data, at };
  }
  return { ...result, cwd, picture };
}

// Also gives `lines`, what the page printed.
async function runPage(t, files, args = []) {
  const result = await command(t, ['run', Object.keys(files)[0], ...args], files);
  assert.equal(result.status, 0, result.stderr);
  return { ...result, lines: result.stdout.trim().split('\n').slice(0, -1) };
}

// Source that defines `painter(canvas)`, which gives a function that fills the canvas with a colour.
const PAINTER = `async function painter(canvas) {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const context = canvas.getContext('webgpu');
  context.configure({ device, format: 'rgba8unorm' });
  return Object.assign((red, green = 0, blue = 0) => {
    const clearValue = [red / 255, green / 255, blue / 255, 1];
    const view = context.getCurrentTexture().createView();
    const encoder = device.createCommandEncoder();
    encoder.beginRenderPass({ colorAttachments: [{ view, clearValue, loadOp: 'clear', storeOp: 'store' }] }).end();
    device.queue.submit([encoder.finish()]);
  }, { device });
}`;

// A page whose module has `canvas` and `paint`.
const pageOf = (script, head = '') => `<!DOCTYPE html>${head}<canvas width=4 height=2></canvas>
<script>${PAINTER}</script>
<script type=module>
  const canvas = document.querySelector('canvas');
  const paint = await painter(canvas);
  ${script}
</script>`;

// Runs `body` in a page's module, and gives what it gives.
async function inPage(t, body, { files, head, args } = {}) {
  const page = pageOf(
    `console.log(JSON.stringify(await (${body})({ canvas, device: paint.device }))); paint(0);`,
    head,
  );
  return JSON.parse((await runPage(t, { 'site/a.html': page, ...files }, args)).lines.at(-1));
}

module.exports = { MAIN, PAINTER, command, inPage, pageOf, runPage };
