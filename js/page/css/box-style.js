'use strict';
// Translates a computed style into the style of the layout engine, Taffy.

const { sides, splitOutside } = require('./style.js');

/** @import { Length, Style } from './style.js' */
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

/** @param {string} text @param {(value: string) => Length} lengthOf @returns {object[]} */
function toTracks(text, lengthOf) {
  /** @param {string} size */
  const toSize = (size) => (/fr$|^m..-content$/.test(size) ? size : lengthOf(size));
  return splitOutside(text)
    .filter((track) => !track.startsWith('[') && track !== 'none')
    .map((track) => {
      const [, name, inside] = /^(repeat|minmax)\((.*)\)$/s.exec(track) ?? [];
      const [first, second = first] = name ? splitOutside(inside, /,/) : [track];
      if (name !== 'repeat') return { min: first.endsWith('fr') ? 'auto' : toSize(first), max: toSize(second) };
      return {
        count: /^auto-fi(ll|t)$/.test(first) ? first : parseInt(first) || 1,
        tracks: toTracks(second, lengthOf),
      };
    });
}

/** The line that a name stands for. @param {Style} grid @param {string} name @param {string} edge */
function lineOfArea(grid, name, edge) {
  const rows = [...grid.get('grid-template-areas').matchAll(/["'](.*?)["']/g)].map(([, row]) => splitOutside(row));
  const cells = rows.flatMap((row, y) => row.flatMap((cell, x) => (cell !== name ? [] : edge.includes('row') ? y : x)));
  if (cells.length === 0) return 'auto';
  return edge.endsWith('start') ? Math.min(...cells) + 1 : Math.max(...cells) + 2;
}

/** @param {Style} style @param {Style | null} parent @param {(value: string) => Length} lengthOf */
function gridProperties(style, parent, lengthOf) {
  /** @type {Record<string, unknown>} */
  const properties = {};
  for (const name of ['grid-template-rows', 'grid-template-columns', 'grid-auto-rows', 'grid-auto-columns']) {
    if (style.get(name)) properties[camelCase(name)] = toTracks(style.get(name), lengthOf);
  }
  for (const edge of ['grid-row-start', 'grid-row-end', 'grid-column-start', 'grid-column-end']) {
    const value = style.get(edge);
    if (!value || !parent) continue;
    const span = value.startsWith('span') && { span: parseInt(value.slice(4)) || 1 };
    properties[camelCase(edge)] = span || parseInt(value) || lineOfArea(parent, value, edge);
  }
  return properties;
}

/**
 * @param {any} taffy @param {Style} style @param {Style | null} parent @param {PercentBase} percentBase
 * @returns {Record<string, any>}
 */
function toBoxStyle(taffy, style, parent, percentBase) {
  /** @param {string} value @param {'width' | 'height'} axis */
  const lengthOf = (value, axis = 'width') => style.toLength(value, () => percentBase(axis));
  /** @param {string} property */
  const lengthOrZero = (property) => (lengthOf(style.get(property)) === 'auto' ? 0 : lengthOf(style.get(property)));
  /** @param {(side: string) => Length} valueOf */
  const rectangle = (valueOf) => Object.fromEntries(sides.map((side) => [side, valueOf(side)]));
  /** @param {string} prefix */
  const size = (prefix) => ({
    width: lengthOf(style.get(`${prefix}width`)),
    height: lengthOf(style.get(`${prefix}height`), 'height'),
  });

  const display = /flex|grid|flow-root/.exec(style.get('display'))?.[0] ?? 'block';
  const position = style.get('position');
  const isPlaced = /relative|absolute|fixed/.test(position);
  /** @type {Record<string, any>} */
  const box = {
    display: taffy.Display[camelCase(` ${display}`)],
    position: /absolute|fixed/.test(position) ? taffy.Position.Absolute : taffy.Position.Relative,
    boxSizing: taffy.BoxSizing.ContentBox,
    size: size(''),
    minSize: size('min-'),
    maxSize: size('max-'),
    inset: rectangle((side) =>
      isPlaced ? lengthOf(style.get(side), /top|bottom/.test(side) ? 'height' : 'width') : 'auto',
    ),
    margin: rectangle((side) => (style.get(`margin-${side}`) === 'auto' ? 'auto' : lengthOrZero(`margin-${side}`))),
    padding: rectangle((side) => lengthOrZero(`padding-${side}`)),
    border: rectangle((side) => lengthOrZero(`border-${side}-width`)),
    gap: { width: lengthOrZero('column-gap'), height: lengthOrZero('row-gap') },
    flexGrow: parseFloat(style.get('flex-grow')) || 0,
    flexShrink: parseFloat(style.get('flex-shrink') || '1') || 0,
    flexBasis: lengthOf(style.get('flex-basis')),
    // To the engine, a table is any box that shrinks to fit its content.
    itemIsTable: /-content$/.test(style.get('width')),
    ...gridProperties(style, parent, lengthOf),
  };
  for (const [property, type] of Object.entries(keywordProperties)) {
    const keyword = synonyms[`${type}.${style.get(property)}`] ?? style.get(property);
    const value = taffy[type][camelCase(` ${keyword}`)];
    if (typeof value === 'number') box[camelCase(property)] = value;
  }
  const [, across, down = 1] = /([\d.]+)\s*(?:\/\s*([\d.]+))?/.exec(style.get('aspect-ratio')) ?? [];
  if (Number(across) > 0 && Number(down) > 0) box.aspectRatio = Number(across) / Number(down);
  return box;
}

module.exports = { toBoxStyle };
