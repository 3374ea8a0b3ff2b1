'use strict';
// `navigator-gpu/window`: canvases that are shown in windows of the desktop. js/window.d.ts documents it.

require('../index.js');
const frames = require('../canvas/frames.js');
const { findSurface } = require('../canvas/registry.js');
const { InputDevice } = require('../dom/input.js');
const { addMembers } = require('../webidl.js');
const { DesktopWindow } = require('./desktop-window.js');
const { Presenter } = require('./presenter.js');
const { WindowInput } = require('./window-input.js');

/** All windows share the document, and so its mouse and keyboard. @type {InputDevice | undefined} */
let inputDevice;
let openCount = 0;

/** @implements {frames.Animation} */
class CanvasWindow {
  /** A program that does not hear of a new size would go on drawing at the old one, so its bitmap stays as it is. */
  #followsSize = false;
  #window;
  #presenter;
  #input;
  #dom;

  /** @param {HTMLCanvasElement} canvas @param {DesktopWindow} window @param {{ swapchain: boolean }} options */
  constructor(canvas, window, options) {
    const { ownerDocument: document } = canvas;
    this.canvas = Object.assign(canvas, { width: window.width, height: window.height, tabIndex: 0 });
    this.#window = window;
    this.#dom = /** @type {any} */ (document.defaultView);
    this.#presenter = new Presenter(window, options);
    inputDevice ??= new InputDevice(this.#dom, () => document.documentElement);
    this.#input = new WindowInput(inputDevice, (point) => ({ ...point, target: canvas }));
    this.#equipCanvas();
    document.body.append(canvas);
    canvas.focus();
    openCount++;
    frames.addAnimation(this, true);
  }

  #equipCanvas() {
    const [{ canvas }, window, presenter] = [this, this.#window, this.#presenter];
    for (const prefix of ['client', 'offset']) {
      Object.defineProperty(canvas, `${prefix}Width`, { configurable: true, get: () => window.width });
      Object.defineProperty(canvas, `${prefix}Height`, { configurable: true, get: () => window.height });
    }
    const addEventListener = canvas.addEventListener.bind(canvas);
    addMembers(canvas, {
      /** @param {Parameters<typeof addEventListener>} args */
      addEventListener: (...args) => {
        addEventListener(...args);
        if (args[0] === 'resize') this.#followsSize = true;
      },
      close: () => this.#close(),
      get closed() {
        return window.isClosed;
      },
      getBoundingClientRect: () => new this.#dom.DOMRect(0, 0, window.width, window.height),
      get presentMethod() {
        return presenter.method;
      },
    });
  }

  #resize() {
    const { canvas } = this;
    const { width, height } = this.#window;
    const surface = findSurface(canvas);
    // After transferControlToOffscreen(), the OffscreenCanvas has the size.
    if (this.#followsSize || canvas.onresize) Object.assign(surface?.canvas ?? canvas, { width, height });
    canvas.dispatchEvent(new this.#dom.Event('resize'));
  }

  #close() {
    if (this.#window.isClosed) return;
    void this.#presenter.close();
    frames.removeAnimation(this);
    if (--openCount === 0) frames.releaseLoops();
    this.canvas.dispatchEvent(new this.#dom.Event('close'));
    this.canvas.remove();
  }

  get framePeriod() {
    return this.#window.framePeriod;
  }

  takeCallbacks() {
    return this.#window.takeEvents().map((event, i, events) => () => {
      if (this.#window.isClosed) return;
      if (event.type === 'close') return this.#close();
      if (event.type === 'resize') return this.#resize();
      if (event.type.startsWith('key')) this.canvas.focus();
      this.#input.dispatch(event, events[i + 1]);
    });
  }

  endFrame() {
    const { width, height } = this.#window;
    return this.#presenter.show(findSurface(this.canvas), { x: 0, y: 0, width, height });
  }
}

/** @param {{ width?: number, height?: number, title?: string, swapchain?: boolean }} [options] */
async function openWindow({ width = 800, height = 600, title = 'navigator-gpu', swapchain = true } = {}) {
  const canvas = globalThis.document.createElement('canvas');
  return new CanvasWindow(canvas, new DesktopWindow({ width, height, title: `${title}` }), { swapchain }).canvas;
}

module.exports = { openWindow };
