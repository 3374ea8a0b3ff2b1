'use strict';
// Style sheets as flat lists of rules, with their imports, conditions, layers and nesting worked out.

const { load } = require('../../web/optional.js');
const { isSupported } = require('./declarations.js');
const { matchesMedia } = require('../../web/dom/css/media-queries.js');
const {
  containsNode,
  parse,
  replaceNodes,
  splitList,
  splitStatements,
  textOf,
} = require('../../web/dom/css/syntax.js');

/** @import { Size } from '../../web/dom/css/lengths.js' */
/** @import { CssNode, Statement } from '../../web/dom/css/syntax.js' */
/** Its declarations stay text until it matches, as most rules never do. @typedef {{ selector: string, rank: number, declarations: string[] }} Rule */
/** Where a statement stands. `selectors` are those of the rule around it. @typedef {{ base: string, rank: number, selectors: string | null }} Scope */

/** Added to a rule's specificity. */
const ranks = { browser: 0, layered: 2 ** 24, author: 2 ** 25 };

/** @param {CssNode} node */
const isPseudoElement = ({ type, name }) =>
  type === 'PseudoElementSelector' || (type === 'PseudoClassSelector' && ['before', 'after'].includes(name));

/** A browser drops a rule whose selectors it cannot parse. @param {string} list @returns {{ selector: string, specificity: number }[]} */
function elementSelectors(list) {
  const { default: Specificity } = load('@bramus/specificity');
  /** @type {CssNode[]} */
  const selectors = parse(list.trim(), 'selectorList')?.children ?? [];
  return selectors
    .filter((node) => !containsNode(node, isPseudoElement))
    .map((node) => {
      const selector = textOf([node]);
      const [{ a, b, c }] = Specificity.calculate(selector);
      return { selector, specificity: (a << 16) + (b << 8) + c };
    });
}

/** @param {string} list @param {string} outer */
function unnest(list, outer) {
  const parent = `:is(${outer})`;
  return splitList(list)
    .map((selector) => {
      const replaced = replaceNodes(selector, 'selector', ({ type }) =>
        type === 'NestingSelector' ? parent : undefined,
      );
      return replaced === selector ? `${parent} ${selector}` : replaced;
    })
    .join();
}

/** @param {string} block @returns {Map<string, string>} */
function descriptorsOf(block) {
  const nodes = splitStatements(block).flatMap(({ head }) => parse(head, 'declaration') ?? []);
  return new Map(nodes.map(({ property, value }) => [property.toLowerCase(), textOf([value])]));
}

class StyleSheets {
  /** By text or by URL. @type {Map<string, Rule[]>} */
  #sheets = new Map();
  /** Hears of each font-face rule as its sheet is read. @type {(descriptors: Map<string, string>, base: string) => void} */
  onFontFace = () => {};

  /** @param {Document} document @param {Size} viewport @param {(url: URL) => string | null} readSheet */
  constructor(document, viewport, readSheet) {
    this.document = document;
    this.viewport = viewport;
    this.readSheet = readSheet;
  }

  /** Call when the viewport has changed. */
  invalidate() {
    this.#sheets.clear();
  }

  /** @param {string} text @param {string} base */
  fromText(text, base, rank = ranks.author) {
    return this.#sheet(text, () => text, base, rank);
  }

  /** @param {string} address @param {string} base */
  fromAddress(address, base, rank = ranks.author) {
    if (!address || !URL.canParse(address, base)) return [];
    const url = new URL(address, base);
    return this.#sheet(url.href, () => this.readSheet(url) ?? '', url.href, rank);
  }

  /** @param {string} key @param {() => string} text @param {string} base @param {number} rank */
  #sheet(key, text, base, rank) {
    if (!this.#sheets.has(key)) {
      this.#sheets.set(key, []); // A sheet that imports itself ends here.
      this.#sheets.set(key, this.#rulesOfBlock(text(), { base, rank, selectors: null }));
    }
    return this.#sheets.get(key) ?? [];
  }

  /** @param {string} text @param {Scope} scope @returns {Rule[]} */
  #rulesOfBlock(text, scope) {
    const statements = splitStatements(text);
    const declarations = statements.filter(({ block }) => block === undefined).map(({ head }) => head);
    const own = scope.selectors && declarations.length > 0 ? elementSelectors(scope.selectors) : [];
    return [
      ...own.map(({ selector, specificity }) => ({ selector, rank: scope.rank + specificity, declarations })),
      ...statements.flatMap((statement) => this.#rulesOfStatement(statement, scope)),
    ];
  }

  /** @param {Statement} statement @param {Scope} scope */
  #rulesOfStatement({ head, block }, scope) {
    if (head.startsWith('@')) return this.#rulesOfAtRule({ head, block }, scope);
    if (block === undefined) return [];
    return this.#rulesOfBlock(block, { ...scope, selectors: scope.selectors ? unnest(head, scope.selectors) : head });
  }

  /** @param {Statement} statement @param {Scope} scope */
  #rulesOfAtRule({ head, block = '' }, scope) {
    const rule = parse(`${head};`, 'atrule');
    /** @type {CssNode[]} */
    const prelude = rule?.prelude?.children ?? [];
    switch (rule?.name.toLowerCase()) {
      case 'font-face':
        this.onFontFace(descriptorsOf(block), scope.base);
        return [];
      case 'import':
        return this.#imported(prelude, scope);
      case 'layer':
        return this.#rulesOfBlock(block, { ...scope, rank: ranks.layered });
      case 'media':
        return matchesMedia(head.slice('@media'.length), this.viewport) ? this.#rulesOfBlock(block, scope) : [];
      case 'supports':
        return prelude[0] && isSupported(prelude[0], this.document) ? this.#rulesOfBlock(block, scope) : [];
      default:
        return [];
    }
  }

  /** @param {CssNode[]} prelude @param {Scope} scope */
  #imported([address, ...modifiers], { base, rank }) {
    const applies = modifiers.every((node) => {
      if (node.type === 'MediaQueryList') return matchesMedia(textOf([node]), this.viewport);
      return node.name !== 'supports' || (node.children[0] && isSupported(node.children[0], this.document));
    });
    const isLayer = modifiers.some(({ name }) => name === 'layer');
    return applies ? this.fromAddress(address?.value, base, isLayer ? ranks.layered : rank) : [];
  }
}

module.exports = { StyleSheets, ranks };
