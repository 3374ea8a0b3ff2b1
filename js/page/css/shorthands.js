'use strict';
// The shorthands that move boxes, as their longhands.

const { cached, parseValue, splitAt, textOf } = require('../../web/dom/css/syntax.js');

/** @import { CssNode } from '../../web/dom/css/syntax.js' */
/** @typedef {(nodes: CssNode[]) => Record<string, string>} Expander */

const sides = ['top', 'right', 'bottom', 'left'];
const drawnLineStyles = ['solid', 'dashed', 'dotted', 'double', 'groove', 'ridge', 'inset', 'outset'];
const lineWidths = new Map(Object.entries({ thin: '1px', medium: '3px', thick: '5px' }));

/** @param {CssNode} node */
const isLength = ({ type, name }) =>
  type === 'Dimension' ||
  type === 'Percentage' ||
  (type === 'Function' && ['calc', 'clamp', 'max', 'min'].includes(name));

/** One to four values for up to four properties, repeated as for margins. @param {string[]} names @returns {Expander} */
const spread = (names) => (nodes) =>
  Object.fromEntries(names.map((name, i) => [name, textOf([nodes[i] ?? nodes[i - 2] ?? nodes[0]])]));

/** @param {string[]} borderSides @returns {Expander} */
const border = (borderSides) => (nodes) => {
  const given = nodes.find((node) => isLength(node) || node.type === 'Number' || lineWidths.has(node.name));
  const text = given ? textOf([given]) : 'medium';
  const width = nodes.some(({ name }) => drawnLineStyles.includes(name)) ? (lineWidths.get(text) ?? text) : '0';
  return Object.fromEntries(borderSides.map((side) => [`border-${side}-width`, width]));
};

/** @param {string[]} names @returns {Expander} */
const gridLines = (names) => (nodes) => {
  const parts = splitAt(nodes, '/');
  const fallback = parts[0].length === 1 && nodes[0].type === 'Identifier' ? nodes[0].name : 'auto';
  return Object.fromEntries(names.map((name, i) => [name, parts[i] ? textOf(parts[i]) : fallback]));
};

/** @type {Expander} */
function flex(nodes) {
  const [grow, shrink, zero] = nodes.filter(({ type }) => type === 'Number');
  const basis = zero ?? nodes.find(({ type, name }) => type !== 'Number' && name !== 'none');
  const flexibility = nodes[0].name === 'none' ? '0' : '1';
  return {
    'flex-grow': grow?.value ?? flexibility,
    'flex-shrink': shrink?.value ?? flexibility,
    'flex-basis': basis ? textOf([basis]) : grow ? '0' : 'auto',
  };
}

/** @type {Expander} */
function gridTemplate(nodes) {
  const [rows, columns = []] = splitAt(nodes, '/');
  return {
    'grid-template-areas': textOf(rows.filter(({ type }) => type === 'String')),
    'grid-template-rows': textOf(rows.filter(({ type }) => type !== 'String')),
    'grid-template-columns': textOf(columns),
  };
}

/** @type {Record<string, Expander>} */
const shorthands = {
  'block-size': spread(['height']),
  border: border(sides),
  'border-width': spread(sides.map((side) => `border-${side}-width`)),
  flex,
  'flex-flow': (nodes) =>
    Object.fromEntries(nodes.map(({ name = '' }) => [name.includes('wrap') ? 'flex-wrap' : 'flex-direction', name])),
  font: (nodes) => ({ 'font-size': textOf(nodes.filter(isLength).slice(0, 1)) || '1em' }),
  gap: spread(['row-gap', 'column-gap']),
  'grid-area': gridLines(['grid-row-start', 'grid-column-start', 'grid-row-end', 'grid-column-end']),
  'grid-column': gridLines(['grid-column-start', 'grid-column-end']),
  'grid-gap': spread(['row-gap', 'column-gap']),
  'grid-row': gridLines(['grid-row-start', 'grid-row-end']),
  'grid-template': gridTemplate,
  'inline-size': spread(['width']),
  overflow: spread(['overflow-x', 'overflow-y']),
  'place-content': spread(['align-content', 'justify-content']),
  'place-items': spread(['align-items', 'justify-items']),
  'place-self': spread(['align-self', 'justify-self']),
};
for (const side of sides) shorthands[`border-${side}`] = border([side]);
for (const [name, prefix] of Object.entries({ margin: 'margin-', padding: 'padding-', inset: '' })) {
  shorthands[name] = spread(sides.map((side) => prefix + side));
  shorthands[`${name}-block`] = spread([`${prefix}top`, `${prefix}bottom`]);
  shorthands[`${name}-inline`] = spread([`${prefix}left`, `${prefix}right`]);
}

const expanders = new Map(
  Object.entries(shorthands).map(([name, expand]) => [
    name,
    cached((value) => (parseValue(value).length > 0 ? Object.entries(expand(parseValue(value))) : [])),
  ]),
);

/** @param {string} property @param {string} value @returns {[string, string][]} */
const longhandsOf = (property, value) => expanders.get(property)?.(value) ?? [[property, value]];

module.exports = { longhandsOf, sides };
