'use strict';
// Translates a computed style into the style of the layout engine, Taffy.

const { sides } = require('./shorthands.js');
const { splitAt, textOf } = require('../../web/dom/css/syntax.js');

/** @import { Length, Style } from './style.js' */
/** @import { CssNode } from '../../web/dom/css/syntax.js' */
/** @typedef {(axis: 'width' | 'height') => number | undefined} PercentBase */

/** CSS properties whose keywords are named as the members of one of the engine's enums. */
const keywordProperties = {
  'align-content': 'AlignContent',
  'align-items': 'AlignItems',
  'align-self': 'AlignSelf',
  'box-sizing': 'BoxSizing',
  clear: 'Clear',
  'flex-direction': 'FlexDirection',
  'flex-wrap': 'FlexWrap',
  float: 'Float',
  'grid-auto-flow': 'GridAutoFlow',
  'justify-content': 'JustifyContent',
  'justify-items': 'AlignItems',
  'justify-self': 'AlignSelf',
  'overflow-x': 'Overflow',
  'overflow-y': 'Overflow',
};
/** @type {Record<string, string | undefined>} */
const synonyms = { 'Overflow.auto': 'scroll', 'JustifyContent.left': 'start', 'JustifyContent.right': 'end' };

/** @param {string} text */
const camelCase = (text) => text.replace(/[- ]+(.)/g, (_, letter) => letter.toUpperCase());

/** @param {Style} style @param {string} property */
const numbersOf = (style, property) =>
  style
    .nodes(property)
    .filter(({ type }) => type === 'Number')
    .map(({ value }) => Number(value));

/** @param {CssNode[]} nodes @param {(node: CssNode) => Length} lengthOf @returns {object[]} */
function toTracks(nodes, lengthOf) {
  /** @param {CssNode} node */
  const toSize = (node) =>
    node.unit === 'fr' || ['min-content', 'max-content'].includes(node.name) ? textOf([node]) : lengthOf(node);
  /** @param {CssNode} min @param {CssNode} max */
  const toTrack = (min, max = min) => ({ min: min.unit === 'fr' ? 'auto' : toSize(min), max: toSize(max) });
  return nodes
    .filter(({ type, name }) => type !== 'Brackets' && name !== 'none')
    .map((track) => {
      const [[first], rest] = splitAt(track.children ?? [], ',');
      if (!first || !rest?.length) return toTrack(track);
      if (track.name !== 'repeat') return track.name === 'minmax' ? toTrack(first, rest[0]) : toTrack(track);
      const count = ['auto-fill', 'auto-fit'].includes(first.name) ? first.name : Number(first.value) || 1;
      return { count, tracks: toTracks(rest, lengthOf) };
    });
}

/** The line that a name stands for. @param {Style} grid @param {string} name @param {string} edge */
function lineOfArea(grid, name, edge) {
  /** @type {string[][]} */
  const rows = grid.nodes('grid-template-areas').map(({ value = '' }) => value.trim().split(/\s+/));
  const cells = rows.flatMap((row, y) => row.flatMap((cell, x) => (cell !== name ? [] : edge.includes('row') ? y : x)));
  if (cells.length === 0) return 'auto';
  return edge.endsWith('start') ? Math.min(...cells) + 1 : Math.max(...cells) + 2;
}

/** @param {Style} style @param {Style | null} parent @param {(node: CssNode) => Length} lengthOf */
function gridProperties(style, parent, lengthOf) {
  /** @type {Record<string, unknown>} */
  const properties = {};
  for (const name of ['grid-template-rows', 'grid-template-columns', 'grid-auto-rows', 'grid-auto-columns']) {
    if (style.get(name)) properties[camelCase(name)] = toTracks(style.nodes(name), lengthOf);
  }
  for (const edge of ['grid-row-start', 'grid-row-end', 'grid-column-start', 'grid-column-end']) {
    if (!style.get(edge) || !parent) continue;
    const [number] = numbersOf(style, edge);
    properties[camelCase(edge)] = style.is(edge, 'span')
      ? { span: number || 1 }
      : number || lineOfArea(parent, style.get(edge), edge);
  }
  return properties;
}

/**
 * @param {any} taffy @param {Style} style @param {Style | null} parent @param {PercentBase} percentBase
 * @returns {Record<string, any>}
 */
function toBoxStyle(taffy, style, parent, percentBase) {
  /** @param {string} property @param {'width' | 'height'} axis */
  const lengthOf = (property, axis = 'width') => style.toLength(style.nodes(property)[0], () => percentBase(axis));
  /** @param {string} property */
  const lengthOrZero = (property) => (lengthOf(property) === 'auto' ? 0 : lengthOf(property));
  /** @param {(side: string) => Length} valueOf */
  const rectangle = (valueOf) => Object.fromEntries(sides.map((side) => [side, valueOf(side)]));
  /** @param {string} prefix */
  const size = (prefix) => ({
    width: lengthOf(`${prefix}width`),
    height: lengthOf(`${prefix}height`, 'height'),
  });

  const isPlaced = style.isAbsolute || style.is('position', 'relative');
  /** @type {Record<string, any>} */
  const box = {
    display: taffy.Display[camelCase(` ${style.innerDisplay}`)],
    position: style.isAbsolute ? taffy.Position.Absolute : taffy.Position.Relative,
    boxSizing: taffy.BoxSizing.ContentBox,
    size: size(''),
    minSize: size('min-'),
    maxSize: size('max-'),
    inset: rectangle((side) =>
      isPlaced ? lengthOf(side, side === 'top' || side === 'bottom' ? 'height' : 'width') : 'auto',
    ),
    margin: rectangle((side) => (style.get(`margin-${side}`) === 'auto' ? 'auto' : lengthOrZero(`margin-${side}`))),
    padding: rectangle((side) => lengthOrZero(`padding-${side}`)),
    border: rectangle((side) => lengthOrZero(`border-${side}-width`)),
    gap: { width: lengthOrZero('column-gap'), height: lengthOrZero('row-gap') },
    flexGrow: numbersOf(style, 'flex-grow')[0] ?? 0,
    flexShrink: numbersOf(style, 'flex-shrink')[0] ?? 1,
    flexBasis: lengthOf('flex-basis'),
    // To the engine, a table is any box that shrinks to fit its content.
    itemIsTable: style.is('width', 'min-content', 'max-content', 'fit-content'),
    ...gridProperties(style, parent, (node) => style.toLength(node, () => percentBase('width'))),
  };
  for (const [property, type] of Object.entries(keywordProperties)) {
    const keyword = synonyms[`${type}.${style.get(property)}`] ?? style.get(property);
    const value = taffy[type][camelCase(` ${keyword}`)];
    if (typeof value === 'number') box[camelCase(property)] = value;
  }
  const [across, down = 1] = numbersOf(style, 'aspect-ratio');
  if (across > 0 && down > 0) box.aspectRatio = across / down;
  return box;
}

module.exports = { toBoxStyle };
