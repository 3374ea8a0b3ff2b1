'use strict';
// Turns what the user names, a page or a script, into a document.

const { createRequire } = require('node:module');
const path = require('node:path');
const { fileURLToPath } = require('node:url');
const { readResourceSync } = require('../web/resources.js');
const { defineValues } = require('../web/webidl.js');
const { decode } = require('./network/site.js');
const { compilesAsScript } = require('./realm/modules.js');

/** @import { Size } from '../web/dom/css/lengths.js' */
/**
 * @typedef {object} Source
 * @property {URL} url After any redirect.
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
 * A script gets a page with one canvas that fills the window, and, when it is a file, the globals of a Node script.
 * @param {URL} url @param {string} text @param {Size} viewport
 */
function scriptSource(url, text, { width, height }) {
  const style = 'position: fixed; left: 0; top: 0; width: 100%; height: 100%';
  return {
    url,
    html: `<!DOCTYPE html><body style="margin: 0"><canvas width="${width}" height="${height}" style="${style}"></canvas>`,
    encoding: 'utf-8',
    /** @param {import('./realm/modules.js').ScriptRunner} scripts */
    async runScript(scripts) {
      if (url.protocol === 'file:') {
        const file = fileURLToPath(url);
        const ownValues = { __dirname: path.dirname(file), __filename: file, require: createRequire(file) };
        defineValues(scripts.global, { ...ownValues, Buffer, process });
      }
      if (/\.mjs$/i.test(url.pathname) || !compilesAsScript(text)) await scripts.runModule({ url });
      else scripts.runClassic({ url }, text);
    },
  };
}

/** @param {URL} given @param {import('./network/site.js').Site} site @param {Size} viewport @returns {Promise<Source>} */
async function readSource(given, site, viewport) {
  // A file that the user names is not looked for in the folders above.
  const found = given.protocol === 'file:' ? { ...readResourceSync(given), url: given } : await site.read(given);
  const url = new URL(given.hash, found.url);
  if (/\.[cm]?js$/i.test(url.pathname)) return scriptSource(url, decode(found, {}).text, viewport);
  const { text, encoding } = decode(found, { declared: declaredEncoding(found.bytes) });
  return { url, html: text, encoding };
}

module.exports = { readSource };
