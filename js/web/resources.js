'use strict';
// Reads what file:, data: and blob: URLs name, and answers fetch() for files as a static web server would.

const { resolveObjectURL } = require('node:buffer');
const fs = require('node:fs');
const path = require('node:path');
const { unescapeBuffer } = /** @type {any} */ (require('node:querystring'));
const { fileURLToPath } = require('node:url');
const { FileError, decodeResponseText } = require('./text.js');
const { defineValues } = require('./webidl.js');

/** @typedef {{ bytes: Buffer<ArrayBuffer>, type: string }} Resource */

/** @type {Record<string, string | undefined>} */
const mediaTypes = {
  '.avif': 'image/avif',
  '.bmp': 'image/bmp',
  '.css': 'text/css',
  '.gif': 'image/gif',
  '.html': 'text/html',
  '.jpeg': 'image/jpeg',
  '.jpg': 'image/jpeg',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.mjs': 'text/javascript',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain',
  '.wasm': 'application/wasm',
  '.webp': 'image/webp',
  '.wgsl': 'text/wgsl',
};

/**
 * Accents are stored composed by some systems and decomposed by others, so each part of a path may be either.
 * @param {string} file @returns {string | undefined}
 */
function findFile(file) {
  if (fs.existsSync(file)) return file;
  const folder = /[^ -~]/.test(file) && findFile(path.dirname(file));
  if (!folder) return undefined;
  const spellings = ['NFC', 'NFD'].map((form) => path.join(folder, path.basename(file).normalize(form)));
  return spellings.find((spelling) => fs.existsSync(spelling));
}

/** @type {Record<string, string | undefined>} */
const reasons = {
  ENOENT: 'There is no such file.',
  EISDIR: 'It is a folder.',
  EACCES: 'Permission to read is denied.',
};

/** @param {string} file */
function readFile(file) {
  try {
    return fs.readFileSync(findFile(file) ?? file);
  } catch (/** @type {any} */ error) {
    throw new FileError(file, reasons[error.code] ?? error.message);
  }
}

/** @param {URL} url @returns {Resource} */
function readResourceSync(url) {
  if (url.protocol === 'file:') {
    const file = fileURLToPath(url);
    return { bytes: readFile(file), type: mediaTypes[path.extname(file).toLowerCase()] ?? 'application/octet-stream' };
  }
  const [, type, base64, body] = /^data:([^,]*?)(; *base64 *)?,([^#]*)/i.exec(url.href) ?? [];
  if (body === undefined) throw new TypeError(`${url.href.slice(0, 200)} is not a file or a data URL.`);
  const bytes = unescapeBuffer(body);
  return { bytes: base64 ? Buffer.from(bytes.toString('latin1'), 'base64') : bytes, type: type || 'text/plain' };
}

/** A blob is looked up at once, so its URL may be revoked right after the call. @param {URL} url */
async function readResource(url) {
  if (url.protocol !== 'blob:') return readResourceSync(url);
  const blob = resolveObjectURL(url.href);
  if (!blob) throw new TypeError(`${url.href} names no blob, or was revoked.`);
  return { bytes: Buffer.from(await blob.arrayBuffer()), type: blob.type };
}

/** @param {URL} url */
const isLocal = (url) => ['file:', 'data:', 'blob:'].includes(url.protocol);

/** @param {string | URL | Request} input @param {string} base */
const urlOf = (input, base) => new URL(/** @type {Request} */ (input)?.url ?? input, base);

/**
 * A file that cannot be read is a 404.
 * @param {string | URL | Request} input @param {RequestInit | undefined} init
 * @param {{ base: string, read: (url: URL) => Promise<Resource>, json: JSON }} realm
 */
async function fetchLocal(input, init, { base, read, json }) {
  const url = urlOf(input, base);
  const request = /** @type {Partial<Request>} */ (input);
  const method = (init?.method ?? request.method ?? 'GET').toUpperCase();
  const signal = init?.signal ?? request.signal;
  signal?.throwIfAborted();
  let response;
  try {
    const { bytes, type } = await read(url);
    const headers = { 'content-type': type, 'content-length': `${bytes.length}` };
    response = ['GET', 'HEAD'].includes(method)
      ? new Response(method === 'GET' ? bytes : null, { statusText: 'OK', headers })
      : new Response(null, { status: 405, statusText: 'Method Not Allowed' });
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    response = new Response(error.message, { status: 404, statusText: 'Not Found' });
  }
  signal?.throwIfAborted();
  const text = async () => decodeResponseText(Buffer.from(await response.arrayBuffer()));
  defineValues(response, { url: url.href, text, json: async () => json.parse(await text()) });
  return response;
}

/**
 * Node's Request refuses relative URLs, having no base.
 * @param {typeof Request} Native @param {() => string} base
 */
function requestWithBase(Native, base) {
  return new Proxy(Native, {
    construct: (target, [input, ...rest], newTarget) =>
      Reflect.construct(target, [input?.url ? input : new URL(input, base()), ...rest], newTarget),
  });
}

module.exports = { fetchLocal, findFile, isLocal, readFile, readResource, readResourceSync, requestWithBase, urlOf };
