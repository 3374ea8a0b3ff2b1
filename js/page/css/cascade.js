'use strict';
// Which declarations apply to which element. The DOM library's getComputedStyle() takes far too long to ask for every
// element on every frame, and reads no linked sheets.

const { parseDeclaration } = require('./declarations.js');
const { matchesMedia } = require('../../web/dom/css/media-queries.js');
const { ranks } = require('./style-sheets.js');
const { cached, splitStatements } = require('../../web/dom/css/syntax.js');

/** @import { Rule, StyleSheets } from './style-sheets.js' */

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
  pre, textarea { white-space: pre }
  dialog { position: absolute }`;

const inlineDeclarations = cached((text) => splitStatements(text).map(({ head }) => head));

/** @param {CSSStyleSheet} sheet */
const textOfSheet = (sheet) => [...sheet.cssRules].map(({ cssText }) => cssText).join('\n');

class Cascade {
  /** @type {Map<Element, Rule[]>} */
  #matches = new Map();
  /** @type {Set<Node>} */
  #matchedRoots = new Set();
  #sheets;

  /** @param {StyleSheets} sheets */
  constructor(sheets) {
    this.#sheets = sheets;
  }

  /** Call when elements, their attributes or the sheets have changed. */
  invalidate() {
    this.#matches.clear();
    this.#matchedRoots.clear();
  }

  /** @param {Document | ShadowRoot} root */
  #matchRules(root) {
    const [sheets, base] = [this.#sheets, root.baseURI];
    const elements = [...root.querySelectorAll('style, link[rel~=stylesheet i]:not([rel~=alternate i])')];
    const lists = [
      sheets.fromText(browserSheet, base, ranks.browser),
      ...elements
        .filter((element) => matchesMedia(element.getAttribute('media') ?? '', sheets.viewport))
        .map((element) =>
          element.localName === 'link'
            ? sheets.fromAddress(element.getAttribute('href') ?? '', base)
            : sheets.fromText(element.textContent ?? '', base),
        ),
      ...(root.adoptedStyleSheets ?? []).map((sheet) => sheets.fromText(textOfSheet(sheet), base)),
    ];
    for (const rule of lists.flat()) {
      for (const element of select(root, rule.selector)) {
        this.#matches.set(element, [...(this.#matches.get(element) ?? []), rule]);
      }
    }
  }

  /** Weakest first. @param {Element} element */
  declarationsFor(element) {
    for (const root of [element.getRootNode(), element.shadowRoot]) {
      if (!root || this.#matchedRoots.has(root)) continue;
      this.#matchedRoots.add(root);
      this.#matchRules(/** @type {Document | ShadowRoot} */ (root));
    }
    const rules = (this.#matches.get(element) ?? []).sort((a, b) => a.rank - b.rank);
    return [...rules.flatMap((rule) => rule.declarations), ...inlineDeclarations(element.getAttribute('style') ?? '')]
      .flatMap((text) => parseDeclaration(text) ?? [])
      .sort((a, b) => Number(a.important) - Number(b.important));
  }
}

/** @param {Document | ShadowRoot} root @param {string} selector @returns {Iterable<Element>} */
function select(root, selector) {
  if (selector === ':host') return 'host' in root ? [root.host] : [];
  try {
    return root.querySelectorAll(selector);
  } catch {
    return []; // A selector that the DOM library does not know matches nothing.
  }
}

module.exports = { Cascade };
