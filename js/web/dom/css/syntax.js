'use strict';
// CSS text as the tokens and nodes of css-tree. Nodes are cached and shared, so nothing may change them.

const { load } = require('../../optional.js');

/** A node of css-tree, with its children in an array. @typedef {{ type: string, [field: string]: any }} CssNode */
/** A declaration, a rule or an at-rule. @typedef {{ head: string, block?: string }} Statement */

/** A page may write a new value into a style attribute on every frame. */
const maxCacheEntries = 5000;

const cssTree = () => load('css-tree');

/**
 * @template T
 * @param {(text: string) => T} compute @returns {(text: string) => T}
 */
function cached(compute) {
  /** @type {Map<string, T>} */
  const results = new Map();
  return (text) => {
    if (results.size >= maxCacheEntries) results.clear();
    if (!results.has(text)) results.set(text, compute(text));
    return /** @type {T} */ (results.get(text));
  };
}

/** Null for a syntax error. @param {string} text @param {string} context @param {object} [options] @returns {CssNode | null} */
function parse(text, context, options) {
  try {
    return cssTree().toPlainObject(cssTree().parse(text, { context, ...options }));
  } catch {
    return null;
  }
}

/** The parts of a property's value. @type {(text: string) => CssNode[]} */
const parseValue = cached((text) => parse(text, 'value')?.children ?? []);

/** @param {CssNode[]} nodes @returns {string} */
const textOf = (nodes) => nodes.map((node) => cssTree().generate(node)).join(' ');

/** @param {CssNode[]} nodes @param {',' | '/'} operator */
function splitAt(nodes, operator) {
  /** @type {CssNode[][]} */
  const parts = [[]];
  for (const node of nodes) {
    if (node.type === 'Operator' && node.value === operator) parts.push([]);
    else parts[parts.length - 1].push(node);
  }
  return parts;
}

/** The tokens that are outside all brackets, and the outermost brackets. @param {string} text */
function outerTokens(text) {
  const { tokenize, tokenNames } = cssTree();
  /** @type {{ name: string, start: number, end: number }[]} */
  const tokens = [];
  let depth = 0;
  tokenize(text, (/** @type {number} */ type, /** @type {number} */ start, /** @type {number} */ end) => {
    const name = tokenNames[type].replace('-token', '');
    if (')]}'.includes(name) && depth > 0) depth--;
    if (depth === 0) tokens.push({ name, start, end });
    if ('([{'.includes(name) || name === 'function') depth++;
  });
  return tokens;
}

/** The items of a list, in which one with a syntax error does not spoil the others. @param {string} text */
function splitList(text) {
  const commas = outerTokens(text).filter(({ name }) => name === 'comma');
  return [0, ...commas.map(({ end }) => end)].map((start, i) => text.slice(start, commas[i]?.start));
}

/**
 * Splits a sheet or the inside of a block. css-tree's parser takes a nested rule for a declaration unless it starts
 * with &, so each part is parsed by itself.
 * @param {string} text @returns {Statement[]}
 */
function splitStatements(text) {
  /** @type {Statement[]} */
  const statements = [];
  let [first, brace] = [-1, -1];
  for (const { name, start } of [...outerTokens(text), { name: 'end', start: text.length }]) {
    if (first < 0 && ['whitespace', 'comment', 'semicolon', 'CDO', 'CDC', 'end'].includes(name)) continue;
    if (first < 0) first = start;
    if (name === '{') brace = start;
    if (!['}', 'semicolon', 'end'].includes(name)) continue;
    const block = brace < 0 ? undefined : text.slice(brace + 1, start);
    statements.push({ head: text.slice(first, brace < 0 ? start : brace), block });
    [first, brace] = [-1, -1];
  }
  return statements;
}

/**
 * `text` with some nodes replaced. A replaced node's children are not visited.
 * @param {string} text @param {string} context @param {(node: CssNode) => string | undefined} replacementOf
 */
function replaceNodes(text, context, replacementOf) {
  const { walk } = cssTree();
  let [result, copied] = ['', 0];
  const root = parse(text, context, { positions: true });
  if (!root) return text;
  walk(root, (/** @type {CssNode} */ node) => {
    const replacement = replacementOf(node);
    if (replacement === undefined) return undefined;
    result += text.slice(copied, node.loc.start.offset) + replacement;
    copied = node.loc.end.offset;
    return walk.skip;
  });
  return result + text.slice(copied);
}

/** @param {CssNode} root @param {(node: CssNode) => boolean} test */
const containsNode = (root, test) => cssTree().find(root, test) !== null;

/**
 * A condition of `not`, `and` and `or`. Undefined stands for unknown, which stays so under `not`.
 * @param {CssNode} condition @param {(term: CssNode) => boolean | undefined} test @returns {boolean | undefined}
 */
function evaluateCondition(condition, test) {
  if (condition.type !== 'Condition') return test(condition);
  /** @type {CssNode[]} */
  const children = condition.children;
  const words = children.filter(({ type }) => type === 'Identifier').map(({ name }) => name.toLowerCase());
  const values = children.filter(({ type }) => type !== 'Identifier').map((term) => evaluateCondition(term, test));
  const deciding = words.includes('or');
  if (values.length === 0 || (!values.includes(deciding) && values.includes(undefined))) return undefined;
  return (values.includes(deciding) ? deciding : !deciding) !== (words[0] === 'not');
}

module.exports = {
  cached,
  containsNode,
  cssTree,
  evaluateCondition,
  parse,
  parseValue,
  replaceNodes,
  splitAt,
  splitList,
  splitStatements,
  textOf,
};
