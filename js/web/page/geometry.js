'use strict';
// What scripts can ask about layout: the sizes of elements, and the resize and intersection observers.

const { addMembers, defineValues } = require('../webidl.js');
const { contentBox } = require('./layout.js');

/** @import { Rectangle } from '../pixels.js' */
/** @import { Box, Layout } from './layout.js' */

const noEdges = { top: 0, right: 0, bottom: 0, left: 0 };
/** @type {Box} */
const noBox = { x: 0, y: 0, width: 0, height: 0, border: noEdges, padding: noEdges };

/** @param {Box} box */
const innerWidth = (box) => box.width - box.border.left - box.border.right;
/** @param {Box} box */
const innerHeight = (box) => box.height - box.border.top - box.border.bottom;

/** @type {Record<string, (box: Box) => number>} */
const metrics = {
  clientHeight: innerHeight,
  clientLeft: (box) => box.border.left,
  clientTop: (box) => box.border.top,
  clientWidth: innerWidth,
  offsetHeight: (box) => box.height,
  offsetLeft: (box) => box.x,
  offsetTop: (box) => box.y,
  offsetWidth: (box) => box.width,
  scrollHeight: innerHeight,
  scrollWidth: innerWidth,
};

/** @param {any} window @param {Rectangle} rectangle */
const toDomRect = (window, { x, y, width, height }) => new window.DOMRect(x, y, width, height);

/** @param {any} window @param {Layout} layout */
function defineMetrics(window, layout) {
  const { document, getComputedStyle } = window;
  const viewportBox = { ...noBox, ...layout.viewport };
  for (const [name, measure] of Object.entries(metrics)) {
    addMembers((name.startsWith('offset') ? window.HTMLElement : window.Element).prototype, {
      get [name]() {
        const root = document.compatMode === 'BackCompat' ? document.body : document.documentElement;
        const box = this === root && name.startsWith('client') ? viewportBox : layout.boxOf(this);
        return Math.round(measure(box ?? noBox));
      },
    });
  }
  const { attachShadow } = window.Element.prototype;
  addMembers(window.Element.prototype, {
    getBoundingClientRect() {
      return toDomRect(window, layout.boxOf(this) ?? noBox);
    },
    getClientRects() {
      return layout.boxOf(this) ? [this.getBoundingClientRect()] : [];
    },
    /** @param {ShadowRootInit} init */
    attachShadow(init) {
      const root = attachShadow.call(this, init);
      layout.watch(root);
      return root;
    },
  });

  /** @param {Element} element */
  window.getComputedStyle = (element) => {
    const style = getComputedStyle.call(window, element);
    /** @param {string | symbol} name */
    function read(name) {
      const box = (name === 'width' || name === 'height') && layout.boxOf(element);
      if (!box) return undefined;
      return `${(style.boxSizing === 'border-box' ? box : contentBox(box))[/** @type {'width'} */ (name)]}px`;
    }
    const getPropertyValue = (/** @type {string} */ name) => read(name) ?? style.getPropertyValue(name);
    return new Proxy(style, {
      get(_, name) {
        if (name === 'getPropertyValue') return getPropertyValue;
        return typeof style[name] === 'function' ? style[name].bind(style) : (read(name) ?? style[name]);
      },
    });
  };
}

/** Those that watch anything, oldest first. @type {Set<Observer>} */
const observers = new Set();
const entryFor = Symbol('entryFor');
const targets = Symbol('targets');
const deliver = Symbol('deliver');

/** Calls back with an entry for each element whose state differs from the last one reported. */
class Observer {
  #callback;
  /** @type {Map<Element, { state: string | null, options: any }>} */
  [targets] = new Map();

  /** @param {Function} callback */
  constructor(callback) {
    if (typeof callback !== 'function') throw new TypeError(`${new.target.name}: callback is not a function.`);
    this.#callback = callback;
  }

  /** @param {Element} element @param {unknown} options */
  observe(element, options) {
    if (element?.nodeType !== 1) throw new TypeError('observe: the target is not an Element.');
    this[targets].set(element, { state: null, options });
    observers.add(this);
  }

  /** @param {Element} element */
  unobserve(element) {
    this[targets].delete(element);
  }

  disconnect() {
    this[targets].clear();
    observers.delete(this);
  }

  /** @this {any} @returns {boolean} Whether there was anything to report. */
  [deliver]() {
    const entries = [];
    for (const [target, record] of this[targets]) {
      const { state, entry } = this[entryFor](target, record.options);
      if (state !== record.state && (record.state !== null || state !== '0x0')) entries.push({ target, ...entry });
      record.state = state;
    }
    if (entries.length > 0) this.#callback(entries, this);
    return entries.length > 0;
  }
}

/** @param {Rectangle} area @param {string} margin One to four lengths in px or %. */
function grow(area, margin) {
  const words = margin.trim().split(/\s+/);
  const [top, right, bottom, left] = [area.height, area.width, area.height, area.width].map((whole, i) => {
    const word = words[i] ?? words[i - 2] ?? words[0];
    return (parseFloat(word) || 0) * (word.endsWith('%') ? whole / 100 : 1);
  });
  return { x: area.x - left, y: area.y - top, width: area.width + left + right, height: area.height + top + bottom };
}

/** Null when they do not even touch. @param {Rectangle} a @param {Rectangle} b */
function intersect(a, b) {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return width >= 0 && height >= 0 ? { x, y, width, height } : null;
}

/** A callback that keeps resizing what it observes goes on in the next frame. */
const maxResizeRounds = 4;

/**
 * @param {any} window @param {Layout} layout
 * @returns {() => void} Calls the observers that have something to report.
 */
function equipGeometry(window, layout) {
  class ResizeObserver extends Observer {
    /** @param {Element} element @param {ResizeObserverOptions | undefined} options */
    [entryFor](element, options) {
      const box = layout.boxOf(element) ?? noBox;
      const { width, height } = contentBox(box);
      const watched = options?.box === 'border-box' ? box : { width, height };
      const entry = {
        borderBoxSize: [{ inlineSize: box.width, blockSize: box.height }],
        contentBoxSize: [{ inlineSize: width, blockSize: height }],
        contentRect: toDomRect(window, { x: box.padding.left, y: box.padding.top, width, height }),
        devicePixelContentBoxSize: [{ inlineSize: Math.round(width), blockSize: Math.round(height) }],
      };
      return { state: `${watched.width}x${watched.height}`, entry };
    }
  }

  class IntersectionObserver extends Observer {
    /** @param {Function} callback @param {IntersectionObserverInit} options */
    constructor(callback, { root = null, rootMargin = '0px', threshold = 0 } = {}) {
      super(callback);
      this.root = root;
      this.rootMargin = rootMargin;
      this.thresholds = [threshold].flat().sort((a, b) => a - b);
    }

    /** Entries are delivered as soon as they are made, so none ever waits. */
    takeRecords() {
      return [];
    }

    /** @param {Element} element */
    [entryFor](element) {
      const box = layout.boxOf(element);
      const rootBox = this.root && layout.boxOf(/** @type {Element} */ (this.root));
      const bounds = grow(rootBox ?? { x: 0, y: 0, ...layout.viewport }, this.rootMargin);
      const common = box && intersect(box, bounds);
      const area = box ? box.width * box.height : 0;
      const ratio = common ? (area ? (common.width * common.height) / area : 1) : 0;
      const passed = common ? this.thresholds.filter((threshold) => ratio >= threshold).length : 0;
      const entry = {
        boundingClientRect: toDomRect(window, box ?? noBox),
        intersectionRatio: ratio,
        intersectionRect: toDomRect(window, common ?? noBox),
        isIntersecting: passed > 0,
        rootBounds: toDomRect(window, bounds),
        time: window.performance.now(),
      };
      return { state: `${passed}`, entry };
    }
  }

  defineMetrics(window, layout);
  defineValues(window, { IntersectionObserver, ResizeObserver });
  /** @param {typeof Observer} Type */
  const deliverAll = (Type) => [...observers].filter((observer) => observer instanceof Type && observer[deliver]());
  return () => {
    for (let round = 0; round < maxResizeRounds && deliverAll(ResizeObserver).length > 0;) round++;
    deliverAll(IntersectionObserver);
  };
}

module.exports = { equipGeometry, intersect };
