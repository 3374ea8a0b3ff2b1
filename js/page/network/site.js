'use strict';
// The files of one page: where its URLs lead, and what they hold.
// Every address goes through `locate`, which lets one through to the network only when that is allowed.

const path = require('node:path');
const { fileURLToPath, pathToFileURL } = require('node:url');
const { MIMEType } = require('node:util');
const resources = require('../../web/resources.js');
const { FileError, decodeText } = require('../../web/text.js');
const { defineValues } = require('../../web/webidl.js');
const { InstalledPackages, installCommand, parsePackageAddress } = require('./cdn.js');
const http = require('./http.js');

/** @import { Reply, Resource } from '../../web/resources.js' */
/** `url` is where it was found, after any redirect. @typedef {Resource & { url: URL, charset?: string | null }} Found */
/** @typedef {Parameters<typeof decodeText>[2]} EncodingHints */

const { fetchLocal, findFile, isLocal, readResource, readResourceSync, replyTo, urlOf } = resources;

/** A URL as messages and stack traces show it. @param {URL} url */
function nameOf(url) {
  if (url.protocol === 'file:' && !url.host) return fileURLToPath(url);
  return url.protocol === 'data:' ? `${url.href.slice(0, 40)}...` : url.href;
}

/** The URL's folder and each above it, up to the root of its drive. @param {URL} url @returns {URL[]} */
function foldersAbove(url) {
  const folders = [new URL('.', url)];
  for (let up; (up = new URL('..', folders.at(-1))).href !== folders.at(-1)?.href;) folders.push(up);
  return folders;
}

/** @param {Reply & { url: string }} reply @returns {Found} */
function toFound({ status, statusText, headers, bytes, url }) {
  if (status < 200 || status > 299) throw new FileError(url, `The server answered ${status} ${statusText}.`);
  try {
    const { essence, params } = new MIMEType(headers['content-type']);
    return { bytes, url: new URL(url), type: essence, charset: params.get('charset') };
  } catch {
    return { bytes, url: new URL(url), type: '' };
  }
}

/** @param {Found} found @param {EncodingHints} hints */
const decode = ({ bytes, url, charset }, hints) =>
  decodeText(bytes, nameOf(url), { ...hints, declared: charset ?? hints?.declared });

class Site {
  /** The folders that `/` may stand for. @type {URL[]} */
  #roots;
  /** The machine that a page on a Windows share lies on. */
  #fileHost;
  #packages;
  /** @type {Map<string, string | null>} */
  #sheets = new Map();

  /** @param {URL} pageUrl @param {{ allowNet: boolean, warn: (message: string) => void }} options */
  constructor(pageUrl, { allowNet, warn }) {
    this.allowNet = allowNet;
    this.warn = warn;
    this.#roots = pageUrl.protocol === 'file:' ? foldersAbove(pageUrl) : [];
    this.#fileHost = this.#roots[0]?.host;
    /** Packages are looked for from here too. */
    this.workingDirectory = pathToFileURL(process.cwd() + path.sep);
    this.#packages = new InstalledPackages([...this.#roots, ...foldersAbove(this.workingDirectory)], warn);
  }

  /** Gives a `file:`, `data:` or `blob:` URL, or an address on the network that may be used. @param {URL} url */
  locate(url) {
    if (url.protocol !== 'file:') return isLocal(url) ? url : this.#locateAddress(url);
    // Under a file: page, `//host/a.js` becomes a file URL with a host.
    if (url.host && url.host !== this.#fileHost)
      return this.#locateAddress(new URL(url.href.replace('file:', 'https:')));
    // A page written for a web server says `/assets/a.js`. Its root is the nearest folder that has such a file.
    const fromRoot = `./${url.pathname.replace(/^\/([a-z]:\/)?/i, '')}`;
    for (const candidate of [url, ...this.#roots.map((root) => new URL(fromRoot, root))]) {
      const file = findFile(fileURLToPath(candidate));
      if (file) return new URL(url.search + url.hash, pathToFileURL(file));
    }
    return url;
  }

  /** @param {URL} url */
  #locateAddress(url) {
    if (!['http:', 'https:'].includes(url.protocol))
      throw new TypeError(`${url.href} is of a kind that cannot be loaded.`);
    const address = parsePackageAddress(url);
    const installed = address && this.#packages.locate(address);
    if (installed) return installed;
    if (this.allowNet) return url;
    const advice = address
      ? `Add --allow-net, or have it served from node_modules by running: ${installCommand(address)}`
      : 'Add --allow-net, or save it beside the page.';
    throw new TypeError(`${url.href} is on the network. ${advice}`);
  }

  /** @type {(given: URL) => Promise<Found>} */
  read = async (given) => {
    const url = this.locate(given);
    return isLocal(url) ? { ...(await readResource(url)), url } : toFound(await http.request(url));
  };

  /** @param {URL} given @returns {Found} */
  readSync(given) {
    const url = this.locate(given);
    return isLocal(url) ? { ...readResourceSync(url), url } : toFound(http.requestSync(url));
  }

  /** @param {URL} url @param {EncodingHints} [hints] */
  async readText(url, hints) {
    const found = await this.read(url);
    return { ...found, ...decode(found, hints) };
  }

  /** @param {URL} url */
  readTextSync(url) {
    return decode(this.readSync(url), {}).text;
  }

  /** Null for one that does not load: a page goes on without it. @param {URL} url @param {string} pageEncoding */
  readSheet(url, pageEncoding) {
    try {
      if (!this.#sheets.has(url.href)) {
        const found = this.readSync(url);
        // The standard defines this rule by its exact bytes.
        const declared = /^@charset "(.*?)"/.exec(found.bytes.toString('latin1', 0, 64))?.[1];
        this.#sheets.set(url.href, decode(found, { declared, fallback: pageEncoding }).text);
      }
    } catch (/** @type {any} */ error) {
      this.warn(`A style sheet is left out. ${error.message}`);
      this.#sheets.set(url.href, null);
    }
    return this.#sheets.get(url.href) ?? null;
  }

  /** A page may swallow the failure of a request, so it is a warning too. @param {any} error @returns {never} */
  #report = (error) => {
    if (!['AbortError', 'TimeoutError'].includes(error?.name)) this.warn(error?.message);
    throw error;
  };

  /** @param {string | URL | Request} input @param {RequestInit | undefined} init @param {{ base: string, json: JSON }} realm */
  async fetch(input, init, { base, json }) {
    const url = urlOf(input, base);
    const located = this.allowNet ? this.locate(url) : url;
    if (!this.allowNet || isLocal(located)) {
      return fetchLocal(input, init, { base, json, read: (each) => this.read(each).catch(this.#report) });
    }
    const request = input instanceof Request ? new Request(located, input) : located;
    const response = await fetch(request, init).catch((error) => this.#report(http.networkError(url, error)));
    defineValues(response, { json: async () => json.parse(await response.text()) });
    return response;
  }

  /** @param {URL} given @param {import('./http.js').RequestParts} parts @returns {Reply & { url: string }} */
  fetchSync(given, parts) {
    const method = parts.method ?? 'GET';
    try {
      const url = this.locate(given);
      return isLocal(url)
        ? { ...replyTo(method, readResourceSync(url)), url: given.href }
        : http.requestSync(url, parts);
    } catch (error) {
      if (!(error instanceof FileError)) this.#report(error);
      this.warn(error.message);
      return { ...replyTo(method, error), url: given.href };
    }
  }
}

module.exports = { Site, decode, foldersAbove, nameOf };
