// The mouse and the keyboard of a DOM window.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { JSDOM } = require('jsdom');
const { elementAt } = require('../../js/page/css/geometry.js');
const { Layout } = require('../../js/page/css/layout.js');
const { InputDevice } = require('../../js/web/dom/input.js');

// Two elements that meet at x = 10, and a log of some events.
function setUp(types, describe = (event) => `${event.type} ${event.target.id}`) {
  const { window } = new JSDOM('<body id=body><p id=left tabindex=0></p><p id=right></p>');
  const [left, right] = window.document.querySelectorAll('p');
  const log = [];
  for (const type of types) window.document.addEventListener(type, (event) => log.push(describe(event)), true);
  return { input: new InputDevice(window, (x) => (x < 10 ? left : right)), left, log };
}

test('a drag ends in a click on what holds both ends, unless the pointer was captured', () => {
  const { input, left, log } = setUp(['pointerup', 'click', 'lostpointercapture']);
  function drag() {
    input.pointerDown({ x: 1, y: 0 });
    input.pointerMove({ x: 11, y: 0 });
    input.pointerUp({ x: 11, y: 0 });
    return log.splice(0);
  }
  assert.deepEqual(drag(), ['pointerup right', 'click body']);
  left.addEventListener('pointerdown', ({ pointerId }) => left.setPointerCapture(pointerId));
  assert.deepEqual(drag(), ['pointerup left', 'lostpointercapture left', 'click left']);
});

test('moves give their distance, and enter and leave each element once', () => {
  const { input, log } = setUp(
    ['mouseenter', 'mouseleave', 'mousemove'],
    (e) => `${e.type} ${e.target.id} ${e.movementX}`,
  );
  input.pointerMove({ x: 1, y: 0 });
  log.length = 0;
  input.pointerMove({ x: 13, y: 0 });
  assert.deepEqual(log, ['mouseleave left 0', 'mouseenter right 0', 'mousemove right 12']);
});

test('keys go to what was clicked last, with their legacy codes', () => {
  const { input, log } = setUp(['keydown', 'keypress'], (event) => `${event.target.id} ${event.keyCode}`);
  input.keyDown({ key: 'ArrowUp', code: 'ArrowUp' });
  input.pointerDown({ x: 1, y: 0 });
  input.keyDown({ key: 'w', code: 'KeyW' });
  assert.deepEqual(log, ['body 38', 'left 87', 'left 119']);
});

test('the element at a place is the topmost that takes pointer events', async () => {
  const { window } = new JSDOM(`<!DOCTYPE html><style>div { position: absolute; top: 0; height: 50px }</style>
    <div id=high style="z-index: 2; width: 10px"></div><div id=low style="width: 20px"></div>
    <div style="pointer-events: none; width: 90px"></div><canvas id=canvas></canvas>`);
  const layout = await Layout.create(window, { viewport: { width: 400, height: 300 } });
  assert.deepEqual(
    [9, 19, 29].map((x) => elementAt(layout, x, 20).id),
    ['high', 'low', 'canvas'],
  );
});
