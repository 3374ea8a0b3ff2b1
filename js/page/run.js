'use strict';
// Runs a page, frame by frame, in virtual time. It takes over the process: open one, and end the process after.
//
// Time moves on only when the page is idle. An exception in the page is an uncaught exception or an unhandled
// rejection of the process.

const { create } = require('../index.js');
const frames = require('../web/canvas/frames.js');
const { InputDevice } = require('../web/dom/input.js');
const { Activity } = require('./activity.js');
const { Clicks } = require('./clicks.js');
const { defineMetrics, elementAt } = require('./css/geometry.js');
const { Layout } = require('./css/layout.js');
const { defineInnerText, renderedText } = require('./css/rendered-text.js');
const { isKnownSelector } = require('./css/selectors.js');
const { DocumentLoader } = require('./document-loader.js');
const { defineFonts } = require('./dom/fonts.js');
const { defineSvgGeometry } = require('./dom/svg-geometry.js');
const { Site } = require('./network/site.js');
const { chooseSurfaces, describeLeftOut, takePicture } = require('./picture.js');
const { defineObservers } = require('../web/dom/observers.js');
const { defineScreen } = require('../web/dom/screen.js');
const { createWindow } = require('./realm/window.js');
const { readSource } = require('./source.js');
const { Clock } = require('./time/clock.js');
const { takeOverFrames } = require('./time/idle.js');

/** @import { Surface } from '../web/canvas/surface.js' */
/** @import { Size } from '../web/dom/css/lengths.js' */
/** @import { Page } from './realm/realm.js' */
/** @import { Source } from './source.js' */
/**
 * @typedef {object} RunOptions
 * @property {URL} url
 * @property {Size} viewport
 * @property {boolean} fitsCanvas
 * @property {string} [selector] Of the canvases to picture.
 * @property {string[]} clicks Selectors, in order.
 * @property {boolean} wantsText Whether the document's text is a result, so that a page need not use the GPU.
 * @property {boolean} allowNet
 * @property {import('../index.js').Options} gpuOptions
 * @property {(message: string) => void} warn
 */

/** How long a page may go without a first picture, in virtual milliseconds. */
const timeLimit = 30_000;
/** At the time limit, a page that has submitted nothing for this long has finished computing. */
const quietPeriod = 5000;

class PageRun {
  /** The canvases of the last picture. @type {Surface[]} */
  surfaces = [];
  #options;
  #page;
  #activity;
  #settle;
  #scripts;
  #runScript;
  #loader;
  #clicks;
  #notifyObservers;
  #notifyResize;

  /**
   * @param {RunOptions} options
   * @param {{ page: Page, source: Source, layout: Layout, settle: () => Promise<boolean> } & Awaited<ReturnType<typeof createWindow>>} parts
   */
  constructor(options, { page, source, layout, settle, dom, scripts }) {
    const { window } = dom;
    this.#options = options;
    this.#page = page;
    this.#activity = page.activity;
    this.#settle = settle;
    this.#scripts = scripts;
    this.#runScript = source.runScript;
    this.#loader = new DocumentLoader(dom, scripts, page, source.encoding);
    this.layout = layout;
    this.input = new InputDevice(window, (x, y) => elementAt(layout, x, y) ?? window.document.documentElement);
    this.#clicks = new Clicks(window, layout, this.input, options.clicks);
    this.#notifyObservers = defineObservers(window, layout);
    this.#notifyResize = defineScreen(window, layout.viewport);
    defineMetrics(window, layout);
    defineInnerText(window, layout);
    defineSvgGeometry(window, layout);
    defineFonts(window, page, layout);
    for (const selector of [...options.clicks, options.selector ?? '*']) {
      if (!isKnownSelector(window.document, selector)) throw new Error(`'${selector}' is not a valid CSS selector.`);
    }
  }

  /** No script runs until the first frame is asked for. @param {RunOptions} options */
  static async open(options) {
    const { url, fitsCanvas, allowNet, warn } = options;
    const viewport = { ...options.viewport };
    const settle = takeOverFrames();
    const clock = new Clock();
    const site = new Site(url, { allowNet, warn });
    const source = await readSource(url, site, viewport);
    const page = {
      clock,
      site,
      warn,
      gpu: create({ ...options.gpuOptions, onWarning: warn }),
      activity: new Activity(clock),
    };
    const { dom, scripts } = await createWindow(source, page);
    const readSheet = (/** @type {URL} */ sheet) => site.readSheet(sheet, source.encoding);
    const layout = await Layout.create(dom.window, { viewport, fitsCanvas, readSheet });
    return new PageRun(options, { page, source, layout, settle, dom, scripts });
  }

  /** @param {number} time @returns {Promise<boolean>} Whether the page then has nothing left to run. */
  async #runFrame(time) {
    const { clock } = this.#page;
    // In a browser, frames go by while a page loads, so its observers have reported before it first draws.
    if (this.surfaces.length === 0) this.#notifyObservers();
    while (clock.runNext(time)) await this.#settle();
    clock.advanceTo(time);
    await frames.runCallbacks(time);
    await this.#settle();
    this.#notifyObservers();
    const hasSettled = await this.#settle();
    frames.present();
    const drawn = chooseSurfaces(this.#activity.surfaces, this.layout, this.#options.selector);
    if (drawn.length > 0) this.surfaces = drawn;
    return hasSettled && !clock.hasTimers && !frames.hasCallbacks();
  }

  /**
   * Yields after each frame, from the first that has a picture and follows the last click. For a page that only
   * computes it yields nothing, and returns when the work is done.
   * @param {object} options
   * @param {(now: number) => number} options.nextTime Gives the time of each frame.
   * @param {boolean} [options.waitsForInput] Also yields while a canvas has a context and no picture yet.
   * @returns {AsyncGenerator<void, void>}
   */
  async *frames({ nextTime, waitsForInput = false }) {
    const { clock } = this.#page;
    void this.#loader.load(this.#runScript);
    await this.#settle();
    for (;;) {
      const time = nextTime(clock.now);
      const isIdle = await this.#runFrame(time);
      if (this.#clicks.clickNext()) {
        await this.#settle();
      } else if (this.#clicks.areDone && (waitsForInput ? this.#activity : this).surfaces.length > 0) {
        yield;
      } else if (isIdle || time >= timeLimit) {
        await this.#finishGpuWork();
        await this.#requireFinishedComputing(isIdle);
        return;
      }
    }
  }

  async #finishGpuWork() {
    await this.#activity.finishGpuWork();
    await this.#settle();
  }

  /** Whether the page has used the GPU, or is wanted for its text, and has taken no step towards a picture. */
  get onlyComputes() {
    const { selector, wantsText } = this.#options;
    // A script is given a canvas without asking.
    const hasCanvas = !this.#runScript && this.layout.document.querySelector('canvas') !== null;
    return !selector && (this.#activity.usedGpu || wantsText) && !this.#activity.meantToDraw(hasCanvas);
  }

  /** @param {boolean} isIdle False at the time limit. */
  async #requireFinishedComputing(isIdle) {
    if (!this.#clicks.areDone) throw new Error(this.#clicks.whyNotDone());
    const problem = this.onlyComputes ? this.#whyUnfinished(isIdle) : this.#whyNotDrawn(isIdle);
    if (problem) throw new Error(problem + this.clickSuggestion());
    // A page that finds no adapter often says so in its document, and ends as if it had succeeded.
    if (this.#activity.usedGpu && !this.#activity.hasDevice && !(await this.#page.gpu.requestAdapter())) {
      throw new Error('The page did no work, because there is no adapter.');
    }
  }

  /** @param {boolean} isIdle */
  #whyUnfinished(isIdle) {
    if (!isIdle && (this.#activity.lastSubmit ?? 0) > timeLimit - quietPeriod) {
      return `The page never drew, and was still computing after ${timeLimit / 1000} seconds of its time.`;
    }
    return this.#scripts.hasUnfinishedModule ? 'The page never drew, and a top-level await never ended.' : null;
  }

  /** @param {boolean} isIdle */
  #whyNotDrawn(isIdle) {
    const { selector } = this.#options;
    const when = isIdle ? ', and has nothing left to run' : ` in ${timeLimit / 1000} seconds of its time`;
    const why = selector ? `No canvas that matches '${selector}' has a picture.` : this.#activity.whyNoPicture();
    return `The page never drew${when}. ${why}`;
  }

  clickSuggestion() {
    return this.#options.clicks.length === 0 ? this.#clicks.suggestion() : '';
  }

  /** The picture of the frame that was yielded last. */
  async picture() {
    const picture = takePicture(this.surfaces, this.layout);
    await this.#finishGpuWork();
    return picture;
  }

  /** Warns of the canvases that the page shows and the picture does not. */
  warnOfLeftOut() {
    if (this.#options.selector) return;
    for (const message of describeLeftOut(this.#activity.surfaces, this.surfaces, this.layout))
      this.#page.warn(message);
  }

  /** What the document shows as text. */
  text() {
    return renderedText(this.layout.document.documentElement, this.layout).trimEnd();
  }

  /** @param {Size} size */
  resize({ width, height }) {
    Object.assign(this.layout.viewport, { width, height });
    this.layout.invalidate();
    this.#notifyResize();
  }
}

module.exports = { PageRun };
