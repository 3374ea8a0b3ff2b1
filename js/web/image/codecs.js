'use strict';
// Image files to pixels and back. Decoding never premultiplies, so textures that hold data keep their exact values.

const { load, MissingLibraryError } = require('../optional.js');
const { encodePng, isDisplayP3Png } = require('./png.js');
const { fromSkiaCanvas, skia, toSkiaCanvas } = require('../canvas/skia.js');
const { invalidState } = require('../webidl.js');

/** @import { Pixels } from './pixels.js' */

/** The colour space that an ICC profile calls itself, if it is one of ours. @param {Buffer} profile */
function namedColorSpace(profile) {
  const text = profile.toString('latin1').replaceAll('\0', '');
  if (/Display P3|sP3C/.test(text)) return 'display-p3';
  return /sRGB/.test(text) && !/linear/i.test(text) ? 'srgb' : undefined;
}

/** @param {Buffer} file @param {boolean} usesProfile @returns {Promise<Pixels>} */
async function decodeWithSharp(file, usesProfile) {
  const sharp = load('sharp');
  const { icc, depth, space } = await sharp(file).metadata();
  const tagged = isDisplayP3Png(file) ? 'display-p3' : icc && namedColorSpace(icc);
  const isDeep = depth === 'ushort';
  const ignoreIcc = space !== 'cmyk' && (!usesProfile || Boolean(tagged));
  const { data, info } = await sharp(file, { ignoreIcc, failOn: 'error' })
    .autoOrient()
    .toColourspace(isDeep ? 'rgb16' : 'srgb')
    .ensureAlpha()
    .raw({ depth: isDeep ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true });
  const values = isDeep
    ? new Float32Array(new Uint16Array(data.buffer, data.byteOffset, data.length / 2)).map((value) => value / 65535)
    : new Uint8ClampedArray(data.buffer, data.byteOffset, data.length);
  const colorSpace = (usesProfile && tagged) || 'srgb';
  return { width: info.width, height: info.height, data: values, premultiplied: false, colorSpace };
}

/** @param {Buffer} file */
async function decodeWithSkia(file) {
  const image = await skia().loadImage(file);
  const canvas = skia().createCanvas(image.width, image.height);
  canvas.getContext('2d').drawImage(image, 0, 0);
  return fromSkiaCanvas(canvas);
}

/** @param {Buffer} file @param {boolean} usesProfile */
async function decodeNow(file, usesProfile) {
  const isBmpOrIco = ['BM', '\0\0\x01\0'].some((magic) => file.toString('latin1', 0, magic.length) === magic);
  try {
    return await (isBmpOrIco ? decodeWithSkia(file) : decodeWithSharp(file, usesProfile));
  } catch (error) {
    if (error instanceof MissingLibraryError) throw error;
    throw invalidState(`The image cannot be decoded: ${/** @type {Error} */ (error).message}`);
  }
}

/** @type {Promise<unknown>} */
let lastDecode = Promise.resolve();

/**
 * Images finish in the order in which they were asked for, so that runs repeat.
 * @param {Buffer} file @param {boolean} usesProfile False: the stored values, whatever colours they stand for.
 */
function decodeImage(file, usesProfile = true) {
  const decoded = Promise.allSettled([decodeNow(file, usesProfile), lastDecode]).then(([result]) => {
    if (result.status === 'rejected') throw result.reason;
    return result.value;
  });
  lastDecode = decoded.then(
    () => {},
    () => {},
  );
  return decoded;
}

const defaultQualities = new Map([
  ['image/jpeg', 0.92],
  ['image/webp', 0.8],
]);

/**
 * A type other than JPEG and WebP gives PNG, as in a browser.
 * @param {Pixels} pixels @param {unknown} wantedType @param {unknown} quality
 * @returns {{ type: string, bytes: Buffer<ArrayBuffer> }}
 */
function encodeImage(pixels, wantedType, quality) {
  const type = `${wantedType}`.toLowerCase();
  const defaultQuality = defaultQualities.get(type);
  if (!defaultQuality) return { type: 'image/png', bytes: encodePng(pixels) };
  const level = typeof quality === 'number' && quality >= 0 && quality <= 1 ? quality : defaultQuality;
  return { type, bytes: toSkiaCanvas(pixels).encodeSync(type.slice('image/'.length), Math.round(level * 100)) };
}

module.exports = { decodeImage, encodeImage };
