// The expected boxes are those that Chromium gives in a window of 400x300.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { JSDOM, VirtualConsole } = require('jsdom');
const { Layout } = require('../../js/page/css/layout.js');

const full = 'html, body { margin: 0; height: 100% }';

// A name, the style sheet, the body, and x, y, width and height of the element "it".
const cases = [
  ['the default size', '', '<canvas id=it></canvas>', [8, 8, 300, 150]],
  ['attributes', '', '<canvas id=it width=40 height=30></canvas>', [8, 8, 40, 30]],
  [
    'a width alone keeps the ratio',
    'canvas { width: 100% }',
    '<canvas id=it width=40 height=10></canvas>',
    [8, 8, 384, 96],
  ],
  [
    'a height alone keeps the ratio',
    'canvas { height: 50px; display: block }',
    '<canvas id=it></canvas>',
    [8, 8, 100, 50],
  ],
  [
    'a block canvas does not stretch',
    'canvas { display: block; margin: auto }',
    '<canvas id=it></canvas>',
    [50, 8, 300, 150],
  ],
  [
    'max-width keeps the ratio',
    'canvas { max-width: 100% }',
    '<canvas id=it width=768 height=200></canvas>',
    [8, 8, 384, 100],
  ],
  [
    'max-width of a block keeps the ratio',
    'canvas { max-width: 50%; display: block }',
    '<canvas id=it width=768 height=200></canvas>',
    [8, 8, 192, 50],
  ],
  [
    'percentages of a full page',
    `${full} canvas { width: 100%; height: 100%; display: block }`,
    '<canvas id=it></canvas>',
    [0, 0, 400, 300],
  ],
  [
    'percentages of an inline canvas',
    `${full} canvas { width: 50%; height: 100% }`,
    '<canvas></canvas><canvas id=it></canvas>',
    [200, 0, 200, 300],
  ],
  [
    'a percentage of an automatic height',
    'canvas { width: 100%; height: 100% }',
    '<canvas id=it></canvas>',
    [8, 8, 384, 192],
  ],
  [
    'the same for a block',
    'canvas { width: 100%; height: 100%; display: block }',
    '<canvas id=it></canvas>',
    [8, 8, 384, 192],
  ],
  [
    'viewport units',
    'canvas { width: 50vw; height: 10dvh; padding: 1vmin; border: 2px solid }',
    '<canvas id=it></canvas>',
    [8, 8, 210, 40],
  ],
  [
    'calc() and variables',
    ':root { --gap: 2rem } div { width: 50% } canvas { width: calc(100% - var(--gap)); height: min(90vh, var(--none, 70px)) }',
    '<div><canvas id=it></canvas></div>',
    [8, 8, 160, 70],
  ],
  [
    'centring by flex',
    `${full} body { display: flex; place-content: center; align-items: center } canvas { width: 100px; height: 80px }`,
    '<canvas id=it></canvas>',
    [150, 110, 100, 80],
  ],
  [
    'flex with max-width',
    `${full} html, body { display: flex; place-content: center } canvas { width: 600px; height: 600px; max-width: 100% }`,
    '<canvas id=it></canvas>',
    [0, 0, 400, 600],
  ],
  [
    'a flex row with a sidebar',
    `${full} body { display: flex } nav { flex: 0 0 120px } main { flex: 1; min-width: 0 } canvas { width: 100%; height: 100%; display: block }`,
    '<nav></nav><main><canvas id=it></canvas></main>',
    [120, 0, 280, 300],
  ],
  [
    'a canvas that grows in a column',
    `${full} body { display: flex; flex-direction: column } header { height: 40px } canvas { flex: 1; min-height: 0 }`,
    '<header></header><canvas id=it></canvas>',
    [0, 40, 400, 260],
  ],
  [
    'grid tracks',
    `${full} body { display: grid; grid-template-columns: 100px repeat(2, 1fr); grid-template-rows: 50px minmax(0, 1fr); gap: 10px } canvas { grid-column: 2 / span 2; grid-row: 2; width: 100%; height: 100% }`,
    '<canvas id=it></canvas>',
    [110, 60, 290, 240],
  ],
  [
    'grid areas',
    `${full} body { display: grid; grid-template-areas: "top top" "side view"; grid-template-columns: 80px 1fr; grid-template-rows: 20px 1fr } div { grid-area: view }`,
    '<div id=it></div>',
    [80, 20, 320, 280],
  ],
  [
    'centring by grid',
    `${full} body { display: grid; place-items: center }`,
    '<canvas id=it></canvas>',
    [50, 75, 300, 150],
  ],
  ['a canvas in a grid cell', 'body { display: grid }', '<canvas id=it></canvas>', [8, 8, 300, 150]],
  [
    'fixed to the window',
    'div { width: 10px; position: relative } canvas { position: fixed; inset: 0; width: 100%; height: 100% }',
    '<div><canvas id=it></canvas></div>',
    [0, 0, 400, 300],
  ],
  [
    'insets do not stretch a canvas',
    'canvas { position: absolute; inset: 0 }',
    '<canvas id=it></canvas>',
    [0, 0, 300, 150],
  ],
  [
    'absolute in a positioned ancestor',
    'main { position: relative; width: 200px; height: 100px } canvas { position: absolute; right: 0; bottom: 10px; width: 50%; height: 50% }',
    '<main><div><canvas id=it></canvas></div></main>',
    [108, 48, 100, 50],
  ],
  [
    'a box stretched by insets',
    'div { position: absolute; inset: 10px 20px } canvas { width: 100%; height: 100% }',
    '<div><canvas id=it></canvas></div>',
    [20, 10, 360, 280],
  ],
  ['aspect-ratio', 'canvas { width: 50%; aspect-ratio: 4 / 3 }', '<canvas id=it></canvas>', [8, 8, 192, 144]],
  [
    'border-box',
    '* { box-sizing: border-box } canvas { width: 100px; height: 60px; padding: 5px; border: 1px solid }',
    '<canvas id=it></canvas>',
    [8, 8, 100, 60],
  ],
  ['text-align', 'body { text-align: center }', '<a><canvas id=it width=100></canvas></a>', [150, 8, 100, 150]],
  ['a float', 'canvas { float: right }', '<canvas id=it></canvas>', [92, 8, 300, 150]],
  [
    'specificity and importance',
    '#it { width: 10px; height: 10px } canvas { width: 20px; height: 20px !important }',
    '<canvas id=it style="height: 30px"></canvas>',
    [8, 8, 10, 20],
  ],
  [
    'media queries',
    'canvas { display: block; width: 10px; height: 10px } @media (max-width: 500px) and (orientation: landscape) { canvas { width: 20px } } @media print, (width > 30em) { canvas { height: 20px } }',
    '<canvas id=it></canvas>',
    [8, 8, 20, 10],
  ],
  [
    'nested rules',
    'body { font-size: 10px; > canvas { width: 3em } & #it { height: 2em } }',
    '<canvas id=it></canvas>',
    [8, 8, 30, 20],
  ],
  [
    '@supports',
    `canvas { display: block; width: 10px; height: 10px; margin: 0 }
     @supports (display: grid) and (not (display: nonsense)) { canvas { width: 20px } }
     @supports (nonsense: 1) or (container-type: size) or selector(:nonsense) { canvas { height: 20px } }
     @supports not (width: 1cqw) { canvas { margin-left: 2px } }`,
    '<canvas id=it></canvas>',
    [10, 8, 20, 10],
  ],
  [
    'a declaration that is not valid, or not implemented, leaves the one before',
    'canvas { display: block; width: 10px; width: 20 px; height: 10px; height: 50cqh }',
    '<canvas id=it></canvas>',
    [8, 8, 10, 10],
  ],
  [
    'brackets and commas in strings and comments',
    'body { [title="a,&{"] { content: "};("; width: /* ) */ 1e1px } canvas:first-child { height: calc((1px + 2px) * 2) } }',
    '<canvas id=it title="a,&{"></canvas>',
    [8, 8, 10, 6],
  ],
  [
    'variables are resolved where they are declared, and a cycle is empty',
    'body { --a: 10px; --b: var(--a); --c: var(--d); --d: var(--c) } canvas { --a: 99px; width: var(--b); height: var(--c, var(--none, calc(max(1px, (2px)) * 3))) }',
    '<canvas id=it></canvas>',
    [8, 8, 10, 6],
  ],
  [
    'a media query that is unknown or broken matches nothing, and spoils no other',
    '@media not (nonsense: 1) { canvas { height: 1px } } @media ?, (100px < width <= calc(300px + 100px)) { canvas { width: 20px } }',
    '<canvas id=it></canvas>',
    [8, 8, 20, 10],
  ],
  ['display: none', 'div { display: none }', '<div><canvas id=it></canvas></div>', [0, 0, 0, 0]],
  [
    'a selector that matches nothing',
    'canvas::before, canvas:hover { width: 1px } canvas:nonsense { width: 2px }',
    '<canvas id=it></canvas>',
    [8, 8, 300, 150],
  ],
];

async function layOut(html, options) {
  const { window } = new JSDOM(html, { url: 'file:///site/index.html', virtualConsole: new VirtualConsole() });
  const layout = await Layout.create(window, { viewport: { width: 400, height: 300 }, ...options });
  const element = window.document.getElementById('it');
  function box() {
    const { x = 0, y = 0, width = 0, height = 0 } = layout.boxOf(element) ?? {};
    return [x, y, width, height].map(Math.round);
  }
  return { box, element };
}

for (const [name, css, body, expected] of cases) {
  test(name, async () =>
    assert.deepEqual((await layOut(`<!DOCTYPE html><style>${css}</style>${body}`)).box(), expected),
  );
}

test('without a doctype, a percentage height refers to the window', async () => {
  const { box } = await layOut('<style>canvas { width: 100%; height: 100% }</style><canvas id=it></canvas>');
  assert.deepEqual(box(), [8, 8, 384, 284]);
});

test('linked sheets are read, with their imports', async () => {
  const sheets = {
    '/site/css/a.css': '@import "b.css"; #it { width: 5px }',
    '/site/css/b.css': '@import url(a.css); #it { width: 6px; height: 7px }',
  };
  const readSheet = (url) => sheets[url.pathname];
  const { box } = await layOut('<link rel=stylesheet href=css/a.css><div id=it></div>', { readSheet });
  assert.deepEqual(box(), [8, 8, 5, 7]);
});

test('the layout follows changes to the document', async () => {
  const { box, element } = await layOut('<style>.small { width: 10px }</style><canvas id=it></canvas>');
  const changes = [
    [() => (element.width = 50), 50],
    [() => (element.className = 'small'), 10],
    [() => (element.ownerDocument.querySelector('style').textContent = '.small { width: 20px }'), 20],
    [() => (element.style.width = '30px'), 30],
    [() => element.remove(), 0],
  ];
  for (const [change, width] of changes) {
    box();
    change();
    assert.equal(box()[2], width);
  }
});

test('on request, an only canvas of fixed size takes the size of the window', async () => {
  const sizeOf = async (css, more = '') =>
    (await layOut(`<style>canvas { ${css} }</style><canvas id=it></canvas>${more}`, { fitsCanvas: true }))
      .box()
      .slice(2);
  assert.deepEqual(await sizeOf('width: 600px; height: 600px; max-width: 100%'), [400, 300]);
  assert.deepEqual(await sizeOf('width: 50vw; height: 60px'), [200, 60]);
  assert.deepEqual(await sizeOf('width: 60px; height: 60px', '<canvas></canvas>'), [60, 60]);
});
