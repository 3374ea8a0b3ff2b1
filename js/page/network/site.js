'use strict';
// The files of one page: where its URLs lead, and what they hold. Nothing is ever fetched from a network.

const path = require('node:path');
const { fileURLToPath, pathToFileURL } = require('node:url');
const { findFile, isLocal, readResource, readResourceSync } = require('../../web/resources.js');
const { decodeText } = require('../../web/text.js');

/** A URL as messages and stack traces show it. @param {URL} url */
function nameOf(url) {
  if (url.protocol === 'file:' && !url.host) return fileURLToPath(url);
  return url.protocol === 'data:' ? `${url.href.slice(0, 40)}...` : url.href;
}

class Site {
  /** @type {string[]} */
  #roots = [];

  /** @param {URL} pageUrl @param {(message: string) => void} warn */
  constructor(pageUrl, warn) {
    this.warn = warn;
    for (let folder = path.dirname(fileURLToPath(pageUrl)); folder !== '/'; folder = path.dirname(folder)) {
      this.#roots.push(folder);
    }
  }

  /**
   * A page written for a web server says `/assets/a.js`. Its root is the nearest folder, from the page's own upwards,
   * that has such a file.
   * @param {URL} url
   */
  locate(url) {
    // Under a file: page, `//host/a.js` becomes a file URL with a host.
    if (!isLocal(url) || (url.protocol === 'file:' && url.host)) {
      const address = url.href.replace(/^file:/, '');
      throw new TypeError(`${address} is on the network, which a page cannot use. Save it beside the page.`);
    }
    if (url.protocol !== 'file:') return url;
    const file = fileURLToPath(url);
    const found = findFile(file) ?? this.#roots.map((root) => findFile(root + file)).find(Boolean);
    return found ? new URL(url.search + url.hash, pathToFileURL(found)) : url;
  }

  /** @param {URL} url */
  read = async (url) => readResource(this.locate(url));

  /** For fetch() and XMLHttpRequest, whose failures a page may swallow. @param {URL} url */
  request = (url) =>
    this.read(url).catch((error) => {
      this.warn(error.message);
      throw error;
    });

  /** @param {URL} url */
  readSync(url) {
    return readResourceSync(this.locate(url));
  }

  /** @param {URL} url @param {Parameters<typeof decodeText>[2]} [hints] */
  async readText(url, hints) {
    return decodeText((await this.read(url)).bytes, nameOf(url), hints).text;
  }

  /** @param {URL} url @param {Parameters<typeof decodeText>[2]} [hints] */
  readTextSync(url, hints) {
    return decodeText(this.readSync(url).bytes, nameOf(url), hints).text;
  }

  /** A page goes on without a style sheet that does not load. @param {URL} url @param {string} pageEncoding */
  readSheet(url, pageEncoding) {
    try {
      const { bytes } = this.readSync(url);
      const declared = /^@charset "(.*?)"/.exec(bytes.toString('latin1', 0, 64))?.[1];
      return decodeText(bytes, nameOf(url), { declared, fallback: pageEncoding }).text;
    } catch (/** @type {any} */ error) {
      this.warn(`A style sheet is left out. ${error.message}`);
      return '';
    }
  }
}

module.exports = { Site, nameOf };
