'use strict';
// `navigator-gpu/web`: what `navigator-gpu/canvas` defines, and a fetch() that reads local files as a page's would.

const { hasOwnDocument } = require('./canvas-globals.js');
const { workingDirectoryUrl } = require('./dom/document.js');
const { fetchLocal, readResource, requestWithBase, urlOf } = require('./resources.js');
const { defineValues } = require('./webidl.js');

/** @type {any} */
const scope = globalThis;

/** Node's fetch() refuses relative and file: URLs. Those now read files; all else goes where it went before. */
function extendFetch() {
  const { fetch: networkFetch } = scope;
  const nativeRequest = Object.getOwnPropertyDescriptor(scope, 'Request');
  if (!networkFetch || !nativeRequest) return;
  /** @param {string | URL | Request} input @param {RequestInit} [init] */
  scope.fetch = async function fetch(input, init = undefined) {
    const base = workingDirectoryUrl();
    if (urlOf(input, base).protocol !== 'file:') return networkFetch(input, init);
    return fetchLocal(input, init, { base, read: readResource, json: JSON });
  };
  // Reading Node's Request loads its HTTP client, so that waits too.
  const define = (/** @type {unknown} */ Request) => defineValues(scope, { Request });
  Object.defineProperty(scope, 'Request', {
    configurable: true,
    set: define,
    get() {
      define(requestWithBase(nativeRequest.value ?? nativeRequest.get?.call(scope), workingDirectoryUrl));
      return scope.Request;
    },
  });
}

if (hasOwnDocument) extendFetch();
