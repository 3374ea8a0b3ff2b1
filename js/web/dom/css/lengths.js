'use strict';
// CSS lengths in pixels.

const { load } = require('../../optional.js');
const { parseValue, textOf } = require('./syntax.js');

/** @import { CssNode } from './syntax.js' */
/** @typedef {{ width: number, height: number }} Size */
/** What relative units refer to. @typedef {{ viewport: Size, fontSize: number, rootFontSize: number }} UnitBases */

const defaultFontSize = 16;
/** Text is not shaped, so its sizes are estimates, in ems. */
const lineHeight = 1.15;

/** The units that owe nothing to the window. @type {Record<string, (bases: UnitBases) => number>} */
const fixedUnits = {
  px: () => 1,
  in: () => 96,
  cm: () => 96 / 2.54,
  mm: () => 96 / 25.4,
  pt: () => 96 / 72,
  pc: () => 16,
  em: ({ fontSize }) => fontSize,
  ch: ({ fontSize }) => fontSize / 2,
  ex: ({ fontSize }) => fontSize / 2,
  lh: ({ fontSize }) => fontSize * lineHeight,
  rem: ({ rootFontSize }) => rootFontSize,
};

/** @type {Record<string, (viewport: Size) => number>} */
const viewportSides = {
  vw: ({ width }) => width,
  vh: ({ height }) => height,
  vmin: ({ width, height }) => Math.min(width, height),
  vmax: ({ width, height }) => Math.max(width, height),
};

const units = new Map(Object.entries(fixedUnits));
for (const [unit, side] of Object.entries(viewportSides)) {
  for (const prefix of ['', 'd', 'l', 's']) units.set(prefix + unit, ({ viewport }) => side(viewport) / 100);
}

/** Undefined for what is no length. @param {CssNode | undefined} root @param {UnitBases} bases @param {() => number | undefined} [percentBase] */
function toPixels(root, bases, percentBase) {
  /** @param {CssNode} node */
  function measure({ type, value, unit }) {
    if (type === 'Percentage') return (value * Number(percentBase?.())) / 100;
    return type === 'Dimension' ? value * Number(units.get(unit)?.(bases)) : NaN;
  }
  /** @param {CssNode} node @returns {string} */
  function inPixels(node) {
    if (node.children) return `${node.name ?? ''}(${node.children.map(inPixels).join(' ')})`;
    return Number.isNaN(measure(node)) ? textOf([node]) : `${measure(node)}px`;
  }
  const solved = root?.type === 'Function' ? parseValue(load('@csstools/css-calc').calc(inPixels(root)))[0] : root;
  if (solved?.type === 'Number' && Number(solved.value) === 0) return 0;
  const pixels = solved ? measure(solved) : NaN;
  return Number.isFinite(pixels) ? pixels : undefined;
}

/** The bases outside any element, as in a media query. @param {Size} viewport @returns {UnitBases} */
const initialBases = (viewport) => ({ viewport, fontSize: defaultFontSize, rootFontSize: defaultFontSize });

/** @param {CssNode | undefined} node */
const isFixedLength = (node) => node?.type === 'Dimension' && Object.hasOwn(fixedUnits, node.unit);

module.exports = { initialBases, isFixedLength, lineHeight, toPixels };
