// What loading `navigator-gpu/web` does to a process.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inChild } = require('../support/child.js');

test('no library is loaded before it is needed', async () => {
  const loaded = await inChild(async ({ assert, openDevice }) => {
    require('navigator-gpu/web');
    assert.deepEqual([typeof document, typeof Image, typeof Path2D], ['object', 'function', 'function']);
    assert.equal({} instanceof HTMLImageElement, false);
    assert.equal(document[Symbol('probe')], undefined);
    const canvas = new OffscreenCanvas(1, 1);
    canvas.getContext('webgpu').configure({ device: await openDevice(), format: 'rgba8unorm' });
    await canvas.convertToBlob();
    return Object.keys(require.cache).filter((file) => file.includes('/node_modules/'));
  });
  assert.deepEqual(loaded, []);
});

test('a missing library is named, with the command that installs it', async () => {
  const messages = await inChild(async () => {
    const Module = require('node:module');
    const { _resolveFilename } = Module;
    Module._resolveFilename = (name, ...rest) => {
      if (!['jsdom', 'sharp', '@napi-rs/canvas'].includes(name)) return _resolveFilename(name, ...rest);
      throw Object.assign(new Error(`Cannot find module '${name}'`), { code: 'MODULE_NOT_FOUND' });
    };
    require('navigator-gpu/web');
    const uses = [
      async () => document.createElement('canvas'),
      async () => createImageBitmap(new Blob(['x'])),
      async () => new OffscreenCanvas(1, 1).getContext('2d'),
    ];
    return Promise.all(uses.map((use) => use().catch((error) => error.message)));
  });
  for (const [i, name] of ['jsdom', 'sharp', '@napi-rs/canvas'].entries()) {
    assert.match(messages[i], new RegExp(`which is not installed. Run: npm install "${name}@`));
  }
});

test('globals that exist are kept, and their canvases get WebGPU', () =>
  inChild(async ({ assert, openDevice }) => {
    const { window } = new (require('jsdom').JSDOM)();
    const own = { document: window.document, HTMLCanvasElement: window.HTMLCanvasElement, self: {}, fetch };
    window.HTMLCanvasElement.prototype.getContext = () => 'theirs';
    Object.assign(globalThis, own);
    require('navigator-gpu/web');
    for (const [name, value] of Object.entries(own)) assert.equal(globalThis[name], value);
    const canvas = document.createElement('canvas');
    assert.equal(canvas.getContext('2d'), 'theirs');
    canvas.getContext('webgpu').configure({ device: await openDevice(), format: 'rgba8unorm' });
    canvas.width = 9;
    assert.equal(canvas.getContext('webgpu').getCurrentTexture().width, 9);
  }));

test('a GPU object that was installed with options stays', () =>
  inChild(async ({ assert, install }) => {
    install({ identifiers: 'none' });
    require('navigator-gpu/web');
    assert.equal((await navigator.gpu.requestAdapter()).info.description, '');
  }));

test('a second copy of the modules, as Jest makes for each file, is not disturbed by the first', () =>
  inChild(async ({ assert, openDevice, timesSeven }) => {
    const first = await openDevice();
    for (const file of Object.keys(require.cache)) if (!file.endsWith('.node')) delete require.cache[file];
    const second = await openDevice(require('navigator-gpu').create());
    assert.equal(await timesSeven(first), 42);
    first.destroy();
    await first.lost;
    assert.equal(await timesSeven(second), 42);
  }));

test('frames run in order, and only a waiting callback keeps the process alive', async () => {
  const log = await inChild(({ assert }) => {
    require('navigator-gpu/web');
    assert.equal(self, globalThis);
    assert.match(navigator.userAgent, /^Node\.js\/\d+/);
    const log = [];
    process.once('uncaughtException', (error) => log.push(error.message));
    requestAnimationFrame(() => {
      queueMicrotask(() => log.push('microtask'));
      cancelAnimationFrame(cancelled);
    });
    const cancelled = requestAnimationFrame(() => log.push('cancelled'));
    requestAnimationFrame(() => assert.fail('thrown'));
    return new Promise((resolve) =>
      requestAnimationFrame((first) => requestAnimationFrame((second) => resolve([...log, second > first]))),
    );
  });
  assert.deepEqual(log, ['microtask', 'thrown', true]);
});

test('fetch reads files from the working directory', () =>
  inChild(async ({ assert }) => {
    require('navigator-gpu/web');
    const response = await fetch(new Request('package.json'));
    assert.equal(response.headers.get('content-type'), 'application/json');
    assert.equal((await response.json()).name, 'navigator-gpu');
    assert.equal((await fetch('./absent.json')).status, 404);
    assert.equal((await fetch('package.json', { method: 'POST' })).status, 405);
    assert.equal(await (await fetch('data:,text')).text(), 'text');
  }));

test('an element takes the events of Node, and a canvas has a size', () =>
  inChild(({ assert }) => {
    require('navigator-gpu/web');
    const canvas = document.createElement('canvas');
    let detail;
    canvas.addEventListener('ping', (event) => (detail = event.detail));
    canvas.dispatchEvent(new CustomEvent('ping', { detail: 7 }));
    canvas.style.height = '20px';
    assert.deepEqual([detail, canvas.clientWidth, canvas.getBoundingClientRect().height], [7, 300, 20]);
    assert.ok(canvas instanceof HTMLCanvasElement);
  }));

test("the document's window has observers and media queries, and they are not globals", async () => {
  const result = await inChild(async () => {
    require('navigator-gpu/web');
    const { matchMedia, ResizeObserver, IntersectionObserver } = document.defaultView;
    const canvas = document.createElement('canvas');
    const [seen] = await new Promise((resolve) => new IntersectionObserver(resolve).observe(canvas));
    const widths = [];
    await new Promise((resolve) => {
      new ResizeObserver(([{ contentRect }]) => {
        if (widths.push(contentRect.width) === 2) resolve();
        else setTimeout(() => (canvas.style.width = '40px'));
      }).observe(canvas);
    });
    const globals = ['window', 'matchMedia', 'ResizeObserver'].filter((name) => name in globalThis);
    return [seen.isIntersecting, widths, matchMedia('(resolution: 1dppx)').matches, globals];
  });
  assert.deepEqual(result, [true, [300, 40], true, []]);
});

test('a glyph that no font has draws one warning', async () => {
  const warnings = await inChild(() => {
    require('navigator-gpu/web');
    const printed = [];
    console.error = (_format, line) => printed.push(line);
    const context = new OffscreenCanvas(9, 9).getContext('2d');
    context.fillText(' \u200d\n', 0, 0);
    context.fillText('\u{E0FFF}\u{50000}', 0, 0);
    context.strokeText('\u{50000}\u{50001}', 0, 0);
    return printed;
  });
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /No font has a glyph.*U\+50000/);
});
