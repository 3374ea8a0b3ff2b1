// The parts of the DOM that the DOM library leaves out.
'use strict';

const assert = require('node:assert/strict');
const { test } = require('node:test');
const { inPage } = require('./support.js');

test('SVG elements know their geometry', async (t) => {
  const head = `<body style="margin: 0"><svg width=200 height=100 viewBox="0 0 50 50" style="display: block">
    <g><rect x=1 width=30 height="40%"/><circle r=2 transform="translate(40, 5) scale(2)"/></g>
    <path d="M0 0h3v4z"/></svg>`;
  const body = async () => {
    const [svg, group, rect, circle, path] = document.querySelectorAll('svg, svg *');
    const numbers = ({ x, y, width, height }) => [x, y, width, height].map((n) => Math.round(n) + 0);
    const point = Object.assign(svg.createSVGPoint(), { x: 70, y: 20 }).matrixTransform(svg.getScreenCTM().inverse());
    return [
      ...[rect.getBBox(), group.getBBox(), circle.getBoundingClientRect()].map(numbers),
      [point.x, point.y, path.getTotalLength(), path.getPointAtLength(5).y, rect.height.baseVal.value],
    ];
  };
  assert.deepEqual(await inPage(t, body, { head }), [
    [1, 0, 30, 20],
    [1, 0, 43, 20],
    [122, 2, 16, 16],
    [10, 10, 12, 2, 20],
  ]);
});

test('fonts and CSS.supports() tell what is there', async (t) => {
  const head = '<style>@font-face { font-family: "In Sheet"; src: url(gone.woff2) }</style>';
  const body = async () => {
    const { fonts } = document;
    const face = new FontFace('Broken', new Uint8Array(8));
    await fonts.ready;
    return [
      [
        fonts.check('12px "No Such Font"'),
        fonts.check('bold 12px In Sheet, serif'),
        [...fonts].map(({ status }) => status),
      ],
      await face.loaded.catch((error) => error.name),
      await fonts.load('nonsense').catch((error) => error.name),
      [
        CSS.supports('display', 'grid'),
        CSS.supports('display: nonsense'),
        CSS.supports('not (zoom: 2)'),
        CSS.escape('1.'),
      ],
    ];
  };
  assert.deepEqual(await inPage(t, body, { head }), [
    [false, false, ['error']],
    'NetworkError',
    'SyntaxError',
    [true, false, true, '\\31 \\.'],
  ]);
});

test("WebGL's constants are there, and its contexts are not", async (t) => {
  const body = () => [
    WebGLRenderingContext.FLOAT,
    WebGL2RenderingContext.prototype.HALF_FLOAT,
    'HALF_FLOAT' in WebGLRenderingContext,
    document.createElement('canvas').getContext('webgl2'),
  ];
  assert.deepEqual(await inPage(t, body), [0x1406, 0x140b, false, null]);
});

test('adopted sheets move boxes, and the variables of linked sheets can be read', async (t) => {
  const body = ({ canvas }) => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync('canvas { width: var(--Side) }');
    const before = canvas.clientWidth;
    document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
    return [before, canvas.clientWidth, getComputedStyle(canvas).getPropertyValue('--Side')];
  };
  const options = { head: '<link rel=stylesheet href=a.css>', files: { 'site/a.css': ':root { --Side: 7px }' } };
  assert.deepEqual(await inPage(t, body, options), [4, 7, '7px']);
});
