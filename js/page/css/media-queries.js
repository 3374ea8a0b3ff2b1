'use strict';
// Media queries, answered for a light-themed screen with a mouse and one device pixel to a CSS pixel.

/** @typedef {{ width: number, height: number }} Size */

/** @type {Record<string, string | number | undefined>} */
const fixedFeatures = {
  'any-hover': 'hover',
  'any-pointer': 'fine',
  color: 8,
  'color-gamut': 'srgb',
  'device-pixel-ratio': 1,
  'display-mode': 'browser',
  'dynamic-range': 'standard',
  hover: 'hover',
  pointer: 'fine',
  'prefers-color-scheme': 'light',
  'prefers-reduced-motion': 'no-preference',
  resolution: 1,
};

/** @type {Record<string, number | undefined>} */
const unitSizes = { em: 16, rem: 16, dpi: 1 / 96 };

/** @type {Record<string, (a: any, b: any) => boolean>} */
const comparisons = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '=': (a, b) => a !== undefined && a === b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

/** @param {string} text What stands in one pair of brackets. @param {Size} size */
function testFeature(text, { width, height }) {
  const orientation = height >= width ? 'portrait' : 'landscape';
  /** @type {typeof fixedFeatures} */
  const features = { ...fixedFeatures, width, height, orientation, 'aspect-ratio': width / height };
  /** @param {string} term */
  function valueOf(term) {
    const [, number, unit, divisor] = /^([\d.]+)([a-z]*)(?:\s*\/\s*([\d.]+))?$/.exec(term) ?? [];
    if (number) return (Number(number) * (unitSizes[unit] ?? 1)) / Number(divisor ?? 1);
    return features[term] ?? features[term.replace('device-', '')];
  }

  const [, bound, name, wanted] = /^(?:-webkit-)?(min-|max-)?([\w-]+)\s*:\s*(.*)$/.exec(text) ?? [];
  if (name) {
    const operator = { 'min-': '>=', 'max-': '<=' }[bound] ?? '=';
    return comparisons[operator](valueOf(name), /^[\d.]/.test(wanted) ? valueOf(wanted) : wanted);
  }
  const terms = text.split(/\s*([<>]=?|=)\s*/);
  if (terms.length === 1) return ![undefined, 'no-preference'].includes(/** @type {string} */ (valueOf(text)));
  return terms.every((term, i) => i % 2 === 0 || comparisons[term](valueOf(terms[i - 1]), valueOf(terms[i + 1])));
}

/** @param {string} text Media types and the words true and false, joined by `not`, `and` and `or`. */
function testCondition(text) {
  const words = text.split(/\s+/).filter((word) => word && word !== 'only');
  const isNegated = words[0] === 'not';
  const values = words
    .slice(Number(isNegated))
    .filter((word) => word !== 'and' && word !== 'or')
    .map((word) => ['true', 'all', 'screen'].includes(word));
  return isNegated !== (words.includes('or') ? values.some(Boolean) : values.every(Boolean));
}

/** @param {string} queries @param {Size} size */
function matchesMedia(queries, size) {
  const innermost = /\(([^()]*)\)/;
  let text = queries.toLowerCase();
  while (innermost.test(text)) {
    text = text.replace(innermost, (_, inner) => {
      return ` ${/\b(true|false)\b/.test(inner) ? testCondition(inner) : testFeature(inner.trim(), size)} `;
    });
  }
  return text.split(',').some(testCondition);
}

module.exports = { matchesMedia };
