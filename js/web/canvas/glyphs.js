'use strict';
// Warns of text that no font can draw, which would otherwise become empty boxes, or nothing, in silence.

const { createWarningPrinter } = require('../../host/warnings.js');
const { installCommand } = require('../system-packages.js');
const { skia } = require('./skia.js');

/** A noncharacter, so every font draws it as it draws a glyph that it lacks. */
const missingCharacter = '\u{10FFFF}';
const needsNoGlyph = /[\p{White_Space}\p{Default_Ignorable_Code_Point}\p{Control}]/u;

let warn = createWarningPrinter();
/** A glyph that one font lacks is taken from another, so the font in use does not matter. @type {Set<string>} */
const checked = new Set();
/** The packages that were suggested already. @type {Set<string>} */
const suggested = new Set();

/** @param {any} context @param {string} character */
function shapeOf(context, character) {
  const metrics = context.measureText(character);
  const edges = ['Ascent', 'Descent', 'Left', 'Right'].map((edge) => metrics[`actualBoundingBox${edge}`]);
  return [metrics.width, ...edges].join();
}

/** @param {string} character */
function packageFor(character) {
  if (/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}]/u.test(character)) return 'cjkFonts';
  return /\p{Extended_Pictographic}/u.test(character) ? 'emojiFonts' : 'fonts';
}

/** @param {unknown} text @param {string} font */
function checkGlyphs(text, font) {
  const unchecked = [...new Set(`${text}`)].filter((character) => !checked.has(character));
  if (unchecked.length === 0) return;
  const context = skia().createCanvas(1, 1).getContext('2d');
  // Metrics are rounded to pixels, so at a small size many glyphs measure the same.
  context.font = font.replace(/[\d.]+px/, '200px');
  const missingShape = shapeOf(context, missingCharacter);
  for (const character of unchecked) {
    checked.add(character);
    const name = packageFor(character);
    if (needsNoGlyph.test(character) || suggested.has(name) || shapeOf(context, character) !== missingShape) continue;
    suggested.add(name);
    const code = character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
    warn(`No font has a glyph for "${character}" (U+${code}), which a canvas draws. ${installCommand(name)}`);
  }
}

/** @param {(message: string) => void} listener Takes the place of stderr. */
function onMissingGlyph(listener) {
  warn = listener;
}

module.exports = { checkGlyphs, onMissingGlyph };
