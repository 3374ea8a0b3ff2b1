// Frames, pictures, failures, and files as people save them.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { ROOT, start, temporaryFolder } = require('../support/child.js');
const { MAIN, PAINTER, command, pageOf, runPage } = require('./support.js');

test('each frame is saved, from the first that draws, at 60 a second', async (t) => {
  const page = pageOf(`
    await new Promise((resolve) => setTimeout(resolve, 1990));
    requestAnimationFrame(function frame(time) {
      paint(Math.round(time - 2000), Math.round(performance.now() - 2000), Date.now() % 1000);
      requestAnimationFrame(frame);
    });`);
  const { picture, cwd } = await runPage(t, { 'a.html': page }, ['--frames', '3', '--out', 'out/f-%02d.png']);
  const names = fs.readdirSync(path.join(cwd, 'out'));
  assert.deepEqual(names, ['f-01.png', 'f-02.png', 'f-03.png']);
  assert.deepEqual(
    names.map((name) => picture(`out/${name}`).at(3, 1)),
    [
      [0, 0, 0, 255],
      [17, 17, 16, 255],
      [33, 33, 33, 255],
    ],
  );
});

test('two runs give the same random numbers and dates', async (t) => {
  const page = pageOf(`paint(0);
    console.log(Math.random(), Math.random(), crypto.randomUUID(), ...crypto.getRandomValues(new Uint32Array(1)));
    console.log(new Date().toISOString());`);
  const [first, second] = [await runPage(t, { 'a.html': page }), await runPage(t, { 'a.html': page })];
  assert.deepEqual(first.lines, second.lines);
  assert.equal(new Set(first.lines[0].split(' ')).size, 4);
  assert.equal(first.lines[1], '2025-01-01T00:00:00.000Z');
});

test('loads end before frames are counted, and a busy wait ends too', async (t) => {
  const page = pageOf(`
    let red = 1;
    requestAnimationFrame(() => paint(red));
    for (const start = performance.now(); performance.now() - start < 5; );
    const packed = (await fetch('red.gz')).body.pipeThrough(new DecompressionStream('gzip'));
    await paint.device.queue.onSubmittedWorkDone();
    red = Number(await new Response(packed).text());`);
  const { picture } = await runPage(t, { 'a.html': page, 'red.gz': require('node:zlib').gzipSync('99') });
  assert.deepEqual(picture().at(0, 0), [99, 0, 0, 255]);
});

test('a page that paces itself by the GPU, or by timers of no delay, still has frames', async (t) => {
  for (const wait of ['paint.device.queue.onSubmittedWorkDone()', 'new Promise((resolve) => setTimeout(resolve))']) {
    const { picture } = await runPage(t, { 'a.html': pageOf(`for (;;) { paint(7); await ${wait}; }`) }, ['--frames=2']);
    assert.deepEqual(picture().at(0, 0), [7, 0, 0, 255]);
  }
});

test('a loop on the GPU that never draws holds up no frame, and a short one ends before the first', async (t) => {
  const page = pageOf(`
    let steps = 0;
    requestAnimationFrame(function frame() { paint(Math.min(steps, 100)); requestAnimationFrame(frame); });
    for (; steps < Number(location.search.slice(1)); steps++) {
      paint.device.queue.submit([]);
      await paint.device.queue.onSubmittedWorkDone();
    }`);
  for (const steps of [100, Infinity]) {
    const { status, stderr, picture } = await command(t, ['run', `a.html?${steps}`], { 'a.html': page });
    assert.equal(status, 0, stderr);
    assert.deepEqual(picture().at(0, 0), [100, 0, 0, 255]);
  }
});

test('a page may wait for the GPU a thousand times before it draws', async (t) => {
  const page = pageOf(`
    const { queue } = paint.device;
    for (let i = 0; i < 1000; i++) await queue.onSubmittedWorkDone(queue.submit([]));
    paint(7);`);
  assert.deepEqual((await runPage(t, { 'a.html': page })).picture().at(0, 0), [7, 0, 0, 255]);
});

test('a script gets a canvas of the size of the window, and the modules of Node', async (t) => {
  const draw = `${PAINTER}; painter(document.querySelector('canvas')).then((paint) => paint(path.sep.charCodeAt(0)));`;
  const scripts = {
    'module.js': `import 'navigator-gpu/web'; import path from 'node:path'; ${draw}`,
    'classic.js': `const path = require('node:path'); Buffer.from(__dirname + __filename); ${draw}`,
  };
  for (const [name, script] of Object.entries(scripts)) {
    const { picture } = await runPage(t, { [name]: script }, ['--size', '5x3']);
    assert.deepEqual(
      [picture().size, picture().at(4, 2)],
      [
        [5, 3],
        [47, 0, 0, 255],
      ],
    );
  }
});

test('a script that exits before its picture is saved has failed', async (t) => {
  const { status, stderr } = await command(t, ['run', 'a.js'], { 'a.js': 'process.exit(0)' });
  assert.equal(status, 1);
  assert.match(stderr, /process\.exit\(\) before its picture/);
});

test('a page that never yields ends with the command, however that is killed', async (t) => {
  const file = path.join(temporaryFolder(t), 'a.js');
  fs.writeFileSync(
    file,
    "console.log('looping'); for (const end = process.uptime() + 60; process.uptime() < end;); console.log('survived');",
  );
  for (const signal of ['SIGINT', 'SIGKILL']) {
    const child = start(process.execPath, [MAIN, 'run', file]);
    await child.waitFor(/looping/);
    child.kill(signal);
    const ended = await child.ended; // Once the page's process has let go of the pipes too.
    assert.deepEqual([ended.signal, ended.stdout], [signal, 'looping\n']);
  }
});

test('several canvases are pictured where they lie, or one is chosen', async (t) => {
  const page = `<!DOCTYPE html><body style="margin: 0; display: flex; gap: 2px">
    <canvas width=1 height=1 style="width: 4px; height: 4px"></canvas><canvas id=b width=3 height=2 style="height: 2px"></canvas>
    <canvas id=meter></canvas>
    <script>${PAINTER}
      meter.getContext('2d').fillRect(0, 0, 300, 150);
      painter(document.querySelector('canvas')).then((paint) => paint(10));
      painter(b).then((paint) => paint(20));
    </script>`.replace('<body', '<style>canvas { flex: none }</style><body');
  const { at, size } = (await runPage(t, { 'a.html': page }, ['--size', '20x6'])).picture();
  assert.deepEqual(
    [size, at(3, 3), at(4, 0), at(6, 1), at(15, 1)],
    [
      [20, 6],
      [10, 0, 0, 255],
      [0, 0, 0, 0],
      [20, 0, 0, 255],
      [0, 0, 0, 0],
    ],
  );
  assert.deepEqual((await runPage(t, { 'a.html': page }, ['--canvas', '#b'])).picture().size, [3, 2]);
});

const failures = [
  ['an exception, with its line', '<p>\n<script>\n\nnull.x</script>', /TypeError.*\n +at .*a\.html:4:6\n$/],
  ['a syntax error in a module', '\n<script type=module>\nlet = = 1</script>', /a\.html:3\n[^]*SyntaxError/],
  ['an exception in a later frame', pageOf('paint(1); setTimeout(() => { throw 42; }, 20);'), /Uncaught 42/],
  ['an exception in a listener', '<body onload="missing()">', /missing is not defined/],
  ['a rejection in a worker', `<script>new Worker('data:,Promise.reject(Error("inside"))')</script>`, /inside/],
  [
    'a GPU error, said once',
    pageOf('paint(1); paint.device.createBuffer({ size: 4, usage: 0 });'),
    /^.*GPUValidationError.*usage.*\n$/,
  ],
  ['a destroyed device', pageOf('paint(1); paint.device.destroy();'), /destroyed its device/],
  ['a missing script', '<script src=gone.js></script>', /gone\.js: There is no such file/],
  ['a source that needs a bundler', '<script type=module>import "./a.wgsl?raw"</script>', /a\.wgsl is not JavaScript/],
  ['a missing package', '<script type=module>import "gone"</script>', /cannot import 'gone'\. No import map/],
  ['the network', '<script type=module>import "https://example.invalid/a.js"</script>', /a\.js is on the network/],
  ['a page without WebGPU', '<p>Text', /never drew, and has nothing left to run/],
  ['a page that waits for ever', pageOf('setInterval(() => {}, 100);'), /never drew in 30 seconds.*getCurrentTexture/],
  ['an undeclared encoding', Buffer.from('<p>\né', 'latin1'), /a\.html:2: The text is not valid UTF-8/],
];
for (const [name, page, pattern] of failures) {
  test(`exit 1, the cause and no file for ${name}`, async (t) => {
    const { status, stderr, cwd } = await command(t, ['run', 'a.html', '--frames', '3'], { 'a.html': page });
    assert.match(stderr, pattern);
    assert.deepEqual([status, fs.readdirSync(cwd)], [1, ['a.html']]);
  });
}

const cleanPage = (meta) =>
  `<!DOCTYPE html>${meta}\n<CANVAS ID=view WIDTH=1 HEIGHT=1></CANVAS>\n<SCRIPT SRC="é ü.js"></SCRIPT>\n` +
  `<SCRIPT TYPE=Module>console.log('€é' + word); (await painter(view))(1);</SCRIPT>`;
const cleanScript = `${PAINTER}\nvar word = 'ö€';`;
const asWindows1252 = (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1');
const savers = {
  'a byte-order mark and CRLF': ['', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  'UTF-16': ['<meta charset=utf-8>', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  'a declared legacy encoding': [
    '<META HTTP-EQUIV=Content-Type CONTENT="text/html; charset=ISO-8859-1">',
    asWindows1252,
  ],
};
for (const [name, [meta, save]] of Object.entries(savers)) {
  test(`files with ${name}, upper-case tags and accented paths`, async (t) => {
    const files = {
      'à b#1/Page.HTM': save(cleanPage(meta)),
      [`à b#1/${'é ü'.normalize('NFD')}.js`]: save(cleanScript),
    };
    assert.deepEqual((await runPage(t, files)).lines, ['€éö€']);
  });
}

// Each page, a place in its picture, and whether the pixel there is right.
const examples = [
  ['spheres', [0, 0], ([red, , blue, alpha]) => blue > red && red > 100 && alpha === 255],
  ['galaxy', [50, 47], ([red, green]) => red === 255 && green > 100],
  ['flag', [100, 120], ([red, , blue, alpha]) => blue > 2 * red && alpha === 255],
];
for (const [name, place, isRight] of examples) {
  test(`the example page ${name} draws, and moves`, async (t) => {
    const args = ['run', path.join(ROOT, `examples/pages/${name}.html`), '--size=96x96', '--frames=2', '--out=%d.png'];
    const { status, stderr, picture } = await command(t, args);
    assert.equal(status, 0, stderr);
    assert.ok(isRight(picture('1.png').at(...place)), `${picture('1.png').at(...place)}`);
    assert.ok(!picture('1.png').data.equals(picture('2.png').data));
  });
}
