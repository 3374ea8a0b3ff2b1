'use strict';
// Runs a page, frame by frame, in virtual time. It takes over the process: call it once, and end the process after.
//
// Time moves on only when the page is idle. An exception in the page is an uncaught exception or an unhandled
// rejection of the process.

const { observers } = require('../api/hooks.js');
const { create } = require('../index.js');
const frames = require('../web/canvas/frames.js');
const { onContextRequest } = require('../web/canvas/surface.js');
const { Clock } = require('./time/clock.js');
const { DocumentLoader } = require('./document-loader.js');
const { defineMetrics } = require('./css/geometry.js');
const { takeOverFrames } = require('./time/idle.js');
const { Layout } = require('./css/layout.js');
const { defineObservers } = require('./realm/observers.js');
const { chooseSurfaces, takePicture } = require('./picture.js');
const { Site } = require('./network/site.js');
const { readSource } = require('./source.js');
const { openWindow } = require('./realm/window.js');

/** @import { Pixels } from '../web/image/pixels.js' */
/** @import { Surface } from '../web/canvas/surface.js' */

/** How long a page may go without a first picture, in virtual seconds. */
const patience = 30;

/**
 * Makes failures of the GPU end the run. They are worded as their warnings are, so that each is said once.
 * @returns {() => Promise<unknown>} Waits until all of them are known.
 */
function watchDevices() {
  /** @type {GPUDevice[]} */
  const devices = [];
  observers.uncapturedError.add((error) => {
    void Promise.reject(new Error(`Uncaptured ${error.constructor.name}: ${error.message}`));
  });
  observers.deviceCreated.add((device) => {
    devices.push(device);
    void device.lost.then(({ reason, message }) => {
      if (reason !== 'destroyed') throw new Error(`A device was lost. ${message}`);
    });
  });
  return () => Promise.all(devices.map((device) => device.queue.onSubmittedWorkDone()));
}

/** @param {Set<string>} contextTypes Those that the page asked for. @param {string | undefined} selector */
function whyNoPicture(contextTypes, selector) {
  if (selector) return `No canvas that matches '${selector}' has a picture.`;
  if (contextTypes.has('webgpu')) return 'It did not call getCurrentTexture(), or resized the canvas afterwards.';
  if ([...contextTypes].some((type) => type.includes('webgl'))) return 'It asked for WebGL, which is not offered.';
  return "It did not call getContext('webgpu').";
}

/**
 * Yields once for each frame, from the first that has a picture.
 * @param {object} options
 * @param {URL} options.url
 * @param {import('./css/media-queries.js').Size} options.viewport
 * @param {boolean} options.fitsCanvas
 * @param {string} [options.selector] Of the canvases to picture.
 * @param {(message: string) => void} options.warn
 * @returns {AsyncGenerator<() => Promise<Pixels>, void>} Each value takes the picture of its frame.
 */
async function* runPage({ url, viewport, fitsCanvas, selector, warn }) {
  const settle = takeOverFrames();
  const finishGpuWork = watchDevices();
  /** @type {Surface[]} */
  const surfaces = [];
  /** @type {Set<string>} */
  const contextTypes = new Set();
  onContextRequest((surface, type) => {
    contextTypes.add(type);
    // Scratch 2D canvases can be many, and are never the picture.
    if (surface.backing && (surface.element || type === 'webgpu')) surfaces.push(surface);
  });

  const source = readSource(url, viewport);
  const clock = new Clock();
  const page = { clock, gpu: create({ onWarning: warn }), site: new Site(url, warn), warn };
  const { dom, scripts } = await openWindow({ html: source.html, url, viewport }, page);
  const readSheet = (/** @type {URL} */ sheet) => page.site.readSheet(sheet, source.encoding);
  const layout = await Layout.create(dom.window, { viewport, fitsCanvas, readSheet });
  defineMetrics(dom.window, layout);
  const notifyObservers = defineObservers(dom.window, layout);

  const { runScript } = source;
  void new DocumentLoader(dom, scripts, page, source.encoding).load(runScript && (() => runScript(scripts)));
  await settle();

  /** @type {Surface[]} */
  let chosen = [];
  for (let tick = 1; ; tick = Math.max(tick + 1, Math.ceil(clock.now / frames.framePeriod))) {
    const time = tick * frames.framePeriod;
    // In a browser, frames go by while a page loads, so its observers have reported before it first draws.
    if (chosen.length === 0) notifyObservers();
    while (clock.runNext(time)) await settle();
    clock.advanceTo(time);
    await frames.runCallbacks(time);
    await settle();
    notifyObservers();
    const hasSettled = await settle();
    frames.present();

    const drawn = chooseSurfaces(surfaces, layout, selector);
    if (drawn.length > 0) chosen = drawn;
    if (chosen.length > 0) {
      yield async () => {
        const picture = takePicture(chosen, layout);
        await finishGpuWork();
        await settle();
        return picture;
      };
      continue;
    }
    const isIdle = hasSettled && !clock.hasTimers && !frames.hasCallbacks();
    if (isIdle || time >= patience * 1000) {
      await finishGpuWork();
      await settle();
      const when = isIdle ? ', and has nothing left to run' : ` in ${patience} seconds of its time`;
      throw new Error(`The page never drew${when}. ${whyNoPicture(contextTypes, selector)}`);
    }
  }
}

module.exports = { runPage };
