'use strict';
// The document that `navigator-gpu/web` offers: empty, without layout, and based at the working directory.

const { pathToFileURL } = require('node:url');
const { requestAnimationFrame } = require('../canvas/frames.js');
const { noBox } = require('./boxes.js');
const { defineObservers } = require('./observers.js');
const { defineScreen } = require('./screen.js');
const { equipAudioElements, equipCanvasElements, equipImageElements } = require('./elements.js');
const { load } = require('../optional.js');
const { isLocal, readResource } = require('../resources.js');
const { equipVideoElements } = require('../video/video-element.js');
const { addMembers } = require('../webidl.js');

const workingDirectoryUrl = () => pathToFileURL(`${process.cwd()}/`).href;

/** @param {URL} url */
async function readAnywhere(url) {
  if (isLocal(url)) return readResource(url);
  const response = await fetch(url);
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  return { bytes: Buffer.from(await response.arrayBuffer()) };
}

/** A canvas is as large as its style says in pixels, or else as its bitmap. @param {any} window */
function giveCanvasesASize(window) {
  /** @param {HTMLCanvasElement} canvas @param {'width' | 'height'} side */
  const sizeOf = (canvas, side) =>
    /^[\d.]+px$/.test(canvas.style[side]) ? parseFloat(canvas.style[side]) : canvas[side];
  const { prototype } = window.HTMLCanvasElement;
  for (const [name, side] of /** @type {const} */ ([
    ['clientWidth', 'width'],
    ['offsetWidth', 'width'],
    ['clientHeight', 'height'],
    ['offsetHeight', 'height'],
  ])) {
    addMembers(prototype, {
      get [name]() {
        return Math.round(sizeOf(this, side));
      },
    });
  }
  addMembers(prototype, {
    getBoundingClientRect() {
      return new window.DOMRect(0, 0, sizeOf(this, 'width'), sizeOf(this, 'height'));
    },
  });
}

/** The global Event is Node's, which the DOM library would refuse to dispatch. @param {any} window */
function acceptNodeEvents(window) {
  const { dispatchEvent } = window.EventTarget.prototype;
  addMembers(window.EventTarget.prototype, {
    /** @param {any} event */
    dispatchEvent(event) {
      if (!(event instanceof Event)) return dispatchEvent.call(this, event);
      const copy = new window.CustomEvent(event.type, event);
      for (const [name, value] of Object.entries(event)) if (!(name in copy)) copy[name] = value;
      return dispatchEvent.call(this, copy);
    },
  });
}

/** Observers report in the frame after an element is observed or one of its attributes changes. @param {any} window */
function defineSizeObservers(window) {
  const viewport = { width: window.innerWidth, height: window.innerHeight };
  /** @param {Element} element */
  function boxOf(element) {
    const { width, height } = element.getBoundingClientRect();
    return { ...noBox, width, height };
  }
  const notifySoon = () => requestAnimationFrame(notify);
  const changes = new window.MutationObserver(notifySoon);
  const notify = defineObservers(window, { viewport, boxOf }, (element) => {
    changes.observe(element, { attributes: true });
    notifySoon();
  });
  defineScreen(window, viewport);
}

function createWindow() {
  const { JSDOM } = load('jsdom');
  const { window } = new JSDOM('<!DOCTYPE html>', { url: workingDirectoryUrl(), pretendToBeVisual: true });
  equipCanvasElements(window.HTMLCanvasElement, { onlyWebGpu: false });
  equipImageElements(window, readAnywhere);
  equipVideoElements(window, { read: readAnywhere });
  equipAudioElements(window);
  giveCanvasesASize(window);
  defineSizeObservers(window);
  acceptNodeEvents(window);
  return window;
}

module.exports = { createWindow, workingDirectoryUrl };
