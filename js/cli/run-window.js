'use strict';
// `navigator-gpu run --window`: shows a page's picture in a window, in real time, and gives the page the window's input.

const { setTimeout: sleep } = require('node:timers/promises');
const { takePicture } = require('../page/picture.js');
const { contentBox } = require('../web/dom/boxes.js');
const { DesktopWindow } = require('../web/window/desktop-window.js');
const { Presenter } = require('../web/window/presenter.js');
const { WindowInput } = require('../web/window/window-input.js');

/** @import { PageRun } from '../page/run.js' */
/** @import { Rectangle } from '../web/image/pixels.js' */

/** After a stall, such as a suspended process, the page's timers need not catch up on all of it. In milliseconds. */
const maxStep = 1000;

/** The largest area of that shape in the middle of the window. @param {Rectangle} shape @param {DesktopWindow} window */
function fit(shape, window) {
  const scale = Math.min(window.width / shape.width, window.height / shape.height);
  const [width, height] = [shape.width, shape.height].map((side) => Math.max(Math.round(side * scale), 1));
  return { x: (window.width - width) >> 1, y: (window.height - height) >> 1, width, height };
}

/** What the window shows: `part` of the page in its `area`. One canvas is shown alone. @param {PageRun} page @param {DesktopWindow} window */
function viewOf({ surfaces, layout }, window) {
  const whole = { x: 0, y: 0, width: window.width, height: window.height };
  if (surfaces.length !== 1 || surfaces[0].isEmpty) return { part: whole, area: whole };
  const [{ element, width, height }] = surfaces;
  const box = element && layout.boxOf(element);
  const content = box && contentBox(box);
  const part = content && content.width >= 1 && content.height >= 1 ? content : { x: 0, y: 0, width, height };
  return { part, area: fit(part, window), target: element ?? undefined };
}

class PageWindow {
  #window;
  #presenter;
  #step;
  #lastFrame = 0;
  #lastBeat = 0;

  /** @param {{ width: number, height: number }} size @param {string} title For a page that has none. */
  constructor(size, title) {
    this.title = title;
    this.#window = new DesktopWindow({ ...size, title });
    this.#presenter = new Presenter(this.#window, { swapchain: true });
    this.#step = this.#window.framePeriod;
  }

  /** Waits for the display's next frame, and measures how long this one took. */
  async #awaitBeat() {
    const period = this.#window.framePeriod;
    this.#lastBeat = Math.max(this.#lastBeat + period, performance.now() - period);
    await sleep(Math.max(this.#lastBeat - performance.now(), 0));
    const now = performance.now();
    if (this.#lastFrame) this.#step = Math.min(now - this.#lastFrame, maxStep);
    this.#lastFrame = now;
  }

  /** @param {PageRun} page @param {Rectangle} area */
  async #show({ surfaces, layout }, area) {
    this.#window.setTitle(layout.document.title || this.title);
    if (surfaces.length < 2) await this.#presenter.show(surfaces[0], area);
    else if (this.#window.isVisible) this.#presenter.showPixels(takePicture(surfaces, layout), area);
  }

  /**
   * Returns when the window is closed, or the page has only computed.
   * @param {PageRun} page @param {number} maxFrames @returns {Promise<number>} The frames that had a picture.
   */
  async run(page, maxFrames) {
    const window = this.#window;
    let view = viewOf(page, window);
    // HTML is not drawn, so whatever lies over the canvas must not take its events.
    const input = new WindowInput(page.input, ({ x, y }) => ({
      x: view.part.x + ((x - view.area.x) * view.part.width) / view.area.width,
      y: view.part.y + ((y - view.area.y) * view.part.height) / view.area.height,
      target: view.target,
    }));
    let count = 0;
    const frames = page.frames({ nextTime: (now) => now + this.#step, waitsForInput: true });
    while (!(await frames.next()).done) {
      view = viewOf(page, window);
      await this.#show(page, view.area);
      if (page.surfaces.length > 0 && ++count >= maxFrames) break;
      await this.#awaitBeat();
      const events = window.takeEvents();
      if (events.some(({ type }) => type === 'close')) break;
      for (const [i, event] of events.entries()) {
        if (event.type === 'resize') page.resize(window);
        else input.dispatch(event, events[i + 1]);
        await null; // Promises that a listener settles go on before the next event.
      }
    }
    await this.#presenter.close();
    return count;
  }
}

module.exports = { PageWindow };
