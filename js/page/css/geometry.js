'use strict';
// The sizes, places and styles of elements, as scripts ask for them.

const { contentBox, noBox, toDomRect } = require('../../web/dom/boxes.js');
const { ancestry } = require('../../web/dom/input.js');
const { addMembers } = require('../../web/webidl.js');

/** @import { Box } from '../../web/dom/boxes.js' */
/** @import { Layout } from './layout.js' */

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

/**
 * The lengths of getComputedStyle() that layout decides, named in lower case without hyphens.
 * @type {Map<string, (box: Box, style: CSSStyleDeclaration) => number>}
 */
const usedLengths = new Map();
for (const axis of /** @type {const} */ (['width', 'height'])) {
  usedLengths.set(axis, (box, style) => (style.boxSizing === 'border-box' ? box : contentBox(box))[axis]);
}
for (const side of /** @type {const} */ (['top', 'right', 'bottom', 'left'])) {
  usedLengths.set(`padding${side}`, (box) => box.padding[side]);
  usedLengths.set(`border${side}width`, (box) => box.border[side]);
}

/**
 * The topmost element at a place in the window. Positioned boxes lie over the others, in the order of the outermost
 * z-index around them, and later boxes lie over earlier ones.
 * @param {Layout} layout @param {number} x @param {number} y
 */
function elementAt(layout, x, y) {
  const { styles } = layout;
  /** @type {{ element: Element | null, level: number }} */
  let top = { element: null, level: -Infinity };
  for (const [element, style] of styles) {
    const box = layout.boxOf(element);
    if (!box || x < box.x || y < box.y || x >= box.x + box.width || y >= box.y + box.height) continue;
    if (style.inherited('pointer-events') === 'none' || style.inherited('visibility') === 'hidden') continue;
    const positioned = ancestry(element).flatMap((each) =>
      styles.get(each)?.isPositioned ? (styles.get(each) ?? []) : [],
    );
    const zIndex = positioned.map((each) => parseInt(each.get('z-index'))).findLast(Number.isFinite) ?? 0;
    const isRoot = element === layout.document.documentElement;
    const level = isRoot ? -Infinity : zIndex + (positioned.length > 0 ? 0.5 : 0);
    if (level >= top.level) top = { element, level };
  }
  return top.element;
}

/** @param {any} window @param {Layout} layout */
function defineAdoptedSheets(window, layout) {
  /** @type {WeakMap<object, CSSStyleSheet[]>} */
  const adoptedSheets = new WeakMap();
  for (const { prototype } of [window.Document, window.ShadowRoot]) {
    addMembers(prototype, {
      get adoptedStyleSheets() {
        if (!adoptedSheets.has(this)) adoptedSheets.set(this, new window.Array());
        return adoptedSheets.get(this) ?? [];
      },
      set adoptedStyleSheets(sheets) {
        adoptedSheets.set(this, window.Array.from(sheets));
        layout.invalidate();
      },
    });
  }
}

/** @param {any} window @param {Layout} layout */
function defineComputedStyle(window, layout) {
  const { getComputedStyle } = window;
  /** @param {Element} element */
  window.getComputedStyle = (element) => {
    const style = getComputedStyle.call(window, element);
    /** @param {string | symbol} name */
    function read(name) {
      const measure = typeof name === 'string' && usedLengths.get(name.replaceAll('-', '').toLowerCase());
      const box = measure && layout.boxOf(element);
      return box ? `${measure(box, style)}px` : undefined;
    }
    /** The DOM library reads no linked sheets, where variables are often declared. @param {string} name */
    const getPropertyValue = (name) =>
      (`${name}`.startsWith('--') ? layout.styles.get(element)?.variable(name) : read(name)) ||
      style.getPropertyValue(name);
    return new Proxy(style, {
      get(_, name) {
        if (name === 'getPropertyValue') return getPropertyValue;
        return typeof style[name] === 'function' ? style[name].bind(style) : (read(name) ?? style[name]);
      },
    });
  };
}

/** @param {any} window @param {Layout} layout */
function defineMetrics(window, layout) {
  const { document } = window;
  for (const [name, measure] of Object.entries(metrics)) {
    addMembers((name.startsWith('offset') ? window.HTMLElement : window.Element).prototype, {
      get [name]() {
        const root = document.compatMode === 'BackCompat' ? document.body : document.documentElement;
        const box = this === root && name.startsWith('client') ? { ...noBox, ...layout.viewport } : layout.boxOf(this);
        return Math.round(measure(box ?? noBox));
      },
    });
  }
  document.elementFromPoint = (/** @type {number} */ x, /** @type {number} */ y) => elementAt(layout, x, y);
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
  defineAdoptedSheets(window, layout);
  defineComputedStyle(window, layout);
}

module.exports = { defineMetrics, elementAt };
