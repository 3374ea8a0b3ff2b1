// openWindow() and `run --window`, on an X server of their own.
'use strict';

const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { MAIN, PAINTER, command, pageOf } = require('../cli/support.js');
const { node, start, temporaryFolder } = require('../support/child.js');
const { startDisplay } = require('../support/display.js');

const IMPORTS = `import { openWindow } from 'navigator-gpu/window'; import { loseDevice } from 'navigator-gpu'; ${PAINTER}`;
const argumentsOf = (script) => ['--input-type=module', '-e', `${IMPORTS}\n${script}`];

function startNode(t, args, options) {
  const child = start(process.execPath, args, options);
  t.after(() => child.kill('SIGKILL'));
  return child;
}

async function assertEnds(child) {
  const { status, stderr } = await child.ended;
  assert.equal(status, 0, stderr);
}

for (const [method, isolation] of [
  ['swapchain', 'none'],
  ['copy', 'process'],
]) {
  test(`with isolation '${isolation}', a window shows by ${method}, through a resize, hiding and a lost device`, async (t) => {
    const display = await startDisplay(t);
    const script = `const canvas = await openWindow({ width: 64, height: 48, title: 'one' });
      let paint = await painter(canvas);
      paint(200, 100, 50);
      canvas.addEventListener('resize', () => {
        console.log('resize', canvas.width, canvas.clientHeight, canvas.presentMethod);
        paint(1, 2, 3);
      });
      canvas.onkeydown = async ({ key }) => {
        if (key === 'l') loseDevice(paint.device);
        if (key === 'n') (paint = await painter(canvas))(9, 8, 7);
      };
      canvas.addEventListener('close', () => console.log('close', canvas.closed));
      requestAnimationFrame(function loop() { requestAnimationFrame(loop); });`;
    const child = startNode(t, argumentsOf(script), { env: { ...display.env, NAVIGATOR_GPU_ISOLATION: isolation } });
    const id = display.takeWindow('one');
    await display.waitForColor(63, 47, [200, 100, 50]);
    display.xdotool(`windowsize ${id} 100 90`);
    await display.waitForColor(99, 89, [1, 2, 3]);
    display.xdotool(`windowunmap --sync ${id}`);
    await display.waitForColor(99, 89, [0, 0, 0]);
    display.xdotool(`windowmap --sync ${id} windowfocus ${id}`);
    await display.waitForColor(99, 89, [1, 2, 3]);
    display.xdotool('key l');
    await display.waitForColor(99, 89, [0, 0, 0]);
    display.xdotool('key n');
    await display.waitForColor(99, 89, [9, 8, 7]);
    display.xdotool(`windowclose ${id}`);
    await assertEnds(child);
    assert.equal(child.output.stdout, `resize 100 90 ${method}\nclose true\n`);
  });
}

test("real input arrives as the DOM's events, and turns a camera of three.js", async (t) => {
  const display = await startDisplay(t);
  const script = `import { PerspectiveCamera } from 'three';
    import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
    const canvas = await openWindow({ width: 200, height: 200, title: 'input' });
    const camera = new PerspectiveCamera();
    camera.position.z = 10;
    const controls = new OrbitControls(camera, canvas);
    const log = (type, ...names) => canvas.addEventListener(type, (e) => console.log(type, ...names.map((n) => e[n])));
    log('pointerdown', 'offsetX', 'offsetY', 'button');
    log('contextmenu', 'ctrlKey');
    log('wheel', 'deltaY');
    log('keyup', 'key', 'code');
    canvas.addEventListener('keydown', ({ key }) => {
      if (key !== 'Escape') return;
      console.log(controls.getAzimuthalAngle().toFixed(2), controls.getDistance().toFixed(2));
      canvas.close();
    });`;
  const child = startNode(t, argumentsOf(script), { env: display.env });
  display.takeWindow('input');
  display.xdotool('mousemove 50 60 mousedown 1 mousemove 100 60 mouseup 1 click 4 keydown ctrl click 3 keyup ctrl');
  display.xdotool('keydown shift keydown 10 keyup 10 keyup shift key Left key Escape');
  await assertEnds(child);
  assert.deepEqual(child.output.stdout.trim().split('\n'), [
    'pointerdown 50 60 0',
    'wheel -100',
    'pointerdown 100 60 2',
    'contextmenu true',
    'keyup Control ControlLeft',
    'keyup ! Digit1',
    'keyup Shift ShiftLeft',
    'keyup ArrowLeft ArrowLeft',
    '-1.57 9.50',
  ]);
});

test('run --window fits the canvas to the window, maps clicks into it, and ends on Ctrl-C', async (t) => {
  const display = await startDisplay(t);
  const cwd = temporaryFolder(t);
  const script = `paint(10, 20, 30);
    canvas.onclick = ({ offsetX, offsetY }) => paint(offsetX, offsetY, 99);
    onresize = () => paint(innerWidth, innerHeight);`;
  const head = '<title>page</title><style>canvas { width: 40px; height: 20px; margin: 7px }</style><p>Text</p>';
  fs.writeFileSync(
    path.join(cwd, 'index.html'),
    pageOf(script, head).replace('</canvas>', '</canvas><canvas></canvas>'),
  );
  const child = startNode(t, [MAIN, 'run', '.', '--window', '--size', '160x120'], { cwd, env: display.env });
  const id = display.takeWindow('page');
  await display.waitForColor(0, 20, [10, 20, 30]);
  assert.deepEqual(display.colorAt(0, 19), [0, 0, 0]);
  display.xdotool('mousemove 120 60 click 1');
  await display.waitForColor(159, 99, [30, 10, 99]);
  display.xdotool(`windowsize ${id} 200 100`);
  await display.waitForColor(199, 0, [200, 100, 0]);
  child.kill('SIGINT');
  assert.equal((await child.ended).signal, 'SIGINT');
  await display.waitForColor(199, 0, [0, 0, 0]);
});

test('with no display, no library or a wrong size, the error says what to do', async (t) => {
  const env = { DISPLAY: undefined, WAYLAND_DISPLAY: undefined, SDL_VIDEODRIVER: 'x11,offscreen' };
  const { status, stderr } = await command(t, ['run', 'a.js', '--window'], { 'a.js': '' }, env);
  assert.equal(status, 1);
  assert.match(stderr, /A window needs a display.*xvfb-run/);

  const script = `for (const width of [0, 1]) await openWindow({ width }).catch((error) => console.log(\`\${error}\`));`;
  const { stdout } = await node(argumentsOf(script), { env: { ...env, NAVIGATOR_GPU_SDL: 'no-such-library' } });
  assert.match(stdout, /^RangeError: width \(0\).*\nError: A window needs the library SDL 2.*no-such-library.*sdl/i);
});
