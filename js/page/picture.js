'use strict';
// Which of a page's canvases make its picture, and the picture itself.

const { isLost } = require('../api/internals.js');
const { WebGpuBacking } = require('../web/canvas/webgpu-backing.js');
const { contentBox, intersect } = require('../web/dom/boxes.js');
const { ancestry } = require('../web/dom/input.js');
const { blank, convert, resize } = require('../web/image/pixels.js');
const { findSurface } = require('../web/canvas/surface.js');
const { selectorOf } = require('./css/selectors.js');

/** @import { Pixels } from '../web/image/pixels.js' */
/** @import { Surface } from '../web/canvas/surface.js' */
/** @import { Layout } from './css/layout.js' */

/** @param {Surface} surface */
const isDrawn = (surface) => surface.backing?.hasPicture() ?? false;
/** @param {Surface} surface */
const isWebGpu = (surface) => surface.contextType === 'webgpu';
/** @param {Surface} a @param {Surface} b */
const largestFirst = (a, b) => b.width * b.height - a.width * a.height;

/**
 * The WebGPU canvases of the document. Where it has none, its other canvases, since a page may draw off screen and
 * copy; but a WebGPU canvas outside the document wins over smaller ones, such as a frame-rate meter.
 * @param {Surface[]} surfaces Those that have a context.
 * @param {Layout} layout @param {string | undefined} selector
 * @returns {Surface[]} None until the page has drawn.
 */
function chooseSurfaces(surfaces, layout, selector) {
  if (selector)
    return [...layout.document.querySelectorAll(selector)].flatMap((each) => findSurface(each) ?? []).filter(isDrawn);
  const inDocument = surfaces.filter((surface) => surface.element?.isConnected);
  if (inDocument.some(isWebGpu)) return inDocument.filter(isWebGpu).filter(isDrawn);
  const outside = surfaces.filter(isWebGpu);
  if (outside.length > 0 && !outside.some((surface) => /** @type {WebGpuBacking} */ (surface.backing).wasDrawn))
    return [];
  const [largest, ...others] = [...inDocument, ...outside].sort(largestFirst).filter(isDrawn);
  if (!largest || isWebGpu(largest)) return largest ? [largest] : [];
  const isMeter = (/** @type {Surface} */ { element }) =>
    element && ancestry(element).some((each) => layout.styles.get(each)?.is('position', 'fixed'));
  return [largest, ...others.filter((surface) => !isWebGpu(surface) && !isMeter(surface))];
}

/** @param {Surface} surface */
function read(surface) {
  const device = surface.backing instanceof WebGpuBacking && surface.backing.configuration?.device;
  if (device && isLost(device))
    throw new Error('The page destroyed its device, and with it the picture on its canvas.');
  return surface.read();
}

/** Source-over, on premultiplied bytes. @param {Pixels} target @param {Pixels} source @param {number} x @param {number} y */
function paint(target, source, x, y) {
  const area = intersect({ ...source, x, y }, { ...target, x: 0, y: 0 });
  for (let row = area?.y ?? 0; area && row < area.y + area.height; row++) {
    for (let column = area.x; column < area.x + area.width; column++) {
      const from = ((row - y) * source.width + column - x) * 4;
      const to = (row * target.width + column) * 4;
      const showing = 1 - source.data[from + 3] / 255;
      for (let i = 0; i < 4; i++) target.data[to + i] = source.data[from + i] + target.data[to + i] * showing;
    }
  }
}

/** Those that have a box, and where it is. @param {Surface[]} surfaces @param {Layout} layout */
function placesOf(surfaces, layout) {
  return surfaces.flatMap((surface) => {
    const { element } = surface;
    const box = element && layout.boxOf(element);
    return box && box.width >= 1 && box.height >= 1 ? [{ surface, element, ...contentBox(box) }] : [];
  });
}

/** @param {Surface[]} all @param {Surface[]} chosen @param {Layout} layout @returns {string[]} Warnings. */
function describeLeftOut(all, chosen, layout) {
  const pictured = placesOf(chosen, layout);
  const { width, height } = layout.viewport;
  const outside = pictured.filter(
    (place) => place.x >= width || place.y >= height || place.x <= -place.width || place.y <= -place.height,
  );
  const others = placesOf(
    all.filter((surface) => !chosen.includes(surface)),
    layout,
  ).filter(({ surface }) => isDrawn(surface));
  /** @param {typeof pictured} places @param {string} advice */
  function describe(places, advice) {
    if (places.length === 0) return [];
    const more = places.length > 1 ? ` and ${places.length - 1} more are` : ' is';
    return [`The canvas "${selectorOf(places[0].element)}"${more} left out of the picture${advice}`];
  }
  return [
    ...describe(others, '. To picture every canvas, add --canvas canvas.'),
    ...describe(
      pictured.length > 1 ? outside : [],
      `, which ends at the edge of the window. Give a --size above ${width}x${height}.`,
    ),
  ];
}

/**
 * One canvas gives its own bitmap. Several give the window, with each where the layout puts it.
 * @param {Surface[]} surfaces @param {Layout} layout
 */
function takePicture(surfaces, layout) {
  const shown = placesOf(surfaces, layout);
  if (shown.length < 2) return read(shown[0]?.surface ?? surfaces[0]);

  const picture = blank(layout.viewport.width, layout.viewport.height);
  shown.sort(({ element: a }, { element: b }) =>
    a.compareDocumentPosition(b) & a.DOCUMENT_POSITION_FOLLOWING ? -1 : 1,
  );
  for (const { surface, ...place } of shown) {
    if (!intersect(place, { ...picture, x: 0, y: 0 })) continue;
    const pixels = convert(read(surface), { premultiplied: true, colorSpace: 'srgb', bytes: true });
    const [x, y, width, height] = [place.x, place.y, place.width, place.height].map(Math.round);
    paint(picture, resize(pixels, width, height), x, y);
  }
  return picture;
}

module.exports = { chooseSurfaces, describeLeftOut, takePicture };
