'use strict';
// WebSocket, for a page that may use the network. Development servers open one for reloading.
//
// Virtual time moves when the event loop runs dry, so an open socket must not hold the loop. Time stands still only
// while a socket connects, and for a moment after it opens or sends, in which an answer may come.

const diagnostics = require('node:diagnostics_channel');

const answerWaitMs = 250;

/** @param {any} WebSocket The DOM library's. */
function unreferencedWebSocket(WebSocket) {
  /** @type {Set<import('node:net').Socket>} */
  const connecting = new Set();
  diagnostics.subscribe('undici:client:sendHeaders', (/** @type {any} */ { request, socket }) => {
    if (request.upgrade) connecting.add(socket);
  });

  return class extends WebSocket {
    static name = 'WebSocket';
    /** @type {NodeJS.Timeout | undefined} */
    #wait;

    /** @param {unknown[]} args */
    constructor(...args) {
      super(...args);
      this.addEventListener('open', () => {
        for (const socket of connecting) socket.unref();
        connecting.clear();
        this.#awaitAnswer();
      });
      for (const type of ['message', 'close']) this.addEventListener(type, () => clearTimeout(this.#wait));
    }

    #awaitAnswer() {
      clearTimeout(this.#wait);
      this.#wait = setTimeout(() => {}, answerWaitMs);
    }

    /** @param {unknown} data */
    send(data) {
      super.send(data);
      this.#awaitAnswer();
    }
  };
}

module.exports = { unreferencedWebSocket };
