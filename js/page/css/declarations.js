'use strict';
// Declarations, and which of them are supported. What @supports and CSS.supports() deny, the cascade drops.

const { isKnownSelector } = require('./selectors.js');
const { cached, containsNode, cssTree, evaluateCondition, parse, textOf } = require('../../web/dom/css/syntax.js');

/** @import { CssNode } from '../../web/dom/css/syntax.js' */
/** @typedef {{ property: string, value: string, important: boolean, hasVariables: boolean }} Declaration */

/** Valid CSS that would move boxes, and that the layout does not implement. */
const unimplemented = {
  properties: new Set([
    ...['anchor-name', 'position-anchor', 'position-area'],
    ...['column-count', 'column-width', 'columns'],
    ...['contain', 'container', 'container-name', 'container-type'],
    ...['field-sizing', 'grid', 'order', 'writing-mode', 'zoom'],
  ]),
  /** Keywords, functions and units. */
  words: new Set([
    ...['anchor', 'anchor-size', 'calc-size', 'masonry', 'subgrid'],
    ...['-moz-available', '-webkit-fill-available'],
    ...['cqb', 'cqh', 'cqi', 'cqmax', 'cqmin', 'cqw', 'vb', 'vi'],
  ]),
};

/** @param {CssNode} node */
const isSubstituted = ({ type, name }) => type === 'Function' && ['var', 'env'].includes(name.toLowerCase());
/** @param {CssNode} node */
const isUnimplemented = ({ name, unit }) => unimplemented.words.has(`${name ?? unit}`.toLowerCase());

/** Null for one that is not valid or not supported. @type {(text: string) => Declaration | null} */
const parseDeclaration = cached((text) => {
  const node = parse(text, 'declaration');
  if (!node) return null;
  const important = Boolean(node.important);
  if (node.property.startsWith('--')) {
    return { property: node.property, value: node.value.value.trim(), important, hasVariables: false };
  }
  const property = node.property.toLowerCase();
  const { lexer } = cssTree();
  if (lexer.checkPropertyName(property) || unimplemented.properties.has(property)) return null;
  if (node.value.type !== 'Value' || containsNode(node.value, isUnimplemented)) return null;
  const value = textOf(node.value.children);
  const hasVariables = containsNode(node.value, isSubstituted);
  return hasVariables || !lexer.matchProperty(property, value).error
    ? { property, value, important, hasVariables }
    : null;
});

/** @param {CssNode} condition @param {Document} document */
function isSupported(condition, document) {
  /** @param {CssNode} term */
  function test(term) {
    if (term.type === 'FeatureFunction')
      return term.feature === 'selector' && isKnownSelector(document, textOf([term.value]));
    const declaration = term.declaration ?? term;
    return declaration.type === 'Declaration' && parseDeclaration(textOf([declaration])) !== null;
  }
  return evaluateCondition(condition, test) ?? false;
}

/** The `CSS` namespace of a window. @param {Document} document */
function cssNamespace(document) {
  /** @param {string} text */
  function holds(text) {
    const condition = parse(text, 'atrulePrelude', { atrule: 'supports' })?.children[0];
    return Boolean(condition) && isSupported(condition, document);
  }
  return {
    escape: (/** @type {unknown} */ name) => cssTree().ident.encode(`${name}`),
    supports: (/** @type {unknown[]} */ ...args) =>
      args.length > 1
        ? parseDeclaration(`${args[0]}:${args[1]}`) !== null
        : holds(`${args[0]}`) || holds(`(${args[0]})`),
  };
}

module.exports = { cssNamespace, isSupported, parseDeclaration };
