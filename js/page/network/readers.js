'use strict';
// fetch(), XMLHttpRequest and FileReader. The DOM library's own would use the network unasked, know only its own kind of Blob,
// and be missing from workers.

const { ProgressEvent } = require('../../web/globals.js').webGlobals;
const { decodeResponseText } = require('../../web/text.js');
const { defineEventHandlers, invalidState } = require('../../web/webidl.js');
const { toReply } = require('./http.js');

/** @import { Reply, Resource } from '../../web/resources.js' */

const progressTypes = ['loadstart', 'progress', 'load', 'error', 'abort', 'timeout', 'loadend'];

/** @param {EventTarget} target @param {string[]} types @param {number} size */
function fire(target, types, size = 0) {
  for (const type of types) {
    target.dispatchEvent(new ProgressEvent(type, { lengthComputable: size > 0, loaded: size, total: size }));
  }
}

/** @param {Function} type @param {string[]} states */
function defineStates(type, states) {
  const values = Object.fromEntries(states.map((name, value) => [name, value]));
  Object.assign(type, values);
  Object.assign(type.prototype, values);
}

/** Node's fetch() would send the DOM library's form as "[object FormData]". @param {any} realm @param {any} body */
function toNodeBody(realm, body) {
  if (!(body instanceof realm.FormData) || body instanceof FormData) return body;
  const form = new FormData();
  for (const [name, value] of body) form.append(name, value);
  return form;
}

/** @param {any} realm @param {import('./site.js').Site} site @param {() => string} base */
function defineFetch(realm, site, base) {
  /** @param {string | URL | Request} input @param {RequestInit} [init] */
  return (input, init) =>
    site.fetch(input, init?.body ? { ...init, body: toNodeBody(realm, init.body) } : init, {
      base: base(),
      json: realm.JSON,
    });
}

/** @param {any} realm @param {import('./site.js').Site} site @param {() => string} base */
function defineXmlHttpRequest(realm, site, base) {
  const fetch = defineFetch(realm, site, base);
  /** @type {Record<string, (resource: Resource) => unknown>} */
  const parsers = {
    arraybuffer: ({ bytes }) => new Uint8Array(bytes).buffer,
    blob: ({ bytes, type }) => new Blob([bytes], { type }),
    document: ({ bytes, type }) =>
      new realm.DOMParser().parseFromString(
        decodeResponseText(bytes),
        type.startsWith('text/html') ? 'text/html' : 'text/xml',
      ),
    json({ bytes }) {
      try {
        return realm.JSON.parse(decodeResponseText(bytes));
      } catch {
        return null;
      }
    },
  };

  class XMLHttpRequest extends EventTarget {
    readyState = 0;
    status = 0;
    statusText = '';
    responseType = '';
    responseURL = '';
    timeout = 0;
    /** @type {unknown} */
    response = '';
    upload = new EventTarget();
    /** @type {{ url: URL, method: string, headers: Headers, isAsync: boolean, isSent: boolean, stop: AbortController } | null} */
    #request = null;
    /** @type {Map<string, string>} */
    #headers = new Map();
    #isBinaryText = false;

    get responseText() {
      return typeof this.response === 'string' ? this.response : '';
    }

    /** @param {number} state */
    #enter(state) {
      this.readyState = state;
      this.dispatchEvent(new Event('readystatechange'));
    }

    /** @param {string} call */
    #unsent(call) {
      if (!this.#request || this.#request.isSent) throw invalidState(`${call}: the request is not open.`);
      return this.#request;
    }

    /** @param {string} method @param {string} url */
    open(method, url, isAsync = true) {
      const target = { url: new URL(url, base()), method: `${method}`.toUpperCase(), headers: new Headers() };
      this.#request?.stop.abort();
      this.#request = { ...target, isAsync, isSent: false, stop: new AbortController() };
      Object.assign(this, { status: 0, statusText: '', response: '' });
      this.#enter(1);
    }

    /** @param {string} name @param {string} value */
    setRequestHeader(name, value) {
      this.#unsent('setRequestHeader').headers.append(name, value);
    }

    /** @param {string} type */
    overrideMimeType(type) {
      this.#isBinaryText = /x-user-defined/i.test(type);
    }

    /** @param {string} name */
    getResponseHeader(name) {
      return this.#headers.get(name.toLowerCase()) ?? null;
    }

    getAllResponseHeaders() {
      return [...this.#headers].map(([name, value]) => `${name}: ${value}\r\n`).join('');
    }

    abort() {
      const request = this.#request;
      this.#request = null;
      request?.stop.abort();
      if (request?.isSent && this.readyState === 1) fire(this, ['abort', 'loadend']);
      this.readyState = 0;
    }

    /** @param {any} [body] */
    send(body) {
      const request = this.#unsent('send');
      request.isSent = true;
      const { url, method, headers, stop } = request;
      const parts = { method, headers: [...headers], body: ['GET', 'HEAD'].includes(method) ? null : body };
      if (!request.isAsync) {
        this.#finish(this.#sendSync(url, parts));
        return;
      }
      fire(this, ['loadstart']);
      if (this.timeout > 0) setTimeout(() => stop.abort(), this.timeout).unref();
      fetch(url, { ...parts, signal: stop.signal })
        .then(toReply)
        .then(
          (reply) => this.#request === request && this.#finish(reply),
          () => this.#request === request && this.#fail(stop.signal.aborted ? 'timeout' : 'error'),
        );
    }

    /** @param {URL} url @param {import('./http.js').RequestParts} parts */
    #sendSync(url, parts) {
      try {
        return site.fetchSync(url, parts);
      } catch (/** @type {any} */ error) {
        this.readyState = 4;
        throw new DOMException(error.message, 'NetworkError');
      }
    }

    /** @param {Reply & { url: string }} reply */
    #finish({ status, statusText, headers, bytes, url }) {
      Object.assign(this, { status, statusText, responseURL: url });
      this.#headers = new Map(Object.entries(headers));
      this.#enter(2);
      const parse = parsers[this.responseType];
      if (parse) this.response = parse({ bytes, type: headers['content-type'] ?? '' });
      else this.response = this.#isBinaryText ? bytes.toString('latin1') : decodeResponseText(bytes);
      this.#enter(3);
      fire(this, ['progress'], bytes.length);
      this.#enter(4);
      fire(this, ['load', 'loadend'], bytes.length);
    }

    /** @param {'error' | 'timeout'} type */
    #fail(type) {
      this.#enter(4);
      fire(this, [type, 'loadend']);
    }
  }
  defineStates(XMLHttpRequest, ['UNSENT', 'OPENED', 'HEADERS_RECEIVED', 'LOADING', 'DONE']);
  defineEventHandlers(XMLHttpRequest.prototype, [...progressTypes, 'readystatechange']);
  return XMLHttpRequest;
}

class FileReader extends EventTarget {
  readyState = 0;
  /** @type {unknown} */
  result = null;
  error = null;

  /** @param {Blob} blob @param {(bytes: Buffer) => unknown} parse */
  #read(blob, parse) {
    if (this.readyState === 1) throw invalidState('The FileReader is busy.');
    this.readyState = 1;
    void blob.arrayBuffer().then((buffer) => {
      if (this.readyState !== 1) return;
      fire(this, ['loadstart', 'progress'], blob.size);
      Object.assign(this, { readyState: 2, result: parse(Buffer.from(buffer)) });
      fire(this, ['load', 'loadend'], blob.size);
    });
  }

  abort() {
    if (this.readyState !== 1) return;
    this.readyState = 2;
    fire(this, ['abort', 'loadend']);
  }
  /** @param {Blob} blob */
  readAsArrayBuffer(blob) {
    this.#read(blob, (bytes) => bytes.buffer);
  }
  /** @param {Blob} blob */
  readAsBinaryString(blob) {
    this.#read(blob, (bytes) => bytes.toString('latin1'));
  }
  /** @param {Blob} blob */
  readAsDataURL(blob) {
    this.#read(blob, (bytes) => `data:${blob.type || 'application/octet-stream'};base64,${bytes.toString('base64')}`);
  }
  /** @param {Blob} blob @param {string} [encoding] */
  readAsText(blob, encoding) {
    this.#read(blob, (bytes) => (encoding ? new TextDecoder(encoding).decode(bytes) : decodeResponseText(bytes)));
  }
}
defineStates(FileReader, ['EMPTY', 'LOADING', 'DONE']);
defineEventHandlers(FileReader.prototype, progressTypes);

module.exports = { FileReader, defineFetch, defineXmlHttpRequest };
