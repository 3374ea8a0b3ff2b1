// What the scripts of a page find around them.
'use strict';

const assert = require('node:assert/strict');
const path = require('node:path');
const { test } = require('node:test');
const { pathToFileURL } = require('node:url');
const { PNG } = require('pngjs');
const { ROOT } = require('../support/child.js');
const { PAINTER, inPage, pageOf, runPage } = require('./support.js');

const png = PNG.sync.write(Object.assign(new PNG({ width: 3, height: 1 }), { data: Buffer.alloc(12, 255) }));

test('scripts and load events come in the order of HTML', async (t) => {
  const head = `
    <script>var log = (text) => console.log(text, document.readyState);
      addEventListener('DOMContentLoaded', () => log('content'));
      Promise.resolve().then(() => log('microtask'));</script>
    <script type=module>log('module'); await new Promise(() => {});</script>
    <script defer src=deferred.js></script>
    <script id=writer>log(document.currentScript.id); document.write('<script src=written.js><\\/script>');</script>
    <script nomodule>log('nomodule')</script><script type=text/wgsl>fn main() {}</script>
    <script async src="https://example.invalid/counter.js"></script>
    <script async type=module src=gone.js></script>
    <body onload="log(document.images[0].naturalWidth)"><img src=a.png>`;
  const files = {
    'a.html': pageOf('paint(0);', head),
    'a.png': png,
    'written.js': "log('written')",
    'deferred.js': `log('deferred');
      document.head.append(Object.assign(document.createElement('script'), { src: 'data:,1', onload: () => (window.added = 1) }));
      addEventListener('load', () => log('added ' + added));`,
  };
  const { lines, stderr } = await runPage(t, files);
  assert.deepEqual(lines, [
    'microtask loading',
    'writer loading',
    'written loading',
    'module interactive',
    'deferred interactive',
    'content interactive',
    '3 complete',
    'added 1 complete',
  ]);
  assert.match(stderr, /counter\.js is on the network.*\n.*gone\.js: There is no such file/);
});

test('scripts that come through innerHTML do not run, and those of a contextual fragment do', async (t) => {
  const head = `<body><script>
    console.log('parsed');
    document.body.innerHTML += '<p>More';
    document.body.insertAdjacentHTML('beforeend', '<script>console.log("adjacent")<\\/script>');
    document.body.append(document.createRange().createContextualFragment('<script>console.log("contextual")<\\/script>'));
  </script>`;
  assert.deepEqual((await runPage(t, { 'a.html': pageOf('paint(0);', head) })).lines, ['parsed', 'contextual']);
});

test('modules are found by import maps, paths, URLs and package names', async (t) => {
  const head = '<script type=importmap>{"imports": {"one": "./lib/one.js", "lib/": "./lib/"}}</script>';
  const files = {
    'site/lib/one.js': "import './cycle.js'; export default {}; export const url = import.meta.resolve('lib/x');",
    'site/lib/cycle.js': "import 'one'; export default 'cycle';",
    'site/data.json': '{"n": 2}',
    'top.js': "export default 'top';",
    'node_modules/esm/package.json': '{"exports": {"import": "./index.mjs"}}',
    'node_modules/esm/index.mjs': 'export default typeof document;',
    'node_modules/common/index.js': "exports.name = 'common';",
  };
  const body = async () => {
    const blob = URL.createObjectURL(new Blob(["export { default } from 'lib/cycle.js';"]));
    const names = [
      'one',
      './lib/one.js',
      blob,
      'data:text/javascript,export default 1',
      './data.json',
      '/top.js',
      'esm',
      'common',
    ];
    const [one, same, ...rest] = await Promise.all(names.map((name) => import(name)));
    const missing = await import('./gone.js').catch((error) => error instanceof TypeError);
    return [one === same, one.url.endsWith('/site/lib/x'), missing, ...rest.map((module) => module.default)];
  };
  const expected = [true, true, true, 'cycle', 1, { n: 2 }, 'top', 'object', { name: 'common' }];
  assert.deepEqual(await inPage(t, body, { head, files }), expected);
});

test('files are read by fetch, XMLHttpRequest and FileReader', async (t) => {
  const files = { 'site/a b.json': Buffer.from('\ufeff[1]', 'utf16le'), 'site/a.png': png };
  const body = async () => {
    const loaded = (target) => new Promise((resolve) => (target.onloadend = () => resolve(target)));
    const request = (url, responseType, isAsync = true, method = 'GET') => {
      const xhr = new XMLHttpRequest();
      xhr.open(method, url, isAsync);
      xhr.responseType = responseType;
      xhr.send();
      return isAsync ? loaded(xhr) : xhr;
    };
    const reader = new FileReader();
    reader.readAsDataURL(new Blob(['a'], { type: 'text/plain' }));
    return [
      (await loaded(reader)).result,
      await (await fetch(new Request('a b.json?v=2'))).json(),
      (await createImageBitmap(await (await fetch('./a.png')).blob())).width,
      (await fetch('gone.txt')).status,
      await fetch('https://example.invalid/').catch((error) => error.name),
      (await request('a.png', 'arraybuffer')).response.byteLength,
      (await request('gone.txt', '')).status,
      request('a b.json', '', false).responseText,
      (await request('a b.json', '', true, 'POST')).status,
      request('a b.json', '', false, 'HEAD').responseText,
    ];
  };
  const expected = ['data:text/plain;base64,YQ==', [1], 3, 404, 'TypeError', png.length, 404, '[1]', 405, ''];
  assert.deepEqual(await inPage(t, body, { files }), expected);
});

test("a page sees nothing of Node, and the API's values are of its own types", async (t) => {
  const body = async ({ device }) => {
    const buffer = device.createBuffer({ size: 4, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true });
    class List extends Array {}
    return [
      [typeof process, typeof require, typeof Buffer].every((type) => type === 'undefined'),
      buffer.getMappedRange() instanceof ArrayBuffer,
      device.lost instanceof Promise,
      await device.createComputePipelineAsync().catch((error) => error instanceof TypeError),
      !([] instanceof List),
      structuredClone({ list: [] }).list.constructor === Array,
    ];
  };
  assert.deepEqual(await inPage(t, body), Array(6).fill(true));
});

test('the window has what user-interface libraries ask for', async (t) => {
  const body = async ({ canvas }) => {
    localStorage.setItem('n', 1);
    history.replaceState(null, '', '?mode=2');
    const controller = new AbortController();
    let clicks = 0;
    canvas.addEventListener('click', () => clicks++, { signal: controller.signal });
    canvas.click();
    controller.abort();
    canvas.click();
    await new Promise(requestIdleCallback);
    const isWide = matchMedia('(min-aspect-ratio: 3/2)').matches;
    const widths = [innerWidth, document.documentElement.clientWidth, getComputedStyle(canvas).width];
    return [localStorage.n, localStorage.length, location.search, clicks, isWide, ...widths];
  };
  assert.deepEqual(await inPage(t, body, { args: ['--size', '40x20'] }), ['1', 1, '?mode=2', 1, true, 40, 40, '4px']);
});

test('computed styles give paddings and borders in pixels, and entries and forms are as in a browser', async (t) => {
  const body = async ({ canvas }) => {
    const style = getComputedStyle(canvas);
    const entry = await new Promise((resolve) => new ResizeObserver(([first]) => resolve(first)).observe(canvas));
    return [
      [style.paddingLeft, style.getPropertyValue('border-top-width'), style.borderLeftWidth],
      [entry instanceof ResizeObserverEntry, entry.target === canvas],
      [
        Object.hasOwn(ResizeObserverEntry.prototype, 'devicePixelContentBoxSize'),
        'time' in IntersectionObserverEntry.prototype,
      ],
      [...new FormData(document.forms[0])],
    ];
  };
  const head = '<style>canvas { padding: 0 1em; border-top: 2px solid }</style><form><input name=n value=3></form>';
  assert.deepEqual(await inPage(t, body, { head }), [['16px', '2px', '0px'], [true, true], [true, true], [['n', '3']]]);
});

test('observers report sizes and visibility, once for each change', async (t) => {
  const body = async ({ canvas }) => {
    const log = [];
    const frames = () => new Promise((resolve) => setTimeout(resolve, 50));
    new ResizeObserver(([entry]) => log.push(entry.contentBoxSize[0].inlineSize)).observe(canvas);
    new IntersectionObserver(([entry]) => log.push(entry.isIntersecting)).observe(canvas);
    await frames();
    canvas.style.cssText = 'width: 50vw; padding: 5px';
    await frames();
    canvas.style.marginTop = '200vh';
    await frames();
    return log;
  };
  assert.deepEqual(await inPage(t, body), [4, true, 400, false]);
});

test('a worker draws on a canvas that was transferred to it', async (t) => {
  const files = {
    'a.html': `<canvas width=2 height=2></canvas><script>
      const canvas = document.querySelector('canvas').transferControlToOffscreen();
      const { port1, port2 } = new MessageChannel();
      const bytes = Uint8Array.of(5);
      new Worker('lib/worker.js').postMessage({ canvas, port: port2, map: new Map([['red', bytes]]) }, [canvas, port2, bytes.buffer]);
      port1.onmessage = ({ data }) => console.log(data, bytes.length);
      const source = 'import "data:text/javascript,"; postMessage(typeof importScripts + self.name)';
      new Worker(URL.createObjectURL(new Blob([source])), { type: 'module', name: '!' }).onmessage = (event) => console.log(event.data);
    </script>`,
    'lib/painter.js': PAINTER,
    'lib/worker.js': `importScripts('painter.js');
      onmessage = async ({ data: { canvas, port, map } }) => {
        port.postMessage(typeof document);
        const paint = await painter(canvas);
        let frames = 0;
        requestAnimationFrame(function frame() { paint(map.get('red')[0], ++frames); requestAnimationFrame(frame); });
      };`,
  };
  const { lines, picture } = await runPage(t, files, ['--frames', '4']);
  assert.deepEqual(lines.sort(), ['function!', 'undefined 0']);
  assert.deepEqual(picture().at(1, 1), [5, 4, 0, 255]);
});

test('a three.js page runs with its controls, its panel and its frame-rate meter', async (t) => {
  const three = pathToFileURL(path.join(ROOT, 'node_modules/three'));
  const imports = { three: `${three}/build/three.webgpu.js`, 'three/addons/': `${three}/examples/jsm/` };
  const page = `<!DOCTYPE html><script type=importmap>${JSON.stringify({ imports })}</script><script type=module>
    import * as THREE from 'three';
    import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
    import { GUI } from 'three/addons/libs/lil-gui.module.min.js';
    import Stats from 'three/addons/libs/stats.module.js';
    const renderer = new THREE.WebGPURenderer();
    renderer.setSize(innerWidth, innerHeight);
    const stats = new Stats();
    document.body.append(renderer.domElement, stats.dom);
    const camera = new THREE.PerspectiveCamera().translateZ(3);
    const controls = new OrbitControls(camera, renderer.domElement);
    const material = new THREE.MeshBasicMaterial({ color: 'lime', map: new THREE.TextureLoader().load('a.png') });
    new GUI().addColor(material, 'color');
    const scene = new THREE.Scene().add(new THREE.Mesh(new THREE.BoxGeometry(), material));
    renderer.setAnimationLoop(() => { controls.update(); stats.update(); renderer.render(scene, camera); });
  </script>`;
  const { size, at } = (await runPage(t, { 'a.html': page, 'a.png': png }, ['--size', '16x16'])).picture();
  assert.deepEqual(
    [size, at(8, 8), at(0, 0)],
    [
      [16, 16],
      [0, 255, 0, 255],
      [0, 0, 0, 0],
    ],
  );
});
