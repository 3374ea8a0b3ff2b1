'use strict';
// The boxes of elements, in CSS pixels from the window's top left corner.

/** @import { Rectangle } from '../image/pixels.js' */
/** @typedef {{ top: number, right: number, bottom: number, left: number }} Edges */
/** A border box. @typedef {Rectangle & { border: Edges, padding: Edges }} Box */
/** Whatever knows where elements are. @typedef {{ viewport: { width: number, height: number }, boxOf(element: Element): Box | undefined }} Geometry */

const noEdges = { top: 0, right: 0, bottom: 0, left: 0 };
/** @type {Box} */
const noBox = { x: 0, y: 0, width: 0, height: 0, border: noEdges, padding: noEdges };

/** @param {Box} box */
function contentBox({ x, y, width, height, border, padding }) {
  return {
    x: x + border.left + padding.left,
    y: y + border.top + padding.top,
    width: width - border.left - border.right - padding.left - padding.right,
    height: height - border.top - border.bottom - padding.top - padding.bottom,
  };
}

/** Null when they do not even touch. @param {Rectangle} a @param {Rectangle} b */
function intersect(a, b) {
  const [x, y] = [Math.max(a.x, b.x), Math.max(a.y, b.y)];
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return width >= 0 && height >= 0 ? { x, y, width, height } : null;
}

/** @param {any} window @param {Rectangle} rectangle */
const toDomRect = (window, { x, y, width, height }) => new window.DOMRect(x, y, width, height);

module.exports = { contentBox, intersect, noBox, toDomRect };
