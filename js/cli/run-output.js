'use strict';
// Where the frames of `navigator-gpu run` go: the last to a PNG file, each to a numbered one, or all into a film.

const fs = require('node:fs');
const path = require('node:path');
const { encodePng } = require('../web/image/png.js');
const { FilmWriter, filmFormatOf, requireFfmpeg } = require('../web/video/film-writer.js');

/** @import { Pixels } from '../web/image/pixels.js' */
/**
 * @typedef {object} Output
 * @property {boolean} takesEveryFrame
 * @property {(picture: Pixels, frame: number) => Promise<void>} add
 * @property {(frames: number) => Promise<string>} finish Gives what was saved, in words.
 */

const frameNumber = /%(\d*)d/;

/** @param {string} file @param {() => unknown} write */
async function writeTo(file, write) {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    await write();
  } catch (/** @type {any} */ error) {
    throw new Error(`${file} cannot be written: ${error.message}`);
  }
}

/** @param {string} pattern @returns {Output} */
function pngOutput(pattern) {
  const takesEveryFrame = frameNumber.test(pattern);
  /** @param {number} frame */
  const fileOf = (frame) => pattern.replace(frameNumber, (_, digits) => `${frame}`.padStart(Number(digits), '0'));
  return {
    takesEveryFrame,
    add: (picture, frame) => writeTo(fileOf(frame), () => fs.writeFileSync(fileOf(frame), encodePng(picture))),
    finish: async (frames) =>
      `${takesEveryFrame ? `${frames} frames, the last` : `frame ${frames}`} as ${fileOf(frames)}`,
  };
}

/** @param {string} file @param {number} fps @param {(message: string) => void} warn @returns {Output} */
function filmOutput(file, fps, warn) {
  /** @type {FilmWriter | undefined} */
  let film;
  return {
    takesEveryFrame: true,
    add: (picture) =>
      writeTo(file, () => {
        film ??= new FilmWriter(file, { width: picture.width, height: picture.height, fps });
        if (picture.width !== film.width || picture.height !== film.height) {
          warn(
            `The picture changes its size. The film keeps the first, ${film.width}x${film.height}, and scales the rest.`,
          );
        }
        return film.add(picture);
      }),
    async finish(frames) {
      await writeTo(file, () => film?.finish());
      return `${frames} frames at ${fps} a second as ${file}`;
    },
  };
}

/** @param {string} out @param {number} fps @param {(message: string) => void} warn */
async function openOutput(out, fps, warn) {
  const format = filmFormatOf(out);
  if (!format) return pngOutput(out);
  await requireFfmpeg();
  if (fps > format.maxFps) warn(`${out} can show only ${format.maxFps} frames a second, so some are left out.`);
  return filmOutput(out, fps, warn);
}

module.exports = { frameNumber, openOutput };
