'use strict';
// A video file: what it holds, and the arguments with which FFmpeg reads it.
//
// FFmpeg is held to the containers that browsers play. Playlists and the like, whose contents name other files and
// addresses, are refused before they are read, and so is every protocol but the one that carries the file.

const { Program, fileArgument } = require('./ffmpeg.js');

/** A path, or the file's bytes. @typedef {string | Buffer} VideoSource */

const containers = 'mov,matroska,ogg';
const purpose = 'Playing a video';
const maxSide = 16384;

/** What the colorspace filter converts to sRGB. It would drop an alpha channel. */
const convertedPrimaries = ['smpte170m', 'bt470bg', 'bt470m', 'smpte240m', 'smpte432', 'bt2020'];
const convertedMatrices = ['bt709', 'smpte170m', 'bt470bg', 'smpte240m', 'bt2020nc'];
/** FFmpeg's own decoders leave out the alpha channel of WebM. @type {Record<string, string | undefined>} */
const alphaDecoders = { vp8: 'libvpx', vp9: 'libvpx-vp9' };

/**
 * @param {'ffmpeg' | 'ffprobe'} name @param {VideoSource} source
 * @param {{ before?: string[], after: string[], pipes?: number }} options The arguments around the input.
 */
function startReading(name, source, { before = [], after, pipes }) {
  // An MP4 file may have its index at the end. `cache` makes a pipe seekable.
  const input =
    typeof source === 'string'
      ? ['-protocol_whitelist', 'file', '-i', fileArgument(source)]
      : ['-protocol_whitelist', 'cache,pipe', '-read_ahead_limit', '-1', '-i', 'cache:pipe:0'];
  const program = new Program(name, [...before, '-format_whitelist', containers, ...input, ...after], {
    purpose,
    pipes,
  });
  program.pipes[0]?.end(typeof source === 'string' ? '' : source);
  return program;
}

/** @param {VideoSource} source */
async function probe(source) {
  const entries =
    'stream:stream_side_data=rotation:format=duration:packet=pts_time,duration_time,flags:library_version';
  const after = ['-select_streams', 'V:0', '-show_entries', entries, '-print_format', 'json=compact=1'];
  const program = startReading('ffprobe', source, { after });
  let text = '';
  program.pipes[1]?.setEncoding('utf8').on('data', (part) => (text += part));
  await program.finish().catch((error) => {
    throw /not on whitelist/.test(error.message) ? new Error('It is not an MP4, WebM or Ogg file.') : error;
  });
  return JSON.parse(text);
}

/** The size at which it is shown: with square pixels, and upright. @param {any} stream */
function displaySize(stream) {
  const [across, down] = `${stream.sample_aspect_ratio}`.split(':').map(Number);
  const aspect = across / down || 1;
  const size = [stream.width * Math.max(aspect, 1), stream.height / Math.min(aspect, 1)].map(Math.round);
  const rotation = stream.side_data_list?.find((/** @type {object} */ data) => 'rotation' in data)?.rotation;
  return Math.abs(rotation) % 180 === 90 ? size.reverse() : size;
}

/**
 * The filters that give sRGB at that size. As in browsers, the transfer function is taken for that of sRGB.
 * @param {any} stream @param {{ width: number, height: number }} size @param {boolean} hasAlpha
 */
function pixelFilters({ color_primaries: primaries, color_space: tag = 'unknown' }, { width, height }, hasAlpha) {
  const matrix = tag !== 'unknown' ? tag : height < 720 ? 'smpte170m' : 'bt709';
  // The scaler's quickest way is up to 3 in 255 too dark.
  const scale = `scale=${width}:${height}:flags=bilinear+accurate_rnd+full_chroma_int`;
  if (hasAlpha || !convertedPrimaries.includes(primaries) || !convertedMatrices.includes(matrix)) {
    return `${scale}:in_color_matrix=${tag === matrix ? 'auto' : matrix},format=rgba`;
  }
  const from = `ispace=${matrix}:irange=tv:itrc=srgb:iprimaries=${primaries}`;
  const to = 'space=bt709:range=pc:trc=srgb:primaries=bt709';
  return `${scale}:out_range=tv,format=yuv444p12,colorspace=${from}:${to},${scale},format=rgba`;
}

class VideoFile {
  #source;
  #stream;
  /** When each frame starts, in the file's own time, in order. @type {number[]} */
  #packetTimes;
  #hasFpsMode;

  /** @param {VideoSource} source */
  static async open(source) {
    return new VideoFile(source, await probe(source));
  }

  /** @param {VideoSource} source @param {any} report Of ffprobe. */
  constructor(source, { streams = [], packets = [], format, library_versions: libraries = [] }) {
    /** @type {{ pts_time: string, duration_time?: string }[]} */
    const shown = packets.filter((/** @type {any} */ { pts_time: time, flags }) => time && !flags.includes('D'));
    shown.sort((a, b) => Number(a.pts_time) - Number(b.pts_time));
    if (streams.length === 0 || shown.length === 0) throw new Error('It has no pictures.');
    this.#source = source;
    this.#stream = streams[0];
    this.#packetTimes = shown.map((packet) => Number(packet.pts_time));
    const [width, height] = displaySize(this.#stream);
    this.width = width;
    this.height = height;
    if (![width, height].every((side) => side >= 1 && side <= maxSide)) {
      throw new Error(`Its size (${width}x${height}) is not from 1 to ${maxSide} on each side.`);
    }
    /** The file's own time at which playing starts. */
    this.startTime = this.#packetTimes[0];
    const last = shown[shown.length - 1];
    const picturesEnd = Number(last.pts_time) + Number(last.duration_time ?? 0);
    /** In seconds. A recording that was streamed does not state one. */
    this.duration = Number(format?.duration) || picturesEnd - this.startTime;
    // FFmpeg 5.1 renamed the option.
    const { major = 0, minor = 0 } = libraries.find((/** @type {any} */ { name }) => name === 'libavformat') ?? {};
    this.#hasFpsMode = major * 100 + minor >= 5927;
  }

  /**
   * Starts FFmpeg at or before the frame for `time`. It writes RGBA frames to pipe 1, and a line for each to pipe 3,
   * whose third field is the file's own time in microseconds.
   * @param {number} time
   */
  startDecoding(time) {
    // One more packet back, as a packet need not hold a frame that is shown.
    const first = this.#packetTimes.findLastIndex((start) => start <= this.startTime + time) - 1;
    const from = first > 0 ? (this.#packetTimes[first - 1] + this.#packetTimes[first]) / 2 : null;
    const { codec_name: codec, tags = {} } = this.#stream;
    const alphaDecoder = (tags.alpha_mode ?? tags.ALPHA_MODE) === '1' ? alphaDecoders[codec] : undefined;
    const trim = from === null ? '' : `trim=start=${from.toFixed(6)},`;
    const toPixels = pixelFilters(this.#stream, this, Boolean(alphaDecoder));
    const graph = `[0:V:0]${trim}${toPixels},split[pixels][copy];[copy]crop=1:1[times]`;
    const output = [
      ...[this.#hasFpsMode ? '-fps_mode' : '-vsync', 'passthrough'],
      ...['-enc_time_base', '1:1000000', '-flush_packets', '1', '-threads', '1'],
    ];
    return startReading('ffmpeg', this.#source, {
      before: [
        ...['-nostdin', '-copyts'],
        ...(from === null ? [] : ['-noaccurate_seek', '-seek_timestamp', '1', '-ss', from.toFixed(6)]),
        ...(alphaDecoder ? ['-codec:v', alphaDecoder] : []),
      ],
      after: [
        ...['-filter_complex', graph],
        ...['-map', '[times]', ...output, '-f', 'framecrc', 'pipe:3'],
        ...['-map', '[pixels]', ...output, '-f', 'rawvideo', 'pipe:1'],
      ],
      pipes: 4,
    });
  }
}

module.exports = { VideoFile };
