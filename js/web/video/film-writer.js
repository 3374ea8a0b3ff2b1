'use strict';
// Writes pictures to a film file through FFmpeg.
//
// The film grows under another name and is renamed when it is whole, so a run that fails spoils no earlier one.

const fs = require('node:fs');
const path = require('node:path');
const { convert, resize } = require('../image/pixels.js');
const { Program, fileArgument } = require('./ffmpeg.js');

/** Players want even sides and subsampled colour. Without tags they would guess the colour space. */
const yuvArguments = [
  ...['-filter:v', 'pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709:out_range=tv,format=yuv420p'],
  ...['-colorspace', 'bt709', '-color_primaries', 'bt709', '-color_trc', 'iec61966-2-1', '-color_range', 'tv'],
];
const paletteFilter =
  'split[a][b];[a]palettegen[palette];[b][palette]paletteuse=dither=bayer:bayer_scale=4:diff_mode=rectangle';

/**
 * By extension. Each uses FFmpeg's default codec for the container.
 * @type {Record<string, { args: string[], maxFps: number } | undefined>}
 */
const filmFormats = {
  '.mp4': { args: [...yuvArguments, '-crf', '18', '-movflags', '+faststart', '-f', 'mp4'], maxFps: 1000 },
  '.webm': { args: [...yuvArguments, '-crf', '24', '-b:v', '0', '-cpu-used', '4', '-f', 'webm'], maxFps: 1000 },
  // Viewers show a frame that is shorter than 1/50 of a second for a whole tenth.
  '.gif': { args: ['-filter:v', paletteFilter, '-f', 'gif'], maxFps: 50 },
};

/** @param {string} file */
const filmFormatOf = (file) => filmFormats[path.extname(file).toLowerCase()];

const purpose = 'Writing a film';

/** Throws now what the first frame would throw for want of FFmpeg. */
async function requireFfmpeg() {
  const program = new Program('ffmpeg', ['-version'], { purpose });
  program.pipes[1]?.resume();
  await program.finish();
}

class FilmWriter {
  #partialFile;
  #program;
  #file;

  /** @param {string} file Its folder exists. @param {{ width: number, height: number, fps: number }} shape */
  constructor(file, { width, height, fps }) {
    const format = filmFormatOf(file);
    if (!format) throw new TypeError(`${file} does not end in ${Object.keys(filmFormats).join(', ')}.`);
    this.width = width;
    this.height = height;
    this.#file = path.resolve(file);
    this.#partialFile = this.#file.replace(/\.\w+$/, `.partial-${process.pid}$&`);
    const input = ['-f', 'rawvideo', '-pixel_format', 'rgb0', '-video_size', `${width}x${height}`];
    const dropFrames = fps > format.maxFps ? ['-r', `${format.maxFps}`] : [];
    const output = [...dropFrames, ...format.args, '-y', fileArgument(this.#partialFile)];
    this.#program = new Program('ffmpeg', [...input, '-framerate', `${fps}`, '-i', 'pipe:0', ...output], { purpose });
    process.on('exit', this.#discard);
  }

  #discard = () => {
    this.#program.kill();
    fs.rmSync(this.#partialFile, { force: true, maxRetries: 5 });
  };

  /** What is transparent comes out black, and another size is scaled. @param {import('../image/pixels.js').Pixels} picture */
  async add(picture) {
    const pixels = convert(picture, { premultiplied: true, colorSpace: 'srgb', bytes: true });
    const { data } = resize(pixels, this.width, this.height);
    const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    const failure = await this.#program.wait(new Promise((resolve) => this.#program.pipes[0].write(bytes, resolve)));
    if (!failure) return;
    await this.#program.finish();
    throw failure;
  }

  async finish() {
    this.#program.pipes[0].end();
    await this.#program.finish();
    // From here on the film is whole, and stays under its other name if it cannot be renamed.
    process.off('exit', this.#discard);
    fs.renameSync(this.#partialFile, this.#file);
  }
}

module.exports = { FilmWriter, filmFormatOf, requireFfmpeg };
