'use strict';
// Reads what file:, data: and blob: URLs name, and answers fetch() for files as a static web server would.

const { resolveObjectURL } = require('node:buffer');
const fs = require('node:fs');
const path = require('node:path');
const { unescapeBuffer } = /** @type {any} */ (require('node:querystring'));
const { fileURLToPath, pathToFileURL } = require('node:url');
const { FileError, decodeResponseText } = require('./text.js');
const { defineValues } = require('./webidl.js');

/** @typedef {{ bytes: Buffer<ArrayBuffer>, type: string }} Resource */
/** An answer as HTTP gives it. @typedef {{ status: number, statusText: string, headers: Record<string, string>, bytes: Buffer<ArrayBuffer> }} Reply */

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
  const folder = /[^ -~]/.test(file) && path.dirname(file) !== file && findFile(path.dirname(file));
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

/** On Windows, `C:\a.png` is a path, and not a URL of the scheme `c`. @param {string | URL | Request} input @param {string} [base] */
function urlOf(input, base) {
  const text = `${/** @type {Request} */ (input)?.url ?? input}`;
  return process.platform === 'win32' && /^[a-z]:[\\/]/i.test(text) ? pathToFileURL(text) : new URL(text, base);
}

/** What a static web server would answer. @param {string} method @param {Resource | FileError} found @returns {Reply} */
function replyTo(method, found) {
  /** @param {number} status @param {string} statusText @param {Resource} resource */
  const reply = (status, statusText, { bytes, type }) => ({
    status,
    statusText,
    headers: { 'content-length': `${bytes.length}`, 'content-type': type },
    bytes: method === 'HEAD' ? Buffer.alloc(0) : bytes,
  });
  if (found instanceof FileError)
    return reply(404, 'Not Found', { bytes: Buffer.from(found.message), type: 'text/plain' });
  if (['GET', 'HEAD'].includes(method)) return reply(200, 'OK', found);
  return reply(405, 'Method Not Allowed', { bytes: Buffer.alloc(0), type: 'text/plain' });
}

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
  const found = await read(url).catch((error) => (error instanceof FileError ? error : Promise.reject(error)));
  const { bytes, ...head } = replyTo(method, found);
  const response = new Response(method === 'HEAD' ? null : bytes, head);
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
      Reflect.construct(target, [input?.url ? input : urlOf(input, base()), ...rest], newTarget),
  });
}

module.exports = {
  fetchLocal,
  findFile,
  isLocal,
  readFile,
  readResource,
  readResourceSync,
  replyTo,
  requestWithBase,
  urlOf,
};
