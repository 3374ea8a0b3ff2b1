'use strict';
// The computed style of one element, as far as it decides the size and place of boxes.

const { initialBases, isFixedLength, toPixels } = require('../../web/dom/css/lengths.js');
const { longhandsOf } = require('./shorthands.js');
const { parseValue, replaceNodes, splitAt, textOf } = require('../../web/dom/css/syntax.js');

/** @import { Declaration } from './declarations.js' */
/** @import { Size } from '../../web/dom/css/lengths.js' */
/** @import { CssNode } from '../../web/dom/css/syntax.js' */
/** @typedef {number | `${number}%` | 'auto'} Length */

/** Variables that refer to each other can double in length at each step. */
const maxVariableLength = 65536;

class Style {
  /** Longhands, in lower case. @type {Map<string, string>} */
  #values = new Map();
  /** As declared. @type {Map<string, string>} */
  #variables = new Map();
  /** With the variables in them replaced. @type {Map<string, string>} */
  #resolvedVariables = new Map();
  /** @type {Style | null} */
  #parent;

  /** @param {Declaration[]} declarations Weakest first. @param {Style | null} parent @param {Size} viewport */
  constructor(declarations, parent, viewport) {
    this.#parent = parent;
    for (const { property, value } of declarations) if (property.startsWith('--')) this.#variables.set(property, value);
    for (const declaration of declarations) if (!declaration.property.startsWith('--')) this.#declare(declaration);

    const outer = parent ?? initialBases(viewport);
    this.viewport = viewport;
    /** @type {number} */
    this.fontSize = toPixels(this.nodes('font-size')[0], outer, () => outer.fontSize) ?? outer.fontSize;
    /** @type {number} */
    this.rootFontSize = parent?.rootFontSize ?? this.fontSize;
  }

  /** @param {Declaration} declaration */
  #declare({ property, value, hasVariables }) {
    const text = (hasVariables ? this.#substitute(value) : value).toLowerCase();
    for (const [name, given] of longhandsOf(property, text)) {
      if (given === 'inherit') this.#values.set(name, name === 'font-size' ? '1em' : (this.#parent?.get(name) ?? ''));
      else this.#values.set(name, ['initial', 'unset', 'revert'].includes(given) ? '' : given);
    }
  }

  /** '' when it is not set. @param {string} name @returns {string} */
  variable(name) {
    const declared = this.#variables.get(name);
    if (declared === undefined) return this.#parent?.variable(name) ?? '';
    if (!this.#resolvedVariables.has(name)) {
      this.#resolvedVariables.set(name, ''); // A variable that refers to itself ends here.
      const resolved = this.#substitute(declared);
      if (resolved.length <= maxVariableLength) this.#resolvedVariables.set(name, resolved);
    }
    return this.#resolvedVariables.get(name) ?? '';
  }

  /** @param {string} value @returns {string} */
  #substitute(value) {
    return replaceNodes(value, 'value', (node) => {
      const kind = node.type === 'Function' && node.name.toLowerCase();
      if (kind !== 'var' && kind !== 'env') return undefined;
      const [[first], fallback = []] = splitAt(node.children, ',');
      const name = first?.name ?? '';
      const own = kind === 'var' ? this.variable(name) : name.startsWith('safe-area-') && '0px';
      return own || this.#substitute(textOf(fallback));
    }).trim();
  }

  /** '' when it is not set. @param {string} property */
  get(property) {
    return this.#values.get(property) ?? '';
  }

  /** @param {string} property */
  nodes(property) {
    return parseValue(this.get(property));
  }

  /** @param {string} property @param {string[]} keywords */
  is(property, ...keywords) {
    return this.nodes(property).some(({ type, name }) => type === 'Identifier' && keywords.includes(name));
  }

  /** @param {string} property @param {string} value */
  set(property, value) {
    this.#values.set(property, value);
  }

  /** @param {string} property @returns {string} */
  inherited(property) {
    return this.get(property) || (this.#parent?.inherited(property) ?? '');
  }

  /** How the element lays out its children. */
  get innerDisplay() {
    if (this.is('display', 'flex', 'inline-flex')) return 'flex';
    if (this.is('display', 'grid', 'inline-grid')) return 'grid';
    return this.is('display', 'flow-root') ? 'flow-root' : 'block';
  }

  /** Whether its children are flex or grid items. */
  get hasItems() {
    return this.innerDisplay === 'flex' || this.innerDisplay === 'grid';
  }

  get isAbsolute() {
    return this.is('position', 'absolute', 'fixed');
  }

  get isPositioned() {
    return this.isAbsolute || this.is('position', 'relative', 'sticky');
  }

  /** Whether a property is a length that owes nothing to the window or to other boxes. @param {string} property */
  isFixed(property) {
    return isFixedLength(this.nodes(property)[0]);
  }

  /**
   * A plain percentage is left to the layout engine, which cannot solve one inside calc().
   * @param {CssNode | undefined} node @param {() => number | undefined} percentBase @returns {Length}
   */
  toLength(node, percentBase) {
    return node?.type === 'Percentage' ? `${Number(node.value)}%` : (toPixels(node, this, percentBase) ?? 'auto');
  }
}

module.exports = { Style };
