'use strict';
// The geometry of SVG elements, which widgets and charts ask for. It comes from attributes alone, not from CSS.

const { skia } = require('../../web/canvas/skia.js');
const { contentBox, noBox, toDomRect } = require('../../web/dom/boxes.js');
const { initialBases, lineHeight, toPixels } = require('../../web/dom/css/lengths.js');
const { parseValue } = require('../../web/dom/css/syntax.js');
const { load } = require('../../web/optional.js');
const { addMembers, defineValues } = require('../../web/webidl.js');

/** @import { Layout } from '../css/layout.js' */
/** @typedef {(name: string) => number} Lengths */

const horizontalLengths = ['cx', 'r', 'rx', 'width', 'x', 'x1', 'x2'];
const verticalLengths = ['cy', 'height', 'ry', 'y', 'y1', 'y2'];
const containers = ['a', 'g', 'svg', 'switch', 'symbol'];

/** @param {number} x @param {number} y @param {number} rx @param {number} ry */
const ellipse = (x, y, rx, ry) => `M${x + rx} ${y}A${rx} ${ry} 0 0 1 ${x - rx} ${y}A${rx} ${ry} 0 0 1 ${x + rx} ${y}`;
/** @param {Lengths} of */
const rectangle = (of) => `M${of('x')} ${of('y')}h${of('width')}v${of('height')}h${-of('width')}z`;

/** The outline of each shape, as path data. @type {Record<string, (of: Lengths, element: Element) => string>} */
const outlines = {
  circle: (of) => ellipse(of('cx'), of('cy'), of('r'), of('r')),
  ellipse: (of) => ellipse(of('cx'), of('cy'), of('rx'), of('ry')),
  foreignObject: rectangle,
  image: rectangle,
  line: (of) => `M${of('x1')} ${of('y1')}L${of('x2')} ${of('y2')}`,
  path: (_, element) => element.getAttribute('d') || 'M0 0',
  polygon: (_, element) => `M${element.getAttribute('points') || '0 0'}z`,
  polyline: (_, element) => `M${element.getAttribute('points') || '0 0'}`,
  rect: rectangle,
};

/** Each function of the `transform` attribute. @type {Record<string, (matrix: any, ...numbers: number[]) => any>} */
const transforms = {
  matrix: (matrix, ...numbers) => (numbers.length === 6 ? matrix.multiply(new (skia().DOMMatrix)(numbers)) : matrix),
  rotate: (matrix, angle, x = 0, y = 0) => matrix.translate(x, y).rotate(angle).translate(-x, -y),
  scale: (matrix, x, y = x) => matrix.scale(x, y),
  skewX: (matrix, angle) => matrix.skewX(angle),
  skewY: (matrix, angle) => matrix.skewY(angle),
  translate: (matrix, x, y = 0) => matrix.translate(x, y),
};

/** @param {Element} element */
function ownTransform(element) {
  let matrix = new (skia().DOMMatrix)();
  for (const { name, children = [] } of parseValue(element.getAttribute('transform') ?? '')) {
    const numbers = children
      .filter((/** @type {any} */ { type }) => type === 'Number')
      .map((/** @type {any} */ { value }) => Number(value));
    if (Object.hasOwn(transforms, name)) matrix = transforms[name](matrix, ...numbers);
  }
  return matrix;
}

class SvgGeometry {
  /** @param {Layout} layout */
  constructor(layout) {
    this.layout = layout;
  }

  /** Where an `<svg>` lies, in the window or in the one around it. @param {any} svg */
  #viewportOf(svg) {
    if (!svg.ownerSVGElement) return contentBox(this.layout.boxOf(svg) ?? noBox);
    const whole = this.#userSpaceOf(svg.ownerSVGElement);
    const [x, y, width, height] = ['x', 'y', 'width', 'height'].map((name) => this.lengthOf(svg, name));
    return { x, y, width: width || whole.width, height: height || whole.height };
  }

  /** @param {any} svg @returns {{ width: number, height: number }} */
  #userSpaceOf(svg) {
    const viewBox = svg?.viewBox.baseVal;
    return viewBox?.width > 0 && viewBox.height > 0 ? viewBox : svg ? this.#viewportOf(svg) : this.layout.viewport;
  }

  /** @param {any} element @param {string} name @returns {number} */
  lengthOf(element, name) {
    const [node] = parseValue(element.getAttribute(name) ?? '');
    if (!node || node.type === 'Number') return Number(node?.value ?? 0);
    const whole = () => this.#userSpaceOf(element.ownerSVGElement)[verticalLengths.includes(name) ? 'height' : 'width'];
    return toPixels(node, initialBases(this.layout.viewport), whole) ?? 0;
  }

  /** @param {Element} element */
  outlineOf(element) {
    return outlines[element.localName]?.((name) => this.lengthOf(element, name), element) ?? 'M0 0';
  }

  /** From an element's own coordinates to those of its parent. @param {any} element */
  #transformOf(element) {
    if (element.localName !== 'svg') return ownTransform(element);
    const { x, y, width, height } = this.#viewportOf(element);
    const placed = new (skia().DOMMatrix)().translate(x, y);
    const viewBox = element.viewBox.baseVal;
    if (!(viewBox?.width > 0 && viewBox.height > 0)) return placed;
    const fit = element.getAttribute('preserveAspectRatio') ?? '';
    const stretch = [width / viewBox.width, height / viewBox.height];
    const even = (fit.includes('slice') ? Math.max : Math.min)(...stretch);
    const [across, down] = fit.includes('none') ? stretch : [even, even];
    const share = (/** @type {string} */ axis) =>
      fit.includes(`${axis}Min`) ? 0 : fit.includes(`${axis}Max`) ? 1 : 0.5;
    return placed
      .translate((width - viewBox.width * across) * share('x'), (height - viewBox.height * down) * share('Y'))
      .scale(across, down)
      .translate(-viewBox.x, -viewBox.y);
  }

  /** @param {any} element @returns {any} */
  toWindow(element) {
    const own = this.#transformOf(element);
    return element.ownerSVGElement ? this.toWindow(element.parentNode).multiply(own) : own;
  }

  /** To the corner of the nearest `<svg>`. @param {any} element */
  toViewport(element) {
    const svg = element.ownerSVGElement ?? element;
    const { x, y } = this.#viewportOf(svg);
    const outside = svg.ownerSVGElement ? this.toWindow(svg.parentNode) : new (skia().DOMMatrix)();
    return outside.translate(x, y).inverse().multiply(this.toWindow(element));
  }

  /** @param {Element} element */
  measureText(element) {
    const context = skia().createCanvas(1, 1).getContext('2d');
    const size = this.lengthOf(element.closest('[font-size]') ?? element, 'font-size') || 16;
    context.font = `${size}px sans-serif`;
    return { size, width: context.measureText(element.textContent?.trim() ?? '').width };
  }

  /** @param {Element} element @param {Element[]} path The elements around it, so that a `<use>` of one ends. @returns {any} */
  #shapeOf(element, path = []) {
    const { Path2D } = skia();
    const shape = new Path2D(Object.hasOwn(outlines, element.localName) ? this.outlineOf(element) : undefined);
    const [x, y] = [this.lengthOf(element, 'x'), this.lengthOf(element, 'y')];
    if (element.localName === 'text') {
      const { size, width } = this.measureText(element);
      const anchor = ['start', 'middle', 'end'].indexOf(
        element.closest('[text-anchor]')?.getAttribute('text-anchor') ?? 'start',
      );
      shape.rect(x - (width * Math.max(anchor, 0)) / 2, y - 0.9 * size, width, lineHeight * size);
    }
    const id =
      element.localName === 'use' && (element.getAttribute('href') ?? element.getAttribute('xlink:href'))?.slice(1);
    const used = id && element.ownerDocument.getElementById(id);
    for (const child of used ? [used] : containers.includes(element.localName) ? element.children : []) {
      if (path.includes(child) || child.getAttribute('display') === 'none' || (!used && child.localName === 'symbol'))
        continue;
      const offset = new (skia().DOMMatrix)().translate(used ? x : 0, used ? y : 0);
      shape.addPath(this.#shapeOf(child, [...path, element]), offset.multiply(this.#transformOf(child)));
    }
    return shape;
  }

  /** @param {Element} element @param {any} [transform] */
  boundsOf(element, transform) {
    const shape = new (skia().Path2D)();
    shape.addPath(this.#shapeOf(element), transform);
    const [left, top, right, bottom] = shape.computeTightBounds();
    return { x: left, y: top, width: right - left, height: bottom - top };
  }
}

/** The DOM library makes every shape a plain SVGElement, so that is where the members go. @param {any} window @param {Layout} layout */
function defineSvgGeometry(window, layout) {
  const geometry = new SvgGeometry(layout);
  const { prototype } = window.SVGElement;
  /** @param {Element} element */
  const measure = (element) => new (load('svg-path-properties').svgPathProperties)(geometry.outlineOf(element));
  addMembers(prototype, {
    getBBox() {
      return toDomRect(window, geometry.boundsOf(this));
    },
    getBoundingClientRect() {
      return toDomRect(
        window,
        this.ownerSVGElement ? geometry.boundsOf(this, geometry.toWindow(this)) : (layout.boxOf(this) ?? noBox),
      );
    },
    getCTM() {
      return geometry.toViewport(this);
    },
    getScreenCTM() {
      return geometry.toWindow(this);
    },
    getComputedTextLength() {
      return geometry.measureText(this).width;
    },
    getTotalLength() {
      return measure(this).getTotalLength();
    },
    /** @param {number} distance */
    getPointAtLength(distance) {
      const { x, y } = measure(this).getPointAtLength(distance);
      return new window.DOMPoint(x, y);
    },
  });
  addMembers(window.SVGSVGElement.prototype, {
    createSVGMatrix: () => new window.DOMMatrix(),
    createSVGPoint: () => new window.DOMPoint(),
  });
  for (const name of [...horizontalLengths, ...verticalLengths]) {
    addMembers(prototype, {
      get [name]() {
        const element = this;
        const length = {
          get value() {
            return geometry.lengthOf(element, name);
          },
          set value(value) {
            element.setAttribute(name, value);
          },
        };
        return { baseVal: length, animVal: length };
      },
      // Libraries keep values of their own under these names.
      set [name](/** @type {unknown} */ value) {
        defineValues(this, { [name]: value });
      },
    });
  }
}

module.exports = { defineSvgGeometry };
