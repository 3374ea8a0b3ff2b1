'use strict';
// The state of one <video> element: loading, playing and seeking, and their events, as HTML defines them for a file
// that is wholly there. The position moves only with animation frames, so it follows whichever clock runs those.

const frames = require('../canvas/frames.js');
const { VideoDecoder } = require('./video-decoder.js');
const { VideoFile } = require('./video-file.js');

/**
 * @typedef {object} PlayerHost
 * @property {(url: URL) => Promise<import('./video-file.js').VideoSource>} open
 * @property {(type: string, target?: Element) => void} fire Dispatches an event, by default at the video.
 * @property {(error: Error) => void} onError
 */

const errorCodes = { decode: 3, unsupported: 4 };
const timeUpdatePeriod = 0.25;

class VideoPlayer {
  url = '';
  /** Null until the first frame is there. @type {VideoFile | null} */
  file = null;
  /** @type {import('./video-decoder.js').DecodedFrame | null} */
  frame = null;
  /** @type {{ code: number, message: string } | null} */
  error = null;
  position = 0;
  rate = 1;
  isLoading = false;
  isPaused = true;
  isSeeking = false;
  presentedFrames = 0;

  /** @type {VideoDecoder | null} */
  #decoder = null;
  /** Counts loads. Work for an earlier one is dropped. */
  #generation = 0;
  #mayAutoplay = true;
  /** @type {{ resolve: () => void, reject: (error: Error) => void }[]} */
  #playRequests = [];
  /** @type {Map<number, VideoFrameRequestCallback>} */
  #frameCallbacks = new Map();
  #lastCallbackId = 0;
  #hasNewFrame = false;
  /** The time of the last animation frame in which it played. @type {number | null} */
  #lastTick = null;
  #lastTimeUpdate = 0;
  /** @type {Promise<void> | null} */
  #decoding = null;
  #seeks = 0;
  #element;
  #host;

  /** @param {HTMLVideoElement} element @param {PlayerHost} host */
  constructor(element, host) {
    this.#element = element;
    this.#host = host;
  }

  get hasEnded() {
    return this.file !== null && this.position >= this.file.duration && !this.#element.loop;
  }

  get #isPlaying() {
    return !this.isPaused && this.#decoder !== null;
  }

  /** Events come after the script that causes them, unless another load has begun by then. @param {string[]} types */
  #fire(...types) {
    const generation = this.#generation;
    for (const type of types) queueMicrotask(() => generation === this.#generation && this.#host.fire(type));
  }

  /** Forgets what it had, and tries the element's sources. */
  load() {
    this.#generation++;
    this.#decoder?.close();
    if (this.url) {
      this.#fire('emptied');
      this.#rejectPlay(new DOMException('play() was interrupted by a new load.', 'AbortError'));
      this.isPaused = true;
      this.position = 0;
    }
    this.url = '';
    this.file = this.frame = this.error = this.#decoder = this.#decoding = this.#lastTick = null;
    this.isSeeking = this.#hasNewFrame = false;
    this.isLoading = this.#mayAutoplay = true;
    this.#schedule();
    void this.#selectSource(this.#generation);
  }

  /** @param {number} generation */
  async #selectSource(generation) {
    await null; // The script may still add sources.
    const element = this.#element;
    const sources = element.hasAttribute('src') ? [element] : [...element.querySelectorAll('source')];
    const reasons = [];
    if (generation === this.#generation && sources.length > 0) this.#fire('loadstart');
    for (const source of sources) {
      if (generation !== this.#generation) return;
      try {
        return await this.#open(source.src, generation);
      } catch (/** @type {any} */ error) {
        reasons.push(`The video ${source.src.slice(0, 200)} did not load. ${error.message}`);
        if (source !== element && generation === this.#generation) this.#host.fire('error', source);
      }
    }
    if (generation !== this.#generation) return;
    this.isLoading = false;
    if (reasons.length > 0) this.#fail('unsupported', reasons.join('\n'));
  }

  /** @param {string} url @param {number} generation */
  async #open(url, generation) {
    this.url = url;
    const file = await VideoFile.open(await this.#host.open(new URL(url)));
    if (generation !== this.#generation) return;
    const decoder = new VideoDecoder(file);
    const frame = await decoder.frameAt(0);
    if (generation !== this.#generation) return decoder.close();
    this.file = file;
    this.#decoder = decoder;
    this.isLoading = false;
    this.#show(frame);
    this.#fire('durationchange', 'resize', 'loadedmetadata', 'loadeddata', 'canplay');
    if (this.position > 0) this.seek(this.position);
    if (!this.isPaused) this.#notePlaying();
    else if (this.#mayAutoplay && this.#element.autoplay) this.#start();
    this.#fire('canplaythrough');
  }

  /** @param {keyof typeof errorCodes} kind @param {string} message */
  #fail(kind, message) {
    this.#decoder?.close();
    this.#decoder = null;
    this.isSeeking = false;
    this.error = { code: errorCodes[kind], message };
    const error = new DOMException(message, 'NotSupportedError');
    this.#host.onError(error);
    this.#fire('error');
    this.#rejectPlay(error);
    this.#schedule();
  }

  /** @param {Error} error */
  #rejectPlay(error) {
    for (const { reject } of this.#playRequests.splice(0)) reject(error);
  }

  /** @returns {Promise<void>} */
  play() {
    if (this.error) return Promise.reject(new DOMException(this.error.message, 'NotSupportedError'));
    return new Promise((resolve, reject) => {
      if (this.hasEnded) this.seek(0);
      if (this.#isPlaying) return resolve();
      this.#playRequests.push({ resolve, reject });
      if (this.isPaused) this.#start();
    });
  }

  #start() {
    this.isPaused = this.#mayAutoplay = false;
    this.#fire('play');
    if (this.file) this.#notePlaying();
    else this.#fire('waiting');
  }

  #notePlaying() {
    this.#fire('playing');
    for (const { resolve } of this.#playRequests.splice(0)) resolve();
    this.#schedule();
  }

  pause() {
    this.#mayAutoplay = false;
    if (this.isPaused) return;
    this.isPaused = true;
    this.#lastTick = null;
    this.#fire('timeupdate', 'pause');
    this.#rejectPlay(new DOMException('play() was interrupted by pause().', 'AbortError'));
    this.#schedule();
  }

  /** Before the file is there, this sets where playing starts. @param {number} time */
  seek(time) {
    this.position = Math.min(Math.max(time, 0), this.file?.duration ?? Infinity);
    if (!this.#decoder) return;
    this.#seeks++;
    this.isSeeking = true;
    this.#lastTick = null;
    this.#fire('seeking');
    this.#decoding ??= this.#decode(this.#decoder);
  }

  /** Shows the frame for the position. Of several seeks meanwhile, the last one counts. @param {VideoDecoder} decoder */
  async #decode(decoder) {
    let frame;
    try {
      for (let seeks = -1; seeks !== this.#seeks && decoder === this.#decoder;) {
        seeks = this.#seeks;
        frame = await decoder.frameAt(this.position);
      }
    } catch (/** @type {any} */ error) {
      if (decoder === this.#decoder)
        this.#fail('decode', `The video ${this.url.slice(0, 200)} broke off. ${error.message}`);
    }
    if (!frame || decoder !== this.#decoder) return;
    this.#decoding = null;
    if (frame !== this.frame || this.isSeeking) this.#show(frame);
    this.#reportPosition();
  }

  #reportPosition() {
    if (this.isSeeking || this.hasEnded || Math.abs(this.position - this.#lastTimeUpdate) >= timeUpdatePeriod) {
      this.#lastTimeUpdate = this.position;
      this.#fire('timeupdate');
    }
    if (this.isSeeking) this.#fire('seeked');
    this.isSeeking = false;
    if (!this.hasEnded) return;
    if (!this.isPaused) this.#fire('pause');
    this.isPaused = true;
    this.#lastTick = null;
    this.#fire('ended');
    this.#schedule();
  }

  /** @param {import('./video-decoder.js').DecodedFrame} frame */
  #show(frame) {
    this.frame = frame;
    this.presentedFrames++;
    this.#hasNewFrame = true;
    this.#schedule();
  }

  /** @param {VideoFrameRequestCallback} callback */
  requestFrameCallback(callback) {
    this.#frameCallbacks.set(++this.#lastCallbackId, callback);
    this.#schedule();
    return this.#lastCallbackId;
  }

  /** @param {number} id */
  cancelFrameCallback(id) {
    this.#frameCallbacks.delete(id);
    this.#schedule();
  }

  /** A video that loops never ends, so it keeps the process alive only for a callback. */
  #schedule() {
    const keepsAlive = this.#frameCallbacks.size > 0 || (this.#isPlaying && !this.#element.loop);
    if (this.#isPlaying || this.#hasNewFrame) frames.addAnimation(this, keepsAlive);
    else frames.removeAnimation(this);
  }

  /** Moves the position to an animation frame's time, and starts to decode. @param {number} time */
  advance(time) {
    if (!this.file || !this.#decoder || this.isPaused || this.isSeeking) return this.#decoding;
    const { duration } = this.file;
    const position = this.position + ((time - (this.#lastTick ?? time)) / 1000) * this.rate;
    this.#lastTick = time;
    // Sums of frame periods fall short of a whole number of them by rounding.
    const isAtEnd = position >= duration - 1e-6;
    const loops = isAtEnd && this.#element.loop;
    this.position = loops ? Math.max(position, duration) % duration || 0 : isAtEnd ? duration : position;
    if (loops) {
      this.#seeks++;
      this.isSeeking = true;
      this.#fire('seeking');
    }
    return (this.#decoding ??= this.#decode(this.#decoder));
  }

  /** The callbacks that waited for a new picture, if there is one. @param {number} time */
  takeCallbacks(time) {
    const { frame, presentedFrames } = this;
    const due = this.#hasNewFrame ? [...this.#frameCallbacks] : [];
    this.#hasNewFrame = false;
    this.#schedule();
    if (!frame) return [];
    const { width, height } = frame.pixels;
    const metadata = { presentationTime: time, expectedDisplayTime: time, mediaTime: frame.time, presentedFrames };
    return due.map(([id, callback]) => () => {
      if (!this.#frameCallbacks.has(id)) return;
      this.cancelFrameCallback(id);
      callback(time, { ...metadata, width, height });
    });
  }
}

module.exports = { VideoPlayer };
