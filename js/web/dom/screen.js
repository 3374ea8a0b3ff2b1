'use strict';
// The size of the window, as scripts ask for it. The screen is as large as the window.

const { addMembers, defineEventHandlers, defineValues } = require('../webidl.js');
const { matchesMedia } = require('./css/media-queries.js');

/** @import { Size } from './css/lengths.js' */

/** @param {any} window @param {Size} viewport @returns {() => void} Tells the page that `viewport` has changed. */
function defineScreen(window, viewport) {
  /** The lists that have a listener, and what each last reported. @type {Map<any, boolean>} */
  const watched = new Map();

  class MediaQueryList extends window.EventTarget {
    /** @param {string} media */
    constructor(media) {
      super();
      this.media = media;
    }
    get matches() {
      return matchesMedia(this.media, viewport);
    }
    /** @param {unknown[]} args */
    addEventListener(...args) {
      watched.set(this, this.matches);
      super.addEventListener(...args);
    }
    /** @param {unknown} listener */
    addListener(listener) {
      this.addEventListener('change', listener);
    }
    /** @param {unknown} listener */
    removeListener(listener) {
      this.removeEventListener('change', listener);
    }
  }
  defineEventHandlers(MediaQueryList.prototype, ['change']);

  const visualViewport = Object.assign(new window.EventTarget(), { scale: 1, offsetLeft: 0, offsetTop: 0 });
  const orientation = new window.EventTarget();
  addMembers(orientation, {
    angle: 0,
    get type() {
      return viewport.height >= viewport.width ? 'portrait-primary' : 'landscape-primary';
    },
  });
  function publishSize() {
    const { width, height } = viewport;
    Object.assign(visualViewport, { width, height });
    defineValues(window.screen, { width, height, availWidth: width, availHeight: height, orientation });
    defineValues(window, { innerWidth: width, innerHeight: height, outerWidth: width, outerHeight: height });
  }
  publishSize();
  defineValues(window, {
    visualViewport,
    matchMedia: (/** @type {unknown} */ media) => new MediaQueryList(`${media}`),
  });

  return () => {
    publishSize();
    for (const target of [window, visualViewport]) target.dispatchEvent(new window.Event('resize'));
    for (const [list, matched] of watched) {
      const { media, matches } = list;
      watched.set(list, matches);
      if (matches !== matched) list.dispatchEvent(Object.assign(new window.Event('change'), { media, matches }));
    }
  };
}

module.exports = { defineScreen };
