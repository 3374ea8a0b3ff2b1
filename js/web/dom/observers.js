'use strict';
// The resize and intersection observers.

const { INTERNAL } = require('../../api/webidl.js');
const { addMembers, defineValues, requireInternal } = require('../webidl.js');
const { contentBox, intersect, noBox, toDomRect } = require('./boxes.js');
const { initialBases, toPixels } = require('./css/lengths.js');
const { parseValue } = require('./css/syntax.js');

/** @import { Rectangle } from '../image/pixels.js' */
/** @import { Geometry } from './boxes.js' */

class Entry {
  #fields;

  /** @param {symbol} key @param {Record<string, unknown>} fields */
  constructor(key, fields) {
    requireInternal(key);
    this.#fields = fields;
  }

  /** Pages look on the prototype to learn which fields the browser has. @param {string[]} names */
  static defineFields(...names) {
    for (const name of ['target', ...names]) {
      addMembers(this.prototype, {
        get [name]() {
          return this.#fields[name];
        },
      });
    }
  }
}
class ResizeObserverEntry extends Entry {}
ResizeObserverEntry.defineFields('borderBoxSize', 'contentBoxSize', 'contentRect', 'devicePixelContentBoxSize');
class IntersectionObserverEntry extends Entry {}
IntersectionObserverEntry.defineFields(
  'boundingClientRect',
  'intersectionRatio',
  'intersectionRect',
  'isIntersecting',
  'rootBounds',
  'time',
);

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
      if (state !== record.state && (record.state !== null || state !== '0x0')) entries.push(entry);
      record.state = state;
    }
    if (entries.length > 0) this.#callback(entries, this);
    return entries.length > 0;
  }
}

/** @param {Rectangle} area @param {string} margin One to four lengths in px or %. */
function grow(area, margin) {
  const nodes = parseValue(margin);
  const [top, right, bottom, left] = [area.height, area.width, area.height, area.width].map(
    (whole, i) => toPixels(nodes[i] ?? nodes[i - 2] ?? nodes[0], initialBases(area), () => whole) ?? 0,
  );
  return { x: area.x - left, y: area.y - top, width: area.width + left + right, height: area.height + top + bottom };
}

/** A callback that keeps resizing what it observes goes on in the next frame. */
const maxResizeRounds = 4;

/**
 * @param {any} window @param {Geometry} layout @param {(element: Element) => void} [onObserve]
 * @returns {() => void} Calls the observers that have something to report.
 */
function defineObservers(window, layout, onObserve) {
  class WindowObserver extends Observer {
    /** @param {Element} element @param {unknown} options */
    observe(element, options) {
      super.observe(element, options);
      onObserve?.(element);
    }
  }

  class ResizeObserver extends WindowObserver {
    /** @param {Element} element @param {ResizeObserverOptions | undefined} options */
    [entryFor](element, options) {
      const box = layout.boxOf(element) ?? noBox;
      const { width, height } = contentBox(box);
      const watched = options?.box === 'border-box' ? box : { width, height };
      const entry = new ResizeObserverEntry(INTERNAL, {
        target: element,
        borderBoxSize: [{ inlineSize: box.width, blockSize: box.height }],
        contentBoxSize: [{ inlineSize: width, blockSize: height }],
        contentRect: toDomRect(window, { x: box.padding.left, y: box.padding.top, width, height }),
        devicePixelContentBoxSize: [{ inlineSize: Math.round(width), blockSize: Math.round(height) }],
      });
      return { state: `${watched.width}x${watched.height}`, entry };
    }
  }

  class IntersectionObserver extends WindowObserver {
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
      const entry = new IntersectionObserverEntry(INTERNAL, {
        target: element,
        boundingClientRect: toDomRect(window, box ?? noBox),
        intersectionRatio: ratio,
        intersectionRect: toDomRect(window, common ?? noBox),
        isIntersecting: passed > 0,
        rootBounds: toDomRect(window, bounds),
        time: window.performance.now(),
      });
      return { state: `${passed}`, entry };
    }
  }

  defineValues(window, { IntersectionObserver, IntersectionObserverEntry, ResizeObserver, ResizeObserverEntry });
  /** @param {typeof Observer} Type */
  const deliverAll = (Type) => [...observers].filter((observer) => observer instanceof Type && observer[deliver]());
  return () => {
    for (let round = 0; round < maxResizeRounds && deliverAll(ResizeObserver).length > 0;) round++;
    deliverAll(IntersectionObserver);
  };
}

module.exports = { defineObservers };
