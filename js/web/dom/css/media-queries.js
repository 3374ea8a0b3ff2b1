'use strict';
// Media queries, answered for a light-themed screen with a mouse and one device pixel to a CSS pixel.

const { initialBases, toPixels } = require('./lengths.js');
const { evaluateCondition, parse, splitList } = require('./syntax.js');

/** @import { Size } from './lengths.js' */
/** @import { CssNode } from './syntax.js' */

const fixedFeatures = {
  'any-hover': 'hover',
  'any-pointer': 'fine',
  color: 8,
  'color-gamut': 'srgb',
  'device-pixel-ratio': 1,
  'display-mode': 'browser',
  'dynamic-range': 'standard',
  'forced-colors': 'none',
  hover: 'hover',
  monochrome: 0,
  pointer: 'fine',
  'prefers-color-scheme': 'light',
  'prefers-contrast': 'no-preference',
  'prefers-reduced-motion': 'no-preference',
  resolution: 1,
};

const resolutionUnits = new Map(Object.entries({ dppx: 1, x: 1, dpi: 1 / 96, dpcm: 2.54 / 96 }));

/** @type {Record<string, (a: any, b: any) => boolean>} */
const comparisons = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '=': (a, b) => a === b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

/** Undefined for a feature that is not known. @param {string} name @param {Size} size */
function featureValue(name, { width, height }) {
  const sizes = { width, height, 'aspect-ratio': width / height };
  const features = new Map(
    Object.entries({ ...fixedFeatures, orientation: height >= width ? 'portrait' : 'landscape' }),
  );
  for (const [each, value] of Object.entries(sizes)) features.set(each, value).set(`device-${each}`, value);
  return features.get(name);
}

/** @param {CssNode} node @param {Size} size @returns {string | number | undefined} */
function literalValue(node, size) {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'Number') return Number(node.value);
  if (node.type === 'Ratio') return node.left.value / (node.right?.value ?? 1);
  const resolution = resolutionUnits.get(node.unit);
  return resolution ? node.value * resolution : toPixels(node, initialBases(size));
}

/** @param {unknown} a @param {string} operator @param {unknown} b */
const compare = (a, operator, b) => (a === undefined || b === undefined ? undefined : comparisons[operator](a, b));

/** @param {CssNode} term @param {Size} size */
function testFeature(term, size) {
  if (term.type === 'FeatureRange') {
    const [left, middle, right] = [term.left, term.middle, term.right].map(
      (node) => node && (node.type === 'Identifier' ? featureValue(node.name, size) : literalValue(node, size)),
    );
    return compare(left, term.leftComparison, middle) && (!term.right || compare(middle, term.rightComparison, right));
  }
  if (term.type !== 'Feature') return undefined;
  const name = term.name.replace('-webkit-', '');
  const bound = new Map(Object.entries({ 'min-': '>=', 'max-': '<=' })).get(name.slice(0, 4));
  const value = featureValue(bound ? name.slice(4) : name, size);
  if (term.value) return compare(value, bound ?? '=', literalValue(term.value, size));
  return value === undefined ? undefined : ![0, 'none', 'no-preference'].includes(value);
}

/** @param {string} text @param {Size} size */
function matchesQuery(text, size) {
  const query = parse(text.trim(), 'mediaQuery');
  if (!query || !(query.mediaType || query.condition)) return false;
  const matches =
    ['all', 'screen'].includes(query.mediaType ?? 'all') &&
    (!query.condition || evaluateCondition(query.condition, (term) => testFeature(term, size)));
  return matches !== undefined && matches !== (query.modifier === 'not');
}

/** @param {string} queries @param {Size} size */
const matchesMedia = (queries, size) =>
  !queries.trim() || splitList(queries.toLowerCase()).some((query) => matchesQuery(query, size));

module.exports = { matchesMedia };
