'use strict';
// Which declarations apply to which element. The DOM library's getComputedStyle() takes far too long to ask for every
// element on every frame, and reads no linked sheets.

const { load } = require('../../web/optional.js');
const { matchesMedia } = require('./media-queries.js');
const { splitOutside } = require('./style.js');

/** @import { Size } from './media-queries.js' */
/** @typedef {{ property: string, value: string, important: boolean }} Declaration */
/** @typedef {{ selector: string, rank: number, declarations: Declaration[] }} Rule */

const parseOptions = { parseValue: false, parseRulePrelude: false, parseAtrulePrelude: false };

/** The part of a browser's own style sheet that moves boxes. */
const browserSheet = `
  html, body, address, article, aside, blockquote, center, dd, details, dialog, div, dl, dt, fieldset, figcaption,
  figure, footer, form, h1, h2, h3, h4, h5, h6, header, hr, legend, li, main, menu, nav, ol, p, pre, section,
  summary, ul, table, thead, tbody, tfoot, caption, td, th { display: block }
  tr { display: flex }
  td, th { flex-grow: 1; padding: 1px }
  table { width: fit-content }
  button, input, select, textarea, progress, meter { display: inline-block; font-size: 13.333px }
  button, input, select { height: 21px; box-sizing: border-box }
  input, progress, select, textarea { width: 150px }
  input[type=checkbox], input[type=radio] { width: 13px; height: 13px; margin: 3px }
  head, script, style, template, noscript, option, audio, dialog:not([open]), input[type=hidden], [hidden],
  details:not([open]) > :not(summary) { display: none }
  body { margin: 8px }
  p, pre, ul, ol, dl, menu, h3 { margin: 1em 0 }
  ul, ol, menu { padding-left: 40px }
  blockquote, figure { margin: 1em 40px }
  h1 { font-size: 2em; margin: 0.67em 0 }
  h2 { font-size: 1.5em; margin: 0.83em 0 }
  h3 { font-size: 1.17em }
  center { text-align: center }
  dialog { position: absolute }`;

/** Added to a rule's specificity. */
const ranks = { browser: 0, layered: 2 ** 24, author: 2 ** 25 };

/** @param {any} block @returns {Declaration[]} */
function declarationsOf(block) {
  return block.children
    .toArray()
    .filter((/** @type {any} */ node) => node.type === 'Declaration')
    .map((/** @type {any} */ { property, value, important }) => ({
      property: property.startsWith('--') ? property : property.toLowerCase(),
      value: value.value.replace(/\/\*.*?\*\//gs, ' ').trim(),
      important: Boolean(important),
    }));
}

/** @param {string} list @returns {{ selector: string, specificity: number }[]} */
function splitSelectors(list) {
  const { default: Specificity } = load('@bramus/specificity');
  try {
    return Specificity.calculate(list).map((/** @type {any} */ each) => ({
      selector: each.selectorString(),
      specificity: (each.a << 16) + (each.b << 8) + each.c,
    }));
  } catch {
    return []; // A browser drops a rule whose selector it cannot parse.
  }
}

class Cascade {
  /** By text or by URL. @type {Map<string, Rule[]>} */
  #sheets = new Map();
  /** @type {Map<Element, Rule[]>} */
  #matches = new Map();
  /** @type {Set<Node>} */
  #matchedRoots = new Set();
  /** @type {WeakMap<Element, { text: string, declarations: Declaration[] }>} */
  #inline = new WeakMap();

  /** @param {Size} viewport @param {(url: URL) => string} readSheet */
  constructor(viewport, readSheet) {
    this.viewport = viewport;
    this.readSheet = readSheet;
  }

  /** Call when elements, their attributes or the sheets have changed. */
  invalidate() {
    this.#matches.clear();
    this.#matchedRoots.clear();
  }

  /** @param {any} block @param {{ base: string, rank: number, parent: string | null }} scope @returns {Rule[]} */
  #rulesOf(block, scope) {
    const own = scope.parent ? declarationsOf(block) : [];
    const selectors = own.length > 0 ? splitSelectors(scope.parent ?? '') : [];
    return [
      ...selectors.map(({ selector, specificity }) => ({
        selector,
        rank: scope.rank + specificity,
        declarations: own,
      })),
      ...block.children.toArray().flatMap((/** @type {any} */ node) => this.#rulesOfNode(node, scope)),
    ];
  }

  /** @param {any} node @param {{ base: string, rank: number, parent: string | null }} scope @returns {Rule[]} */
  #rulesOfNode(node, scope) {
    // The parser leaves a nested rule unparsed unless it starts with &.
    if (node.type === 'Raw' && scope.parent && /^[^{]+\{/.test(node.value)) {
      const { children } = load('css-tree').parse(node.value, parseOptions);
      return children
        .toArray()
        .flatMap((/** @type {any} */ rule) => (rule.type === 'Raw' ? [] : this.#rulesOfNode(rule, scope)));
    }
    const prelude = node.prelude?.value ?? '';
    if (node.type === 'Rule') {
      const nested = splitOutside(prelude, /,/)
        .map((each) => (each.includes('&') ? each : `& ${each}`))
        .join();
      const parent = scope.parent ? nested.replaceAll('&', `:is(${scope.parent})`) : prelude;
      return this.#rulesOf(node.block, { ...scope, parent });
    }
    const name = node.type === 'Atrule' ? node.name.toLowerCase() : '';
    if (name === 'import') {
      const [, address, media] = /^(?:url\()?\s*["']?([^"')]*)["']?\s*\)?(.*)$/s.exec(prelude) ?? [];
      return matchesMedia(media.replace(/layer(\(.*?\))?/, ''), this.viewport) ? this.#linked(address, scope.base) : [];
    }
    if (!node.block) return [];
    if (name === 'layer') return this.#rulesOf(node.block, { ...scope, rank: ranks.layered });
    const applies =
      (name === 'media' && matchesMedia(prelude, this.viewport)) || (name === 'supports' && !/^not\b/.test(prelude));
    return applies ? this.#rulesOf(node.block, scope) : [];
  }

  /** @param {string} key @param {() => string} text @param {string} base @param {number} rank */
  #sheet(key, text, base, rank = ranks.author) {
    if (!this.#sheets.has(key)) {
      this.#sheets.set(key, []); // A sheet that imports itself ends here.
      this.#sheets.set(key, this.#rulesOf(load('css-tree').parse(text(), parseOptions), { base, rank, parent: null }));
    }
    return this.#sheets.get(key) ?? [];
  }

  /** @param {string} address @param {string} base */
  #linked(address, base) {
    if (!address || !URL.canParse(address, base)) return [];
    const url = new URL(address, base);
    return this.#sheet(url.href, () => this.readSheet(url), url.href);
  }

  /** @param {Document | ShadowRoot} root */
  #matchRules(root) {
    const base = root.baseURI;
    const rules = [...this.#sheet(browserSheet, () => browserSheet, base, ranks.browser)];
    for (const element of root.querySelectorAll('style, link[rel~=stylesheet i]:not([rel~=alternate i])')) {
      if (!matchesMedia(element.getAttribute('media') ?? '', this.viewport)) continue;
      const text = element.textContent ?? '';
      const href = element.getAttribute('href') ?? '';
      rules.push(...(element.localName === 'link' ? this.#linked(href, base) : this.#sheet(text, () => text, base)));
    }
    for (const rule of rules) {
      for (const element of select(root, rule.selector)) {
        this.#matches.set(element, [...(this.#matches.get(element) ?? []), rule]);
      }
    }
  }

  /** @param {Element} element */
  #inlineDeclarations(element) {
    const text = element.getAttribute('style');
    if (!text) return [];
    if (this.#inline.get(element)?.text !== text) {
      const block = load('css-tree').parse(text, { ...parseOptions, context: 'declarationList' });
      this.#inline.set(element, { text, declarations: declarationsOf(block) });
    }
    return this.#inline.get(element)?.declarations ?? [];
  }

  /** Weakest first. @param {Element} element */
  declarationsFor(element) {
    for (const root of [element.getRootNode(), element.shadowRoot]) {
      if (!root || this.#matchedRoots.has(root)) continue;
      this.#matchedRoots.add(root);
      this.#matchRules(/** @type {Document | ShadowRoot} */ (root));
    }
    const rules = (this.#matches.get(element) ?? []).sort((a, b) => a.rank - b.rank);
    const all = [...rules.flatMap((rule) => rule.declarations), ...this.#inlineDeclarations(element)];
    return all.sort((a, b) => Number(a.important) - Number(b.important));
  }
}

/** @param {Document | ShadowRoot} root @param {string} selector @returns {Iterable<Element>} */
function select(root, selector) {
  if (selector === ':host') return 'host' in root ? [root.host] : [];
  try {
    return /::|:(before|after)\b/.test(selector) ? [] : root.querySelectorAll(selector);
  } catch {
    return []; // A selector that the DOM library does not know matches nothing.
  }
}

module.exports = { Cascade };
