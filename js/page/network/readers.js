'use strict';
// XMLHttpRequest and FileReader. The DOM library's own would use the network, know only its own kind of Blob,
// and be missing from workers.

const { ProgressEvent } = require('../../web/globals.js').webGlobals;
const { FileError, decodeResponseText } = require('../../web/text.js');
const { defineEventHandlers, invalidState } = require('../../web/webidl.js');

/** @import { Resource } from '../../web/resources.js' */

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

/** @param {any} realm @param {import('./site.js').Site} site @param {() => string} base */
function defineXmlHttpRequest(realm, site, base) {
  /** @type {Record<string, (resource: Resource) => unknown>} */
  const parsers = {
    arraybuffer: ({ bytes }) => new Uint8Array(bytes).buffer,
    blob: ({ bytes, type }) => new Blob([bytes], { type }),
    document: ({ bytes, type }) =>
      new realm.DOMParser().parseFromString(decodeResponseText(bytes), type === 'text/html' ? type : 'text/xml'),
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
    /** @type {unknown} */
    response = '';
    upload = new EventTarget();
    /** @type {{ url: URL, isAsync: boolean } | null} */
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

    /** @param {string} _method @param {string} url */
    open(_method, url, isAsync = true) {
      this.#request = { url: new URL(url, base()), isAsync };
      this.#enter(1);
    }

    /** No header changes what a file holds. */
    setRequestHeader() {}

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
      if (this.#request && this.readyState === 1) fire(this, ['abort', 'loadend']);
      this.#request = null;
      this.readyState = 0;
    }

    send() {
      const request = this.#request;
      if (!request || this.readyState !== 1) throw invalidState('send: the request is not open.');
      if (request.isAsync) {
        fire(this, ['loadstart']);
        site.request(request.url).then(
          (resource) => this.#request === request && this.#succeed(request.url, resource, 200),
          (error) => this.#request === request && this.#fail(request.url, error),
        );
        return;
      }
      try {
        this.#succeed(request.url, site.readSync(request.url), 200);
      } catch (error) {
        if (!(error instanceof FileError)) throw error;
        this.#fail(request.url, error);
      }
    }

    /** @param {URL} url @param {Resource} resource @param {200 | 404} status */
    #succeed(url, resource, status) {
      const { bytes, type } = resource;
      Object.assign(this, { status, statusText: status === 200 ? 'OK' : 'Not Found', responseURL: url.href });
      this.#headers = new Map(Object.entries({ 'content-length': `${bytes.length}`, 'content-type': type }));
      this.#enter(2);
      const parse = parsers[this.responseType];
      if (parse) this.response = parse(resource);
      else this.response = this.#isBinaryText ? bytes.toString('latin1') : decodeResponseText(bytes);
      this.#enter(3);
      fire(this, ['progress'], bytes.length);
      this.#enter(4);
      fire(this, ['load', 'loadend'], bytes.length);
    }

    /** @param {URL} url @param {Error} error */
    #fail(url, error) {
      if (error instanceof FileError) {
        this.#succeed(url, { bytes: Buffer.alloc(0), type: 'text/plain' }, 404);
        return;
      }
      this.#enter(4);
      fire(this, ['error', 'loadend']);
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

module.exports = { FileReader, defineXmlHttpRequest };
