'use strict';
// Gives the frame of a video file for any time. FFmpeg decodes a few frames ahead, and is started again for a jump.

/** @import { Pixels } from '../image/pixels.js' */
/** @import { VideoFile } from './video-file.js' */

/** `time` is in seconds from the start. @typedef {{ time: number, pixels: Pixels }} DecodedFrame */

/** Containers round their times to milliseconds. */
const timeTolerance = 0.001;
/** For a jump forwards of more seconds than this, starting again is faster than reading on. */
const maxSkip = 2;
const framesAhead = 3;

/** One run of FFmpeg. */
class FrameStream {
  /** @type {Uint8ClampedArray[]} */
  #pictures = [];
  /** @type {number[]} */
  #times = [];
  /** @type {Uint8ClampedArray | null} */
  #partial = null;
  #filled = 0;
  #hasEnded = false;
  #wake = () => {};
  #file;
  #program;

  /** @param {VideoFile} file @param {number} time */
  constructor(file, time) {
    this.#file = file;
    this.#program = file.startDecoding(time);
    const [, pictures, , times] = this.#program.pipes;
    pictures?.on('data', (bytes) => this.#addBytes(bytes));
    let rest = '';
    times?.setEncoding('latin1').on('data', (text) => {
      const lines = (rest + text).split('\n');
      rest = lines.pop() ?? '';
      const frames = lines.filter((line) => !line.startsWith('#'));
      this.#times.push(...frames.map((line) => Number(line.split(',')[2]) / 1e6 - file.startTime));
      this.#wake();
    });
    void this.#program.ended.then(() => {
      this.#hasEnded = true;
      this.#wake();
    });
  }

  get #ready() {
    return Math.min(this.#pictures.length, this.#times.length);
  }

  /** @param {Buffer} bytes */
  #addBytes(bytes) {
    for (let at = 0; at < bytes.length;) {
      this.#partial ??= new Uint8ClampedArray(this.#file.width * this.#file.height * 4);
      const count = bytes.copy(new Uint8Array(this.#partial.buffer), this.#filled, at);
      at += count;
      this.#filled += count;
      if (this.#filled < this.#partial.length) break;
      this.#pictures.push(this.#partial);
      this.#partial = null;
      this.#filled = 0;
      this.#wake();
    }
    if (this.#ready >= framesAhead) this.#program.pipes[1].pause();
  }

  /** When the next frame starts. Infinity at the end. */
  async nextTime() {
    while (this.#ready === 0 && !this.#hasEnded) {
      await this.#program.wait(new Promise((resolve) => (this.#wake = () => resolve(undefined))));
    }
    if (this.#ready > 0) return this.#times[0];
    await this.#program.finish();
    return Infinity;
  }

  /** The frame that nextTime() told of. @returns {DecodedFrame} */
  take() {
    const { width, height } = this.#file;
    const [data] = this.#pictures.splice(0, 1);
    const [time] = this.#times.splice(0, 1);
    if (this.#ready < framesAhead) this.#program.pipes[1].resume();
    return { time: Math.max(time, 0), pixels: { width, height, data, premultiplied: false, colorSpace: 'srgb' } };
  }

  close() {
    this.#program.kill();
  }
}

/** @type {FinalizationRegistry<FrameStream>} */
const abandoned = new FinalizationRegistry((stream) => stream.close());

class VideoDecoder {
  /** @type {FrameStream | null} */
  #stream = null;
  /** @type {DecodedFrame | null} */
  #current = null;
  #lastTime = 0;
  #file;

  /** @param {VideoFile} file */
  constructor(file) {
    this.#file = file;
  }

  /** The last frame that starts by `time`. One call at a time. @param {number} time */
  async frameAt(time) {
    const limit = time + timeTolerance;
    if (!this.#stream || (this.#current && limit < this.#current.time) || time > this.#lastTime + maxSkip) {
      this.close();
      this.#stream = new FrameStream(this.#file, limit);
      abandoned.register(this, this.#stream, this.#stream);
    }
    this.#lastTime = time;
    const stream = this.#stream;
    for (let next = await stream.nextTime(); next < Infinity; next = await stream.nextTime()) {
      if (this.#current && next > limit) break;
      this.#current = stream.take();
    }
    if (!this.#current) throw new Error('None of its pictures can be decoded.');
    return this.#current;
  }

  /** Ends FFmpeg. A call of frameAt() that is under way may reject, and a later one starts it again. */
  close() {
    if (this.#stream) abandoned.unregister(this.#stream);
    this.#stream?.close();
    this.#stream = this.#current = null;
  }
}

module.exports = { VideoDecoder };
