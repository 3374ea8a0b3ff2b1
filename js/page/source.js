'use strict';
// Turns the file that the user names, a page or a script, into a document.

const { createRequire } = require('node:module');
const path = require('node:path');
const { fileURLToPath } = require('node:url');
const { readFile } = require('../web/resources.js');
const { decodeText } = require('../web/text.js');
const { defineValues } = require('../web/webidl.js');
const { compilesAsScript } = require('./realm/modules.js');

/** @import { Size } from './css/lengths.js' */
/**
 * @typedef {object} Source
 * @property {string} html
 * @property {string} encoding
 * @property {(scripts: import('./realm/modules.js').ScriptRunner) => Promise<void>} [runScript]
 */

/** @param {Buffer} bytes */
function declaredEncoding(bytes) {
  const head = bytes.toString('latin1').split(/<(?:body|script)\b/i)[0];
  return /<meta\s[^>]*?charset\s*=\s*["']?\s*([\w:.-]+)/i.exec(head.replace(/<!--.*?-->/gs, ''))?.[1];
}

/**
 * A script gets a page with one canvas that fills the window, and the usual globals of a Node script.
 * @param {URL} url @param {string} text @param {Size} viewport
 */
function scriptSource(url, text, { width, height }) {
  const style = 'position: fixed; left: 0; top: 0; width: 100%; height: 100%';
  return {
    html: `<!DOCTYPE html><body style="margin: 0"><canvas width="${width}" height="${height}" style="${style}"></canvas>`,
    encoding: 'utf-8',
    /** @param {import('./realm/modules.js').ScriptRunner} scripts */
    async runScript(scripts) {
      const file = fileURLToPath(url);
      const ownValues = { __dirname: path.dirname(file), __filename: file, require: createRequire(file) };
      defineValues(scripts.global, { ...ownValues, Buffer, process });
      if (/\.mjs$/i.test(url.pathname) || !compilesAsScript(text)) await scripts.runModule({ url });
      else scripts.runClassic({ url }, text);
    },
  };
}

/** @param {URL} url @param {Size} viewport @returns {Source} */
function readSource(url, viewport) {
  const file = fileURLToPath(url);
  const bytes = readFile(file);
  if (/\.[cm]?js$/i.test(file)) return scriptSource(url, decodeText(bytes, file).text, viewport);
  const { text, encoding } = decodeText(bytes, file, { declared: declaredEncoding(bytes) });
  return { html: text, encoding };
}

module.exports = { readSource };
