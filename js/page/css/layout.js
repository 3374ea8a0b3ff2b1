'use strict';
// Where the boxes of a document are. Block, flex and grid layout are Taffy's. A line of inline content is laid out as a
// wrapping flex row, and text is measured by its length alone: exact enough for canvases, which is all that is drawn.

const { loadAsync } = require('../../web/optional.js');
const { findSurface } = require('../../web/canvas/surface.js');
const { contentBox } = require('../../web/dom/boxes.js');
const { toBoxStyle } = require('./box-style.js');
const { Cascade } = require('./cascade.js');
const { lineHeight } = require('../../web/dom/css/lengths.js');
const { sides } = require('./shorthands.js');
const { StyleSheets } = require('./style-sheets.js');
const { Style } = require('./style.js');

/** @import { Size } from '../../web/dom/css/lengths.js' */
/** @import { Box } from '../../web/dom/boxes.js' */
/**
 * @typedef {object} BoxNode
 * @property {Record<string, any>} box The engine's style.
 * @property {BoxNode[]} children
 * @property {Element} [element]
 * @property {boolean} [isInline]
 * @property {boolean} [isCompressible] It is, or holds, a canvas or image that gives way to its container's width.
 * @property {(known: Partial<Size>, available: any) => Size} [measure]
 * @property {bigint} [id]
 */
/**
 * What the children of an element are laid out in.
 * @typedef {object} Surroundings
 * @property {Element | null} element
 * @property {Style | null} style
 * @property {Style | null} inherited The style of the parent element, which may have no box.
 * @property {BoxNode} positioned The containing block of absolute boxes.
 * @property {number | null} quirkHeight Without a doctype, percentage heights pass over ancestors of automatic height.
 */

const characterWidth = 0.45;
/** A percentage inside calc() is taken from the pass before, so each pass settles one more level of them. */
const maxPasses = 4;

/** Undefined for an element that is laid out from its children. @param {any} element @returns {Size | undefined} */
function naturalSize(element) {
  if (element.localName === 'canvas') return { width: element.width, height: element.height };
  if (!['img', 'video', 'iframe', 'svg'].includes(element.localName)) return undefined;
  const [width, height] = ['width', 'height'].map((name) => parseFloat(element.getAttribute(name)));
  return { width: width || (element.naturalWidth ?? 300), height: height || (element.naturalHeight ?? 150) };
}

/** @param {Size} natural @param {Record<string, any>} box @returns {BoxNode['measure']} */
function measureReplaced(natural, box) {
  const ratio = box.aspectRatio ?? (natural.width / natural.height || 1);
  // The engine would apply a ratio even to a size that is given in full.
  delete box.aspectRatio;
  return (known, available) => {
    /** @param {'width' | 'height'} axis @param {Record<string, unknown>} sizes @returns {number | undefined} */
    const room = (axis, sizes) => (sizes[axis] !== 'auto' && available[axis] >= 0 ? available[axis] : undefined);
    const width = known.width ?? room('width', box.size);
    const height = known.height ?? room('height', box.size);
    if (width !== undefined) return { width, height: height ?? width / ratio };
    if (height !== undefined) return { width: height * ratio, height };
    const widest = Math.min(room('width', box.maxSize) ?? Infinity, (room('height', box.maxSize) ?? Infinity) * ratio);
    const fitted = Math.min(natural.width, widest);
    return { width: fitted, height: natural.width ? fitted / ratio : natural.height };
  };
}

/** @param {string} text @param {number} fontSize @returns {BoxNode} */
function textNode(text, fontSize) {
  const fullWidth = text.replace(/\s+/g, ' ').length * fontSize * characterWidth;
  /** @type {BoxNode['measure']} */
  const measure = (known, available) => {
    const room = available.width === 'min-content' ? 4 * fontSize : available.width >= 0 ? available.width : fullWidth;
    const width = known.width ?? Math.min(fullWidth, room);
    return { width, height: Math.ceil(fullWidth / Math.max(width, 1) - 1e-3) * Math.round(fontSize * lineHeight) };
  };
  return { box: {}, children: [], isInline: true, measure };
}

/** @param {any} element @returns {Node[]} */
function childrenOf(element) {
  const assigned = element.assignedNodes?.() ?? [];
  if (assigned.length > 0) return assigned;
  const nodes = [];
  for (let node = (element.shadowRoot ?? element).firstChild; node; node = node.nextSibling) nodes.push(node);
  return nodes;
}

class Layout {
  /** @type {Map<Element, Box>} */
  #boxes = new Map();
  /** Of the elements that are shown, in the order of the document. @type {Map<Element, Style>} */
  #styles = new Map();
  #isStale = true;
  #usedPassBefore = false;
  /** @type {Element | null} */
  #fittedCanvas = null;
  /** Sizes that change without any change to the document. @type {Map<Element, Size>} */
  #naturalSizes = new Map();
  /** @type {BoxNode} */
  #root = { box: {}, children: [] };
  #taffy;
  #cascade;
  #mutations;

  /**
   * @param {any} taffy @param {any} window
   * @param {{ viewport: Size, fitsCanvas: boolean, readSheet: (url: URL) => string | null }} options With `fitsCanvas`,
   *   a page's only canvas takes the viewport's size in place of a fixed one.
   */
  constructor(taffy, window, { viewport, fitsCanvas, readSheet }) {
    this.#taffy = taffy;
    this.sheets = new StyleSheets(window.document, viewport, readSheet);
    this.#cascade = new Cascade(this.sheets);
    /** @type {Document} */
    this.document = window.document;
    this.viewport = viewport;
    this.fitsCanvas = fitsCanvas;
    this.#mutations = new window.MutationObserver(this.#note);
    this.watch(this.document);
  }

  /** @param {any} window @param {ConstructorParameters<typeof Layout>[2]} options */
  static async create(window, options) {
    const taffy = await loadAsync('taffy-layout');
    await taffy.loadTaffy();
    return new Layout(taffy, window, options);
  }

  /** @param {Document | ShadowRoot} root */
  watch(root) {
    const all = { subtree: true, childList: true, characterData: true, attributes: true, attributeOldValue: true };
    this.#mutations.observe(root, all);
  }

  /** Pages set sizes and rewrite counters on every frame, which changes no rule's matches. */
  #note = (/** @type {MutationRecord[]} */ records) => {
    for (const { target, attributeName, oldValue, addedNodes, removedNodes } of records) {
      if (attributeName && /** @type {Element} */ (target).getAttribute(attributeName) === oldValue) continue;
      this.#isStale = true;
      const changesMatches = attributeName
        ? !['style', 'width', 'height'].includes(attributeName)
        : [target, target.parentNode].some((node) => node?.nodeName === 'STYLE') ||
          [...addedNodes, ...removedNodes].some((node) => node.nodeType === node.ELEMENT_NODE);
      if (changesMatches) this.#cascade.invalidate();
    }
  };

  /** Call when the viewport has changed its size. */
  invalidate() {
    this.sheets.invalidate();
    this.#cascade.invalidate();
    this.#isStale = true;
  }

  /** Undefined for an element that has no box of its own. @param {Element} element */
  boxOf(element) {
    this.#update();
    return this.#boxes.get(element);
  }

  /** Has no entry for an element that is not shown. */
  get styles() {
    this.#update();
    return this.#styles;
  }

  #update() {
    this.#note(this.#mutations.takeRecords());
    for (const [each, { width, height }] of this.#isStale ? [] : this.#naturalSizes) {
      const now = naturalSize(each);
      if (now?.width !== width || now.height !== height) this.#isStale = true;
    }
    if (this.#isStale) this.#layOut();
  }

  #layOut() {
    this.#isStale = false;
    this.#usedPassBefore = false;
    this.#boxes = new Map();
    const canvases = this.fitsCanvas ? [...this.document.querySelectorAll('canvas')] : [];
    const candidates = canvases.filter((canvas) => findSurface(canvas)?.contextType !== '2d');
    this.#fittedCanvas = candidates.length === 1 ? candidates[0] : null;
    for (let pass = 0; pass === 0 || (this.#usedPassBefore && pass < maxPasses); pass++) {
      this.#naturalSizes.clear();
      this.#styles = new Map();
      this.#root = { box: { display: this.#taffy.Display.FlowRoot, size: this.viewport }, children: [] };
      const quirkHeight = this.document.compatMode === 'BackCompat' ? this.viewport.height : null;
      const around = { element: null, style: null, inherited: null, positioned: this.#root, quirkHeight };
      this.#root.children.unshift(...this.#nodesOf(this.document.documentElement, around));
      this.#compute();
    }
  }

  /** The boxes that a DOM node adds to its parent's flow. @param {any} node @param {Surroundings} around @returns {BoxNode[]} */
  #nodesOf(node, around) {
    if (!node) return [];
    if (node.nodeType === node.TEXT_NODE) {
      return node.data.trim() ? [textNode(node.data, around.inherited?.fontSize ?? 16)] : [];
    }
    if (node.nodeType !== node.ELEMENT_NODE) return [];
    const style = new Style(this.#cascade.declarationsFor(node), around.inherited, this.viewport);
    const display = style.get('display') || 'inline';
    if (display === 'none') return [];
    this.#styles.set(node, style);
    if (node.localName === 'br') return [{ box: { size: { width: '100%', height: 0 } }, children: [], isInline: true }];

    const natural = naturalSize(node);
    const position = style.get('position');
    const isOutOfFlow = style.isAbsolute || style.is('float', 'left', 'right');
    const isItem = around.style?.hasItems;
    const isInline = display.startsWith('inline') && !isOutOfFlow && !isItem;
    if (display === 'contents' || (isInline && display === 'inline' && !natural)) {
      return childrenOf(node).flatMap((child) => this.#nodesOf(child, { ...around, inherited: style }));
    }

    if (node === this.#fittedCanvas && style.isFixed('width') && style.isFixed('height')) {
      for (const axis of /** @type {const} */ (['width', 'height'])) {
        for (const prefix of ['', 'min-', 'max-']) style.set(prefix + axis, `${this.viewport[axis]}px`);
      }
    }
    const outer = position === 'fixed' ? this.#root : position === 'absolute' ? around.positioned : null;
    const box = toBoxStyle(this.#taffy, style, around.style, (axis) => this.#percentBase(outer ?? around, axis));
    if (around.quirkHeight !== null && !outer && !isItem && `${box.size.height}`.endsWith('%')) {
      box.size.height = (around.quirkHeight * parseFloat(box.size.height)) / 100;
    }
    /** @type {BoxNode} */
    const result = { box, children: [], element: node, isInline };
    if (natural) {
      this.#keepFromStretching(box, natural, outer ? null : around.style);
      result.measure = measureReplaced(natural, box);
      result.isCompressible = `${box.size.width} ${box.maxSize.width}`.includes('%');
      if (node.localName === 'img' || findSurface(node)?.canvas !== node) this.#naturalSizes.set(node, natural);
    } else {
      this.#fill(result, style, around);
    }
    if (result.isCompressible && box.minSize.width === 'auto') box.minSize.width = 0;

    // The engine places an absolute box in its parent. One that only sits where it would have been can stay there.
    const isAnchored = [...sides, 'width', 'height'].some((name) => !['', 'auto'].includes(style.get(name)));
    if (!outer || !isAnchored) return [result];
    outer.children.push(result);
    return [];
  }

  /**
   * Only flex layout stretches a canvas or an image unasked.
   * @param {Record<string, any>} box @param {Size} natural @param {Style | null} parent Null for an absolute box.
   */
  #keepFromStretching(box, natural, parent) {
    Object.assign(box, { itemIsReplaced: true, itemIsTable: true });
    if (parent?.innerDisplay === 'grid') {
      if (!parent.get('justify-items')) box.justifySelf ??= this.#taffy.AlignSelf.Start;
      if (!parent.get('align-items')) box.alignSelf ??= this.#taffy.AlignSelf.Start;
    }
    const isBetweenInsets = ['left', 'right'].every((side) => box.inset[side] !== 'auto');
    if (!parent && isBetweenInsets && box.size.width === 'auto' && box.size.height === 'auto') box.size = natural;
  }

  /** @param {{ element?: Element | null }} container @param {'width' | 'height'} axis */
  #percentBase({ element }, axis) {
    if (!element) return this.viewport[axis];
    this.#usedPassBefore = true;
    const box = this.#boxes.get(element);
    return box ? contentBox(box)[axis] : 0;
  }

  /** @param {BoxNode} node @param {Style} style @param {Surroundings} around */
  #fill(node, style, around) {
    const { box, element = null } = node;
    const isPositioned = style.isPositioned || !['', 'none'].includes(style.get('transform'));
    const margins = element === this.document.body ? Number(box.margin.top) + Number(box.margin.bottom) || 0 : 0;
    const passedOn = around.quirkHeight !== null && box.size.height === 'auto' && !isPositioned;
    /** @type {Surroundings} */
    const inside = {
      element,
      style,
      inherited: style,
      positioned: isPositioned ? node : around.positioned,
      quirkHeight: passedOn ? Number(around.quirkHeight) - margins : null,
    };
    const children = childrenOf(element).flatMap((child) => this.#nodesOf(child, inside));
    node.isCompressible = children.some((child) => child.isCompressible);
    node.children.unshift(...(style.hasItems ? children : this.#formLines(children, style)));
  }

  /** Gathers each run of inline boxes in a box of its own. @param {BoxNode[]} children @param {Style} style */
  #formLines(children, style) {
    const { AlignContent, AlignItems, Display, FlexWrap, JustifyContent } = this.#taffy;
    const alignments = { center: JustifyContent.Center, right: JustifyContent.End, end: JustifyContent.End };
    /** @type {BoxNode[]} */
    const blocks = [];
    /** @type {BoxNode | null} */
    let lines = null;
    for (const child of children) {
      if (!child.isInline) {
        lines = null;
        blocks.push(child);
        continue;
      }
      if (!lines) {
        const justifyContent = alignments[/** @type {'end'} */ (style.inherited('text-align'))] ?? JustifyContent.Start;
        const box = { display: Display.Flex, flexWrap: FlexWrap.Wrap, alignContent: AlignContent.Start };
        blocks.push((lines = { box: { ...box, alignItems: AlignItems.End, justifyContent }, children: [] }));
      }
      if (child.element) Object.assign(child.box, { flexGrow: 0, flexBasis: 'auto', flexShrink: 0 });
      if (child.element && !child.measure && child.box.size.width === 'auto') child.box.flexShrink = 1;
      // Percentages refer to the real parent, so this box has to be as high.
      if (`${child.box.size?.height}`.endsWith('%')) lines.box.height = '100%';
      lines.children.push(child);
    }
    return blocks;
  }

  #compute() {
    const tree = new this.#taffy.TaffyTree();
    tree.disableRounding();
    /** @param {BoxNode} node @returns {bigint} */
    const add = (node) => {
      const style = new this.#taffy.Style(node.box);
      const { measure, children } = node;
      const id = measure ? tree.newLeafWithContext(style, measure) : tree.newWithChildren(style, children.map(add));
      style.free();
      return (node.id = id);
    };
    /** @param {BoxNode} node @param {number} left @param {number} top */
    const collect = (node, left, top) => {
      const layout = tree.getLayout(node.id);
      const { width, height, border, padding } = layout;
      const [x, y] = [left + layout.x, top + layout.y];
      layout.free();
      if (node.element) this.#boxes.set(node.element, { x, y, width, height, border, padding });
      for (const child of node.children) collect(child, x, y);
    };
    /** @type {(known: Partial<Size>, available: any, id: bigint, measure: BoxNode['measure'], style: any) => Size} */
    const measureLeaf = (known, available, _id, measure, style) => {
      style.free();
      return measure?.(known, available) ?? { width: 0, height: 0 };
    };
    tree.computeLayoutWithMeasure(add(this.#root), this.viewport, measureLeaf);
    collect(this.#root, 0, 0);
    tree.free();
  }
}

module.exports = { Layout, childrenOf };
