'use strict';
// HTTP requests whose whole answer is wanted at once, for a page that may use the network.
// Run as a script, this file makes the request on its standard input, so that a caller can block on it.

const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const v8 = require('node:v8');

/** @import { Reply } from '../../web/resources.js' */
/** @typedef {{ method?: string, headers?: [string, string][], body?: any }} RequestParts */

/** Node's fetch() says only "fetch failed". @param {URL | string} url @param {any} error */
function networkError(url, error) {
  if (!(error instanceof TypeError && error.cause)) return error;
  const { message, code } = /** @type {any} */ (error.cause);
  return new TypeError(`${url} cannot be fetched: ${message || code}.`);
}

/** @param {Response} response @returns {Promise<Reply & { url: string }>} */
async function toReply(response) {
  const { status, statusText, headers, url } = response;
  return {
    status,
    statusText,
    url,
    headers: Object.fromEntries(headers),
    bytes: Buffer.from(await response.arrayBuffer()),
  };
}

/** @param {URL | string} url @param {RequestParts} [parts] */
const request = (url, parts) =>
  fetch(url, parts)
    .then(toReply)
    .catch((error) => Promise.reject(networkError(url, error)));

/** For style sheets, importScripts() and synchronous XMLHttpRequest. @param {URL} url @param {RequestParts} [parts] @returns {Reply & { url: string }} */
function requestSync(url, parts) {
  if (parts?.body != null && typeof parts.body !== 'string' && !ArrayBuffer.isView(parts.body)) {
    throw new TypeError('A synchronous request can send only a string or a typed array.');
  }
  const input = v8.serialize([url.href, parts]);
  const { stdout, stderr, status } = spawnSync(process.execPath, [__filename], { input, maxBuffer: Infinity });
  if (status !== 0) throw new TypeError(`${stderr}`.trim() || `${url} cannot be fetched.`);
  return v8.deserialize(stdout);
}

if (require.main === module) {
  const [url, parts] = v8.deserialize(fs.readFileSync(0));
  request(url, parts).then(
    (reply) => process.stdout.write(v8.serialize(reply)),
    (error) => {
      console.error(error.message);
      process.exitCode = 1;
    },
  );
}

module.exports = { networkError, request, requestSync, toReply };
