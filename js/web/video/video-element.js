'use strict';
// Gives the video elements of a DOM library their members. The state is in video-player.js.

const { fileURLToPath } = require('node:url');
const { watchAttributes } = require('../dom/elements.js');
const { readPixels, readTimestamp } = require('../image/image-source.js');
const { findFile } = require('../resources.js');
const { addMembers } = require('../webidl.js');
const { VideoPlayer } = require('./video-player.js');

const playableTypes = /^\s*video\/(mp4|webm|ogg|quicktime|x-matroska)\s*(;|$)/i;
const maxRate = 16;

/** @param {unknown} value @param {string} name */
function toFinite(value, name) {
  const number = Number(value);
  if (!Number.isFinite(number)) throw new TypeError(`${name} (${value}) is not a finite number.`);
  return number;
}

/** All of the video, or none. @param {{ duration: number } | null} file */
function timeRanges(file) {
  /** @param {number} time */
  const reader = (time) => (/** @type {number} */ index) => {
    if (!file || index !== 0) throw new DOMException(`There is no time range ${index}.`, 'IndexSizeError');
    return time;
  };
  return { length: file ? 1 : 0, start: reader(0), end: reader(file?.duration ?? 0) };
}

/** @param {(video: any) => VideoPlayer} playerOf @param {any} constants Those of HTMLMediaElement. */
const stateMembers = (playerOf, constants) => ({
  get buffered() {
    return timeRanges(playerOf(this).file);
  },
  get seekable() {
    return timeRanges(playerOf(this).file);
  },
  get currentSrc() {
    return playerOf(this).url;
  },
  get duration() {
    return playerOf(this).file?.duration ?? NaN;
  },
  get ended() {
    return playerOf(this).hasEnded;
  },
  get error() {
    return playerOf(this).error;
  },
  get networkState() {
    const { file, error, isLoading } = playerOf(this);
    if (isLoading) return constants.NETWORK_LOADING;
    return file ? constants.NETWORK_IDLE : error ? constants.NETWORK_NO_SOURCE : constants.NETWORK_EMPTY;
  },
  get paused() {
    return playerOf(this).isPaused;
  },
  get readyState() {
    const { file, isSeeking } = playerOf(this);
    if (!file) return constants.HAVE_NOTHING;
    return isSeeking ? constants.HAVE_CURRENT_DATA : constants.HAVE_ENOUGH_DATA;
  },
  get seeking() {
    return playerOf(this).isSeeking;
  },
  get videoWidth() {
    return playerOf(this).file?.width ?? 0;
  },
  get videoHeight() {
    return playerOf(this).file?.height ?? 0;
  },
  [readPixels]() {
    return playerOf(this).frame?.pixels ?? null;
  },
  [readTimestamp]() {
    return Math.round((playerOf(this).frame?.time ?? 0) * 1e6);
  },
});

/** @param {(video: any) => VideoPlayer} playerOf @param {(video: any, type: string) => void} fire */
const controlMembers = (playerOf, fire) => ({
  get currentTime() {
    return playerOf(this).position;
  },
  set currentTime(time) {
    playerOf(this).seek(toFinite(time, 'currentTime'));
  },
  get playbackRate() {
    return playerOf(this).rate;
  },
  set playbackRate(given) {
    const rate = toFinite(given, 'playbackRate');
    if (rate < 0 || rate > maxRate) {
      throw new DOMException(`playbackRate (${rate}) is not from 0 to ${maxRate}.`, 'NotSupportedError');
    }
    if (rate !== playerOf(this).rate) queueMicrotask(() => fire(this, 'ratechange'));
    playerOf(this).rate = rate;
  },
  /** @param {string} type */
  canPlayType: (type) => (playableTypes.test(type) ? 'maybe' : ''),
  load() {
    playerOf(this).load();
  },
  play() {
    const player = playerOf(this);
    if (!player.url && !player.isLoading && !player.error) player.load();
    return player.play();
  },
  pause() {
    playerOf(this).pause();
  },
  /** @param {VideoFrameRequestCallback} callback */
  requestVideoFrameCallback(callback) {
    if (typeof callback !== 'function') throw new TypeError('requestVideoFrameCallback: callback is not a function.');
    return playerOf(this).requestFrameCallback(callback);
  },
  /** @param {number} id */
  cancelVideoFrameCallback(id) {
    playerOf(this).cancelFrameCallback(id);
  },
});

/**
 * @param {any} window
 * @param {object} host
 * @param {(url: URL) => Promise<{ bytes: Buffer }>} host.read
 * @param {(url: URL) => URL} [host.locate] Where a URL leads. A file is not read into memory.
 * @param {(error: Error) => void} [host.onError] Hears why a video failed, which its event does not tell.
 */
function equipVideoElements(window, { read, locate = (url) => url, onError = () => {} }) {
  const { HTMLMediaElement, HTMLVideoElement, MutationObserver, document } = window;
  /** @type {WeakMap<HTMLVideoElement, VideoPlayer>} */
  const players = new WeakMap();
  /** @param {Element} target @param {string} type */
  const fire = (target, type) => void target.dispatchEvent(new window.Event(type));

  /** @param {URL} url */
  async function open(url) {
    const place = locate(url);
    return (place.protocol === 'file:' && findFile(fileURLToPath(place))) || (await read(url)).bytes;
  }

  /** @param {HTMLVideoElement} video */
  function playerOf(video) {
    if (!(video instanceof HTMLVideoElement)) throw new TypeError('Illegal invocation');
    let player = players.get(video);
    if (player) return player;
    player = new VideoPlayer(video, { open, onError, fire: (type, target = video) => fire(target, type) });
    players.set(video, player);
    if (video.hasAttribute('src') || video.querySelector('source')) player.load();
    return player;
  }

  const { prototype } = HTMLVideoElement;
  addMembers(prototype, stateMembers(playerOf, HTMLMediaElement));
  addMembers(prototype, controlMembers(playerOf, fire));
  Object.defineProperty(prototype, 'src', Object.getOwnPropertyDescriptor(HTMLMediaElement.prototype, 'src') ?? {});
  watchAttributes(prototype, ['src'], (video) => playerOf(video).load());

  // Videos that the parser makes start to load when they are in the document.
  const videos = document.getElementsByTagName('video');
  const loadAll = () => [...videos].forEach(playerOf);
  new MutationObserver((/** @type {MutationRecord[]} */ records) => {
    const added = records.flatMap(({ addedNodes }) => [...addedNodes]);
    if (added.some((node) => node.nodeType === node.ELEMENT_NODE)) loadAll();
  }).observe(document, { childList: true, subtree: true });
  document.addEventListener('DOMContentLoaded', loadAll);
}

module.exports = { equipVideoElements };
