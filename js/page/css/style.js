'use strict';
// The computed style of one element, as far as it decides the size and place of boxes.

const { load } = require('../../web/optional.js');

/** @import { Declaration } from './cascade.js' */
/** @import { Size } from './media-queries.js' */
/** @typedef {number | `${number}%` | 'auto'} Length */

const sides = ['top', 'right', 'bottom', 'left'];

/** Splits at a separator that is outside all brackets. @param {string} text @param {RegExp} separator */
function splitOutside(text, separator = /\s/) {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    depth += Number('(['.includes(character)) - Number(')]'.includes(character));
    if (depth === 0 && separator.test(character)) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}

/** @typedef {(words: string[], value: string) => Record<string, string>} Expander */

/** One to four values for up to four properties, repeated as for margins. @param {string[]} names @returns {Expander} */
const spread = (names) => (words) =>
  Object.fromEntries(names.map((name, i) => [name, words[i] ?? words[i - 2] ?? words[0]]));

/** @param {string[]} borderSides @returns {Expander} */
const border = (borderSides) => (words) => {
  const isDrawn = words.some((word) => /^(solid|dashed|dotted|double|groove|ridge|inset|outset)$/.test(word));
  const width = isDrawn ? (words.find((word) => /^[\d.]|^thin$/.test(word)) ?? '3px') : '0';
  return Object.fromEntries(borderSides.map((side) => [`border-${side}-width`, width.replace('thin', '1px')]));
};

/** @param {string[]} names @returns {Expander} */
const gridLines = (names) => (_, value) => {
  const parts = splitOutside(value, /\//);
  const fallback = /^[a-z]/.test(parts[0]) && !parts[0].startsWith('span') ? parts[0] : 'auto';
  return Object.fromEntries(names.map((name, i) => [name, parts[i] ?? fallback]));
};

/** @type {Record<string, Expander | undefined>} */
const shorthands = {
  'block-size': spread(['height']),
  border: border(sides),
  'border-width': spread(sides.map((side) => `border-${side}-width`)),
  flex(words, value) {
    const numbers = words.filter((word) => /^[\d.]+$/.test(word));
    const basis = numbers[2] ?? words.find((word) => !numbers.includes(word) && word !== 'none');
    const flexibility = value === 'none' ? '0' : '1';
    return {
      'flex-grow': numbers[0] ?? flexibility,
      'flex-shrink': numbers[1] ?? flexibility,
      'flex-basis': basis ?? (numbers.length > 0 ? '0' : 'auto'),
    };
  },
  'flex-flow': (words) =>
    Object.fromEntries(words.map((word) => [word.includes('wrap') ? 'flex-wrap' : 'flex-direction', word])),
  font: (words) => ({ 'font-size': words.find((word) => /^[\d.]+[a-z%]/.test(word))?.split('/')[0] ?? '1em' }),
  gap: spread(['row-gap', 'column-gap']),
  'grid-area': gridLines(['grid-row-start', 'grid-column-start', 'grid-row-end', 'grid-column-end']),
  'grid-column': gridLines(['grid-column-start', 'grid-column-end']),
  'grid-gap': spread(['row-gap', 'column-gap']),
  'grid-row': gridLines(['grid-row-start', 'grid-row-end']),
  'grid-template': gridLines(['grid-template-rows', 'grid-template-columns']),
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

/** @type {Record<string, number | undefined>} */
const absoluteUnits = { px: 1, in: 96, cm: 96 / 2.54, mm: 96 / 25.4, pt: 96 / 72, pc: 16 };

class Style {
  /** Longhands, and custom properties. @type {Map<string, string>} */
  #values = new Map();
  /** @type {Style | null} */
  #parent;
  #viewport;
  fontSize = 16;
  /** @type {number} */
  rootFontSize = 16;

  /** @param {Declaration[]} declarations Weakest first. @param {Style | null} parent @param {Size} viewport */
  constructor(declarations, parent, viewport) {
    this.#parent = parent;
    this.#viewport = viewport;
    for (const { property, value } of declarations) if (property.startsWith('--')) this.#values.set(property, value);
    for (const { property, value } of declarations) if (!property.startsWith('--')) this.#declare(property, value);

    this.fontSize = parent?.fontSize ?? 16;
    this.rootFontSize = parent?.rootFontSize ?? 16;
    this.fontSize = this.toPixels(this.get('font-size'), this.fontSize) ?? this.fontSize;
    if (!parent) this.rootFontSize = this.fontSize;
  }

  /** @param {string} property @param {string} declared */
  #declare(property, declared) {
    const value = this.#substitute(declared).toLowerCase();
    if (!value) return;
    const longhands = shorthands[property]?.(splitOutside(value), value) ?? { [property]: value };
    for (const [name, given] of Object.entries(longhands)) {
      if (given === 'inherit') this.#values.set(name, name === 'font-size' ? '1em' : (this.#parent?.get(name) ?? ''));
      else this.#values.set(name, /^(initial|unset|revert)$/.test(given) ? '' : given);
    }
  }

  /** @param {string} value @returns {string} */
  #substitute(value) {
    let text = value;
    // The bound ends a cycle of variables.
    for (let round = 0; round < 8 && text.includes('var('); round++) {
      text = text.replace(
        /var\(\s*(--[^\s,)]+)\s*(?:,((?:[^()]|\((?:[^()]|\([^()]*\))*\))*))?\)/g,
        (_, name, fallback = '') => this.inherited(name) || fallback.trim(),
      );
    }
    return text;
  }

  /** '' when it is not set. @param {string} property */
  get(property) {
    return this.#values.get(property) ?? '';
  }

  /** @param {string} property @param {string} value */
  set(property, value) {
    this.#values.set(property, value);
  }

  /** @param {string} property @returns {string} */
  inherited(property) {
    return this.get(property) || (this.#parent?.inherited(property) ?? '');
  }

  /** Whether a property is a length that owes nothing to the window or to other boxes. @param {string} property */
  isFixed(property) {
    return /^[\d.]+(px|r?em|in|cm|mm|pt|pc)$/.test(this.get(property));
  }

  /** @param {string} unit @param {number | undefined} percentBase */
  #unitSize(unit, percentBase) {
    const { width, height } = this.#viewport;
    /** @type {Record<string, number | undefined>} */
    const hundreds = {
      '%': percentBase,
      vw: width,
      vh: height,
      vmin: Math.min(width, height),
      vmax: Math.max(width, height),
    };
    const fontUnits = { em: this.fontSize, rem: this.rootFontSize, ch: this.fontSize / 2, ex: this.fontSize / 2 };
    return { ...absoluteUnits, ...fontUnits }[unit] ?? Number(hundreds[unit.replace(/^[dsl]v/, 'v')]) / 100;
  }

  /** Undefined for what is no length. @param {string} value @param {number} [percentBase] */
  toPixels(value, percentBase) {
    if (value === '' || value === '0') return value ? 0 : undefined;
    const inPixels = value.replace(
      /(\d*\.?\d+)([a-z]+|%)/g,
      (_, number, unit) => `${Number(number) * this.#unitSize(unit, percentBase)}px`,
    );
    const solved = inPixels.includes('(') ? load('@csstools/css-calc').calc(inPixels) : inPixels;
    return /^[-+]?[\d.e+-]+px$/.test(solved) ? parseFloat(solved) : undefined;
  }

  /**
   * A plain percentage is left to the layout engine, which cannot solve one inside calc().
   * @param {string} value @param {() => number | undefined} percentBase @returns {Length}
   */
  toLength(value, percentBase) {
    if (/^-?[\d.]+%$/.test(value)) return /** @type {Length} */ (value);
    return this.toPixels(value, value.includes('%') ? percentBase() : undefined) ?? 'auto';
  }
}

module.exports = { Style, sides, splitOutside };
