// Pages that only compute, --text, --click, and canvases that the picture leaves out.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const { test } = require('node:test');
const { PAINTER, command, pageOf, runPage } = require('./support.js');

const computing = (script, body = '') => `<!DOCTYPE html>${body}<script type=module>
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  ${script}</script>`;

test('a page that only computes succeeds when its work is done, and --text prints what it shows', async (t) => {
  const body = `<title>Title</title><style>.off { display: none }</style>
    <h1> A  <b>sum</b>, <i>twice </i> </h1><div class=off>Hidden</div><canvas>Fallback</canvas>
    <table><tr><td>1 <td> 2</table><pre> a\n  b</pre><p id=answer>`;
  const script = `device.queue.submit([]);
    await device.queue.onSubmittedWorkDone();
    setTimeout(() => (answer.innerText = 'is\\n42'), 500);`;
  const { status, stdout, stderr, cwd } = await command(t, ['run', 'a.html', '--text'], {
    'a.html': computing(script, body),
  });
  assert.deepEqual([status, stdout, fs.readdirSync(cwd)], [0, 'A sum, twice\n1\t2\n a\n  b\n\nis\n42\n', ['a.html']]);
  assert.match(stderr, /no picture was saved/);
});

test('no click is suggested when nothing in the page listens for one', async (t) => {
  const script = "device.queue.submit([]); document.implementation.createHTMLDocument().querySelector('p:not(.a)');";
  const { status, stderr } = await command(t, ['run', 'a.html'], { 'a.html': computing(script, '<button></button>') });
  assert.equal(status, 0);
  assert.doesNotMatch(stderr, /click/);
});

test('a page that ends quietly for want of an adapter has failed', async (t) => {
  const files = { 'a.html': '<script>navigator.gpu.requestAdapter()</script>' };
  const { status, stderr } = await command(t, ['run', 'a.html'], files, { NAVIGATOR_GPU_ADAPTER: 'no such adapter' });
  assert.equal(status, 1);
  assert.match(stderr, /did no work, because there is no adapter/);
});

const unfinished = [
  [
    'waits for a click anywhere',
    '<canvas></canvas><script>addEventListener("click", () => {})</script>',
    /--click "body"/,
  ],
  [
    'set up a canvas',
    computing("device.queue.submit([]); new OffscreenCanvas(1, 1).getContext('webgpu');"),
    /never drew/,
  ],
  ['never stops', computing('setInterval(() => device.queue.submit([]), 1000);'), /still computing/],
  [
    'waits for a click',
    computing(
      'await new Promise((resolve) => go.addEventListener("click", resolve));',
      '<button></button><button id=go></button>',
    ),
    /await never ended.*--click "#go"/,
  ],
];
for (const [name, page, pattern] of unfinished) {
  test(`a page fails that does not draw and ${name}`, async (t) => {
    const { status, stderr } = await command(t, ['run', 'a.html'], { 'a.html': page });
    assert.equal(status, 1);
    assert.match(stderr, pattern);
  });
}

test('clicks come in order, each when its element is ready, and frames are counted after them', async (t) => {
  const page = pageOf(
    `paint(1);
    for (const type of ['pointerdown', 'mousedown', 'pointerup', 'mouseup', 'click']) {
      canvas.addEventListener(type, (event) => console.log(type, event.offsetX, event.offsetY, event.buttons));
    }
    canvas.onclick = () => setTimeout(() => (go.disabled = false), 100);
    go.onclick = () => requestAnimationFrame(() => paint(2));`,
    '<button id=go disabled></button>',
  );
  const { lines, picture } = await runPage(t, { 'a.html': page }, ['--click', 'canvas', '--click', '#go']);
  assert.deepEqual(lines, ['pointerdown 2 1 1', 'mousedown 2 1 1', 'pointerup 2 1 0', 'mouseup 2 1 0', 'click 2 1 0']);
  assert.deepEqual(picture().at(0, 0), [2, 0, 0, 255]);

  const { status, stderr } = await command(t, ['run', 'a.html', '--click', '#go'], { 'a.html': page });
  assert.equal(status, 1);
  assert.match(stderr, /'#go' matches only what is hidden or disabled/);
});

test('without a WebGPU canvas all are pictured, and with one the others draw a warning', async (t) => {
  const page = `<!DOCTYPE html><body style="margin: 0; display: flex">
    <canvas id=a width=2 height=2></canvas><canvas id=b width=2 height=2></canvas><script>${PAINTER}
    b.getContext('2d').fillRect(0, 0, 2, 2);
    if (location.search) painter(a).then((paint) => paint(1));
    else a.getContext('2d').fillRect(0, 0, 2, 2);
  </script>`;
  const both = await runPage(t, { 'a.html': page }, ['--size', '5x2']);
  assert.deepEqual(
    [0, 3, 4].map((x) => both.picture().at(x, 0)[3]),
    [255, 255, 0],
  );
  assert.doesNotMatch(both.stderr, /left out/);
  const one = await command(t, ['run', 'a.html?gpu'], { 'a.html': page });
  assert.deepEqual(one.picture().size, [2, 2]);
  assert.match(one.stderr, /"#b" is left out of the picture/);
});
